package query

import (
	"slices"
	"strconv"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Run is the tables of one run, with the network that gave them. Before the run, the tables have no rows, and a query only checks itself.
type Run struct {
	World   *model.World
	Tables  []*runtime.Table
	Windows []runtime.Window
	Number  int    // of the replication
	Label   string // of the sweep point and the replication

	flows map[[2]string][]runtime.Cell // by window and name
}

func (r *Run) table(name *lang.Name) *runtime.Table {
	var names []string
	for _, t := range r.Tables {
		if t.Name == name.Text {
			return t
		}
		names = append(names, t.Name)
	}
	eval.Fail(name.Span, eval.Suggest(name.Text, names, "the tables are"), "unknown table %s", name.Text)
	return nil
}

func (r *Run) flowsTable() *runtime.Table { return r.table(&lang.Name{Text: "flows"}) }

func (r *Run) flowRow(window, name string) []runtime.Cell {
	if r.flows == nil {
		r.flows = map[[2]string][]runtime.Cell{}
		for _, row := range r.flowsTable().Rows {
			r.flows[[2]string{row[0].Text, row[1].Text}] = row
		}
	}
	return r.flows[[2]string{window, name}]
}

// windows returns a table with one row a window, for what is about named flows.
func (r *Run) windows() *runtime.Table {
	t := &runtime.Table{Columns: []runtime.Column{{Name: "window", Unit: runtime.Text}}}
	for _, w := range r.Windows {
		t.Rows = append(t.Rows, []runtime.Cell{{Unit: runtime.Text, Text: w.Name}})
	}
	if len(t.Rows) == 0 {
		t.Rows = [][]runtime.Cell{{{Unit: runtime.Text}}}
	}
	return t
}

// view works out expressions for the rows of one table.
type view struct {
	*Run
	rows     *runtime.Table
	scope    *eval.Scope
	formulas map[formulaKey]*formula
}

// formulaKey has the unit of a row's values, which in the metrics table differs from row to row.
type formulaKey struct {
	x    lang.Expr
	unit runtime.Cell
}

func (r *Run) view(rows *runtime.Table, scope *eval.Scope) *view {
	return &view{r, rows, scope, map[formulaKey]*formula{}}
}

func (v *view) varies() bool {
	return slices.ContainsFunc(v.rows.Columns, func(c runtime.Column) bool { return c.Unit == runtime.Empty })
}

func (v *view) unitOf(row []runtime.Cell) runtime.Cell {
	for i, c := range v.rows.Columns {
		if c.Unit == runtime.Empty && row[i].Unit != runtime.Empty {
			return runtime.Cell{Unit: row[i].Unit, Text: row[i].Text}
		}
	}
	return runtime.Cell{}
}

// anyUnit runs a check with each unit that a row's values may have, and fails only if it fails with all.
func (v *view) anyUnit(check func(unit runtime.Cell)) {
	units := []runtime.Unit{runtime.Number}
	if v.varies() {
		units = append(units, runtime.Picoseconds, runtime.Bytes, runtime.BitsPerSecond, runtime.Hertz, runtime.Metres)
	}
	for _, unit := range units[1:] {
		if _, ok := eval.Catch(func() { check(runtime.Cell{Unit: unit}) }); ok {
			return
		}
	}
	check(runtime.Cell{Unit: units[0]})
}

func (v *view) formula(x lang.Expr, unit runtime.Cell) *formula {
	key := formulaKey{x, unit}
	if v.formulas[key] != nil {
		return v.formulas[key]
	}
	if unit.Unit == runtime.Empty {
		v.anyUnit(func(unit runtime.Cell) { v.formulas[key] = v.formula(x, unit) })
		return v.formulas[key]
	}
	c := &columns{view: v, unit: unit}
	e := eval.Evaluator{Scope: v.scope.Within(c), World: v.World, Member: c.ofFlow, Call: refuseAggregate}
	value := e.Eval(x)
	v.formulas[key] = newFormula(value, c.leaves, x.Where())
	return v.formulas[key]
}

func refuseAggregate(_ eval.Evaluator, call *lang.Call) eval.Value {
	if isAggregate(call) && !slices.Contains(eval.Functions(), call.Func.Text) {
		eval.Fail(call.Span, "use it in a column of a report, or in expect ... for TABLE; only ci takes another aggregate", "%s sums up rows, and here there is only one", call.Func.Text)
	}
	return nil
}

func (v *view) reader(row []runtime.Cell) func(leaf) runtime.Cell {
	return func(l leaf) runtime.Cell {
		if l.flow == "" {
			return row[l.column]
		}
		if flow := v.flowRow(row[0].Text, l.flow); flow != nil {
			return flow[l.column]
		}
		return runtime.Cell{}
	}
}

func (v *view) value(x lang.Expr, row []runtime.Cell) datum {
	return v.formula(x, v.unitOf(row)).of(v.reader(row))
}

// conjuncts splits a filter at its ands, so that `metric == "lap" and max > 1ms` asks for a time of laps only.
func conjuncts(x lang.Expr) []lang.Expr {
	if both, ok := x.(*lang.Binary); ok && both.Op == "and" {
		return slices.Concat(conjuncts(both.X), conjuncts(both.Y))
	}
	if x == nil {
		return nil
	}
	return []lang.Expr{x}
}

func (v *view) wantCondition(x lang.Expr, shape eval.Shape) {
	eval.Want(eval.BoolKind, &eval.Term{Shape: shape}, x.Where())
}

// excludes reports whether the filters leave out the whole run, as `where size == 8` does those of other sizes.
func (v *view) excludes(filters []lang.Expr) bool {
	return slices.ContainsFunc(filters, func(filter lang.Expr) bool {
		f := v.formula(filter, runtime.Cell{})
		return f.isConstant() && f.constant.Number != 1
	})
}

// refuseTautology catches `where port == port`, in which the column hides the loop variable or parameter that was meant.
func (v *view) refuseTautology(filter lang.Expr) {
	test, ok := filter.(*lang.Binary)
	if !ok {
		return
	}
	if name, ok := test.Y.(*lang.Name); ok && name.Text == lang.PrintExpr(test.X) && v.rows.Column(name.Text) >= 0 {
		cure := "the column hides any other " + name.Text + " here: give that another name"
		if v.World.IsSweep(name.Text) {
			cure = "the sweep hides the column: write _" + name.Text + " for that"
		}
		eval.Fail(test.Span, cure, "this compares %s with itself", name.Text)
	}
}

// matching returns the rows that pass all filters.
func (v *view) matching(filters []lang.Expr) (rows [][]runtime.Cell) {
	for _, filter := range filters {
		v.refuseTautology(filter)
		v.wantCondition(filter, v.formula(filter, runtime.Cell{}).shape)
	}
	for _, row := range v.rows.Rows {
		if !slices.ContainsFunc(filters, func(filter lang.Expr) bool { return v.value(filter, row).Number != 1 }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// columns resolves the names of a table's columns, and notes which are read.
type columns struct {
	*view
	unit   runtime.Cell
	leaves []leaf
}

func (c *columns) term(l leaf, unit runtime.Unit, at lang.Span) eval.Value {
	i := slices.Index(c.leaves, l)
	if i < 0 {
		i, c.leaves = len(c.leaves), append(c.leaves, l)
	}
	cell := runtime.Cell{Unit: unit}
	if unit == runtime.Empty {
		cell = c.unit
	}
	shape := datum{Cell: cell}.shape()
	shape.Whole = unit == runtime.Number
	return &eval.Term{Shape: shape, Op: l.label, At: at, Leaf: i}
}

// Lookup implements [eval.Resolver]. A sweep variable hides the column of its name, which a leading _ still reaches.
func (c *columns) Lookup(name string, at lang.Span) eval.Value {
	if name == "run" {
		return eval.Int(int64(c.Number))
	}
	if text := c.World.SweptDistribution(name, at); text != nil {
		return text
	}
	column := strings.TrimPrefix(name, "_")
	if i := c.rows.Column(column); i >= 0 && !c.World.IsSweep(name) {
		return c.term(leaf{label: column, column: i}, c.rows.Columns[i].Unit, at)
	}
	if c.rows.Name == "" && c.flowsTable().Column(name) >= 0 && c.scope.Lookup(name, at) == nil {
		eval.Fail(at, "name a flow, as in control."+name+", or end an expect with: for flows", "%s is a column, but of no flow or table", name)
	}
	if slices.ContainsFunc(c.Windows, func(w runtime.Window) bool { return w.Name == name }) && c.scope.Lookup(name, at) == nil {
		eval.Fail(at, "write a window's name in quotes: window == "+strconv.Quote(name), "unknown name %s", name)
	}
	return nil
}

// Names implements [eval.Resolver].
func (c *columns) Names() []string { return append(columnNames(c.rows), "run") }

func columnNames(t *runtime.Table) (names []string) {
	for _, column := range t.Columns {
		names = append(names, column.Name)
	}
	return names
}

// ofFlow gives control.lost its meaning.
func (c *columns) ofFlow(x eval.Value, name *lang.Name) eval.Value {
	if list, ok := x.(*eval.List); ok && list.Of == "flow" && list.Len() > 0 {
		x = list.At(0)
	}
	if port, ok := x.(*model.Port); ok && port.Type.Param(name.Text) == nil && !slices.Contains([]string{"node", "peer"}, name.Text) &&
		c.table(&lang.Name{Text: "ports"}).Column(name.Text) >= 0 {
		eval.Fail(name.Span, "write expect "+name.Text+" ... for ports where port == "+strconv.Quote(port.Name), "only a flow's columns follow a dot")
	}
	flow, ok := x.(*model.Flow)
	if !ok {
		return nil
	}
	flows := c.flowsTable()
	i := flows.Column(name.Text)
	if i >= 0 {
		return c.term(leaf{flow.Name + "." + name.Text, flow.Name, i}, flows.Columns[i].Unit, name.Span)
	}
	if flow.Type.Param(name.Text) == nil {
		eval.Fail(name.Span, eval.Suggest(name.Text, columnNames(flows), "its columns are"), "flow %s has no column %s", flow, name.Text)
	}
	return nil
}
