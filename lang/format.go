package lang

import (
	"strings"
	"unicode/utf8"
)

// Format returns the source with canonical spacing and indentation. It keeps
// the meaning, every comment and the author's line breaks, apart from surplus
// empty lines. A source that does not parse gives the error of Parse.
func Format(source *Source, limits Limits) (string, error) {
	_, tokens, err := parse(source, limits)
	if err != nil {
		return "", err
	}
	f := formatter{open: []enclosure{{indent: -1, block: true}}}
	for i, t := range tokens {
		switch {
		case t.kind == tokenNewline:
			f.endLine()
		case t.text != ";" || !f.isSurplus(tokens[i+1:]):
			f.write(t)
		}
	}
	f.endLine()
	return f.text(), nil
}

// enclosure is an open bracket, or the file itself.
type enclosure struct {
	indent    int // of its closing bracket
	block     bool
	record    bool
	questions int // conditionals that wait for their ":"
}

// formattedLine is empty, or has code, a comment to the end of the line, or both.
type formattedLine struct {
	indent        int
	code, comment string
}

type formatter struct {
	lines    []formattedLine
	line     formattedLine
	code     strings.Builder
	open     []enclosure
	previous token // on this line
	lastCode token // the last token that is no comment
	gap      bool  // an empty line has passed since the last token
	opened   bool  // the last line ended in an opening bracket
}

// isSurplus reports whether a ";" ends a statement that ends there anyway.
func (f *formatter) isSurplus(following []token) bool {
	if f.previous.kind == 0 || f.previous.kind == tokenComment {
		return false // without it, a comment might become documentation
	}
	if len(following) == 0 {
		return true
	}
	next := following[0]
	return next.kind == tokenNewline || next.text == "}" || next.text == ";" || strings.HasPrefix(next.text, "//")
}

func (f *formatter) endLine() {
	if f.previous.kind == 0 {
		f.gap = true
		return
	}
	f.line.code = f.code.String()
	f.lines = append(f.lines, f.line)
	f.opened = f.line.code != "" && f.lastCode.opens()
	f.line, f.previous = formattedLine{}, token{}
	f.code.Reset()
}

func (t token) opens() bool  { return closerOf[t.text] != "" }
func (t token) closes() bool { return t.text == ")" || t.text == "]" || t.text == "}" }

func (f *formatter) top() *enclosure { return &f.open[len(f.open)-1] }

func (f *formatter) startLine(first token) {
	if f.gap && len(f.lines) > 0 && !f.opened && !first.closes() {
		f.lines = append(f.lines, formattedLine{})
	}
	inside := f.top()
	f.gap, f.line.indent = false, inside.indent+1
	switch {
	case first.closes():
		f.line.indent--
	case f.lastCode.wantsOperand() && (inside.block || inside.record && f.lastCode.text != ","):
		f.line.indent++
	}
}

func (f *formatter) write(t token) {
	if f.previous.kind == 0 {
		f.startLine(t)
	}
	if strings.HasPrefix(t.text, "//") {
		f.line.comment, f.previous = t.text, t
		return
	}
	if f.previous.kind != 0 && f.spaced(f.previous, t) {
		f.code.WriteByte(' ')
	}
	f.code.WriteString(spelling(t))
	switch inside := f.top(); {
	case t.opensBlock():
		// The head of a block may run over several lines; its body is indented from the first.
		f.open = append(f.open, enclosure{indent: min(f.line.indent, inside.indent+1), block: true})
	case t.opens():
		f.open = append(f.open, enclosure{indent: f.line.indent, record: t.kind == tokenRecord})
	case t.closes():
		f.open = f.open[:len(f.open)-1]
	case t.text == "?" && t.kind != tokenOptional:
		inside.questions++
	case t.text == ":" && inside.questions > 0:
		inside.questions--
	}
	if f.previous = t; t.kind != tokenComment {
		f.lastCode = t
	}
}

func spelling(t token) string {
	switch t.kind {
	case tokenNumber:
		return strings.Join(strings.Fields(t.text), "")
	case tokenComment:
		lines := strings.Split(t.text, "\n")
		return joined(lines, func(line string) string { return strings.TrimRight(line, " \t\r") }, "\n")
	}
	return t.text
}

// spaced reports whether a space goes between two tokens of a line.
func (f *formatter) spaced(left, right token) bool {
	switch {
	case right.text == "," || right.text == ";":
		return false
	case left.kind == tokenComment || right.kind == tokenComment:
		return true
	case left.text == "(" || left.text == "[" || left.text == "." || left.text == ".." || left.text == "!":
		return false
	case left.text == "-" && !left.afterOperand:
		return false
	}
	switch right.text {
	case ")", "]", "..":
		return false
	case "}":
		return left.text != "{"
	case ".":
		return left.kind == tokenNumber // or it would be a decimal point
	case "(", "[":
		return !right.afterOperand
	case ":":
		return f.top().questions > 0
	}
	return right.kind != tokenOptional
}

// text joins the lines. Comments at the ends of neighbouring lines start in one column.
func (f *formatter) text() string {
	var text strings.Builder
	column := 0
	for i, line := range f.lines {
		text.WriteString(strings.Repeat(indentation, line.indent))
		text.WriteString(line.code)
		if line.hasBoth() {
			if i == 0 || !f.lines[i-1].hasBoth() {
				column = commentColumn(f.lines[i:])
			}
			text.WriteString(strings.Repeat(" ", max(column-line.width(), 0)+1))
		}
		text.WriteString(line.comment)
		text.WriteByte('\n')
	}
	return text.String()
}

func (l formattedLine) hasBoth() bool { return l.code != "" && l.comment != "" }

func (l formattedLine) width() int { return l.indent*len(indentation) + utf8.RuneCountInString(l.code) }

// commentColumn ignores a line too long to read, which would push its neighbours' comments out of sight.
func commentColumn(lines []formattedLine) int {
	column := 0
	for _, line := range lines {
		if !line.hasBoth() {
			break
		}
		if line.width() < lineWidth {
			column = max(column, line.width())
		}
	}
	return column
}
