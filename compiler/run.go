package compiler

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/netrial/netrial/compiler/internal/eval"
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
	// Progress, if set, is told after each run how many are done or no longer needed.
	Progress func(done, total int)
}

// Result is the outcome of an experiment.
type Result struct {
	Report *report.Experiment
	// Tables holds those asked for, in that order. Each begins with the sweep variables, run and window.
	Tables []*runtime.Table
}

// Passed reports whether every expectation held.
func (r *Result) Passed() bool {
	return !slices.ContainsFunc(r.Report.Verdicts, func(v report.Verdict) bool { return !v.Passed })
}

// finished is a run that has been played.
type finished struct {
	*network
	*runtime.Result
}

// Run runs the experiment. The error wraps a [*runtime.Abort] if a run could not go on.
func (e *Experiment) Run(ctx context.Context, options RunOptions) (*Result, error) {
	runs, err := e.Picked(options.Only)
	if err != nil {
		return nil, err
	}
	var c *collector
	if err := caught(func() { c = e.newCollector(options) }); err != nil {
		return nil, err
	}
	points := make([]sharedPoint, len(e.points))
	play := func(ctx context.Context, id RunID) (*finished, error) {
		shared := &points[id.Point-1]
		if shared.enough.Load() {
			return nil, nil
		}
		n, err := shared.network(e, id)
		if err != nil {
			return nil, err
		}
		tables := c.needed
		if options.Figures && id == runs[0] && !slices.Contains(tables, "events") {
			tables = append(slices.Clip(tables), "events")
		}
		return e.play(ctx, id, n, tables)
	}
	done := 0
	err = batch.InOrder(ctx, options.Jobs, slices.Values(runs), play, func(id RunID, run *finished) error {
		shared := &points[id.Point-1]
		var err error
		if !shared.enough.Load() {
			err = caught(func() { shared.enough.Store(c.add(id, run)) })
		}
		if done++; done == len(runs) || runs[done].Point != id.Point {
			shared.built = nil
		}
		if options.Progress != nil {
			options.Progress(done, len(runs))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var result *Result
	err = caught(func() { result = c.result() })
	return result, err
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

func (e *Experiment) play(ctx context.Context, id RunID, n *network, tables []string) (*finished, error) {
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
	return &finished{n, result}, err
}

// caught turns the faults that a query finds in its rows into an error.
func caught(step func()) error {
	faults, ok := eval.Catch(step)
	if !ok && len(faults) == 0 {
		return errors.New("a query uses a value that could not be worked out")
	}
	return faults.Err()
}
