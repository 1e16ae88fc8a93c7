package build

import (
	"errors"
	"fmt"
	"runtime"
	"unicode/utf8"

	"github.com/netrial/netrial/lang"
)

// caller is a place in the user's program. It is cheap to take, and is turned into a file and line only once.
type caller uintptr

// called returns the place that called the function that calls it.
func called() caller {
	var pc [1]uintptr
	runtime.Callers(3, pc[:])
	return caller(pc[0])
}

// site makes nodes of the tree on behalf of one line of Go.
type site struct {
	lang.Span
	file *File
}

func (f *File) site(c caller) site {
	source := f.sources[c]
	if source == nil {
		if f.sources == nil {
			f.sources, f.snippets = map[caller]*lang.Source{}, map[snippet][]lang.Stmt{}
		}
		frame, _ := runtime.CallersFrames([]uintptr{uintptr(c)}).Next()
		source = &lang.Source{Name: frame.File, FirstLine: frame.Line}
		f.sources[c] = source
	}
	return site{lang.Span{Source: source}, f}
}

const maxFaults = 20

// report keeps one fault for each line of Go, since a loop repeats its mistake.
func (f *File) report(fault *lang.Diagnostic) {
	for _, known := range f.faults {
		if a, b := known.Span.Source, fault.Span.Source; a.Name == b.Name && a.FirstLine == b.FirstLine {
			return
		}
	}
	if len(f.faults) < maxFaults {
		f.faults = append(f.faults, fault)
	}
}

func (at site) fail(message, cure string) {
	at.file.report(&lang.Diagnostic{Span: at.Span, Message: message, Cure: cure})
}

// identifier makes a name for a place that takes no computed one.
func (at site) identifier(text string) *lang.Name {
	name := &lang.Name{Span: at.Span, Text: text}
	if lang.PrintExpr(name) != text {
		at.fail(fmt.Sprintf("%q cannot be used as a name here", text), "use letters, digits and _, and start with a letter")
	}
	return name
}

// name makes the name of a node, link, flow or type, which may hold any text.
func (at site) name(text string) lang.Expr {
	if text == "" {
		return at.identifier(text)
	}
	name := &lang.Name{Span: at.Span, Text: text}
	if lang.PrintExpr(name) != text || text == "true" || text == "false" || text == "none" {
		return at.text(text)
	}
	return name
}

func (at site) text(value string) *lang.String {
	if !utf8.ValidString(value) {
		at.fail(fmt.Sprintf("%q is not UTF-8", value), "decode the text first")
	}
	return &lang.String{Span: at.Span, Value: value}
}

func (at site) expr(e Expr) lang.Expr {
	if e.make == nil {
		at.fail("an Expr here was never given a value", "pass what Node, Flow, Of, Code or their like returned")
		return &lang.Name{Span: at.Span, Text: "none"}
	}
	return e.make(at)
}

// snippet is text in the language that a line of Go supplies.
type snippet struct {
	line *lang.Source
	text string
}

func (at site) parse(text string) []lang.Stmt {
	key := snippet{at.Source, text}
	body, known := at.file.snippets[key]
	if !known {
		tree, err := lang.Parse(&lang.Source{Name: at.Source.Name, FirstLine: at.Source.FirstLine, Text: text}, lang.Limits{})
		if faults := lang.Diagnostics(nil); errors.As(err, &faults) {
			at.file.report(faults[0])
		}
		body = tree.Body
		at.file.snippets[key] = body
	}
	return body
}

// statement parses text that must be one statement. After a fault it returns nil.
func (at site) statement(text string) lang.Stmt {
	body := at.parse(text)
	if len(body) != 1 {
		at.fail("this text must be one expression or statement", "make a call for each, or use Add")
		return nil
	}
	return body[0]
}
