package lang

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"
)

// ParseJSON reads a JSON file as a literal: records with their keys in written
// order, lists, strings, numbers, and the names true, false and none.
func ParseJSON(source *Source, limits Limits) (Expr, error) {
	r := &jsonReader{source: source, limits: limits}
	value, fault := r.value(0)
	if fault == nil && r.rest() != "" {
		fault = r.unexpected("the end of the file", "a JSON file holds one value; put several in a list: [..., ...]")
	}
	if fault != nil {
		return nil, Diagnostics{fault}
	}
	return value, nil
}

// jsonReader exists because encoding/json keeps neither the position of a value nor the order of keys.
type jsonReader struct {
	source *Source
	limits Limits
	at     int
}

var jsonWords = map[string]string{"true": "true", "false": "false", "null": "none"}

// rest skips blanks and returns the unread text.
func (r *jsonReader) rest() string {
	rest := strings.TrimLeft(r.source.Text[r.at:], " \t\r\n")
	r.at = len(r.source.Text) - len(rest)
	return rest
}

func (r *jsonReader) take(symbol string) bool {
	found := strings.HasPrefix(r.rest(), symbol)
	if found {
		r.at += len(symbol)
	}
	return found
}

func (r *jsonReader) since(start int) Span { return Span{r.source, start, r.at} }

func (r *jsonReader) unexpected(wanted, cure string) *Diagnostic {
	rest := r.rest()
	if rest == "" {
		end := len(strings.TrimRight(r.source.Text, " \t\r\n"))
		return &Diagnostic{Span: Span{r.source, end, end}, Message: "the file ends where JSON needs " + wanted, Cure: "check that the file is complete"}
	}
	found := leading(rest[:min(len(rest), 40)], isNamePart)
	if found == "" {
		_, size := utf8.DecodeRuneInString(rest)
		found = rest[:size]
	}
	switch {
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/*"), found == "#":
		cure = "JSON has no comments: remove it"
	case strings.Contains("“”„‘’'", found):
		cure = `write strings in straight double quotes: "text"`
	case found == "\u00A0":
		cure = "replace this no-break space with a plain one"
	}
	return &Diagnostic{Span: Span{r.source, r.at, r.at + len(found)}, Message: fmt.Sprintf("found %q where JSON needs %s", found, wanted), Cure: cure}
}

func (r *jsonReader) value(depth int) (Expr, *Diagnostic) {
	rest := r.rest()
	start := r.at
	switch first := firstRune(rest); {
	case (first == '[' || first == '{') && depth >= r.limits.nesting():
		return nil, &Diagnostic{
			Span:    Span{r.source, start, start + 1},
			Message: fmt.Sprintf("this is nested past the limit of %d levels", r.limits.nesting()),
			Cure:    "flatten the data, or raise the limit with --max-nesting",
		}
	case first == '[':
		return r.list(depth)
	case first == '{':
		return r.record(depth)
	case first == '"':
		return r.text()
	case first == '-' || isDigit(first):
		return r.number()
	}
	word := leading(rest, isNamePart)
	if name, ok := jsonWords[word]; ok {
		r.at += len(word)
		return &Name{r.since(start), name}, nil
	}
	return nil, r.unexpected("a value", `write a number, "text", true, false, null, [...] or {...}`)
}

// items reads the items between the bracket at hand and its closer.
func (r *jsonReader) items(closer string, item func() *Diagnostic) *Diagnostic {
	r.at++
	if r.take(closer) {
		return nil
	}
	for {
		if fault := item(); fault != nil {
			return fault
		}
		if r.take(closer) {
			return nil
		}
		if !r.take(",") {
			return r.unexpected(", or "+closer, "put a comma between items, and close with "+closer)
		}
		if comma := r.since(r.at - 1); r.take(closer) {
			return &Diagnostic{Span: comma, Message: "JSON allows no comma after the last item", Cure: "remove it"}
		}
	}
}

func (r *jsonReader) list(depth int) (Expr, *Diagnostic) {
	start, list := r.at, &List{}
	fault := r.items("]", func() *Diagnostic {
		item, fault := r.value(depth + 1)
		list.Items = append(list.Items, item)
		return fault
	})
	list.Span = r.since(start)
	return list, fault
}

func (r *jsonReader) record(depth int) (Expr, *Diagnostic) {
	start, record := r.at, &Record{}
	seen := map[string]*String{}
	fault := r.items("}", func() *Diagnostic {
		if !strings.HasPrefix(r.rest(), `"`) {
			return r.unexpected("a key", `write keys in double quotes: "name": value`)
		}
		key, fault := r.text()
		if fault != nil {
			return fault
		}
		if first := seen[key.Value]; first != nil {
			return &Diagnostic{Span: key.Span, Message: fmt.Sprintf("the key %q is already given at %s", key.Value, first.Place()), Cure: "rename or remove one of them"}
		}
		seen[key.Value] = key
		if !r.take(":") {
			return r.unexpected("a colon", `write "name": value`)
		}
		value, fault := r.value(depth + 1)
		record.Keys, record.Values = append(record.Keys, &Name{key.Span, key.Value}), append(record.Values, value)
		return fault
	})
	record.Span = r.since(start)
	return record, fault
}

func (r *jsonReader) text() (*String, *Diagnostic) {
	start, text, plain := r.at, r.source.Text, true
	for r.at++; r.at < len(text) && text[r.at] != '\n'; r.at++ {
		switch c := text[r.at]; {
		case c == '\\' && r.at+1 < len(text):
			r.at++
			plain = false
		case c < ' ':
			plain = false
		case c == '"':
			r.at++
			s := &String{r.since(start), text[start+1 : r.at-1]}
			if !plain && json.Unmarshal([]byte(s.Text()), &s.Value) != nil {
				return nil, &Diagnostic{Span: s.Span, Message: "this string holds an unknown escape or a control character", Cure: `write \\ for a backslash and \t for a tab`}
			}
			return s, nil
		}
	}
	return nil, &Diagnostic{Span: r.since(start), Message: "this string is never closed", Cure: `end it with " on the same line`}
}

func (r *jsonReader) number() (Expr, *Diagnostic) {
	start := r.at
	written := leading(r.source.Text[start:], func(c rune) bool { return isNamePart(c) || c == '-' || c == '+' || c == '.' })
	r.at += len(written)
	if !json.Valid([]byte(written)) {
		return nil, &Diagnostic{Span: r.since(start), Message: written + " is not a JSON number", Cure: "write it like 12, -0.5 or 1e6, with no unit and no leading zero, or put it in double quotes"}
	}
	digits, negative := strings.CutPrefix(written, "-")
	return signed(&Number{Span: r.since(start), Digits: digits}, negative), nil
}

func signed(n *Number, negative bool) Expr {
	if negative {
		return &Unary{n.Span, "-", n}
	}
	return n
}
