package lsp

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

// outline is what a document declares and imports, as far as that can be read. Nothing in it is evaluated.
type outline struct {
	text    string // mended
	program *model.Program
}

func newOutline(source *lang.Source) *outline {
	o := &outline{}
	if len(source.Text) <= reading.FileSize {
		o.text = mend(source.Text)
	}
	file, _ := lang.Parse(&lang.Source{Name: source.Name, Text: o.text}, reading) // faults are the check's business
	top := &lang.File{}
	for s := range walk(file.Body, true) {
		// A missing brace puts the types that follow inside another.
		if _, isType := s.(*lang.Decl); isType {
			top.Body = append(top.Body, s)
		}
	}
	for _, s := range file.Body {
		if _, isType := s.(*lang.Decl); !isType {
			top.Body = append(top.Body, s)
		}
	}
	o.program, _ = model.Declare(top, model.Limits{Limits: reading}, nil)
	return o
}

// walk yields statements and those inside them.
func walk(body []lang.Stmt, intoTypes bool) iter.Seq[lang.Stmt] {
	return func(yield func(lang.Stmt) bool) {
		for _, s := range body {
			if !yield(s) {
				return
			}
			if _, isType := s.(*lang.Decl); isType && !intoTypes {
				continue
			}
			for inner := range walk(inside(s), intoTypes) {
				if !yield(inner) {
					return
				}
			}
		}
	}
}

func inside(statement lang.Stmt) []lang.Stmt {
	switch s := statement.(type) {
	case *lang.Decl:
		return s.Body
	case *lang.Nodes:
		return s.Body
	case *lang.Flow:
		return s.Body
	case *lang.Use:
		return s.Body
	case *lang.At:
		return s.Body
	case *lang.For:
		return s.Body
	case *lang.If:
		return slices.Concat(s.Then, s.Else)
	case *lang.Report:
		return s.Body
	case *lang.State:
		return s.Body
	case *lang.On:
		return s.Body
	case *lang.Action:
		return s.Body
	}
	return nil
}

// symbol is something that a name can stand for.
type symbol struct {
	name      string
	kind      protocol.CompletionItemKind
	signature string // in the language
	doc       string // in Markdown
	at        lang.Span

	param *lang.Param // if it is a parameter, variable or field
	owner *model.Type // in whose body the following stand
	// What a selection by this name holds: instances of a type, or whatever another selection holds.
	instanceOf, sameAs lang.Expr
}

func find(symbols []symbol, name string) (symbol, bool) {
	i := slices.IndexFunc(symbols, func(s symbol) bool { return s.name == name })
	if i < 0 {
		return symbol{}, false
	}
	return symbols[i], true
}

// lineage returns a type and then its bases. Unlike the compiler, it goes on through types that have faults.
func lineage(t *model.Type) (types []*model.Type) {
	const deepest = 200
	for t != nil && !slices.Contains(types, t) && len(types) < deepest {
		types = append(types, t)
		if t.Base == nil && t.Decl.Extends != nil {
			t = t.Program().Type(t.Decl.Extends.Text)
		} else {
			t = t.Base
		}
	}
	return types
}

// networkOf returns what an experiment runs on, and any other type itself.
func networkOf(t *model.Type) *model.Type {
	for _, base := range lineage(t) {
		if base.On != nil {
			return base.Program().Type(base.On.Text)
		}
	}
	return t
}

func (o *outline) types(kind string) (symbols []symbol) {
	for _, name := range o.program.TypeNames(kind) {
		t := o.program.Type(name)
		signature := t.Kind + " " + name
		if base := t.Decl.Extends; base != nil && !isPlumbing(base.Text) {
			signature += " extends " + base.Text
		}
		symbols = append(symbols, symbol{name: name, kind: protocol.CompletionItemKindClass, signature: signature, doc: t.Doc, at: t.Name.Span, owner: t})
	}
	return symbols
}

func isPlumbing(name string) bool { return strings.HasPrefix(name, "_") }

// params returns the parameters, variables and fields of a type with the defaults that it gives them, its own first.
func params(t *model.Type) (symbols []symbol) {
	overrides := map[string]lang.Expr{}
	for _, base := range lineage(t) {
		for _, statement := range base.Body {
			if s, ok := statement.(*lang.Assign); ok {
				name := lang.PrintExpr(s.Target)
				overrides[name] = cmp.Or(overrides[name], s.Value)
			}
		}
		for _, statement := range base.Body {
			if p, ok := statement.(*lang.Param); ok {
				symbols = append(symbols, paramSymbol(p, cmp.Or(overrides[p.Name.Text], p.Default), base))
			}
		}
	}
	return symbols
}

