package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report"
)

// Expectations gathers the verdicts of an experiment over its runs.
type Expectations struct {
	trials []*trial
	index  map[*lang.Expect]*trial
}

// trial is one expectation over all runs.
type trial struct {
	report.Verdict
	ranges []valueRange
}

// valueRange is the least and the most that one value of a condition has been.
type valueRange struct {
	label       string
	least, most runtime.Cell
}

// reading is one value of a condition in one test.
type reading struct {
	label string
	cell  runtime.Cell
}

// Verdicts returns the verdicts so far. Unless only some runs were done, an expectation that no run was meant for has failed.
func (e *Expectations) Verdicts(allRuns bool) (verdicts []report.Verdict) {
	for _, t := range e.trials {
		v := t.Verdict
		switch {
		case v.Checked == 0 && !allRuns:
			continue
		case v.Checked == 0:
			v.Passed, v.Checked, v.Failed, v.Seen = false, 1, 1, noRow
		case v.Passed && v.Checked > 1:
			// The first value alone might hide how close another came.
			v.Seen, v.Where = t.summary(), ""
		}
		verdicts = append(verdicts, v)
	}
	return verdicts
}

const noRow = "no matching row"

func (t *trial) widen(r reading) {
	if r.cell.Unit == runtime.Empty {
		return
	}
	i := slices.IndexFunc(t.ranges, func(known valueRange) bool { return known.label == r.label })
	if i < 0 {
		const mostShown = 12
		if len(t.ranges) < mostShown {
			t.ranges = append(t.ranges, valueRange{r.label, r.cell, r.cell})
		}
		return
	}
	order := func(a, b runtime.Cell) int {
		return cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.Text, b.Text))
	}
	if known := &t.ranges[i]; order(r.cell, known.least) < 0 {
		known.least = r.cell
	} else if order(r.cell, known.most) > 0 {
		known.most = r.cell
	}
}

func (t *trial) summary() string {
	var parts []string
	for _, r := range t.ranges {
		if r.least == r.most {
			parts = append(parts, r.label+" = "+describe(r.least))
		} else if r.least.Unit != runtime.Text {
			parts = append(parts, r.label+" from "+describe(r.least)+" to "+describe(r.most))
		}
	}
	return strings.Join(parts, ", ")
}

// test is one expectation on one run.
type test struct {
	*view
	statement *lang.Expect
	filters   []lang.Expr
	inputs    inputs
	grouped   *grouped // if the condition sums up the rows
}

// newTest checks an expectation as far as that can be done without rows.
func newTest(r *Run, s model.Later[*lang.Expect]) *test {
	rows := r.windows()
	if s.Statement.Table != nil {
		rows = r.table(s.Statement.Table)
	}
	t := &test{view: r.view(rows, s.Scope), statement: s.Statement, filters: conjuncts(s.Statement.Filter)}
	condition := s.Statement.Condition
	if s.Statement.Table == nil || !hasAggregate(condition) {
		t.wantCondition(condition, t.formula(condition, runtime.Cell{}).shape)
		return t
	}
	refuseInterval(condition)
	t.grouped = t.inputs.group(condition)
	t.anyUnit(func(unit runtime.Cell) {
		t.wantCondition(condition, summing{world: r.World}.of(t.grouped, t.inputs.samples(t.view, unit)).shape)
	})
	return t
}

func refuseInterval(x lang.Expr) lang.Expr {
	if call, ok := x.(*lang.Call); ok && call.Func.Text == "ci" {
		eval.Fail(call.Span, "put the interval in a column of a report", "an expectation is tested in each run, and one run has no interval")
	}
	rebuilt(x, refuseInterval)
	return x
}

// CheckExpect checks an expectation before the run.
func CheckExpect(r *Run, s model.Later[*lang.Expect]) {
	t := newTest(r, s)
	t.matching(t.filters)
}

// Judge tests every expectation on a run. The command repeats that run.
func (e *Expectations) Judge(r *Run, command string) {
	for _, s := range r.World.Expects {
		trial := e.trialOf(s.Statement)
		t := newTest(r, s)
		t.run(func(holds bool, readings []reading, row []runtime.Cell) {
			for _, reading := range readings {
				trial.widen(reading)
			}
			if trial.Checked++; trial.Checked == 1 || !holds && trial.Passed {
				trial.Seen = seen(readings)
				trial.Where = strings.Join(slices.DeleteFunc([]string{r.Label, t.identify(row)}, isBlank), ", ")
			}
			if !holds && trial.Passed {
				trial.Passed, trial.Repeat = false, command
			}
			if !holds {
				trial.Failed++
			}
		})
	}
}

