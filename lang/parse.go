package lang

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const maxErrors = 20

// Parse reads a source into a tree. The error is a Diagnostics. After an error
// the tree, which is never nil, holds the statements that could be read.
//
// The tree is at most 20 times Limits.Nesting deep, so it is safe to walk by recursion.
func Parse(source *Source, limits Limits) (*File, error) {
	tree, _, err := parse(source, limits)
	return tree, err
}

// parse also returns every token, comments and newlines included.
func parse(source *Source, limits Limits) (*File, []token, error) {
	if len(source.Text) > min(limits.fileSize(), math.MaxInt32) {
		return &File{}, nil, Diagnostics{tooLarge(source.Name, limits)}
	}
	raw, faults := scan(source, limits)
	if len(raw) > limits.tokens() {
		fault := tooLarge(source.Name, limits)
		fault.Message = fmt.Sprintf("the file has more than the limit of %d words and symbols", limits.tokens())
		return &File{}, nil, Diagnostics{fault}
	}
	if len(faults) >= maxErrors {
		return &File{}, nil, faults.Err()
	}
	tokens, fault := splitStatements(source, raw, limits)
	if fault != nil {
		// A bad token may have swallowed the bracket.
		if !slices.ContainsFunc(raw, token.isBad) {
			faults = append(faults, fault)
		}
		return &File{}, nil, faults.Err()
	}
	p := &parser{source: source, all: tokens, comments: commentsOf(raw), faults: faults}
	body := p.statements(0, int32(len(tokens)))
	return &File{Body: body}, raw, p.faults.Err()
}

// parser hands the grammar one statement at a time, with its blocks emptied,
// and then the statements of those blocks. A fault thus costs one statement.
type parser struct {
	source   *Source
	all      []token
	open     []token // the statements being read, outermost first
	comments comments
	matcher  matcher
	faults   Diagnostics
}

func (p *parser) fail(at Span, message, cure string) {
	if len(p.faults) < maxErrors {
		p.faults = append(p.faults, &Diagnostic{Span: at, Message: message, Cure: cure})
	}
}

func (p *parser) statements(from, to int32) []Stmt {
	var body []Stmt
	for outer := len(p.open); from < to && len(p.faults) < maxErrors; p.open = p.open[:outer] {
		from = p.openStatement(from)
		if s := p.statement(p.open[outer:]); s != nil {
			body = append(body, s)
		}
	}
	return body
}

// openStatement appends a statement's own tokens to p.open and returns where the next statement starts.
func (p *parser) openStatement(at int32) int32 {
	for enclosedUntil := at; ; {
		t := p.all[at]
		p.open = append(p.open, t)
		switch {
		case t.text == ";" && at >= enclosedUntil:
			return at + 1
		case t.opensBlock():
			at = t.partner
		default:
			at, enclosedUntil = at+1, max(enclosedUntil, t.partner)
		}
	}
}

func (p *parser) statement(tokens []token) Stmt {
	f := folder{p, tokens}
	if !slices.ContainsFunc(tokens, token.isBad) {
		found := p.matcher.match(tokens)
		if len(found.statements) > 0 {
			return f.statement(found.statements[0])
		}
		at, message, cure := syntaxError(tokens, found.fault)
		p.fail(at.span(p.source), message, cure)
	}
	for i, t := range tokens {
		if t.opensBlock() {
			f.blockAt(i) // for its faults
		}
	}
	return nil
}

func tooLarge(name string, limits Limits) *Diagnostic {
	return &Diagnostic{
		Span:    Span{Source: &Source{Name: name}},
		Message: fmt.Sprintf("the file is larger than the limit of %d bytes", limits.fileSize()),
		Cure:    "generate the network with for loops, or raise the limit with --max-file-size",
	}
}

// comments maps the offset of a token to the comment lines directly above it.
type comments map[int32]string

func commentsOf(raw []token) comments {
	docs := comments{}
	var lines []string
	newlines := 1
	for _, t := range raw {
		switch {
		case t.kind == tokenNewline:
			if newlines++; newlines > 1 {
				lines = nil
			}
			continue
		case t.kind == tokenComment && newlines > 0:
			lines = append(lines, commentLines(t.text)...)
		case len(lines) > 0:
			docs[t.start], lines = strings.Join(lines, "\n"), nil
		}
		newlines = 0
	}
	return docs
}

func commentLines(comment string) []string {
	if text, ok := strings.CutPrefix(comment, "//"); ok {
		return []string{strings.TrimPrefix(text, " ")}
	}
	body := strings.TrimSuffix(strings.TrimPrefix(comment, "/*"), "*/")
	lines := strings.Split(strings.Trim(body, "* \t\r\n"), "\n")
	return each(lines, func(line string) string { return strings.TrimSpace(strings.TrimLeft(line, "* \t")) })
}
