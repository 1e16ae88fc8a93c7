package model

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// Type is a declaration with all that it inherits.
type Type struct {
	*lang.Decl
	Base   *Type
	Params []*Param // the base's first
	// Network is what an experiment runs on.
	Network *Type

	program *Program
	named   map[string]*Param // parameters, and the lets at the top of the body
	state   typeState
}

type typeState uint8

const (
	unresolved typeState = iota
	resolving
	resolved
	broken
)

// Param is a parameter as one type has it. For a let, Type is nil.
type Param struct {
	*lang.Param
	Owner *Type     // which declares it
	Value lang.Expr // the default, as last overridden; nil without one
	from  *Type     // in whose body Value stands
}

// roots names the type that each kind extends unless it says otherwise.
var roots = map[string]string{"channel": "Channel", "traffic": "Traffic", "protocol": "Protocol", "message": "Message", "experiment": "Experiment"}

// IPv4Message names the type that a message over IPv4 extends.
const IPv4Message = "_IPv4Message"

func (t *Type) What() string { return typeOfKind(t.Kind) }

func typeOfKind(kind string) string {
	if kind == "experiment" {
		return "an experiment"
	}
	return "a " + kind + " type"
}
func (t *Type) String() string { return t.Name.Text }

// InLibrary reports whether the standard library declares the type.
func (t *Type) InLibrary() bool { return t.program.library == nil }

// Program returns the program that declares the type, whose names its body sees.
func (t *Type) Program() *Program { return t.program }

// Lineage returns the type and its bases, the most basic first.
func (t *Type) Lineage() (types []*Type) {
	for ; t != nil; t = t.Base {
		types = append(types, t)
	}
	slices.Reverse(types)
	return types
}

// Is reports whether the type is, or extends, the library's type of that name.
func (t *Type) Is(name string) bool { return t.Extends(Library().types[name]) }

// Extends reports whether the type is another or extends it.
func (t *Type) Extends(base *Type) bool {
	for ; t != nil; t = t.Base {
		if t == base {
			return true
		}
	}
	return false
}

// Param returns a parameter, or nil.
func (t *Type) Param(name string) *Param {
	if p := t.named[name]; p != nil && p.Type != nil {
		return p
	}
	return nil
}

// NeedsParams reports whether some parameter has no default.
func (t *Type) NeedsParams() bool {
	return slices.ContainsFunc(t.Params, func(p *Param) bool { return p.Value == nil && !p.Type.Optional })
}

// Broken reports whether the declaration is so faulty that nothing can be made of it.
func (t *Type) Broken() bool { return t.state == broken }

func (t *Type) paramNames() (names []string) {
	for _, p := range t.Params {
		names = append(names, p.Name.Text)
	}
	return names
}

// WantParam returns a parameter that someone sets.
func (t *Type) WantParam(name *lang.Name) *Param {
	p := t.Param(name.Text)
	if p == nil {
		eval.Fail(name.Span, eval.Suggest(name.Text, t.paramNames(), "its parameters are"), "%s has no parameter %s", t.title(), name.Text)
	}
	return p
}

func (t *Type) title() string {
	if t.Name.Text == portType {
		return "a port"
	}
	return t.Name.Text
}

func (t *Type) want(kind string, at lang.Span) *Type {
	if t.Kind != kind {
		cure := eval.Suggest("", t.program.TypeNames(kind), "the "+kind+" types are")
		if library := t.program.library; library != nil {
			if hidden := library.types[t.Name.Text]; hidden != nil && hidden.Kind == kind {
				cure = "rename your " + t.Kind + ": it hides the library's " + kind + " of that name"
			}
		}
		eval.Fail(at, cure, "%s is %s, not %s", t, t.What(), typeOfKind(kind))
	}
	if t.state == broken {
		panic(eval.Poison{})
	}
	return t
}

func (p *Program) resolve() {
	for _, t := range p.Types {
		t.resolve(0)
	}
}

func (t *Type) resolve(depth int) {
	if t.state != unresolved {
		return
	}
	t.state, t.named = resolving, map[string]*Param{}
	if !t.program.guard(func() { t.inherit(depth) }) {
		t.state = broken
		return
	}
	t.state = resolved
	// Declarations come first, so that an override may stand above the parameter that it uses.
	overridden := map[string]lang.Span{}
	for _, overrides := range []bool{false, true} {
		for _, s := range t.Body {
			if assign, ok := s.(*lang.Assign); ok && overrides {
				t.program.guard(func() { t.override(assign, overridden) })
			} else if !ok && !overrides && !t.program.guard(func() { t.add(s) }) {
				t.state = broken
			}
		}
	}
}

