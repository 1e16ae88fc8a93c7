package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report"
)

// Report gathers the rows of a report statement over the runs of an experiment.
type Report struct {
	statement *lang.Report
	title     string
	filters   []lang.Expr
	keys      []lang.Expr
	pivot     lang.Expr
	columns   []column
	sorts     []sorting
	limit     int
	plot      string
	inputs    inputs

	groups  []*group
	byKey   map[string]*group
	across  []datum // the values of the pivot
	cohorts map[string]*cohort
}

type column struct {
	*lang.Column
	*grouped
}

type sorting struct {
	*grouped
	descending bool
}

// group is the rows that make one row of the summary.
type group struct {
	keys    []datum
	entries []entry
	across  []int32 // for each entry, with a pivot
}

var plots = []string{"line", "bar", "box", "heatmap"}

// NewReport reads and checks a report statement.
func NewReport(r *Run, s *lang.Report) *Report {
	rep := &Report{statement: s, limit: runtime.None, byKey: map[string]*group{}, cohorts: map[string]*cohort{}}
	v := rep.view(r)
	title, _ := r.World.Experiment.Eval(s.Title, v.scope)
	rep.title = eval.NameOf(title, s.Title.Where())
	for _, statement := range s.Body {
		switch s := statement.(type) {
		case *lang.Column:
			rep.addColumn(s)
		case *lang.Clause:
			rep.addClause(v, s)
		}
	}
	if len(rep.columns) == 0 {
		rep.addPlainColumns(v)
	}
	for _, statement := range s.Body {
		if s, ok := statement.(*lang.Sort); ok {
			rep.addSort(v, s)
		}
	}
	rep.Check(r)
	return rep
}

// Table names the table that the report reads.
func (rep *Report) Table() string { return rep.statement.Table.Text }

func (rep *Report) view(r *Run) *view {
	o := r.World.Experiment
	return r.view(r.table(rep.statement.Table), o.Scope(o.Type))
}

func (rep *Report) addColumn(s *lang.Column) {
	rep.columns = append(rep.columns, column{s, rep.inputs.group(s.Value)})
}

// addPlainColumns serves a report that names none: it counts the rows of each group, or without groups shows them whole.
func (rep *Report) addPlainColumns(v *view) {
	at := rep.statement.Span
	if len(rep.keys) > 0 || rep.pivot != nil {
		rep.addColumn(&lang.Column{Head: &lang.String{Value: "count"}, Value: &lang.Call{Span: at, Func: &lang.Name{Text: "count"}}})
		return
	}
	for _, name := range columnNames(v.rows) {
		if name != "window" || len(v.Windows) > 0 {
			rep.addColumn(&lang.Column{Head: &lang.String{Value: name}, Value: &lang.Name{Span: at, Text: "_" + name}})
		}
	}
}

func (rep *Report) addSort(v *view, s *lang.Sort) {
	key := s.Key
	if head, ok := key.(*lang.String); ok {
		var heads []string
		for _, c := range rep.columns {
			heads = append(heads, c.Head.Value)
		}
		i := slices.Index(heads, head.Value)
		if i < 0 {
			eval.Fail(head.Span, eval.Suggest(head.Value, heads, "its columns are"), "the report has no column %q", head.Value)
		}
		key = rep.columns[i].Value
	} else if name, ok := key.(*lang.Name); ok && v.rows.Column(name.Text) < 0 && !slices.Contains(v.scope.Names(), name.Text) && name.Text != "run" &&
		slices.ContainsFunc(rep.columns, func(c column) bool { return c.Head.Value == name.Text }) {
		eval.Fail(name.Span, fmt.Sprintf("put a column's head in quotes: sort by %q", name.Text), "unknown name %s", name.Text)
	}
	rep.sorts = append(rep.sorts, sorting{rep.inputs.group(key), s.Descending})
}

