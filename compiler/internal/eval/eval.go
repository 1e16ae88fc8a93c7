package eval

import (
	"math/rand/v2"
	"slices"

	"github.com/netrial/netrial/lang"
)

// Resolver knows some names.
type Resolver interface {
	// Lookup returns nil for a name that it does not know.
	Lookup(name string, at lang.Span) Value
	Names() []string
}

// Scope is a chain of names, innermost first. It never changes, so a statement can keep it for later.
type Scope struct {
	outer    *Scope
	name     string
	value    Value
	resolver Resolver
}

// With adds one name.
func (s *Scope) With(name string, value Value) *Scope {
	return &Scope{outer: s, name: name, value: value}
}

// Within adds all that a resolver knows.
func (s *Scope) Within(r Resolver) *Scope { return &Scope{outer: s, resolver: r} }

// Lookup returns what a name stands for, or nil.
func (s *Scope) Lookup(name string, at lang.Span) Value {
	for ; s != nil; s = s.outer {
		var v Value
		if s.resolver != nil {
			v = s.resolver.Lookup(name, at)
		} else if s.name == name {
			v = s.value
		}
		if _, poisoned := v.(Poison); poisoned {
			panic(Poison{})
		}
		if v != nil {
			return v
		}
	}
	return nil
}

// Resolvers yields the resolvers of the scope, innermost first.
func (s *Scope) Resolvers(yield func(Resolver) bool) {
	for ; s != nil; s = s.outer {
		if s.resolver != nil && !yield(s.resolver) {
			return
		}
	}
}

// Names lists what the scope knows.
func (s *Scope) Names() (names []string) {
	for ; s != nil; s = s.outer {
		if s.resolver != nil {
			names = append(names, s.resolver.Names()...)
		} else {
			names = append(names, s.name)
		}
	}
	return names
}

// World is what expressions need of the network around them.
type World interface {
	// Spend counts work against the limit on steps.
	Spend(steps int, at lang.Span)
	// Load reads a data file.
	Load(format, path string, at lang.Span) Value
	// Between gives the links (<-->) or ports (->) between two selections.
	Between(e Evaluator, op string, x, y Value, at lang.Span) Value
	// Named finds what a string names.
	Named(e Evaluator, name string, at lang.Span) Value
}

// Evaluator works out expressions in a scope.
type Evaluator struct {
	Scope *Scope
	World World
	// Volatile leaves draws as terms. Otherwise they are made at once, from Random.
	Volatile bool
	Random   func() *rand.Rand
	// Call and Member, if set, may add functions and members. They return nil for what they do not know.
	Call   func(e Evaluator, call *lang.Call) Value
	Member func(x Value, name *lang.Name) Value

	inData, inCSV bool
}

// Eval returns the value of an expression.
func (e Evaluator) Eval(x lang.Expr) Value {
	switch x := x.(type) {
	case *lang.Number:
		n := literal(x)
		if e.inCSV {
			n.Written = x.Text()
		}
		return n
	case *lang.String:
		return String(x.Value)
	case *lang.Name:
		return e.name(x)
	case *lang.Paren:
		return e.Eval(x.X)
	case *lang.Unary:
		if x.Op == "-" {
			return Apply("neg", x.Span, e.Eval(x.X))
		}
		return Apply("not", x.Span, e.Eval(x.X))
	case *lang.Binary:
		return e.binary(x)
	case *lang.Conditional:
		return e.conditional(x)
	case *lang.Call:
		return e.call(x)
	case *lang.Index:
		if _, all := x.At.(*lang.Star); all {
			return &List{Items: e.Items(e.Eval(x.X), x.X.Where()), Spread: true}
		}
		return e.index(e.Eval(x.X), e.Eval(x.At), x.Span)
	case *lang.Dot:
		return e.dot(e.Eval(x.X), x.Name, x.X.Where())
	case *lang.List:
		list := &List{Items: make([]Value, len(x.Items))}
		for i, item := range x.Items {
			list.Items[i] = e.Eval(item)
		}
		return list
	case *lang.Record:
		return e.record(x)
	}
	Fail(x.Where(), "write it as an index, as in sw[*]", "* stands for nothing here")
	return nil
}

func (e Evaluator) name(x *lang.Name) Value {
	switch x.Text {
	case "true", "false":
		return Bool(x.Text == "true")
	case "none":
		return None{}
	}
	v := e.Scope.Lookup(x.Text, x.Span)
	if v == nil {
		Fail(x.Span, Suggest(x.Text, e.Scope.Names(), ""), "unknown name %s", x.Text)
	}
	return e.used(v)
}

// used draws a volatile parameter that is read where nothing is volatile.
func (e Evaluator) used(v Value) Value {
	if e.Volatile {
		return v
	}
	return e.settle(v)
}

func (e Evaluator) record(x *lang.Record) Value {
	e.inCSV = x.Loose
	r := &Record{Loose: x.Loose}
	if e.inData {
		r.cells = x.Values
	}
	if len(x.Keys) > 16 {
		r.index = map[string]int{}
	}
	for i, key := range x.Keys {
		if !x.Loose && r.Get(key.Text) != nil {
			Fail(key.Span, "remove one of them", "the record has %s twice", key.Text)
		}
		r.Keys, r.Values = append(r.Keys, key.Text), append(r.Values, e.Eval(x.Values[i]))
		if r.index != nil {
			r.index[key.Text] = i
		}
	}
	return r
}