func (t *Type) inherit(depth int) {
	p := t.program
	switch name := t.Decl.Extends; {
	case name != nil && name.Text == t.Name.Text && p.library != nil && p.library.types[name.Text] != nil:
		t.Base = p.library.WantType(name.Text, t.Kind, name.Span)
	case name != nil:
		t.Base = p.WantType(name.Text, t.Kind, name.Span)
	case t.Over != nil && t.Kind == "message":
		t.Base = cmp.Or(p.library, p).types[IPv4Message]
	case t.Name.Text == IPv4Message && p.library == nil:
	case p.library != nil:
		t.Base = p.library.types[roots[t.Kind]]
	case roots[t.Kind] != t.Name.Text:
		t.Base = p.types[roots[t.Kind]]
	}
	if base := t.Base; base != nil {
		const deepest = 200
		if base.resolve(depth + 1); base.state == resolving {
			eval.Fail(t.Decl.Extends.Span, "remove one extends from the cycle", "%s extends itself, in a cycle through %s", t, base)
		}
		if base.want(t.Kind, t.Span); len(base.Lineage()) > deepest {
			eval.Fail(t.Name.Span, "let it extend a more basic type", "%s has more than %d base types, which is the limit", t, deepest)
		}
		t.Params, t.named, t.Network = slices.Clone(base.Params), maps.Clone(base.named), base.Network
	}
	if t.On != nil && t.Kind != "experiment" {
		eval.Fail(t.On.Span, "remove it", "only an experiment is declared on something")
	}
	if t.Over != nil && t.Kind != "message" {
		eval.Fail(t.Over.Span, "remove it", "only a message is declared over something")
	}
	if t.Over != nil && t.Over.Text != "IPv4" {
		eval.Fail(t.Over.Span, "write over IPv4, or give it an ethertype instead", "a message cannot go over %s", t.Over.Text)
	}
	if t.Over != nil && t.Lineage()[0].Name.Text != IPv4Message {
		eval.Fail(t.Over.Span, "remove either over or extends", "%s cannot go over IPv4, as %s does not", t, t.Base)
	}
	if t.On != nil {
		t.Network = p.WantType(t.On.Text, "network", t.On.Span)
	}
	if t.Kind == "experiment" && t.Network == nil && p.library != nil {
		eval.Fail(t.Name.Span, "write experiment "+t.Name.Text+" on NETWORK", "experiment %s has no network", t)
	}
}

func (t *Type) add(statement lang.Stmt) {
	checkPlace(statement, t.Kind)
	var p *Param
	switch s := statement.(type) {
	case *lang.Param:
		if s.Kind != "param" {
			return
		}
		t.program.checkType(s.Type)
		p = &Param{s, t, s.Default, t}
		defer func() {
			if t.named[s.Name.Text] == p {
				t.Params = append(t.Params, p)
			}
		}()
	case *lang.Bind:
		if s.Kind != "let" {
			return
		}
		p = &Param{&lang.Param{Span: s.Span, Name: s.Name}, t, s.Value, t}
	default:
		return
	}
	name := p.Name.Text
	if first := t.named[name]; first != nil && first.Owner == t {
		declaredTwice(name, p.Name.Span, first.Name.Span)
	} else if first != nil {
		eval.Fail(p.Name.Span, "write "+name+" = ... to give it another default, or choose another name", "%s has %s already, from %s", t, name, first.Owner)
	}
	t.named[name] = p
}

func (t *Type) override(s *lang.Assign, seen map[string]lang.Span) {
	name := settingName(s)
	if t.Kind == "experiment" && t.Param(name.Text) == nil && t.Network != nil {
		if t.Network.resolve(0); t.Network.Param(name.Text) != nil {
			eval.Fail(name.Span, "write set "+name.Text+" = ...", "%s is a parameter of the network, not of the experiment", name.Text)
		}
	}
	if t.Kind == "network" && t.Param(name.Text) == nil && t.program.library != nil && t.program.library.types["Experiment"].Param(name.Text) != nil {
		eval.Fail(name.Span, "write experiment NAME on "+t.Name.Text+" { "+name.Text+" = ... }", "%s is a setting of an experiment, not of a network", name.Text)
	}
	inherited := t.WantParam(name)
	if first, twice := seen[name.Text]; twice {
		eval.Fail(name.Span, "remove one; the first is at "+first.Place(), "%s is set twice", name.Text)
	}
	seen[name.Text] = name.Span
	p := &Param{inherited.Param, inherited.Owner, s.Value, t}
	t.named[name.Text], t.Params[slices.Index(t.Params, inherited)] = p, p
}

func settingName(s *lang.Assign) *lang.Name {
	name, ok := s.Target.(*lang.Name)
	if !ok {
		eval.Fail(s.Target.Where(), "write set "+lang.PrintExpr(s.Target)+" = ... in the network or the experiment", "only a parameter's own name can stand here")
	}
	return name
}

// selectable names the types of parameter whose values are parts of the network.
var selectable = []string{"node", "port", "link", "flow"}

var plainTypes = slices.Concat(slices.Sorted(maps.Keys(eval.Dims)), []string{"bool", "string", "mac"}, selectable)

func (p *Program) checkType(t *lang.Type) {
	switch {
	case t.Extends != nil:
		if p.Type(t.Extends.Text) == nil {
			eval.Fail(t.Extends.Span, eval.Suggest(t.Extends.Text, p.TypeNames(""), ""), "unknown type %s", t.Extends.Text)
		}
	case t.Item != nil:
		p.checkType(t.Item)
	case t.Name != "":
		if !slices.Contains(plainTypes, t.Name) || t.Length != nil {
			cure := eval.Suggest(t.Name, plainTypes, "the types are")
			if p.Type(t.Name) != nil {
				cure = "write type " + t.Name + " for a parameter that names such a type"
			} else if t.Length != nil {
				cure = "a list is written [" + t.Name + "]"
			}
			eval.Fail(t.Span, cure, "unknown type %s", TypeText(t))
		}
	}
	for _, field := range t.Fields {
		p.checkType(field.Type)
	}
	for _, option := range t.OneOf {
		p.checkType(option)
	}
}

// TypeText spells the type of a parameter.
func TypeText(t *lang.Type) string {
	text := lang.Print(&lang.File{Body: []lang.Stmt{&lang.Param{Kind: "param", Name: &lang.Name{Text: "x"}, Type: t}}})
	return strings.Join(strings.Fields(strings.TrimPrefix(text, "param x:")), " ")
}