func paramSymbol(p *lang.Param, value lang.Expr, owner *model.Type) symbol {
	signature := strings.TrimSpace(p.Kind + " " + p.Name.Text + ": " + model.TypeText(p.Type))
	if p.Volatile {
		signature = "volatile " + signature
	}
	notes := []string{p.Doc, unitsNote(cmp.Or(p.Type.Item, p.Type).Name)}
	if value != nil {
		signature += " = " + brief(value)
	} else if p.Kind == "param" && p.Type.Optional {
		signature += " = none"
	} else if p.Kind == "param" {
		notes = append(notes, "It has no default.")
	}
	return symbol{
		name: p.Name.Text, kind: protocol.CompletionItemKindProperty, signature: signature, doc: paragraphs(notes...),
		at: p.Name.Span, param: p, owner: owner, sameAs: value,
	}
}

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n")
}

// brief prints an expression on one short line.
func brief(x lang.Expr) string {
	const longest = 100
	text := []rune(strings.Join(strings.Fields(lang.PrintExpr(x)), " "))
	if len(text) > longest {
		return string(text[:longest]) + " ..."
	}
	return string(text)
}

var portType = &lang.Name{Text: "_Port"}

// members returns all that a type names. Where a name is declared twice, the one in reach of the offset comes first.
func members(t *model.Type, offset int) []symbol {
	var near, far []symbol
	for _, base := range lineage(t) {
		for statement := range walk(base.Body, false) {
			found, at := declared(statement, base), statement.Where()
			switch statement.(type) {
			case *lang.For, *lang.Action:
				if at.Start <= offset && offset <= at.End && base == t {
					near = append(found, near...)
				} else if _, isAction := statement.(*lang.Action); isAction {
					far = append(far, found[0])
				}
			case *lang.Bind:
				if at.Start <= offset && base == t {
					near = append(found, near...)
				} else {
					far = append(far, found...)
				}
			default:
				far = append(far, found...)
			}
		}
	}
	return slices.Concat(near, params(t), far)
}

// declared returns the names that a statement brings in, apart from a type's parameters.
func declared(statement lang.Stmt, owner *model.Type) (symbols []symbol) {
	add := func(keyword string, name, instanceOf, sameAs lang.Expr) {
		bare := name
		if vector, ok := name.(*lang.Index); ok {
			bare = vector.X
		}
		id, ok := bare.(*lang.Name)
		if !ok {
			return // it has none, or a computed one
		}
		signature := keyword + " " + brief(name)
		switch {
		case instanceOf != nil && instanceOf != lang.Expr(portType):
			signature += ": " + brief(instanceOf)
		case keyword == "for":
			signature += " in " + brief(sameAs)
		case sameAs != nil:
			signature += " = " + brief(sameAs)
		}
		symbols = append(symbols, symbol{
			name: id.Text, kind: protocol.CompletionItemKindVariable, signature: signature, at: id.Span,
			owner: owner, instanceOf: instanceOf, sameAs: sameAs,
		})
	}
	switch s := statement.(type) {
	case *lang.Nodes:
		for _, name := range s.Names {
			add("node", name, s.Type, nil)
		}
	case *lang.Ports:
		for _, name := range s.Names {
			add("port", name, portType, nil)
		}
	case *lang.Link:
		add("link", s.Name, s.Type, nil)
	case *lang.Flow:
		add("flow", s.Name, s.Type, nil)
	case *lang.Use:
		add("use", s.Name, s.Type, nil)
	case *lang.Bind:
		if s.Kind != "record" {
			add(s.Kind, s.Name, nil, s.Value)
		}
	case *lang.For:
		add("for", s.Name, nil, s.List)
	case *lang.State:
		add("state", s.Name, nil, nil)
	case *lang.Action:
		add("action", s.Name, nil, nil)
		for _, p := range s.Params {
			symbols = append(symbols, paramSymbol(p, nil, owner))
		}
	case *lang.Clause:
		for _, name := range s.Args {
			if s.Kind == "timer" {
				add("timer", name, nil, nil)
			}
		}
	}
	return symbols
}

// globals returns the lets at the top of the program's files and the library's.
func (o *outline) globals() (symbols []symbol) {
	for _, let := range o.program.Lets() {
		symbols = append(symbols, declared(let, nil)...)
	}
	return symbols
}
