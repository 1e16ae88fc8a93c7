package query

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report"
)

// arities gives the number of values that each aggregate takes. Count also takes none.
var arities = map[string]int{
	"count": 1, "sum": 1, "mean": 1, "min": 1, "max": 1, "stddev": 1, "median": 1, "ci": 1, "percentile": 2, "slope": 2, "intercept": 2,
}

func isAggregate(call *lang.Call) bool {
	name := call.Func.Text
	if name == "min" || name == "max" || name == "sum" {
		if len(call.Args) != 1 {
			return false
		}
		return !isList(call.Args[0])
	}
	return arities[name] > 0
}

// entry is what a row gives to the aggregates: the value of each input.
type entry struct {
	inputs []datum
	cohort *cohort
	run    int32
	// An absent entry stands for a run that gave a group no row. It lends the aggregates its units, and counts in none.
	absent bool
}

// inputs is the expressions that are worked out for each row as its run ends. Nothing else of the run is kept.
type inputs []lang.Expr

func (in *inputs) add(x lang.Expr) int {
	*in = append(*in, x)
	return len(*in) - 1
}

func (in inputs) of(v *view, row []runtime.Cell) entry {
	e := entry{run: int32(v.Number), inputs: make([]datum, len(in))}
	for i, x := range in {
		e.inputs[i] = v.value(x, row)
	}
	return e
}

// samples returns an entry whose values have the right shapes, for checking before there are rows.
func (in inputs) samples(v *view, unit runtime.Cell) []entry {
	e := entry{inputs: make([]datum, len(in))}
	for i, x := range in {
		f := v.formula(x, unit)
		if e.inputs[i] = sample(f.shape); f.isConstant() {
			e.inputs[i] = f.constant
		}
	}
	return []entry{e}
}

// grouped is an expression about a group of rows. Its parts have been replaced by their numbers.
type grouped struct {
	outer      lang.Expr
	parts      []part
	aggregates bool
}

// part is an aggregate, or without a name, a piece that must be the same in all rows.
type part struct {
	name   string
	source lang.Expr
	args   []int    // inputs
	inner  *grouped // for ci
}

func (in *inputs) group(x lang.Expr) *grouped {
	g := &grouped{aggregates: hasAggregate(x)}
	g.outer = g.split(x, in)
	if i := slices.IndexFunc(g.parts, func(p part) bool { return p.name == "ci" }); i >= 0 && !g.isSingle() {
		eval.Fail(g.parts[i].source.Where(), "move the arithmetic inside, as in ci(max(x) - min(x))", "an interval must be a whole column")
	}
	return g
}

func (g *grouped) isSingle() bool {
	_, ok := g.outer.(*lang.Name)
	return ok
}

// rebuilt returns an operation with each operand replaced, or nil for what is no operation.
func rebuilt(x lang.Expr, f func(lang.Expr) lang.Expr) lang.Expr {
	switch x := x.(type) {
	case *lang.Paren:
		return f(x.X)
	case *lang.Unary:
		return &lang.Unary{Span: x.Span, Op: x.Op, X: f(x.X)}
	case *lang.Binary:
		return &lang.Binary{Span: x.Span, Op: x.Op, X: f(x.X), Y: f(x.Y)}
	case *lang.Conditional:
		return &lang.Conditional{Span: x.Span, If: f(x.If), Then: f(x.Then), Else: f(x.Else)}
	case *lang.List:
		list := &lang.List{Span: x.Span}
		for _, item := range x.Items {
			list.Items = append(list.Items, f(item))
		}
		return list
	case *lang.Call:
		call := &lang.Call{Span: x.Span, Func: x.Func}
		for _, arg := range x.Args {
			call.Args = append(call.Args, f(arg))
		}
		return call
	}
	return nil
}

// isList reports whether an expression is written as a list, which no cell can hold.
func isList(x lang.Expr) bool {
	span, _ := x.(*lang.Binary)
	_, brackets := x.(*lang.List)
	return brackets || span != nil && span.Op == ".."
}

