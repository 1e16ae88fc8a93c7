package compiler

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/query"
	"github.com/netrial/netrial/compiler/internal/store"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/batch"
	"github.com/netrial/netrial/runtime/report"
)

// RunOptions says which runs of an experiment to do, and what to keep of them.
type RunOptions struct {
	// Jobs is how many runs go at once; 0 for one a core. The result does not depend on it.
	Jobs int
	// Only picks a sweep point, a replication or both. A zero stands for all.
	Only RunID
	// Tables names the raw tables to keep.
	Tables []string
	// Figures adds the first run's topology and events to the report, for a page that draws them.
	Figures bool
	// Progress, if set, is told at the start and after each run how many are done or no longer needed.
	Progress func(done, total int)
}

// Result is the outcome of an experiment.
type Result struct {
	Report *report.Experiment
	// Tables holds those asked for, in that order. Each begins with the sweep variables, run and window.
	Tables []*runtime.Table
	// Missing lists the runs that a folder of results lacks. The rest of the result does without them.
	Missing []RunID
}

// Passed reports whether every expectation held.
func (r *Result) Passed() bool {
	return !slices.ContainsFunc(r.Report.Verdicts, func(v report.Verdict) bool { return !v.Passed })
}

// finished is a run that has been played, or read from a folder.
type finished struct {
	*network
	*store.Run
}

func (f *finished) rows(id RunID, label string) *query.Run {
	f.world.Rest()
	return &query.Run{World: f.world, Tables: f.Tables, Windows: f.windows, Number: id.Replication, Label: label}
}

// Check returns the error that [Experiment.Run] would for options that name a run or a table that it lacks. It simulates nothing.
func (e *Experiment) Check(options RunOptions) error {
	_, _, err := e.prepare(options)
	return err
}

func (e *Experiment) prepare(options RunOptions) (runs []RunID, c *collector, err error) {
	if runs, err = e.Picked(options.Only); err == nil {
		err = caught(func() { c = e.newCollector(options) })
	}
	return runs, c, err
}

// Run runs the experiment. The error wraps a [*runtime.Abort] if a run could not go on.
// After [Program.Store], it plays only the runs that the folder lacks.
func (e *Experiment) Run(ctx context.Context, options RunOptions) (*Result, error) {
	runs, c, err := e.prepare(options)
	if err != nil {
		return nil, err
	}
	if e.shelf != nil && e.program.options.replay == nil {
		if _, err := e.fill(ctx, runs, c.needed, options); err != nil {
			return nil, err
		}
		options.Progress = nil
	}
	obtain := func(ctx context.Context, id RunID, point *sharedPoint) (*finished, error) {
		tables, figures := c.needed, options.Figures && id == runs[0]
		if figures && !slices.Contains(tables, "events") {
			tables = append(slices.Clip(tables), "events")
		}
		if e.shelf != nil {
			return e.fetch(id, point, tables, figures)
		}
		n, err := point.network(e, id)
		if err != nil {
			return nil, err
		}
		return e.play(ctx, id, n, tables, figures)
	}
	var missing []RunID
	err = e.each(ctx, runs, options, obtain, func(id RunID, run *finished) (enough bool, err error) {
		if run == nil {
			missing = append(missing, id)
			return false, nil
		}
		err = caught(func() { enough = c.add(id, run) })
		return enough, err
	})
	if err != nil {
		return nil, err
	}
	var result *Result
	if err := caught(func() { result = c.result(options.Only == RunID{} && missing == nil) }); err != nil {
		return nil, err
	}
	if result.Missing = missing; missing != nil {
		result.Report.Warnings = slices.Insert(result.Report.Warnings, 0, e.describeMissing(missing))
	}
	return result, nil
}

// each obtains runs on all cores and uses them in order. Once use says enough, the rest of that point is left out.
func (e *Experiment) each(ctx context.Context, runs []RunID, options RunOptions,
	obtain func(context.Context, RunID, *sharedPoint) (*finished, error), use func(RunID, *finished) (enough bool, err error),
) error {
	points := make([]sharedPoint, len(e.points))
	// Whether a needless run was started depends on the number of jobs, so its error must not count.
	type attempt struct {
		run *finished
		err error
	}
	work := func(ctx context.Context, id RunID) (a attempt, _ error) {
		if point := &points[id.Point-1]; !point.enough.Load() {
			a.run, a.err = obtain(ctx, id, point)
		}
		return a, nil
	}
	done := 0
	progress := func() {
		if options.Progress != nil {
			options.Progress(done, len(runs))
		}
	}
	progress()
	return batch.InOrder(ctx, options.Jobs, slices.Values(runs), work, func(id RunID, a attempt) error {
		point := &points[id.Point-1]
		if !point.enough.Load() {
			if a.err != nil {
				return a.err
			}
			enough, err := use(id, a.run)
			if point.enough.Store(enough); err != nil {
				return err
			}
		}
		if done++; done == len(runs) || runs[done].Point != id.Point {
			point.built = nil
		}
		progress()
		return nil
	})
}

// sharedPoint is what the runs of one sweep point share.
type sharedPoint struct {
	enough atomic.Bool // an until is satisfied
	once   sync.Once
	built  *network
	err    error
}

// network builds one network for all replications, unless building draws random numbers.
func (p *sharedPoint) network(e *Experiment, id RunID) (*network, error) {
	if e.points[id.Point-1].random {
		return e.network(id)
	}
	p.once.Do(func() { p.built, p.err = e.network(id) })
	return p.built, p.err
}

func (e *Experiment) play(ctx context.Context, id RunID, n *network, tables []string, figures bool) (*finished, error) {
	setup := e.setup(id, n)
	setup.Options.Tables = tables
	result, err := runtime.Run(ctx, setup.Graph, setup.Options)
	if abort := new(runtime.Abort); errors.As(err, &abort) {
		if setup.Label == "" {
			return nil, fmt.Errorf("experiment %s %w", e.Name, err)
		}
		if command := e.command(id); command != "" {
			err = fmt.Errorf("%w\n      = to repeat it: %s", err, command)
		}
		return nil, fmt.Errorf("experiment %s (%s) %w", e.Name, setup.Label, err)
	}
	run := &finished{n, &store.Run{Result: result, Duration: n.graph.Duration}}
	if figures {
		run.Topology = report.TopologyOf(n.graph)
	}
	return run, err
}

// caught turns the faults that a query finds in its rows into an error.
func caught(step func()) error {
	faults, ok := eval.Catch(step)
	if !ok && len(faults) == 0 {
		return errors.New("a query uses a value that could not be worked out")
	}
	return faults.Err()
}
