package lang

import (
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	indentation = "    "
	lineWidth   = 120
)

// Print writes a tree as tidy .net text that reads back as the same tree. Of a
// parsed file's comments it keeps only documentation; Format keeps them all.
func Print(file *File) string {
	var p printer
	p.statements(file.Body, "")
	return p.String()
}

// layout is a statement as text, but for its block: head { body } tail.
type layout struct {
	doc, head, tail string
	body            []Stmt
	braces          bool // they are written even if the body is empty
	tall            bool // the body never shares the head's line
}

type printer struct{ strings.Builder }

func (p *printer) line(indent, text string) {
	p.WriteString(indent)
	p.WriteString(text)
	p.WriteByte('\n')
}

func (p *printer) statements(body []Stmt, indent string) {
	wasTall := false
	for i, s := range body {
		l := layoutOf(s)
		if i > 0 && (l.doc != "" || l.tall || wasTall) {
			p.line("", "")
		}
		wasTall = l.tall
		for line := range strings.Lines(l.doc) {
			p.line(indent, strings.TrimRight("// "+line, " \t\r\n"))
		}
		p.statement(s, l, indent)
	}
}

func (p *printer) statement(s Stmt, l layout, indent string) {
	if branch, ok := s.(*If); ok && len(branch.Else) > 0 {
		p.branches(branch, indent)
		return
	}
	text, flat := l.flat()
	fits := len(indent)+utf8.RuneCountInString(text) <= lineWidth
	switch {
	case flat && fits:
		p.line(indent, text)
	case len(l.body) > 0:
		p.line(indent, l.head+" {")
		p.statements(l.body, indent+indentation)
		p.line(indent, "}"+l.tail)
	default:
		p.longLine(s, text, indent)
	}
}

// longLine gives each record of a long list, such as a gate schedule, a line of its own.
func (p *printer) longLine(s Stmt, text, indent string) {
	var list *List
	switch s := s.(type) {
	case *Assign:
		list, _ = s.Value.(*List)
	case *Bind:
		list, _ = s.Value.(*List)
	}
	if list == nil || !slices.ContainsFunc(list.Items, is[*Record, Expr]) {
		p.line(indent, text)
		return
	}
	p.line(indent, strings.TrimSuffix(text, PrintExpr(list))+"[")
	p.line(indent+indentation, joined(list.Items, PrintExpr, ",\n"+indent+indentation))
	p.line(indent, "]")
}

func is[Kind, Node any](node Node) bool {
	_, ok := any(node).(Kind)
	return ok
}

func (p *printer) branches(s *If, indent string) {
	rest := []Stmt{s}
	for before := ""; len(rest) == 1 && is[*If](rest[0]); before = "} else " {
		s = rest[0].(*If)
		p.line(indent, before+"if "+PrintExpr(s.Condition)+" {")
		p.statements(s.Then, indent+indentation)
		rest = s.Else
	}
	if len(rest) > 0 {
		p.line(indent, "} else {")
		p.statements(rest, indent+indentation)
	}
	p.line(indent, "}")
}

// flat writes the statement on one line, if its body is a run of simple statements.
func (l layout) flat() (text string, ok bool) {
	if len(l.body) == 0 {
		return l.head + when(l.braces, " {}") + l.tail, true
	}
	if l.tall || len(l.body) > lineWidth {
		return "", false
	}
	parts := make([]string, len(l.body))
	for i, s := range l.body {
		inner := layoutOf(s)
		generates := is[*Link](s) || is[*Nodes](s) || is[*Flow](s) || is[*Use](s) || is[*Param](s)
		if inner.doc != "" || inner.braces || len(inner.body) > 0 || generates && len(l.body) > 1 {
			return "", false
		}
		parts[i] = inner.head + inner.tail
	}
	return l.head + " " + braced(strings.Join(parts, "; ")) + l.tail, true
}

// label writes the name that may precede a link or a use.
func label(name Expr) string { return when(name != nil, printOperand(name)+": ") }