func hasAggregate(x lang.Expr) (found bool) {
	if call, ok := x.(*lang.Call); ok && isAggregate(call) {
		return true
	}
	rebuilt(x, func(operand lang.Expr) lang.Expr {
		found = found || hasAggregate(operand)
		return operand
	})
	return found
}

func (g *grouped) split(x lang.Expr, in *inputs) lang.Expr {
	p := part{source: x}
	switch call, _ := x.(*lang.Call); {
	case call != nil && isAggregate(call):
		if p.name = call.Func.Text; p.name != "count" || len(call.Args) > 0 {
			eval.WantArgs(call, arities[p.name])
		}
		if p.name == "ci" {
			inner := call.Args[0]
			if !hasAggregate(inner) {
				inner = &lang.Call{Span: inner.Where(), Func: &lang.Name{Text: "mean"}, Args: call.Args}
			}
			p.inner = in.group(inner)
			break
		}
		for _, arg := range call.Args {
			p.args = append(p.args, in.add(arg))
		}
	case hasAggregate(x) || g.aggregates && isList(x):
		return rebuilt(x, func(operand lang.Expr) lang.Expr { return g.split(operand, in) })
	default:
		switch x.(type) {
		case *lang.Number, *lang.String:
			return x
		}
		p.args = []int{in.add(x)}
	}
	g.parts = append(g.parts, p)
	return &lang.Name{Span: x.Where(), Text: strconv.Itoa(len(g.parts) - 1)}
}

// result is the value of a grouped expression, or where it has none, the shape that it would have.
type result struct {
	report.Value
	isBool bool
	shape  eval.Shape
	// An interval rests on so many of the runs.
	used, runs int
}

func (r result) datum() datum { return datum{r.Cell, r.isBool} }

func resultOf(d datum) result {
	if d.Unit == runtime.Empty {
		return result{}
	}
	return result{Value: report.Value{Cell: d.Cell}, isBool: d.isBool, shape: d.shape()}
}

// summing is what aggregates need besides their rows.
type summing struct {
	world      eval.World
	confidence float64
}

func (s summing) of(g *grouped, rows []entry) result {
	if g.isSingle() {
		return s.part(g.parts[0], rows)
	}
	var shapes, values *eval.Scope
	known := true
	for i, p := range g.parts {
		r, name, at := s.part(p, rows), strconv.Itoa(i), p.source.Where()
		known = known && r.shape.Kind != eval.Other
		shapes, values = shapes.With(name, &eval.Term{Shape: r.shape, At: at}), values.With(name, r.datum().value(at))
	}
	// A wrong unit is an error, but an empty cell or a division by zero only leaves the result empty.
	var r result
	if known {
		r.shape = eval.ShapeOf(eval.Evaluator{Scope: shapes, World: s.world}.Eval(g.outer))
	}
	_, _ = eval.Catch(func() { r = resultOf(datumOf(eval.Evaluator{Scope: values, World: s.world}.Eval(g.outer))) })
	return r
}

