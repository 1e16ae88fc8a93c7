package convert

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/netrial/netrial/lang"
)

// row is a node, link or stream as the input describes it, in any format.
// Whatever is not taken from it is listed as left out.
type row struct {
	at         lang.Span
	attributes []attribute
}

type attribute struct {
	heading
	value lang.Expr
	taken bool
}

// heading is the name of a column or attribute. "Cycle time (µs)" and
// cycleTime_us both have the term cycletime and a unit of microseconds.
type heading struct {
	written, term, unit string
}

var (
	bracketedUnit = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(?:in )?(.+?)\s*[)\]]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?:[ _-]in)?[ _-]+([^ _-]+)$`)
	wordBreaks    = strings.NewReplacer(" ", "", "_", "", "-", "")
)

func (m *importer) headingOf(written string) heading {
	h, ok := m.headings[written]
	if ok {
		return h
	}
	h = heading{written: written, term: width.Fold.String(written)}
	if match := bracketedUnit.FindStringSubmatch(h.term); match != nil {
		// An unknown unit is kept, so that it is refused and not taken for none.
		h.term, h.unit = match[1], cmp.Or(unitNamed(match[2]), match[2])
	} else if match := trailingUnit.FindStringSubmatch(h.term); match != nil && unitNamed(match[2]) != "" {
		h.term, h.unit = match[1], unitNamed(match[2])
	}
	if h.unit == "min" { // delay_min is a minimum, not minutes
		h.term, h.unit = written, ""
	}
	h.term = wordBreaks.Replace(strings.ToLower(h.term))
	// In node_b the letter is no unit, and in frame_size_b it stands for bytes.
	if strings.HasSuffix(strings.ToLower(written), "b") && strings.EqualFold(h.unit, "b") {
		if h.unit = "B"; slices.Contains(farEnd, h.term+"b") {
			h.term, h.unit = h.term+"b", ""
		}
	}
	if h.term == "linkspeedraw" { // the Internet Topology Zoo's
		h.term, h.unit = "linkspeed", "bps"
	}
	m.headings[written] = h
	return h
}

// unitNamed returns our spelling of a unit, or "". A header in capitals has lost the case of its unit.
func unitNamed(text string) string {
	spellings := []string{text}
	if lower := strings.ToLower(text); slices.Contains([]string{"ms", "us", "µs", "ns", "km"}, lower) {
		spellings = append(spellings, lower) // as in Period Ms
	}
	if text == strings.ToUpper(text) && text != "MB/S" {
		spellings = append(spellings, strings.ToLower(text), strings.Replace(text, "BIT/S", "bit/s", 1))
	}
	for _, spelling := range spellings {
		if n, ok := literal(lang.Span{}, "1 "+spelling).(*lang.Number); ok && n.Digits == "1" {
			return n.Unit
		}
	}
	return ""
}

// literal reads text as it would be read in a cell of a CSV file.
func literal(at lang.Span, text string) lang.Expr {
	if strings.TrimSpace(text) == "" {
		return &lang.Name{Span: at, Text: "none"}
	}
	if table, err := lang.ParseCSV(&lang.Source{Text: "sep=,\nvalue\n\"" + strings.ReplaceAll(text, `"`, `""`) + `"`}); err == nil {
		for _, record := range table.(*lang.List).Items {
			switch value := record.(*lang.Record).Values[0].(type) {
			case *lang.Number:
				return &lang.Number{Span: at, Digits: value.Digits, Unit: value.Unit}
			case *lang.Name:
				return &lang.Name{Span: at, Text: value.Text}
			}
		}
	}
	return &lang.String{Span: at, Value: text}
}

func (m *importer) rowOf(record *lang.Record) *row {
	r := &row{at: record.Span, attributes: make([]attribute, 0, len(record.Keys))}
	for i, key := range record.Keys {
		if word, ok := record.Values[i].(*lang.Name); !ok || word.Text != "none" {
			r.attributes = append(r.attributes, attribute{heading: m.headingOf(key.Text), value: record.Values[i]})
		}
	}
	return r
}

// with adds an attribute that the format gives by position.
func (r *row) with(term string, at lang.Span, text string) *row {
	r.attributes = append(r.attributes, attribute{heading: heading{written: term, term: term}, value: &lang.String{Span: at, Value: text}})
	return r
}

// find returns the attribute that has the earliest of the terms, preferring one with a unit, or nil.
func (r *row) find(terms []string) *attribute {
	for _, term := range terms {
		var found *attribute
		for i := range r.attributes {
			if a := &r.attributes[i]; a.term == term && !a.taken && (found == nil || found.unit == "" && a.unit != "") {
				found = a
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

func (r *row) take(terms []string) *attribute {
	a := r.find(terms)
	if a != nil {
		a.taken = true
	}
	return a
}

// textOf returns a value as it was written, for where a name is wanted.
func textOf(value lang.Expr) string {
	if s, ok := value.(*lang.String); ok {
		return s.Value
	}
	return value.Where().Text()
}

// scalar returns an attribute's value, with text such as "10 ms" or "True" read as what it says.
func (a *attribute) scalar() lang.Expr {
	if s, ok := a.value.(*lang.String); ok {
		return literal(s.Span, s.Value)
	}
	return a.value
}

func (m *importer) listRest(r *row, owner string) {
	for _, a := range r.attributes {
		if !a.taken {
			m.note(a.value.Where(), fmt.Sprintf("left out %q of a %s", a.written, owner), "")
		}
	}
}

// setting is a parameter of the library and the terms that other tools have for it.
type setting struct {
	name     string
	measures string // as in lang.Unit, or "int"
	terms    []string
	usual    string // the library's default, which need not be written
}

var exampleUnit = map[string]string{"time": "us", "size": "B", "rate": "Mbps", "length": "m", "float": "%"}

// settings takes the attributes that stand for the given settings.
func (m *importer) settings(r *row, wanted ...setting) []lang.Stmt {
	var body []lang.Stmt
	for _, s := range wanted {
		if n := m.quantity(r, s); n != nil && n.Digits != s.usual {
			body = append(body, assign(s.name, n))
		}
	}
	return body
}

func (m *importer) quantity(r *row, s setting) *lang.Number {
	a := r.take(s.terms)
	if a == nil {
		return nil
	}
	at, example := a.value.Where(), exampleUnit[s.measures]
	n, ok := a.scalar().(*lang.Number)
	if !ok {
		m.fail(at, fmt.Sprintf("%q under %q is not a plain number of zero or more", textOf(a.value), a.written), "write it like 1"+example+", with no thousands separator")
		return nil
	}
	n = number(n.Digits, cmp.Or(n.Unit, a.unit))
	if strings.HasPrefix(strings.ToLower(n.Digits), "0x") && s.measures != "int" {
		n.Digits = fmt.Sprintf("%.0f", magnitude(n))
	}
	switch unit, _ := lang.LookupUnit(n.Unit); {
	case unit.Measures == s.measures, n.Unit == "" && (s.measures == "int" || s.measures == "float"):
	case n.Unit != "":
		m.fail(at, fmt.Sprintf("%q is in %s, which is no unit for %s", a.written, n.Unit, s.name), "write it like 1"+example)
	case n.Digits == "0":
		n.Unit = example
	case s.measures == "size":
		n.Unit = "B"
		m.note(at, fmt.Sprintf("%q has no unit; assumed bytes", a.written), "")
	default:
		m.fail(at, fmt.Sprintf("%q has no unit", a.written),
			fmt.Sprintf("give the unit with each value, as in %s%s, or in the name, as in %s_%s", n.Digits, example, a.written, example))
	}
	return n
}

func (m *importer) truth(a *attribute) bool {
	switch strings.ToLower(lang.PrintExpr(a.scalar())) {
	case "true", "1", `"yes"`, `"x"`:
		return true
	case "false", "0", `"no"`:
	default:
		m.fail(a.value.Where(), fmt.Sprintf("%q under %q is neither true nor false", textOf(a.value), a.written), "write true or false")
	}
	return false
}
