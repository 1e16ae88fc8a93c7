package compiler

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/lower"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/compiler/internal/query"
	"github.com/netrial/netrial/compiler/internal/store"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/batch"
	"github.com/netrial/netrial/runtime/report"
)

// Experiment is a checked experiment, ready to run. It serves one caller at a time.
type Experiment struct {
	Name string

	program *Program
	plan    *model.Plan
	points  []point
	reports []*lang.Report   // nil for the default ones
	expects []string         // the tables that expectations read
	schemas []*runtime.Table // of all points; a sweep may leave a protocol's table out of some
	first   *network         // of the first run, kept from checking
	shelf   *store.Shelf     // where runs are stored, if anywhere
}

// point is one combination of the sweeps' values, with the settings that the experiment has there.
type point struct {
	model.Point
	seed       int64
	repeat     int
	confidence float64
	random     bool   // each replication builds another network
	swept      []bool // the sweeps that the network reads
}

// network is a world and its graph, with the tables and windows that its runs have.
type network struct {
	world   *model.World
	graph   *runtime.Graph // nil where runs are only read
	schemas []*runtime.Table
	windows []runtime.Window
}

// blank is what queries are checked against before there are rows.
func (n *network) blank(schemas []*runtime.Table) *query.Run {
	return &query.Run{World: n.world, Tables: schemas, Windows: n.windows, Number: 1}
}

func tableNamed(tables []*runtime.Table, name string) *runtime.Table {
	if i := slices.IndexFunc(tables, func(t *runtime.Table) bool { return t.Name == name }); i >= 0 {
		return tables[i]
	}
	return nil
}

// plan finds the points of an experiment and checks every one, so that no fault waits for hours of simulation.
func (p *Program) plan(t *model.Type, commands []*lang.Set) *Experiment {
	e := &Experiment{Name: t.Name.Text, program: p, plan: model.NewPlan(t, commands), reports: model.Statements[*lang.Report](t)}
	if r := p.options.replay; r != nil && r.reports != nil {
		e.reports = r.reports
	}
	points, faults := e.plan.Points()
	if len(points) == 0 {
		panic(faults)
	}
	e.points = make([]point, len(points))
	for i := range points {
		e.points[i].Point = points[i]
	}
	runs, again := 0, []int(nil)
	e.checkPoints(indexes(len(points)), nil, func(i int, n checked) {
		if runs += min(e.points[i].repeat, p.declared.Limits.Runs+1); runs > p.declared.Limits.Runs {
			e.plan.TooManyRuns(n.world.Experiment.Where("repeat"))
		}
		if e.points[i].confidence != e.points[0].confidence {
			eval.Fail(n.world.Experiment.Where("confidence"), "give it one value, and compare levels in two experiments", "confidence differs between sweep points")
		}
		if i == 0 {
			e.first = n.network
		}
		if n.lacksTable {
			again = append(again, i)
		}
		for _, t := range n.schemas {
			if tableNamed(e.schemas, t.Name) == nil {
				e.schemas = append(e.schemas, t)
			}
		}
		p.warn(n.world.Warnings)
		p.noteUsed(n.world)
		for _, s := range n.world.Expects {
			if table := s.Statement.Table; table != nil && !slices.Contains(e.expects, table.Text) {
				e.expects = append(e.expects, table.Text)
			}
		}
	})
	e.checkPoints(again, e.schemas, func(int, checked) {})
	e.warnOfIdleSweeps()
	return e
}

// checked is the first run of a point.
type checked struct {
	*network
	lacksTable bool // that a query reads, which is therefore still to be checked
}

// checkPoints checks points on all cores, and uses them in order up to the first that has faults.
func (e *Experiment) checkPoints(points []int, schemas []*runtime.Table, use func(point int, n checked)) {
	check := func(_ context.Context, i int) (checked, error) { return e.check(&e.points[i], schemas), nil }
	// The work cannot fail, and faults are raised from this goroutine.
	_ = batch.InOrder(context.Background(), 0, slices.Values(points), check, func(i int, n checked) error {
		if len(n.world.Faults) > 0 {
			panic(e.located(n.world.Faults, i, 1))
		}
		use(i, n)
		return nil
	})
}

// warnOfIdleSweeps catches a misspelt parameter, which would give the same figures under different labels.
func (e *Experiment) warnOfIdleSweeps() {
	if e.program.options.replay != nil {
		return
	}
	for i, s := range e.plan.Sweeps {
		name := s.Name.Text
		if slices.ContainsFunc(e.points, func(p point) bool { return p.swept[i] }) {
			continue
		}
		cure := "use it, as in set X." + name + " = " + name + ", or name a parameter of " + e.plan.Type.Network.Name.Text
		var params []string
		for _, p := range slices.Concat(e.plan.Type.Network.Params, e.plan.Type.Params) {
			params = append(params, p.Name.Text)
		}
		if slices.Contains(params, name) {
			cure = "the parameter " + name + " is declared, but nothing uses it"
		} else if near := lang.Nearest(name, params); near != "" && len(name) > 2 {
			cure = "did you mean " + near + "?"
		}
		e.program.warn(lang.Diagnostics{{Span: s.Name.Span, Warning: true, Cure: cure, Message: "sweep " + name + " changes nothing in the network, so its runs are all alike"}})
	}
}