func layoutOf(s Stmt) layout {
	switch s := s.(type) {
	case *Decl:
		head := s.Kind + " " + s.Name.Text + introduced("extends", printName(s.Extends)) +
			introduced("on", printName(s.On)) + introduced("over", printName(s.Over))
		settingsOnly := !slices.ContainsFunc(s.Body, func(s Stmt) bool { return !is[*Assign](s) })
		return layout{doc: s.Doc, head: head, body: s.Body, braces: true, tall: !settingsOnly || s.Kind == "experiment"}
	case *Param:
		head := when(s.Volatile, "volatile ") + s.Kind + " " + printTypedName(s) + introduced("=", PrintExpr(s.Default))
		return layout{doc: s.Doc, head: head}
	case *Nodes:
		return layout{head: "node " + joined(s.Names, printOperand, ", ") + ": " + printOperand(s.Type), body: s.Body}
	case *Link:
		head := when(s.Name != nil, "link ") + label(s.Name) + printAt(levelRange, s.A) + " <--> " + printAt(levelRange, s.Type)
		return layout{head: head, body: s.Body, tail: " <--> " + printAt(levelRange, s.B)}
	case *Flow:
		head := "flow " + label(s.Name) + printOperand(s.Type) + " from " + PrintExpr(s.From) + " to " + PrintExpr(s.To)
		return layout{head: head, body: s.Body}
	case *Use:
		return layout{head: "use " + label(s.Name) + printOperand(s.Type) + " on " + PrintExpr(s.On), body: s.Body}
	case *At:
		head := "at " + PrintExpr(s.Time) + introduced("every", PrintExpr(s.Every))
		if len(s.Body) == 1 && (is[*Fail](s.Body[0]) || is[*Restore](s.Body[0]) || is[*Set](s.Body[0])) {
			return layout{head: head + " " + printSimple(s.Body[0])}
		}
		return layout{head: head, body: s.Body, braces: true}
	case *For:
		return layout{head: "for " + s.Name.Text + " in " + PrintExpr(s.List), body: s.Body, braces: true}
	case *If:
		return layout{head: "if " + PrintExpr(s.Condition), body: s.Then, braces: true}
	case *Report:
		return layout{head: "report " + PrintExpr(s.Title) + " from " + s.Table.Text, body: s.Body, tall: true}
	case *State:
		return layout{head: "state " + s.Name.Text, body: s.Body, braces: true, tall: true}
	case *On:
		port := introduced("from", printOperand(s.Port))
		if name, ok := s.Port.(*Name); ok && strings.HasPrefix(s.Event.Text, "link_") && !grammarWords()[name.Text] && !wordOperators[name.Text] {
			port = " " + printName(name)
		}
		return layout{head: "on " + s.Event.Text + port + introduced("if", PrintExpr(s.Guard)), body: s.Body, braces: true}
	case *Action:
		return layout{head: "action " + s.Name.Text + "(" + joined(s.Params, printTypedName, ", ") + ")", body: s.Body, braces: true}
	case *Send:
		if s.Message != nil {
			return layout{head: "send " + s.Message.Text, body: s.Body, tail: " via " + PrintExpr(s.Via)}
		}
		return layout{head: "forward via " + PrintExpr(s.Via)}
	}
	return layout{head: printSimple(s)}
}

// printSimple writes a statement that has no block.
func printSimple(s Stmt) string {
	switch s := s.(type) {
	case *Import:
		return "import " + PrintExpr(s.Path)
	case *Bind:
		return s.Kind + " " + s.Name.Text + " = " + PrintExpr(s.Value)
	case *Assign:
		return PrintExpr(s.Target) + " = " + PrintExpr(s.Value)
	case *Ports:
		return "port " + joined(s.Names, printOperand, ", ") + introduced("=", PrintExpr(s.Alias))
	case *Set:
		return "set " + printOperand(s.Target) + " = " + PrintExpr(s.Value)
	case *Fail:
		return "fail " + PrintExpr(s.Target) + when(s.Silently, " silently") + introduced("for", PrintExpr(s.For))
	case *Restore:
		return "restore " + PrintExpr(s.Target)
	case *Until:
		return "until " + PrintExpr(s.Value) + " within " + PrintExpr(s.Within)
	case *Expect:
		return "expect " + PrintExpr(s.Condition) + introduced("for", printName(s.Table)) + introduced("where", PrintExpr(s.Filter))
	case *Column:
		text := "column " + PrintExpr(s.Head) + " = " + PrintExpr(s.Value)
		if s.Unit != nil {
			text += " as " + s.Unit.Text
		}
		return text
	case *Sort:
		return "sort by " + PrintExpr(s.Key) + when(s.Descending, " desc")
	case *Clause:
		return s.Kind + " " + joined(s.Args, PrintExpr, ", ")
	case *StartTimer:
		return "start " + s.Timer.Text + " after " + PrintExpr(s.After)
	case *Do:
		return PrintExpr(s.Call)
	}
	return ""
}
