package eval

import (
	"fmt"
	"maps"
	"slices"

	"github.com/netrial/netrial/lang"
)

// WantList returns a list, with the lists inside a selection flattened.
func (e Evaluator) WantList(v Value, at lang.Span) *List {
	list, ok := v.(*List)
	if !ok {
		cure := "write a list such as [1, 2] or a range such as 1..8"
		if _, isRecord := v.(*Record); isRecord {
			cure = "keys(record) lists the fields of a record"
		}
		Fail(at, cure, "expected a list, but this is %s", v.What())
	}
	if list.Spread {
		return NewList(e.Flatten(list, at)...)
	}
	return list
}

// Items returns the items of a list. They must not be changed.
func (e Evaluator) Items(v Value, at lang.Span) []Value { return e.items(e.WantList(v, at), at) }

func (e Evaluator) items(list *List, at lang.Span) []Value {
	// Going over items that exist already is far less work than a statement.
	e.World.Spend(int(list.span)*4+len(list.Items)/4, at)
	if list.span == 0 {
		return list.Items
	}
	items := make([]Value, list.span)
	for i := range items {
		items[i] = list.At(i)
	}
	return items
}

// Flatten returns all that a value holds in lists of any depth, or the value itself.
func (e Evaluator) Flatten(v Value, at lang.Span) []Value { return e.flattenInto(nil, v, at) }

func (e Evaluator) flattenInto(flat []Value, v Value, at lang.Span) []Value {
	list, ok := v.(*List)
	if !ok {
		return append(flat, v)
	}
	e.World.Spend(1, at)
	for _, item := range e.items(list, at) {
		flat = e.flattenInto(flat, item, at)
	}
	return flat
}

func (e Evaluator) each(list *List, at lang.Span, f func(Value) Value) *List {
	items := e.items(list, at)
	result := &List{Items: make([]Value, len(items)), Spread: true}
	for i, item := range items {
		result.Items[i] = f(item)
	}
	return result
}

func (e Evaluator) index(x, key Value, at lang.Span) Value {
	if record, ok := x.(*Record); ok {
		return e.dot(record, &lang.Name{Span: at, Text: NameOf(key, at)}, at)
	}
	list, ok := x.(*List)
	if !ok {
		Fail(at, "only lists, vectors and records have indexes", "%s cannot be indexed", x.What())
	}
	if list.Spread && (list.Len() == 0 || list.At(0).What() == list.What()) {
		return e.each(list, at, func(item Value) Value { return e.index(item, key, at) })
	}
	if keys, many := key.(*List); many {
		return e.each(keys, at, func(key Value) Value { return e.index(list, key, at) })
	}
	if IsTerm(key) {
		return Pick(list.Position(key, at), e.items(list, at), at)
	}
	name := list.Name
	if name == "" {
		name = "the list"
	}
	if list.keys != nil {
		text := NameOf(key, at)
		i, found := list.keys[text]
		if !found {
			known := slices.SortedFunc(maps.Keys(list.keys), func(a, b string) int { return list.keys[a] - list.keys[b] })
			Fail(at, Suggest(text, known, "its indexes are"), "%s has no index %s", name, Show(key))
		}
		return list.At(i)
	}
	i := WantInt(key, at)
	if i < 0 || i >= int64(list.Len()) {
		cure := fmt.Sprintf("its indexes are 0 to %d", list.Len()-1)
		if list.Len() == 0 {
			cure = "it is empty"
		}
		Fail(at, cure, "%s has no index %d", name, i)
	}
	return list.At(int(i))
}

// Position returns where in the list an index that is known only later points. Past the end, that aborts the run.
func (l *List) Position(key Value, at lang.Span) Value {
	if wantScalar(key, at); !ShapeOf(key).Whole || l.keys != nil {
		Fail(at, "use a whole number on a list that counts from 0, or choice(list)", "this index must be known before the run")
	}
	positions := make([]Value, l.Len())
	for i := range positions {
		positions[i] = Int(int64(i))
	}
	return Pick(key, positions, at)
}

func (e Evaluator) dot(x Value, name *lang.Name, at lang.Span) Value {
	if e.Member != nil {
		if v := e.Member(x, name); v != nil {
			return v
		}
	}
	switch x := x.(type) {
	case *Record:
		v := x.Get(name.Text)
		if v == nil {
			Fail(name.Span, Suggest(name.Text, x.Keys, "its fields are"), "the record has no field %s", name.Text)
		}
		return v
	case Thing:
		return e.used(x.Member(name))
	case String:
		return e.dot(e.World.Named(e, string(x), at), name, at)
	case *List:
		if x.Of != "" && x.Of != "node" && x.Len() == 1 {
			return e.dot(x.At(0), name, at)
		}
		return e.each(x, at, func(item Value) Value { return e.dot(item, name, at) })
	}
	Fail(name.Span, "only records, nodes, links, ports and flows have members", "%s has no %s", x.What(), name.Text)
	return nil
}