func indexes(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

func (e *Experiment) build(at *point, replication int) *network {
	w := e.plan.Build(at.Indexes, replication)
	if len(w.Faults) == 0 {
		w.CheckPoint(at.Point)
	}
	if r := e.program.options.replay; r != nil {
		return r.network(w)
	}
	g := lower.Graph(w, e.program.options.Parts)
	return &network{w, g, g.Schemas(), g.Windows}
}

// check checks a point's queries against the tables of all points, or until those are known, against its own.
func (e *Experiment) check(at *point, schemas []*runtime.Table) checked {
	n := checked{network: e.build(at, 1)}
	othersMayAdd := schemas == nil && len(e.points) > 1
	if schemas == nil {
		schemas = n.schemas
	}
	w, run := n.world, n.blank(schemas)
	at.swept = w.Swept()
	known := func(table *lang.Name) bool {
		// A table that a protocol adds is also missing from an unfinished graph.
		unfinished := len(w.Faults) > 0 && len(w.Uses) > 0
		if table != nil && tableNamed(schemas, table.Text) == nil && (othersMayAdd || unfinished) {
			n.lacksTable = true
			return false
		}
		return true
	}
	for _, s := range w.Expects {
		if known(s.Statement.Table) {
			w.Guard(s.Statement.Span, func() { query.CheckExpect(run, s) })
		}
	}
	for _, s := range e.reports {
		if known(s.Table) {
			w.Guard(s.Span, func() { query.NewReport(run, s) })
		}
	}
	w.Guard(w.Experiment.At, func() {
		at.seed, at.repeat = w.Seed(), int(eval.WantInt(w.Experiment.Get("repeat"), w.Experiment.At))
		at.confidence, at.random = w.Experiment.Get("confidence").(eval.Number).Float(), w.Drew
		e.precision(at).Check(run, at.repeat)
	})
	return n
}

func (e *Experiment) precision(at *point) *query.Precision {
	return &query.Precision{Statements: model.Statements[*lang.Until](e.plan.Type), Confidence: at.confidence}
}

// located says at which run some faults were found, unless it is the first.
func (e *Experiment) located(faults lang.Diagnostics, point, replication int) lang.Diagnostics {
	if point > 0 || replication > 1 {
		for _, fault := range faults {
			fault.Message += " (at " + e.label(point, replication) + ")"
		}
	}
	return faults
}

// label tells a run from the others of its experiment. Points count from 0 here, and from 1 for users.
func (e *Experiment) label(point, replication int) string {
	var parts []string
	for i, s := range e.plan.Sweeps {
		parts = append(parts, s.Name.Text+" = "+report.Describe(e.points[point].Labels[i]))
	}
	if e.points[point].repeat > 1 && replication > 0 {
		parts = append(parts, fmt.Sprint("run ", replication))
	}
	return strings.Join(parts, ", ")
}

// RunID names one run of an experiment. Both numbers count from 1.
type RunID struct {
	Point, Replication int
}

// Runs lists the experiment's runs in order. An until may end a point before its last.
func (e *Experiment) Runs() (runs []RunID) {
	for i, at := range e.points {
		for replication := 1; replication <= at.repeat; replication++ {
			runs = append(runs, RunID{i + 1, replication})
		}
	}
	return runs
}

// Setup is all that [runtime.Run] needs for one run.
type Setup struct {
	Label   string // its sweep point and replication; empty if the experiment has one run
	Graph   *runtime.Graph
	Options runtime.Options
}

// Setup builds one run, for those who want to look at its graph or play it themselves.
func (e *Experiment) Setup(id RunID) (*Setup, error) {
	if err := e.exists(id); err != nil {
		return nil, err
	}
	n, err := e.network(id)
	if err != nil {
		return nil, err
	}
	return e.setup(id, n), nil
}

func (e *Experiment) exists(id RunID) error {
	if id.Point < 1 || id.Point > len(e.points) {
		return fmt.Errorf("experiment %s has no point %d: its points are 1 to %d", e.Name, id.Point, len(e.points))
	}
	if repeat := e.points[id.Point-1].repeat; id.Replication < 1 || id.Replication > repeat {
		return fmt.Errorf("experiment %s has no run %d: its runs are 1 to %d", e.Name, id.Replication, repeat)
	}
	return nil
}

func (e *Experiment) network(id RunID) (*network, error) {
	at := &e.points[id.Point-1]
	if id.Point == 1 && (id.Replication == 1 || !at.random) {
		return e.first, nil
	}
	n := e.build(at, id.Replication)
	return n, e.located(n.world.Faults, id.Point-1, id.Replication).Err()
}

func (e *Experiment) setup(id RunID, n *network) *Setup {
	limits := e.program.options.Limits
	return &Setup{e.label(id.Point-1, id.Replication), n.graph, runtime.Options{
		Seed: e.points[id.Point-1].seed, Replication: id.Replication,
		Limits: runtime.Limits{Frames: limits.Frames, Instant: limits.Instant, Events: limits.Events},
	}}
}

// command returns the command line that repeats one run.
func (e *Experiment) command(id RunID) string {
	if e.program.path == "" {
		return ""
	}
	words := []string{"netrial", "run", e.program.path, "-e", e.Name}
	if strings.HasPrefix(e.program.path, "-") {
		words[2] = "./" + e.program.path
	}
	for _, set := range e.program.options.Set {
		words = append(words, "--set", set)
	}
	if len(e.points) > 1 {
		words = append(words, "--point", fmt.Sprint(id.Point))
	}
	if e.points[id.Point-1].repeat > 1 {
		words = append(words, "--run", fmt.Sprint(id.Replication))
	}
	return batch.ShellLine(words)
}
