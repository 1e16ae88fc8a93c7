package compiler

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/query"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report"
)

// collector takes in the runs of an experiment in order, and keeps of each only what the result needs.
type collector struct {
	*Experiment
	options      RunOptions
	needed       []string // the tables that a run must give
	outcome      *report.Experiment
	raw          []*runtime.Table
	summaries    []*query.Report
	expectations query.Expectations
	warnings     warnings

	point     int // that runs are coming from
	precision *query.Precision
}

func (e *Experiment) newCollector(options RunOptions) *collector {
	first, at := e.first, e.points[max(options.Only.Point-1, 0)]
	c := &collector{Experiment: e, options: options, outcome: &report.Experiment{
		Name: e.Name, Doc: e.plan.Type.Doc, Seed: at.seed, Confidence: at.confidence,
	}}
	if options.Only.Point == 0 {
		c.outcome.OtherSeeds = e.otherSeeds()
	}
	sweeps, names := e.sweeps(), tableNames(e.schemas)
	for _, name := range options.Tables {
		schema := tableNamed(e.schemas, name)
		if schema == nil {
			eval.Fail(lang.Span{}, eval.Suggest(name, names, "the tables are"), "experiment %s has no table %s", e.Name, name)
		}
		c.raw = append(c.raw, e.rawTable(schema, sweeps))
	}
	statements := e.reports
	if statements == nil {
		repeats := options.Only.Replication == 0 && slices.ContainsFunc(e.points, func(p point) bool { return p.repeat > 1 })
		statements = query.Defaults(names, sweeps, len(first.windows) > 0, repeats)
	}
	c.needed = slices.Concat([]string{"flows"}, e.expects, options.Tables)
	for _, s := range statements {
		c.summaries = append(c.summaries, query.NewReport(first.blank(e.schemas), s))
		c.needed = append(c.needed, s.Table.Text)
	}
	slices.Sort(c.needed)
	c.needed = slices.Compact(c.needed)
	return c
}

// otherSeeds returns the seeds that differ from the first point's, each once.
func (e *Experiment) otherSeeds() (seeds []int64) {
	known := map[int64]bool{e.points[0].seed: true}
	for _, p := range e.points {
		if !known[p.seed] {
			known[p.seed], seeds = true, append(seeds, p.seed)
		}
	}
	return seeds
}

func (e *Experiment) sweeps() (names []string) {
	for _, s := range e.plan.Sweeps {
		names = append(names, s.Name.Text)
	}
	return names
}

func tableNames(tables []*runtime.Table) (names []string) {
	for _, t := range tables {
		names = append(names, t.Name)
	}
	return names
}

// rawTable puts the sweep variables and the run before a table's own columns. A column that a sweep hides gets a leading _, as in queries.
func (e *Experiment) rawTable(schema *runtime.Table, sweeps []string) *runtime.Table {
	t := &runtime.Table{Name: schema.Name}
	for i, name := range sweeps {
		unit := e.points[0].Labels[i].Unit
		if slices.ContainsFunc(e.points, func(p point) bool { return p.Labels[i].Unit != unit }) {
			unit = runtime.Empty
		}
		t.Columns = append(t.Columns, runtime.Column{Name: name, Unit: unit})
	}
	t.Columns = append(t.Columns, runtime.Column{Name: "run", Unit: runtime.Number})
	for _, column := range schema.Columns {
		if slices.Contains(sweeps, column.Name) {
			column.Name = "_" + column.Name
		}
		t.Columns = append(t.Columns, column)
	}
	return t
}

// add takes in a run, and reports whether its point needs no more.
func (c *collector) add(id RunID, run *finished) bool {
	at, label := &c.points[id.Point-1], c.label(id.Point-1, id.Replication)
	if id.Point != c.point {
		c.endPoint()
		c.point, c.precision = id.Point, c.Experiment.precision(at)
		c.outcome.Points++
	}
	// Where a protocol is not in use, its table has no rows.
	for _, schema := range c.schemas {
		if slices.Contains(c.needed, schema.Name) && tableNamed(run.Tables, schema.Name) == nil {
			run.Tables = append(run.Tables, schema)
		}
	}
	table := func(name string) *runtime.Table { return cmp.Or(tableNamed(run.Tables, name), &runtime.Table{}) }
	if c.outcome.Runs++; c.outcome.Runs == 1 {
		c.outcome.Duration = run.Duration
		if c.options.Figures {
			c.outcome.Example, c.outcome.Topology = label, run.Topology
			c.outcome.Latencies, c.outcome.Events = run.Latencies, table("events")
		}
	}
	c.outcome.Uneven = c.outcome.Uneven || run.Duration != c.outcome.Duration
	keys := append(slices.Clip(at.Labels), runtime.Cell{Unit: runtime.Number, Number: float64(id.Replication)})
	for _, raw := range c.raw {
		for _, row := range table(raw.Name).Rows {
			raw.Rows = append(raw.Rows, slices.Concat(keys, row))
		}
	}
	for _, warning := range run.Warnings {
		c.warnings.add(warning, label)
	}
	rows := run.rows(id, label)
	c.expectations.Judge(rows, c.command(id))
	for _, summary := range c.summaries {
		summary.Add(rows)
	}
	return c.precision.Add(rows)
}