func (s summing) part(p part, rows []entry) result {
	at := p.source.Where()
	switch p.name {
	case "":
		return resultOf(same(p.source, p.args[0], rows))
	case "count":
		n := 0
		for _, row := range rows {
			if !row.absent && (len(p.args) == 0 || counts(row.inputs[p.args[0]])) {
				n++
			}
		}
		return resultOf(datumOf(eval.Int(int64(n))))
	case "ci":
		return s.interval(p, rows)
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(row entry) bool {
		return slices.ContainsFunc(p.args, func(arg int) bool { return row.inputs[arg].Unit == runtime.Empty })
	})
	if len(rows) == 0 {
		return result{}
	}
	xs, shape := numbers(rows, p.args[0], at)
	if rows[0].absent {
		if p.name == "sum" {
			return resultOf(numberOf(0, shape))
		}
		return result{shape: shape}
	}
	var x float64
	switch p.name {
	case "slope", "intercept":
		us, across := numbers(rows, p.args[1], at)
		intercept, slope := stat.LinearRegression(us, xs, nil, false)
		if x = intercept; p.name == "slope" {
			x, shape = slope, eval.ShapeOf(eval.Apply("/", at, &eval.Term{Shape: shape}, &eval.Term{Shape: across}))
		}
		// The last digits of a fit are noise, which would show a line through exact points as inexact.
		if x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64); slices.Min(us) == slices.Max(us) {
			x = math.NaN()
		}
	case "percentile":
		share := same(p.source, p.args[1], rows)
		if shape := share.shape(); shape.Kind != eval.NumberKind || shape.Dim != eval.Scalar || share.Number < 0 || share.Number > 1 {
			eval.Fail(at, "write it as in percentile(x, 99%)", "a percentile lies from 0%% to 100%%")
		}
		x = quantile(xs, share.Number)
	default:
		x = statistics[p.name](xs)
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return result{shape: shape}
	}
	r := resultOf(numberOf(x, shape))
	if p.name != "slope" && p.name != "sum" {
		for _, row := range rows {
			r.Samples = append(r.Samples, row.inputs[p.args[0]].Number)
		}
	}
	return r
}

func counts(d datum) bool { return d.Unit != runtime.Empty && (!d.isBool || d.Number == 1) }

var statistics = map[string]func([]float64) float64{
	"min": slices.Min[[]float64], "max": slices.Max[[]float64], "sum": sum, "mean": mean,
	"stddev": func(xs []float64) float64 { return stat.StdDev(xs, nil) },
	"median": func(xs []float64) float64 { return quantile(xs, 0.5) },
}

func sum(xs []float64) (total float64) {
	for _, x := range xs {
		total += x
	}
	return total
}

// mean is exact where all values are equal.
func mean(xs []float64) float64 {
	offset := 0.0
	for _, x := range xs {
		offset += x - xs[0]
	}
	return xs[0] + offset/float64(len(xs))
}

// quantile goes linearly between the sorted values, as R and NumPy do unless told otherwise.
func quantile(xs []float64, share float64) float64 {
	slices.Sort(xs)
	whole, fraction := math.Modf(share * float64(len(xs)-1))
	low := xs[int(whole)]
	return low + fraction*(xs[min(int(whole)+1, len(xs)-1)]-low)
}

// numbers returns one input of some rows, none of which is empty.
func numbers(rows []entry, input int, at lang.Span) ([]float64, eval.Shape) {
	xs, first := make([]float64, len(rows)), rows[0].inputs[input]
	if first.isBool {
		first = datumOf(eval.Int(0))
	}
	shape := first.shape()
	if shape.Kind != eval.NumberKind {
		eval.Fail(at, "group by a text instead; to go over the items of a list, put it in brackets, as in max([list])", "expected a number in each row, but this is a text or a list")
	}
	for i, row := range rows {
		d := row.inputs[input]
		if d.isBool {
			d = datumOf(eval.Int(int64(d.Number)))
		}
		var dim eval.Dim
		if xs[i], dim = eval.OfCell(d.Cell); dim != shape.Dim || d.Unit == runtime.Text {
			eval.Fail(at, "keep them apart with where or by", "one row has %s here, and another %s", shape.What(), d.shape().What())
		}
	}
	return xs, shape
}

func same(x lang.Expr, input int, rows []entry) datum {
	if len(rows) == 0 {
		return datum{}
	}
	for _, row := range rows {
		if row.inputs[input] != rows[0].inputs[input] {
			text := lang.PrintExpr(x)
			eval.Fail(x.Where(), "write max("+text+") or another aggregate, or group by more", "%s differs between the rows of a group", text)
		}
	}
	return rows[0].inputs[input]
}