func (rep *Report) addClause(v *view, s *lang.Clause) {
	if s.Kind == "by" {
		rep.keys = append(rep.keys, s.Args...)
		return
	}
	x, at := s.Args[0], s.Args[0].Where()
	if len(s.Args) > 1 || s.Kind == "pivot" && rep.pivot != nil || s.Kind == "plot" && rep.plot != "" || s.Kind == "limit" && rep.limit >= 0 {
		eval.Fail(s.Span, "keep one; join conditions with and", "%s takes one value, once", s.Kind)
	}
	switch s.Kind {
	case "where":
		rep.filters = append(rep.filters, conjuncts(x)...)
	case "pivot":
		rep.pivot = x
	case "limit":
		n, _ := v.World.Experiment.Eval(x, v.scope)
		if rep.limit = int(eval.WantInt(n, at)); rep.limit < 0 {
			eval.Fail(at, "give a number from 0 up", "the limit is negative")
		}
	case "plot":
		if rep.plot = lang.PrintExpr(x); !slices.Contains(plots, rep.plot) {
			eval.Fail(at, eval.Suggest(rep.plot, plots, "the plots are"), "unknown plot %s", rep.plot)
		}
	}
}

// Check checks the report for one sweep point, before it runs.
func (rep *Report) Check(r *Run) {
	v := rep.view(r)
	v.matching(rep.filters)
	for _, key := range rep.keys {
		v.formula(key, runtime.Cell{})
	}
	if rep.pivot != nil {
		v.formula(rep.pivot, runtime.Cell{})
	}
	s := summing{world: r.World}
	v.anyUnit(func(unit runtime.Cell) {
		rows := rep.inputs.samples(v, unit)
		for _, c := range rep.columns {
			c.head(s.of(c.grouped, rows).shape)
		}
		for _, sort := range rep.sorts {
			s.of(sort.grouped, rows)
		}
	})
}

// head returns the head of a column whose values have some shape, which must suit its unit.
func (c column) head(shape eval.Shape) report.Column {
	head := report.Column{Head: c.Head.Value}
	if c.Unit == nil {
		return head
	}
	unit, known := lang.LookupUnit(c.Unit.Text)
	if !known {
		eval.Fail(c.Unit.Span, "use a unit such as ms, B, Mbps or %", "unknown unit %s", c.Unit.Text)
	}
	dim := eval.Dims[unit.Measures]
	if shape.Kind != eval.Other && (shape.Kind != eval.NumberKind || shape.Dim != dim) {
		eval.Fail(c.Unit.Span, "choose a unit that suits it, or leave the unit out", "the column holds %s, which cannot be shown in %s", shape.What(), unit.Name)
	}
	head.Unit, head.Scale = unit.Name, dim.Cell(float64(unit.Num)/float64(unit.Den)).Number
	return head
}

// listsRows reports whether every row stands by itself, since nothing groups or sums them.
func (rep *Report) listsRows() bool {
	return len(rep.keys) == 0 && rep.pivot == nil && !slices.ContainsFunc(rep.columns, func(c column) bool { return c.aggregates })
}

// Add takes in the rows of a run.
func (rep *Report) Add(r *Run) {
	v, alone := rep.view(r), rep.listsRows()
	if v.excludes(rep.filters) {
		return
	}
	cohort := rep.enrol(v)
	for _, row := range v.matching(rep.filters) {
		keys := make([]datum, len(rep.keys))
		for i, key := range rep.keys {
			keys[i] = v.value(key, row)
		}
		id := identity(keys)
		g := rep.byKey[id]
		if g == nil || alone {
			g = &group{keys: keys}
			rep.groups, rep.byKey[id] = append(rep.groups, g), g
		}
		e := rep.inputs.of(v, row)
		e.cohort = cohort
		g.entries = append(g.entries, e)
		if rep.pivot != nil {
			g.across = append(g.across, rep.place(v.value(rep.pivot, row)))
		}
	}
}

// enrol adds a run to those that agree with it in all keys that are known without a row, such as sweep variables.
func (rep *Report) enrol(v *view) *cohort {
	var known []datum
	for _, key := range append(slices.Clip(rep.keys), rep.pivot) {
		if key != nil {
			known = append(known, v.formula(key, runtime.Cell{}).constant)
		}
	}
	id := identity(known)
	if rep.cohorts[id] == nil {
		rep.cohorts[id] = &cohort{map[int32]bool{}}
	}
	rep.cohorts[id].runs[int32(v.Number)] = true
	return rep.cohorts[id]
}

