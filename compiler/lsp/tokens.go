package lsp

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/netrial/netrial/lang"
)

// The parser gives up on a statement that is half typed, which is the one that the user asks about.
// So the server reads the cursor's surroundings from tokens of its own, and these never fail.

type token struct {
	text  string
	start int
}

func (t token) end() int { return t.start + len(t.text) }
func (t token) span(source *lang.Source) lang.Span {
	return lang.Span{Source: source, Start: t.start, End: t.end()}
}

func (t token) first() rune {
	r, _ := utf8.DecodeRuneInString(t.text)
	return r
}

func (t token) isName() bool   { return t.first() == '_' || unicode.IsLetter(t.first()) }
func (t token) isNumber() bool { return unicode.IsDigit(t.first()) }
func (t token) isString() bool { return t.first() == '"' }
func (t token) isComment() bool {
	return strings.HasPrefix(t.text, "//") || strings.HasPrefix(t.text, "/*")
}

var tokenPattern = regexp.MustCompile(`^(?:` + strings.Join([]string{
	`[\pL_][\pL\pM\pN_]*`,
	`\d[\d_]*(?:\.\d+)?(?:[eE][-+]?\d+)?(?:%|[\pL\d_]*)`,
	`"(?:[^"\\\n]|\\.)*"?`,
	`//.*`, `/\*(?s:.*?)(?:\*/|$)`,
	`<-->`, `->`, `\.\.`, `[=!<>]=`, `(?s:.)`,
}, "|") + `)`)

// tokens yields all but blanks.
func tokens(text string) iter.Seq[token] {
	return func(yield func(token) bool) {
		for at := 0; at < len(text); {
			if text[at] == ' ' || text[at] == '\t' {
				at++
				continue
			}
			t := token{tokenPattern.FindString(text[at:]), at}
			if at = t.end(); !yield(t) {
				return
			}
		}
	}
}

var openerOf = map[string]string{")": "(", "]": "[", "}": "{"}

// mend balances the brackets of a text, without which nothing of it parses. Every offset stays as it is.
func mend(text string) string {
	mended := []byte(text)
	var open []token
	braces := 0
	dropParentheses := func() {
		for ; len(open) > 0 && open[len(open)-1].text != "{"; open = open[:len(open)-1] {
			mended[open[len(open)-1].start] = ' '
		}
	}
	for t := range tokens(text) {
		switch t.text {
		case "{":
			open, braces = append(open, t), braces+1
		case "(", "[":
			open = append(open, t)
		case ")", "]", "}":
			if t.text == "}" && braces > 0 {
				dropParentheses()
				braces--
			}
			if len(open) > 0 && open[len(open)-1].text == openerOf[t.text] {
				open = open[:len(open)-1]
			} else {
				mended[t.start] = ' '
			}
		}
	}
	for dropParentheses(); len(open) > 0; dropParentheses() {
		open, mended = open[:len(open)-1], append(mended, "\n}"...)
	}
	return string(mended)
}

// phrase is the tokens of a statement, or of its beginning, without those of its blocks.
type phrase []token

// word returns a token's text, or "". A negative index counts from the end.
func (p phrase) word(i int) string {
	if i < 0 {
		i += len(p)
	}
	if i < 0 || i >= len(p) {
		return ""
	}
	return p[i].text
}

func (p phrase) index(word string) int {
	return slices.IndexFunc(p, func(t token) bool { return t.text == word })
}

// after returns the word that follows another, or "".
func (p phrase) after(word string) string {
	if i := p.index(word); i >= 0 {
		return p.word(i + 1)
	}
	return ""
}

// runsOn reports whether the statement goes on after a line break.
func (p phrase) runsOn() bool {
	return len(p) > 0 && slices.Contains([]string{",", "+", "-", "*", "/", "?", "==", "!=", "<", ">", "<=", ">=", "and", "or", "<-->"}, p.word(-1))
}

// selection returns where the chain of names, indexes and dots starts that ends the phrase.
func (p phrase) selection() int {
	depth := 0
	for i, t := range slices.Backward(p) {
		switch t.text {
		case ")", "]":
			depth++
		case "(", "[":
			depth--
		}
		touches := i > 0 && p[i-1].end() == t.start
		indexes := t.text == "[" && touches && (p[i-1].isName() || openerOf[p[i-1].text] != "")
		if depth <= 0 && t.text != "." && !indexes && (i == 0 || p[i-1].text != ".") {
			return t.start
		}
	}
	return 0
}

// cursor is a place in a text.
type cursor struct {
	offset int
	heads  []phrase // of the statements whose braces are open, the innermost last
	before phrase   // the statement so far
	at     token    // the word, number, string or comment under the cursor; may be empty
	rest   phrase   // from there to the end of the statement or line
}

func cursorAt(text string, offset int) cursor {
	c := cursor{offset: offset, at: token{start: offset}}
	var previous phrase
	depths := []int{0} // of parentheses, inside each brace
	for t := range tokens(text) {
		depth := &depths[len(depths)-1]
		isWord := t.isName() || t.isNumber() || t.isString() || t.isComment()
		switch {
		case isWord && t.start <= offset && offset <= t.end():
			c.at = t
		case t.start >= offset:
			if t.text == "\n" || t.text == ";" || t.text == "}" {
				return c
			}
			c.rest = append(c.rest, t)
		case t.isComment():
		case t.text == "{":
			if len(c.before) == 0 {
				c.before = previous // a brace may stand on a line of its own
			}
			c.heads, c.before, depths = append(c.heads, c.before), nil, append(depths, 0)
		case t.text == "}" && len(c.heads) > 0:
			last := len(c.heads) - 1
			c.heads, c.before, depths = c.heads[:last], append(c.heads[last], t), depths[:last+1]
		case t.text == ";", t.text == "\n" && *depth == 0 && !c.before.runsOn():
			previous, c.before = c.before, nil
		case t.text != "\n":
			if c.before = append(c.before, t); t.text == "(" || t.text == "[" {
				*depth++
			} else if t.text == ")" || t.text == "]" {
				*depth--
			}
		}
	}
	return c
}
