// Package query answers expect, until and report statements from the tables of runs.
package query

import (
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// datum is the value of a formula. A bool has the text true or false, and the number 1 or 0.
type datum struct {
	runtime.Cell
	isBool bool
}

func datumOf(v eval.Value) datum {
	switch v := v.(type) {
	case eval.Bool:
		d := datum{runtime.Cell{Unit: runtime.Text, Text: v.String()}, true}
		if v {
			d.Number = 1
		}
		return d
	case eval.Number:
		return datum{Cell: v.Cell()}
	case eval.None:
		return datum{}
	}
	return datum{Cell: runtime.Cell{Unit: runtime.Text, Text: v.String()}}
}

func (d datum) shape() eval.Shape {
	switch {
	case d.isBool:
		return eval.Shape{Kind: eval.BoolKind}
	case d.Unit == runtime.Text:
		return eval.Shape{Kind: eval.StringKind}
	}
	_, dim := eval.OfCell(d.Cell)
	return eval.Shape{Kind: eval.NumberKind, Dim: dim, Ratio: d.Unit == runtime.Ratio}
}

// value is the reverse of datumOf.
func (d datum) value(at lang.Span) eval.Value {
	switch {
	case d.Unit == runtime.Empty:
		return eval.None{}
	case d.isBool:
		return eval.Bool(d.Number == 1)
	case d.Unit == runtime.Text:
		return eval.String(d.Text)
	}
	x, dim := eval.OfCell(d.Cell)
	n := eval.Float(x, dim, at)
	n.Ratio = d.Unit == runtime.Ratio
	return n
}

// sample returns some datum of a shape.
func sample(shape eval.Shape) datum {
	switch shape.Kind {
	case eval.BoolKind:
		return datumOf(eval.Bool(false))
	case eval.NumberKind:
		return numberOf(0, shape)
	}
	return datum{Cell: runtime.Cell{Unit: runtime.Text}}
}

func numberOf(x float64, shape eval.Shape) datum {
	cell := shape.Dim.Cell(x)
	if shape.Ratio {
		cell.Unit = runtime.Ratio
	}
	return datum{Cell: cell}
}

// formula is an expression over the cells of a row. We check it and fold its constants; expr evaluates the rest.
type formula struct {
	shape    eval.Shape
	constant datum // if there is no program
	leaf     int   // if it is just one cell; else None
	program  *vm.Program
	leaves   []leaf
	env      env
	machine  vm.VM
}

// leaf is a cell that a formula reads: of the row in hand, or of a named flow.
type leaf struct {
	label, flow string
	column      int
}

// env is what expr sees. Constants stand in lists, so that one program serves every sweep point, and no user's text reaches expr.
type env struct {
	K     []float64
	T     []string
	ops   []func(a, b float64) float64
	cells []runtime.Cell
	void  bool // something empty has been used
}

func (e *env) Number(i int) float64 {
	x, _ := eval.OfCell(e.cells[i])
	e.void = e.void || e.Empty(i)
	return x
}

func (e *env) Text(i int) string {
	e.void = e.void || e.Empty(i)
	return e.cells[i].Text
}

func (e *env) Empty(i int) bool { return e.cells[i].Unit == runtime.Empty }

func (e *env) Nothing() float64 {
	e.void = true
	return 0
}

func (e *env) Op(i int, a, b float64) float64 {
	x := e.ops[i](a, b)
	e.void = e.void || math.IsNaN(x) || math.IsInf(x, 0)
	return x
}

var programs sync.Map // from source to *vm.Program

func newFormula(v eval.Value, leaves []leaf, at lang.Span) *formula {
	f := &formula{shape: eval.ShapeOf(v), leaf: runtime.None, leaves: leaves, env: env{cells: make([]runtime.Cell, len(leaves))}}
	t, isTerm := v.(*eval.Term)
	switch {
	case !isTerm:
		f.constant = datumOf(v)
		f.shape = f.constant.shape()
	case len(t.Args) == 0:
		f.leaf = t.Leaf
	default:
		source := f.env.source(v, at)
		program, known := programs.Load(source)
		if !known {
			compiled, err := expr.Compile(source, expr.Env(&env{}), expr.DisableAllBuiltins(), expr.MaxNodes(0))
			if err != nil {
				eval.Fail(at, "split it up", "the expression is too involved: %v", strings.SplitN(err.Error(), "\n", 2)[0])
			}
			program, _ = programs.LoadOrStore(source, compiled)
		}
		f.program = program.(*vm.Program)
	}
	return f
}

// source writes a value in expr's language.
func (e *env) source(v eval.Value, at lang.Span) string {
	switch v := v.(type) {
	case eval.Number:
		e.K = append(e.K, v.Float())
		return fmt.Sprintf("K[%d]", len(e.K)-1)
	case eval.Bool:
		return v.String()
	case eval.None:
		return "Nothing()"
	case *eval.Term:
		return e.operation(v)
	}
	e.T = append(e.T, v.String())
	return fmt.Sprintf("T[%d]", len(e.T)-1)
}

func (e *env) operation(t *eval.Term) string {
	if len(t.Args) == 0 {
		if t.Kind == eval.StringKind {
			return fmt.Sprintf("Text(%d)", t.Leaf)
		}
		return fmt.Sprintf("Number(%d)", t.Leaf)
	}
	if t.Op == "==" && (t.Args[0] == eval.None{} || t.Args[1] == eval.None{}) {
		for _, arg := range t.Args {
			if cell, ok := arg.(*eval.Term); ok && len(cell.Args) == 0 {
				return fmt.Sprintf("Empty(%d)", cell.Leaf)
			}
		}
		eval.Fail(t.At, "test each column by itself", "only a column can be compared with none")
	}
	args := make([]string, len(t.Args))
	for i, arg := range t.Args {
		args[i] = e.source(arg, t.At)
	}
	switch op := eval.FloatOp(t.Op); {
	case t.Op == "not":
		return "(not " + args[0] + ")"
	case t.Op == "?":
		return "(" + args[0] + " ? " + args[1] + " : " + args[2] + ")"
	case t.Op == "pick":
		text := args[1]
		if t.Kind == eval.NumberKind {
			text = "Nothing()"
		}
		for i, item := range args[1:] {
			text = fmt.Sprintf("(%s == %d ? %s : %s)", args[0], i, item, text)
		}
		return text
	case op == nil || t.Kind == eval.StringKind:
		return "(" + args[0] + " " + t.Op + " " + args[1] + ")"
	default:
		e.ops = append(e.ops, op)
		if len(args) == 1 {
			args = append(args, "0.0")
		}
		text := args[0]
		for _, arg := range args[1:] {
			text = fmt.Sprintf("Op(%d, %s, %s)", len(e.ops)-1, text, arg)
		}
		return text
	}
}

func (f *formula) isConstant() bool { return f.program == nil && f.leaf == runtime.None }

// of works the formula out. The result is empty if a cell that it needs is, or if it divides by zero.
func (f *formula) of(read func(leaf) runtime.Cell) datum {
	for i, l := range f.leaves {
		f.env.cells[i] = read(l)
	}
	switch {
	case f.leaf != runtime.None:
		return datum{Cell: f.env.cells[f.leaf]}
	case f.program == nil:
		return f.constant
	}
	f.env.void = false
	result, err := f.machine.Run(f.program, &f.env)
	if err != nil || f.env.void {
		return datum{}
	}
	switch result := result.(type) {
	case bool:
		return datumOf(eval.Bool(result))
	case string:
		return datumOf(eval.String(result))
	}
	return numberOf(result.(float64), f.shape)
}
