package model

import (
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// conformer checks a value against the declared type of a parameter.
type conformer struct {
	eval.Evaluator
	program *Program // in which the type is written
	name    string
	at      lang.Span
	drawn   bool
}

// Conform checks a value that a protocol's variable or an action's parameter is to hold.
func (t *Type) Conform(e eval.Evaluator, v eval.Value, p *lang.Param, at lang.Span) eval.Value {
	t.program.checkType(p.Type)
	return conformer{e, t.program, p.Name.Text, at, false}.conform(v, p.Type)
}

func (c conformer) conform(v eval.Value, t *lang.Type) eval.Value {
	if _, none := v.(eval.None); none && t.Optional {
		return v
	}
	switch {
	case t.OneOf != nil || t.Choice != nil:
		return c.oneOf(v, t)
	case t.Extends != nil:
		base := c.program.Type(t.Extends.Text)
		given := c.World.(*World).typeOf(v, base.Kind, c.at)
		if !given.Extends(base) {
			eval.Fail(c.at, "name a type that extends "+base.String(), "%s needs a type of %s, and %s is none", c.name, base, given)
		}
		return given
	case t.Item != nil:
		return c.list(v, t)
	case t.Fields != nil:
		return c.record(v, t)
	case slices.Contains(selectable, t.Name):
		return c.part(v, t)
	}
	return c.scalar(v, t)
}

func (c conformer) refuse(v eval.Value, needs, cure string) {
	if _, none := v.(eval.None); none {
		eval.Fail(c.at, "give it a value; an empty cell of a data file is none", "%s needs %s, but this is none", c.name, needs)
	}
	eval.Fail(c.at, cure, "%s needs %s, but %s is %s", c.name, needs, eval.Show(v), v.What())
}

func (c conformer) scalar(v eval.Value, t *lang.Type) eval.Value {
	shape := eval.ShapeOf(v)
	n, known := v.(eval.Number)
	dim, numeric := eval.Dims[t.Name]
	if !numeric {
		if known && n.Written != "" && t.Name == "string" {
			return eval.String(n.Written)
		}
		if kind := map[string]eval.Kind{"bool": eval.BoolKind, "string": eval.StringKind, "mac": eval.MACKind}[t.Name]; shape.Kind != kind {
			c.refuse(v, "a "+t.Name, map[string]string{
				"bool": "write true or false", "string": "write it in double quotes", "mac": `write it as mac("01:15:4E:00:00:01")`,
			}[t.Name])
		}
		return v
	}
	switch {
	case shape.Kind == eval.NumberKind && shape.Dim == eval.Scalar && dim != eval.Scalar:
		cure := "give it a unit: multiply by 1" + dim.Example()
		if known && n.Written == "" && !n.Ratio && !c.drawn {
			cure = "give it a unit, as in " + n.String() + dim.Example()
		}
		c.refuse(v, dim.What(), cure)
	case shape.Kind != eval.NumberKind && dim != eval.Scalar:
		c.refuse(v, dim.What(), "write a number with a unit, as in 10"+dim.Example())
	case shape.Kind != eval.NumberKind || shape.Dim != dim:
		cure := "write a number without a unit"
		if dim != eval.Scalar {
			cure = "use a unit such as " + dim.Example()
		}
		if dim == eval.Time && shape.Dim == eval.Frequency {
			cure = "write 1 / " + eval.Show(v)
		}
		c.refuse(v, dim.What(), cure)
	case t.Name == "int" && !shape.Whole && (known || c.Volatile && v.(*eval.Term).Op != "/"):
		eval.Fail(c.at, "use div(a, b), floor(x), round(x) or intuniform(a, b)", "%s needs a whole number, but this is %v", c.name, v)
	case dim == eval.Size && known && c.drawn:
		oneByte := eval.Whole(8, eval.Size)
		return eval.Apply("*", c.at, eval.Apply("round", c.at, eval.Apply("/", c.at, n, oneByte)), oneByte)
	}
	return v
}

func (c conformer) oneOf(v eval.Value, t *lang.Type) eval.Value {
	options := t.OneOf
	if options == nil {
		options = []*lang.Type{t}
	}
	var choices []string
	for _, option := range options {
		if option.Choice != nil {
			if choices = append(choices, option.Choice.Value); v == eval.String(option.Choice.Value) {
				return v
			}
			continue
		}
		// A list can only be meant for a list, whose own complaint then says more than ours would.
		if _, isList := v.(*eval.List); isList && option.Item != nil {
			return c.conform(v, option)
		}
		var result eval.Value
		if _, ok := eval.Catch(func() { result = c.conform(v, option) }); ok {
			return result
		}
	}
	if len(choices) > 0 && eval.IsTerm(v) && eval.ShapeOf(v).Kind == eval.StringKind {
		return v
	}
	if len(choices) == len(options) {
		eval.Fail(c.at, `the choices are "`+strings.Join(choices, `", "`)+`"`, "%s cannot be %s", c.name, eval.Show(v))
	}
	c.refuse(v, TypeText(t), "give it one of these")
	return nil
}

// offers reports whether a text is one of a type's choices. The word none is a value of its own.
func offers(t *lang.Type, text string) bool {
	return text != "none" && slices.ContainsFunc(append([]*lang.Type{t}, t.OneOf...), func(t *lang.Type) bool { return t.Choice != nil && t.Choice.Value == text })
}

func (c conformer) list(v eval.Value, t *lang.Type) eval.Value {
	var items []eval.Value
	_, isList := v.(*eval.List)
	switch {
	case slices.Contains(selectable, t.Item.Name):
		items = c.Flatten(v, c.at)
	case isList:
		items = c.Items(v, c.at)
	default:
		c.refuse(v, "a list", "write it in brackets, as in ["+eval.Show(v)+"]")
	}
	list, name := eval.NewList(), c.name
	for i, item := range items {
		c.name = name + "[" + eval.Int(int64(i)).String() + "]"
		list.Items = append(list.Items, c.conform(item, t.Item))
	}
	return list
}

func (c conformer) record(v eval.Value, t *lang.Type) eval.Value {
	given, ok := v.(*eval.Record)
	if !ok {
		c.refuse(v, "a record", "write "+TypeText(t)+" with = and values in place of : and types")
	}
	result, name := &eval.Record{}, c.name
	for _, field := range t.Fields {
		result.Keys = append(result.Keys, field.Name.Text)
	}
	for _, key := range given.Keys {
		// A data file may have columns for other purposes.
		if !given.Loose && !slices.Contains(result.Keys, key) {
			eval.Fail(c.at, eval.Suggest(key, result.Keys, "its fields are"), "%s has no field %s", name, key)
		}
	}
	for _, field := range t.Fields {
		value := given.Get(field.Name.Text)
		if value == nil {
			if value = (eval.None{}); !field.Type.Optional {
				eval.Fail(c.at, "add "+field.Name.Text+" = ...", "%s lacks the field %s", name, field.Name.Text)
			}
		}
		c.name = name + "." + field.Name.Text
		result.Values = append(result.Values, c.conform(value, field.Type))
	}
	return result
}

// part checks a value that is to be one node, port, link or flow.
func (c conformer) part(v eval.Value, t *lang.Type) eval.Value {
	if eval.IsTerm(v) && t.Name == "port" && eval.ShapeOf(v).Kind == eval.PortKind {
		return v
	}
	if _, none := v.(eval.None); none {
		c.refuse(v, "a "+t.Name, "")
	}
	parts := c.World.(*World).Select(c.Evaluator, v, c.at)
	for _, part := range parts {
		if part.What() != "a "+t.Name {
			c.refuse(part, "a "+t.Name, "name a "+t.Name+" of the network")
		}
	}
	if list, ok := v.(*eval.List); ok && t.Name == "flow" && list.Of == "flow" {
		return list
	}
	if len(parts) != 1 {
		eval.Fail(c.at, "pick one with an index", "%s needs one %s, but this is %d of them", c.name, t.Name, len(parts))
	}
	return parts[0]
}