func identity(keys []datum) string {
	var id []byte
	for _, key := range keys {
		id = fmt.Appendf(id, "%t %v %q,", key.Unit == runtime.Empty, key.Number, key.Text)
	}
	return string(id)
}

// place returns the number of a value of the pivot.
func (rep *Report) place(value datum) int32 {
	i := slices.Index(rep.across, value)
	if i < 0 {
		const widest = 1000
		if i, rep.across = len(rep.across), append(rep.across, value); i == widest {
			eval.Fail(rep.pivot.Where(), "group by it instead", "the pivot has more than %d values, which is the limit", widest)
		}
	}
	return int32(i)
}

// Summary sums up all that has been added. It warns of the first interval that leaves out some runs.
func (rep *Report) Summary(world eval.World, confidence float64) (summary *report.Summary, warning string) {
	s := summing{world, confidence}
	summary = &report.Summary{Title: rep.title, Keys: len(rep.keys), Plot: rep.plot}
	groups, across := rep.groups, rep.across
	if rep.pivot != nil {
		summary.Pivot = headOf(rep.pivot)
	} else if across = []datum{{}}; len(groups) == 0 && len(rep.keys) == 0 && !rep.listsRows() {
		groups = []*group{{}}
	}
	if groups = rep.sorted(s, groups); rep.limit >= 0 && len(groups) > rep.limit {
		groups, summary.Omitted = groups[:rep.limit], len(groups)-rep.limit
	}
	for _, key := range rep.keys {
		summary.Columns = append(summary.Columns, report.Column{Head: headOf(key)})
	}
	for _, c := range rep.columns {
		for _, value := range across {
			head := c.head(eval.Shape{})
			head.Across = value.Cell
			summary.Columns = append(summary.Columns, head)
		}
	}
	for _, g := range groups {
		var row []report.Value
		for _, key := range g.keys {
			row = append(row, report.Value{Cell: key.Cell})
		}
		cells := g.split(len(across))
		for _, c := range rep.columns {
			for _, entries := range cells {
				r := s.of(c.grouped, entries)
				if c.head(r.shape); rep.plot != "box" {
					r.Samples = nil
				}
				if r.used < r.runs && warning == "" {
					warning = fmt.Sprintf("an interval in column %q of report %q rests on only %d of %d runs, since the others have no value; sum and count take a run without rows as 0",
						c.Head.Value, rep.title, r.used, r.runs)
				}
				row = append(row, r.Value)
			}
		}
		summary.Rows = append(summary.Rows, row)
	}
	return summary, warning
}

func headOf(key lang.Expr) string { return strings.TrimPrefix(lang.PrintExpr(key), "_") }

// split returns the entries for each value of the pivot.
func (g *group) split(values int) [][]entry {
	if g.across == nil {
		return [][]entry{g.entries}
	}
	cells := make([][]entry, values)
	for i, e := range g.entries {
		cells[g.across[i]] = append(cells[g.across[i]], e)
	}
	return cells
}

// sorted puts empty cells last in either direction. Without a sort, groups stand as they first came.
func (rep *Report) sorted(s summing, groups []*group) []*group {
	groups = slices.Clone(groups)
	for _, sort := range slices.Backward(rep.sorts) {
		keys := map[*group]runtime.Cell{}
		for _, g := range groups {
			keys[g] = s.of(sort.grouped, g.entries).Cell
		}
		slices.SortStableFunc(groups, func(a, b *group) int {
			x, y := keys[a], keys[b]
			if x.Unit == runtime.Empty || y.Unit == runtime.Empty {
				return cmp.Compare(y.Unit, x.Unit)
			}
			if sort.descending {
				x, y = y, x
			}
			return cmp.Or(cmp.Compare(x.Number, y.Number), cmp.Compare(x.Text, y.Text))
		})
	}
	return groups
}
