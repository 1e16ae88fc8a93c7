package machine

import (
	"math"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// A variable is a term that reads a slot, or a list or record of such terms.
const variableOp = "variable"

var (
	timeShape = eval.Shape{Kind: eval.NumberKind, Dim: eval.Time, Whole: true}
	intShape  = eval.Shape{Kind: eval.NumberKind, Whole: true}
	boolShape = eval.Shape{Kind: eval.BoolKind}
)

func leaf(name string, shape eval.Shape, at lang.Span, read func(eval.Env) int64) *eval.Term {
	return &eval.Term{Shape: shape, Op: name, At: at, Read: read}
}

// relocated makes a message about a variable point at its use.
func relocated(v eval.Value, at lang.Span) eval.Value {
	t, ok := v.(*eval.Term)
	if !ok {
		return v
	}
	used := *t
	used.At = at
	return &used
}

func (u *unit) newSlot(shape eval.Shape, at lang.Span) *eval.Term {
	slot := u.slots
	u.slots++
	t := leaf(variableOp, shape, at, func(env eval.Env) int64 { return env.State.Slots[slot] })
	t.Leaf = slot
	return t
}

// shapeOf returns how a value of a declared type is held. Without a type, the value itself tells.
func shapeOf(t *lang.Type, v eval.Value) eval.Shape {
	shape := eval.ShapeOf(v)
	if t != nil {
		dim, numeric := eval.Dims[t.Name]
		kind, named := map[string]eval.Kind{"bool": eval.BoolKind, "string": eval.StringKind, "mac": eval.MACKind, "port": eval.PortKind}[t.Name]
		switch {
		case numeric:
			shape = eval.Shape{Kind: eval.NumberKind, Dim: dim}
		case named:
			shape = eval.Shape{Kind: kind}
		case t.Choice != nil || t.OneOf != nil && t.OneOf[0].Choice != nil:
			shape = eval.Shape{Kind: eval.StringKind}
		}
		shape.Optional = t.Optional || v == eval.None{}
	}
	shape.Whole = t != nil && t.Name == "int" || shape.Dim == eval.Time || shape.Dim == eval.Size
	return shape
}

// mapLeaves rebuilds a value with each of the single values in it replaced. The type may be nil.
func (u *unit) mapLeaves(v eval.Value, t *lang.Type, at lang.Span, f func(eval.Value, *lang.Type) eval.Value) eval.Value {
	switch v := v.(type) {
	case *eval.List:
		var item *lang.Type
		if t != nil {
			item = t.Item
		}
		list := eval.NewList()
		for _, x := range (eval.Evaluator{World: u.world}).Items(v, at) {
			list.Items = append(list.Items, u.mapLeaves(x, item, at, f))
		}
		return list
	case *eval.Record:
		record := &eval.Record{Keys: v.Keys, Loose: v.Loose}
		for i, x := range v.Values {
			var field *lang.Type
			if t != nil && i < len(t.Fields) {
				field = t.Fields[i].Type
			}
			record.Values = append(record.Values, u.mapLeaves(x, field, at, f))
		}
		return record
	}
	return f(v, t)
}

// newVariable makes slots for a value. A list keeps the length that it starts with.
func (u *unit) newVariable(initial eval.Value, t *lang.Type, p *lang.Param, at lang.Span) eval.Value {
	return u.mapLeaves(initial, t, at, func(v eval.Value, t *lang.Type) eval.Value {
		shape := shapeOf(t, v)
		if shape.Kind == eval.Other {
			eval.Fail(at, "use a number, bool, string, mac or port, or a list or record of them", "a protocol cannot hold %s in a variable", v.What())
		}
		slot := u.newSlot(shape, at)
		if p != nil {
			u.declared[slot.Leaf] = &lang.Param{Name: p.Name, Type: t}
		}
		return slot
	})
}

func (u *unit) declareVariables(changing []string) {
	var initial, reset []step
	for _, name := range changing {
		if v := u.use.Get(name); u.variables[name] == nil {
			var t *lang.Type
			if p := u.use.Type.Param(name); p != nil {
				t = p.Type
			}
			u.variables[name] = u.newVariable(u.fixed(name, v, u.use.Where(name)), t, nil, u.use.At)
			u.changing[name], initial = u.variables[name], append(initial, u.store(u.variables[name], v, u.use.At))
		}
	}
	for _, t := range u.use.Type.Lineage() {
		for _, statement := range t.Body {
			if s, ok := statement.(*lang.Param); ok && s.Kind == "var" && !u.guard(s, func() { reset = append(reset, u.declare(t, s)) }) {
				u.variables[s.Name.Text] = eval.Poison{}
			}
		}
	}
	u.initial, u.reset = sequence(initial), sequence(reset)
}

func (p *Program) fixed(name string, v eval.Value, at lang.Span) eval.Value {
	if eval.IsTerm(v) {
		eval.Fail(at, "give it fixed values, and draw in the handler", "%s is random, and so cannot change while the run goes on", name)
	}
	return v
}

// Setter returns what gives a changing parameter a new value in a running machine.
func (p *Program) Setter(name string, v eval.Value, at lang.Span) func(runtime.Protocol) {
	store := p.store(p.changing[name], p.fixed(name, v, at), at)
	return func(running runtime.Protocol) { store(running.(*machine)) }
}

func (u *unit) declare(of *model.Type, s *lang.Param) step {
	name, b := s.Name.Text, u.block(of)
	if u.variables[name] != nil || u.use.Type.Param(name) != nil {
		eval.Fail(s.Name.Span, "choose another name", "%s is declared twice", name)
	}
	var initial eval.Value
	switch dim, numeric := eval.Dims[s.Type.Name]; {
	case s.Default != nil:
		initial = of.Conform(b.evaluator(), b.eval(s.Default), s, s.Default.Where())
	case s.Type.Optional || s.Type.Name == "port":
		initial = eval.None{}
	case numeric:
		initial = eval.Whole(0, dim)
	case s.Type.Name == "bool":
		initial = eval.Bool(false)
	case s.Type.Name == "mac":
		initial = eval.MAC(0)
	default:
		eval.Fail(s.Span, "add = and a value", "variable %s needs a first value", name)
	}
	u.variables[name] = u.newVariable(initial, s.Type, s, s.Span)
	return u.store(u.variables[name], initial, s.Span)
}

// store compiles putting a checked value into a variable.
func (p *Program) store(variable, v eval.Value, at lang.Span) step {
	var slots, values []eval.Value
	switch variable := variable.(type) {
	case *eval.Term:
		slot, value := variable.Leaf, p.held(v, variable.Shape, at)
		return func(m *machine) { m.Slots[slot] = value(m.env) }
	case *eval.List:
		list, ok := v.(*eval.List)
		if !ok || list.Len() != variable.Len() {
			eval.Fail(at, "a list in a protocol keeps its length", "expected a list of %d", variable.Len())
		}
		for i, slot := range variable.Items {
			slots, values = append(slots, slot), append(values, list.At(i))
		}
	case *eval.Record:
		record, ok := v.(*eval.Record)
		for i, key := range variable.Keys {
			if !ok || record.Get(key) == nil {
				eval.Fail(at, "give every field", "expected a record with the field %s", key)
			}
			slots, values = append(slots, variable.Values[i]), append(values, record.Get(key))
		}
	}
	steps := make([]step, len(slots))
	for i := range slots {
		steps[i] = p.store(slots[i], values[i], at)
	}
	return sequence(steps)
}

// held lowers a value to what a slot of some shape holds, without losing any of it silently.
func (p *Program) held(v eval.Value, shape eval.Shape, at lang.Span) func(eval.Env) int64 {
	given := eval.ShapeOf(v)
	switch {
	case shape.Whole && shape.Dim == eval.Scalar && given.Kind == eval.NumberKind && !given.Whole:
		float := p.codes.Float(v, at)
		return func(env eval.Env) int64 {
			x := float(env)
			if x != math.Trunc(x) || math.Abs(x) >= math.MaxInt64 {
				eval.Abort(at, "use div(a, b), floor(x) or round(x)", "expected a whole number, but this is %v", x)
			}
			return int64(x)
		}
	case given.Optional && !shape.Optional && (shape.Whole || shape.Kind != eval.NumberKind):
		return p.codes.Value(v, at)
	}
	return p.codes.Slot(v, shape, at)
}

// capture works out the terms of a value now, so that a let or an argument keeps what it had.
func (u *unit) capture(v eval.Value, at lang.Span) (eval.Value, []step) {
	var steps []step
	captured := u.mapLeaves(v, nil, at, func(v eval.Value, _ *lang.Type) eval.Value {
		t, ok := v.(*eval.Term)
		if !ok {
			return v
		}
		slot := u.newSlot(t.Shape, at)
		steps = append(steps, u.store(slot, v, at))
		return slot
	})
	if len(steps) == 0 {
		return v, nil
	}
	return captured, steps
}

func (b block) assign(s *lang.Assign) step {
	value, steps := b.eval(s.Value), []step(nil)
	target := b.eval(s.Target)
	if !eval.IsTerm(target) {
		value, steps = b.capture(value, s.Span) // so that [a, b] = [b, a] swaps
	}
	return sequence(append(steps, b.assignTo(target, value, s)))
}

func (b block) assignTo(target, value eval.Value, s *lang.Assign) step {
	at := s.Value.Where()
	t, isTerm := target.(*eval.Term)
	switch {
	case isTerm && t.Op == "pick":
		position := b.codes.Value(t.Args[0], t.At)
		stores := make([]step, len(t.Args)-1)
		for i, item := range t.Args[1:] {
			stores[i] = b.assignTo(item, value, s)
		}
		return func(m *machine) { stores[position(m.env)](m) }
	case isTerm && t.Op == variableOp && b.declared[t.Leaf] != nil:
		value = b.of.Conform(b.evaluator(), value, b.declared[t.Leaf], at)
		return b.store(t, b.own(value, at), at)
	}
	if list, ok := target.(*eval.List); ok {
		values := b.evaluator().Items(value, at)
		if len(values) != list.Len() {
			eval.Fail(at, "a list in a protocol keeps its length", "expected a list of %d, but this has %d", list.Len(), len(values))
		}
		steps := make([]step, len(values))
		for i := range values {
			steps[i] = b.assignTo(list.At(i), values[i], s)
		}
		return sequence(steps)
	}
	eval.Fail(s.Target.Where(), "declare it with var; parameters and lets keep their values", "%s cannot be assigned", lang.PrintExpr(s.Target))
	return nil
}