func (e *Expectations) trialOf(s *lang.Expect) *trial {
	if e.index == nil {
		e.index = map[*lang.Expect]*trial{}
	}
	if e.index[s] == nil {
		text := strings.TrimPrefix(strings.TrimSpace(lang.Print(&lang.File{Body: []lang.Stmt{s}})), "expect ")
		e.index[s] = &trial{Verdict: report.Verdict{Expectation: text, Place: s.Place(), Passed: true}}
		e.trials = append(e.trials, e.index[s])
	}
	return e.index[s]
}

func isBlank(s string) bool { return s == "" }

func seen(readings []reading) string {
	if readings == nil {
		return noRow
	}
	parts := make([]string, len(readings))
	for i, r := range readings {
		parts[i] = r.label + " = " + describe(r.cell)
	}
	return strings.Join(parts, ", ")
}

// judge hears the outcome of one test: of a row, of a window's rows, or with nil readings, of the lack of any.
type judge func(holds bool, readings []reading, row []runtime.Cell)

func (t *test) run(judge judge) {
	if t.excludes(t.filters) {
		return
	}
	rows := t.matching(t.filters)
	switch {
	case len(rows) == 0 && !t.onlyCounts():
		judge(false, nil, nil)
	case t.grouped != nil:
		t.runGrouped(rows, judge)
	default:
		t.runEach(rows, judge)
	}
}

func (t *test) runEach(rows [][]runtime.Cell, judge judge) {
	readings := []reading{}
	for _, row := range rows {
		f := t.formula(t.statement.Condition, t.unitOf(row))
		holds := f.of(t.reader(row)).Number == 1
		readings = readings[:0]
		for i, l := range f.leaves {
			readings = append(readings, reading{l.label, f.env.cells[i]})
		}
		judge(holds, readings, row)
	}
}

func (t *test) runGrouped(rows [][]runtime.Cell, judge judge) {
	for _, window := range t.windows().Rows {
		var entries []entry
		for _, row := range rows {
			if row[0] == window[0] || row[0].Text == "" {
				entries = append(entries, t.inputs.of(t.view, row))
			}
		}
		switch {
		case len(entries) > 0:
			t.runGroup(entries, window, judge)
		case !t.admits(window):
		case t.onlyCounts():
			entries = t.inputs.samples(t.view, runtime.Cell{})
			entries[0].absent = true
			t.runGroup(entries, window, judge)
		default:
			judge(false, nil, window)
		}
	}
}

func (t *test) runGroup(entries []entry, window []runtime.Cell, judge judge) {
	s := summing{world: t.World}
	var readings []reading
	for _, p := range t.grouped.parts {
		readings = append(readings, reading{lang.PrintExpr(p.source), s.part(p, entries).Cell})
	}
	judge(s.of(t.grouped, entries).Number == 1, readings, window)
}

// admits reports whether a window passes those filters that read nothing of a row but its window.
func (t *test) admits(window []runtime.Cell) bool {
	return !slices.ContainsFunc(t.filters, func(filter lang.Expr) bool {
		f := t.formula(filter, runtime.Cell{})
		readsMore := slices.ContainsFunc(f.leaves, func(l leaf) bool { return l.flow == "" && l.column > 0 })
		return !readsMore && f.of(t.reader(window)).Number != 1
	})
}

// onlyCounts reports whether the condition needs of the rows only their number, which may well be 0.
func (t *test) onlyCounts() bool {
	return t.grouped != nil && !slices.ContainsFunc(t.grouped.parts, func(p part) bool {
		if p.name == "" {
			return !t.formula(p.source, runtime.Cell{}).isConstant()
		}
		return p.name != "count" || len(p.args) > 0
	})
}

func describe(cell runtime.Cell) string {
	if cell.Unit == runtime.Empty {
		return "empty"
	}
	return report.Describe(cell)
}

// identify tells a row from the others by its texts.
func (t *test) identify(row []runtime.Cell) string {
	var keys []string
	for i, cell := range row {
		name := t.rows.Columns[i].Name
		repeatsPort := t.rows.Name == "ports" && (name == "node" || name == "peer")
		if cell.Unit == runtime.Text && cell.Text != "" && !repeatsPort {
			keys = append(keys, name+" "+cell.Text)
		}
	}
	return strings.Join(keys, ", ")
}
