package query

import (
	"fmt"
	"math"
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
	Verdicts []report.Verdict
	index    map[*lang.Expect]int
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
	t.grouped = t.inputs.group(condition)
	t.anyUnit(func(unit runtime.Cell) {
		t.wantCondition(condition, summing{world: r.World}.of(t.grouped, t.inputs.samples(t.view, unit)).shape)
	})
	return t
}

// CheckExpect checks an expectation before the run.
func CheckExpect(r *Run, s model.Later[*lang.Expect]) {
	t := newTest(r, s)
	t.matching(t.filters)
}

// Judge tests every expectation on a run. The command repeats that run.
func (e *Expectations) Judge(r *Run, command string) {
	for _, s := range r.World.Expects {
		i, known := e.index[s.Statement]
		if !known {
			if e.index == nil {
				e.index = map[*lang.Expect]int{}
			}
			text := strings.TrimPrefix(strings.TrimSpace(lang.Print(&lang.File{Body: []lang.Stmt{s.Statement}})), "expect ")
			i, e.Verdicts = len(e.Verdicts), append(e.Verdicts, report.Verdict{Expectation: text, Place: s.Statement.Place(), Passed: true})
			e.index[s.Statement] = i
		}
		verdict := &e.Verdicts[i]
		newTest(r, s).run(func(holds bool, describe func() (seen, where string)) {
			if verdict.Checked++; verdict.Checked == 1 || !holds && verdict.Passed {
				seen, where := describe()
				verdict.Seen, verdict.Where = seen, strings.Join(slices.DeleteFunc([]string{r.Label, where}, isBlank), ", ")
			}
			if !holds && verdict.Passed {
				verdict.Passed, verdict.Repeat = false, command
			}
			if !holds {
				verdict.Failed++
			}
		})
	}
}

func isBlank(s string) bool { return s == "" }

func (t *test) run(judge func(holds bool, describe func() (seen, where string))) {
	rows := t.matching(t.filters)
	if len(rows) == 0 {
		judge(false, func() (string, string) { return "no matching row", "" })
	}
	if t.grouped != nil {
		t.runGrouped(rows, judge)
		return
	}
	for _, row := range rows {
		f := t.formula(t.statement.Condition, t.unitOf(row))
		judge(f.of(t.reader(row)).Number == 1, func() (string, string) {
			var seen []string
			for i, l := range f.leaves {
				seen = append(seen, l.label+" = "+describe(f.env.cells[i]))
			}
			return strings.Join(seen, ", "), t.identify(row)
		})
	}
}

func (t *test) runGrouped(rows [][]runtime.Cell, judge func(bool, func() (string, string))) {
	s := summing{world: t.World}
	for _, window := range t.windows().Rows {
		var entries []entry
		for _, row := range rows {
			if row[0] == window[0] || row[0].Text == "" {
				entries = append(entries, t.inputs.of(t.view, row))
			}
		}
		if len(entries) == 0 {
			continue
		}
		judge(s.of(t.grouped, entries).Number == 1, func() (string, string) {
			var seen []string
			for _, p := range t.grouped.parts {
				seen = append(seen, lang.PrintExpr(p.source)+" = "+describe(s.part(p, entries).Cell))
			}
			return strings.Join(seen, ", "), t.identify(window)
		})
	}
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

// leastRuns is how many an until wants before it trusts an interval.
const leastRuns = 5

// Precision follows the until statements of one sweep point.
type Precision struct {
	Statements []*lang.Until
	Confidence float64

	values map[[2]int][]float64 // by statement and window
	runs   int
	missed string
}

func (p *Precision) prepare(r *Run, s *lang.Until) (v *view, share float64) {
	o := r.World.Experiment
	v = r.view(r.windows(), o.Scope(o.Type))
	eval.Want(eval.NumberKind, &eval.Term{Shape: v.formula(s.Value, runtime.Cell{}).shape}, s.Value.Where())
	within, _ := o.Eval(s.Within, v.scope)
	if n, ok := within.(eval.Number); ok && n.Dim == eval.Scalar && n.Float() > 0 {
		return v, n.Float()
	}
	eval.Fail(s.Within.Where(), "write a share of the mean, such as 5%", "the precision cannot be %s", within)
	return nil, 0
}

// Check checks the statements before the run.
func (p *Precision) Check(r *Run, repeat int) {
	for _, s := range p.Statements {
		if p.prepare(r, s); repeat < leastRuns {
			eval.Fail(s.Span, "set repeat to the most runs that you will wait for, such as 100", "until needs at least %d runs, but repeat is %d", leastRuns, repeat)
		}
	}
}

// Add takes in the next run, and reports whether that is enough.
func (p *Precision) Add(r *Run) bool {
	if p.runs++; p.values == nil {
		p.values = map[[2]int][]float64{}
	}
	p.missed = ""
	for i, s := range p.Statements {
		v, share := p.prepare(r, s)
		for j, window := range v.rows.Rows {
			key := [2]int{i, j}
			if d := v.value(s.Value, window); d.Unit != runtime.Empty {
				p.values[key] = append(p.values[key], d.Number)
			}
			if xs := p.values[key]; len(xs) < leastRuns {
				p.missed = fmt.Sprintf("%s has a value in only %d of %d runs", lang.PrintExpr(s.Value), len(xs), p.runs)
			} else if width := halfWidth(xs, p.Confidence); width > share*math.Abs(mean(xs)) {
				p.missed = fmt.Sprintf("%s is known to within %.3g%% after %d runs, not %.3g%%", lang.PrintExpr(s.Value), 100*width/math.Abs(mean(xs)), p.runs, 100*share)
			}
		}
	}
	return len(p.Statements) > 0 && p.missed == ""
}

// Missed says which precision has not been reached, if any.
func (p *Precision) Missed() string { return p.missed }