func (c *collector) endPoint() {
	if c.precision != nil && c.precision.Missed() != "" && c.options.Only.Replication == 0 {
		c.warnings.add("until is not met: "+c.precision.Missed(), c.label(c.point-1, 0))
	}
}

func (c *collector) result(allRuns bool) *Result {
	c.endPoint()
	for _, r := range c.summaries {
		c.first.world.Rest()
		summary, warning := r.Summary(c.first.world, c.outcome.Confidence)
		if warning != "" && c.reports != nil {
			c.warnings.add(warning, "")
		}
		if c.reports == nil {
			if query.Trim(summary); len(summary.Rows) == 0 {
				continue
			}
		}
		c.outcome.Summaries = append(c.outcome.Summaries, summary)
	}
	c.outcome.Verdicts, c.outcome.Warnings = c.expectations.Verdicts(allRuns), c.warnings.lines()
	return &Result{Report: c.outcome, Tables: c.raw}
}

// warnings keeps the first of those that differ only in their figures, and counts the others.
type warnings struct {
	first []string
	again []int
	index map[string]int
}

func (w *warnings) add(warning, label string) {
	words := slices.DeleteFunc(strings.Fields(warning), func(word string) bool { return unicode.IsDigit(rune(word[0])) })
	key := strings.Join(words, " ")
	if i, known := w.index[key]; known && label != "" {
		w.again[i]++
		return
	}
	if w.index == nil {
		w.index = map[string]int{}
	}
	if label != "" {
		warning += " (" + label + ")"
	}
	w.index[key], w.first, w.again = len(w.first), append(w.first, warning), append(w.again, 0)
}

// lines shows some of each sort, so that a thousand overloaded ports do not hide one starved flow.
func (w *warnings) lines() (lines []string) {
	const mostOfASort = 20
	shown, hidden := map[string]int{}, 0
	for i, line := range w.first {
		sort, _, _ := strings.Cut(line, " ")
		if shown[sort]++; shown[sort] > mostOfASort {
			hidden++
			continue
		}
		if w.again[i] > 0 {
			line += fmt.Sprintf(", and likewise %d more times", w.again[i])
		}
		lines = append(lines, line)
	}
	if hidden > 0 {
		lines = append(lines, fmt.Sprintf("%d more warnings like these are left out", hidden))
	}
	return lines
}

// Joined returns one of the raw tables of several results as one table. With more than one result, it
// begins with the column experiment, and a sweep variable is empty in the rows of experiments that lack it.
func Joined(results []*Result, table int) *runtime.Table {
	if len(results) == 1 {
		return results[0].Tables[table]
	}
	joined := &runtime.Table{Name: results[0].Tables[table].Name, Columns: []runtime.Column{{Name: "experiment", Unit: runtime.Text}}}
	for _, sweeps := range []bool{true, false} {
		for _, result := range results {
			t := result.Tables[table]
			for i, column := range t.Columns {
				if known := joined.Column(column.Name); known >= 0 && joined.Columns[known].Unit != column.Unit {
					joined.Columns[known].Unit = runtime.Empty
				} else if known < 0 && sweeps == (i < t.Column("run")) {
					joined.Columns = append(joined.Columns, column)
				}
			}
		}
	}
	for _, result := range results {
		t := result.Tables[table]
		places := make([]int, len(t.Columns))
		for i, column := range t.Columns {
			places[i] = joined.Column(column.Name)
		}
		for _, cells := range t.Rows {
			row := make([]runtime.Cell, len(joined.Columns))
			row[0] = runtime.Cell{Unit: runtime.Text, Text: result.Report.Name}
			for i, cell := range cells {
				row[places[i]] = cell
			}
			joined.Rows = append(joined.Rows, row)
		}
	}
	return joined
}
