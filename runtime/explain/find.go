// Package explain tells where the time of a flow's worst frame went, and where a lost frame ended.
//
// Runs repeat exactly, so it plays each twice and keeps little: [Find] picks the frames worth
// telling of, and [Follow] traces one of them. Both listen to [runtime.Options.Trace].
package explain

import (
	"context"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Run is one run of an experiment.
type Run struct {
	Name    string // as in "size = 8, run 2"; empty if there is only one
	Graph   *runtime.Graph
	Options runtime.Options
}

// Outcome is what became of a frame, for one receiver.
type Outcome uint8

// The outcomes, as the flows table counts them.
const (
	Received Outcome = iota
	Lost
	Pending
)

// Case is one frame of a run, on its way to one receiver.
type Case struct {
	Run      Run
	Outcome  Outcome
	Source   runtime.SourceID
	Number   int64 // within its source, from 0
	Receiver runtime.NodeID
	Created  runtime.Time
	Age      runtime.Time // when the outcome was certain: for a received frame, its latency
}

// Findings is what one flow has to show, over one run or several.
type Findings struct {
	Received, Lost int64
	// Each is nil if there is no such frame. Of equals, the first counts.
	Worst, FirstLost, OldestPending *Case
}

// Find plays a run and picks among those frames of a flow that its tables count.
func Find(ctx context.Context, run Run, flow string) (Findings, error) {
	var found Findings
	g := run.Graph
	index := slices.Index(g.Flows, flow)
	if index < 0 {
		return found, nil
	}
	err := run.play(ctx, func(step runtime.Step) {
		outcome, final := outcomeOf(step)
		if !final {
			return
		}
		source, number := step.Frame.Origin()
		created := step.Frame.Created
		if g.Sources[source].Flow != index || !counts(g, created) {
			return
		}
		keep := func(slot **Case) { *slot = &Case{run, outcome, source, number, step.Node, created, step.At - created} }
		switch outcome {
		case Received:
			if found.Received++; found.Worst.youngerThan(step.At - created) {
				keep(&found.Worst)
			}
		case Lost:
			if found.Lost++; found.FirstLost == nil || created < found.FirstLost.Created {
				keep(&found.FirstLost)
			}
		case Pending:
			if found.OldestPending.youngerThan(step.At - created) {
				keep(&found.OldestPending)
			}
		}
	})
	return found, err
}

// Add takes in the findings of a later run.
func (f *Findings) Add(later Findings) {
	f.Received += later.Received
	f.Lost += later.Lost
	if later.Worst != nil && f.Worst.youngerThan(later.Worst.Age) {
		f.Worst = later.Worst
	}
	if later.OldestPending != nil && f.OldestPending.youngerThan(later.OldestPending.Age) {
		f.OldestPending = later.OldestPending
	}
	if f.FirstLost == nil {
		f.FirstLost = later.FirstLost
	}
}

// Cases returns the frames to tell of. A pending one is among them only if it is already older than the worst.
func (f *Findings) Cases() []*Case {
	cases := []*Case{f.Worst, f.FirstLost}
	if f.OldestPending != nil && f.Worst.youngerThan(f.OldestPending.Age) {
		cases = append(cases, f.OldestPending)
	}
	return slices.DeleteFunc(cases, func(c *Case) bool { return c == nil })
}

func (c *Case) youngerThan(age runtime.Time) bool { return c == nil || c.Age < age }

func (r Run) play(ctx context.Context, trace func(runtime.Step)) error {
	options := r.Options
	options.Tables, options.Trace = nil, trace
	_, err := runtime.Run(ctx, r.Graph, options)
	return err
}

// outcomeOf tells whether a step settles the fate of a frame for the receiver step.Node, and how.
func outcomeOf(step runtime.Step) (outcome Outcome, final bool) {
	switch step.Kind {
	case runtime.Delivered:
		return Received, step.Reason == ""
	case runtime.Lost:
		return Lost, true
	case runtime.Pending:
		return Pending, true
	}
	return 0, false
}

// counts reports whether the tables count a frame made at some time.
func counts(g *runtime.Graph, created runtime.Time) bool {
	inside := func(w runtime.Window) bool { return w.Start <= created && created < w.End }
	return created >= g.Warmup && (len(g.Windows) == 0 || slices.ContainsFunc(g.Windows, inside))
}
