package build

import (
	"fmt"
	"math"
	"strings"

	"github.com/netrial/netrial/lang"
)

// Value is a Go value that the language can hold.
type Value interface {
	int | int64 | float64 | bool | string | Time | Size | Rate | Expr
}

// Expr is an expression: a value, or a selection of nodes, ports, links or flows.
type Expr struct {
	// An expression becomes part of the tree where it is used, so that a fault points at the use.
	make     func(at site) lang.Expr
	typeName string // if it is a plain value
}

// Setting is a parameter's name and value.
type Setting struct {
	caller caller
	name   string
	value  Expr
}

// With gives a parameter a value: With("every", build.Millisecond).
func With[V Value](name string, value V) Setting { return Setting{called(), name, Of(value)} }

// Of makes an expression of a value.
func Of[V Value](value V) Expr {
	switch v := any(value).(type) {
	case Expr:
		return v
	case string:
		return Expr{func(at site) lang.Expr { return at.text(v) }, "string"}
	case bool:
		return Expr{func(at site) lang.Expr { return at.identifier(fmt.Sprint(v)) }, "bool"}
	case Time:
		return number(v.String(), "time")
	case Size:
		return number(v.String(), "size")
	case Rate:
		return number(v.String(), "rate")
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return Expr{func(at site) lang.Expr {
				at.fail(fmt.Sprint(v, " is not a number that the language has"), "look for a division by zero")
				return at.expr(Of(0))
			}, "float"}
		}
		return number(fmt.Sprint(v), "float")
	}
	return number(fmt.Sprint(value), "int")
}

func number(text, typeName string) Expr {
	return Expr{func(at site) lang.Expr {
		magnitude, negative := strings.CutPrefix(text, "-")
		end := strings.LastIndexAny(magnitude, "0123456789") + 1
		n := &lang.Number{Span: at.Span, Digits: magnitude[:end], Unit: magnitude[end:]}
		if negative {
			return &lang.Unary{Span: at.Span, Op: "-", X: n}
		}
		return n
	}, typeName}
}

// Code is an expression written in the language: Code("hosts"), Code("2 * period"), Code("100m").
func Code(text string) Expr {
	c := called()
	return Expr{make: func(use site) lang.Expr {
		at := use.file.site(c)
		// As a call, the text is a statement, and a diagnostic's excerpt resembles the line of Go.
		if do, ok := at.statement("Code(" + text + ")").(*lang.Do); ok && len(do.Call.Args) == 1 {
			return do.Call.Args[0]
		}
		at.fail(fmt.Sprintf("%q is not one expression", text), "write several values as a list: [a, b]")
		return at.expr(Of(0))
	}}
}

// List is a list of values, or a selection of several things.
func List[V Value](items ...V) Expr {
	makeItems := expressions(items)
	return Expr{make: func(at site) lang.Expr { return &lang.List{Span: at.Span, Items: makeItems(at)} }}
}

// Call calls a function or distribution of the language: Call("uniform", build.Microsecond, 5*build.Microsecond).
func Call[V Value](function string, arguments ...V) Expr {
	makeArguments := expressions(arguments)
	return Expr{make: func(at site) lang.Expr {
		return &lang.Call{Span: at.Span, Func: at.identifier(function), Args: makeArguments(at)}
	}}
}

// expressions takes the values now, since the caller may reuse the slice.
func expressions[V Value](values []V) func(site) []lang.Expr {
	taken := make([]Expr, len(values))
	for i, v := range values {
		taken[i] = Of(v)
	}
	return func(at site) []lang.Expr {
		made := make([]lang.Expr, len(taken))
		for i, e := range taken {
			made[i] = at.expr(e)
		}
		return made
	}
}

// Record is a record, such as one entry of a gate schedule.
func Record(fields ...Setting) Expr {
	fields = append([]Setting(nil), fields...)
	return Expr{make: func(at site) lang.Expr {
		record := &lang.Record{Span: at.Span}
		for _, field := range fields {
			at := at.file.site(field.caller)
			record.Keys = append(record.Keys, &lang.Name{Span: at.Span, Text: at.text(field.name).Value})
			record.Values = append(record.Values, at.expr(field.value))
		}
		return record
	}}
}

// Named selects the node, link or flow of that name, or names a type.
func Named(name string) Expr {
	return Expr{make: func(at site) lang.Expr { return at.name(name) }}
}

// At selects one element of a vector: sw[i].
func (e Expr) At(index int) Expr { return e.indexed(Of(index)) }

// Range selects elements of a vector, both ends included: sw[first..last].
func (e Expr) Range(first, last int) Expr { return e.indexed(binary(Of(first), "..", Of(last))) }

func (e Expr) indexed(index Expr) Expr {
	return Expr{make: func(at site) lang.Expr { return &lang.Index{Span: at.Span, X: at.expr(e), At: at.expr(index)} }}
}

// Dot selects a named port or an inner node: sw.east.
func (e Expr) Dot(name string) Expr {
	return Expr{make: func(at site) lang.Expr { return &lang.Dot{Span: at.Span, X: at.expr(e), Name: at.identifier(name)} }}
}

// Between selects the link between two nodes: a <--> b.
func Between(a, b Expr) Expr { return binary(a, "<-->", b) }

// Facing selects a's port that faces b, which is also one direction of their link: a -> b.
func Facing(a, b Expr) Expr { return binary(a, "->", b) }

func binary(x Expr, op string, y Expr) Expr {
	return Expr{make: func(at site) lang.Expr { return &lang.Binary{Span: at.Span, Op: op, X: at.expr(x), Y: at.expr(y)} }}
}