func (e Evaluator) conditional(x *lang.Conditional) Value {
	condition := e.Eval(x.If)
	Want(BoolKind, condition, x.If.Where())
	switch condition {
	case Bool(true):
		return e.Eval(x.Then)
	case Bool(false):
		return e.Eval(x.Else)
	}
	return Apply("?", x.Span, condition, e.Eval(x.Then), e.Eval(x.Else))
}

func (e Evaluator) binary(x *lang.Binary) Value {
	a := e.Eval(x.X)
	if x.Op == "and" && a == Bool(false) || x.Op == "or" && a == Bool(true) {
		return a
	}
	b := e.Eval(x.Y)
	e.World.Spend(effort(a, b), x.Span)
	switch x.Op {
	case "<-->", "->":
		return e.World.Between(e, x.Op, a, b, x.Span)
	case "..":
		if n, ok := a.(Number); ok && n.Dim != Scalar {
			Fail(x.Span, "list the values, as in [1"+n.Dim.Example()+", 2"+n.Dim.Example()+"], or multiply a whole number from a range by a step",
				"a range holds whole numbers, and this is %s", a.What())
		}
		first, last := WantInt(a, x.X.Where()), WantInt(b, x.Y.Where())
		span, ok := wholeOps["-"](last, first)
		if !ok || span >= 1<<62 {
			overflow(x.Span)
		}
		return &List{first: first, span: max(span+1, 0)}
	case "in":
		return e.contains(b, a, x.Span)
	case "==":
		return e.equal(a, b, x.Span)
	case "!=":
		return Apply("not", x.Span, e.equal(a, b, x.Span))
	case "+":
		if _, ok := a.(*List); ok {
			return NewList(slices.Concat(e.Items(a, x.X.Where()), e.Items(b, x.Y.Where()))...)
		}
	}
	a, b = asText(a, b), asText(b, a)
	if text, ok := a.(String); ok {
		e.World.Spend((len(text)+len(b.String()))/16, x.Span)
	}
	return Apply(x.Op, x.Span, a, b)
}

// effort is the cost in steps of an operation. One on a fraction takes several times as long as others.
func effort(operands ...Value) int {
	for _, v := range operands {
		if n, ok := v.(Number); ok && n.den > 1 {
			return 8
		}
	}
	return 1
}

// asText lets a node, or a number from a CSV file, stand beside a string as its name.
func asText(v, beside Value) Value {
	if ShapeOf(beside).Kind != StringKind {
		return v
	}
	switch v := v.(type) {
	case Number:
		if v.Written != "" {
			return String(v.Written)
		}
	case *List:
		if v.Of == "flow" || v.Of == "use" {
			return String(v.Name)
		}
	case *Term:
	case Thing:
		return String(v.String())
	}
	return v
}

func (e Evaluator) equal(a, b Value, at lang.Span) Value {
	a, b = asText(a, b), asText(b, a)
	if a.What() == b.What() {
		if xs, ys, composite := e.pieces(a, b, at); composite {
			var all Value = Bool(len(xs) == len(ys))
			for i := 0; i < len(xs) && all != Bool(false); i++ {
				all = Apply("and", at, all, e.equal(xs[i], ys[i], at))
			}
			return all
		}
	}
	if IsTerm(a) || IsTerm(b) || ShapeOf(a).Kind != Other && ShapeOf(b).Kind != Other {
		return Apply("==", at, a, b)
	}
	_, aIsThing := a.(Thing)
	_, bIsThing := b.(Thing)
	if a.What() != b.What() && a != (None{}) && b != (None{}) && (!aIsThing || !bIsThing) {
		mismatch(a, b, at)
	}
	return Bool(Equal(a, b))
}

// pieces lines up the items of two lists or records, since some may be known only later.
func (e Evaluator) pieces(a, b Value, at lang.Span) (xs, ys []Value, composite bool) {
	switch a := a.(type) {
	case *List:
		e.World.Spend(1, at)
		return e.Items(a, at), e.Items(b, at), true
	case *Record:
		other := b.(*Record)
		for _, key := range a.Keys {
			if v := other.Get(key); v != nil && len(a.Keys) == len(other.Keys) {
				ys = append(ys, v)
			}
		}
		return a.Values, ys, true
	}
	return nil, nil, false
}

func (e Evaluator) contains(container, item Value, at lang.Span) Value {
	switch c := container.(type) {
	case *Record:
		return Bool(c.Get(NameOf(item, at)) != nil)
	case Resolver:
		if name, ok := item.(String); ok {
			return Bool(slices.Contains(c.Names(), string(name)))
		}
	case *List:
		if c.span > 0 {
			within := Apply("and", at, Apply(">=", at, item, c.At(0)), Apply("<=", at, item, c.At(c.Len()-1)))
			return Apply("and", at, within, Apply("==", at, item, Apply("floor", at, item)))
		}
	}
	var found Value = Bool(false)
	for _, candidate := range e.Items(container, at) {
		found = Apply("or", at, found, e.equal(item, candidate, at))
	}
	return found
}

// WantInt returns a known whole number.
func WantInt(v Value, at lang.Span) int64 {
	wantScalar(v, at)
	n, known := v.(Number)
	if !known {
		Fail(at, "use a parameter or a fixed number", "this must be known before the run")
	}
	whole, ok := n.Int()
	if !ok {
		Fail(at, "use div(a, b), floor(x) or round(x)", "expected a whole number, but this is %v", n)
	}
	return whole
}
