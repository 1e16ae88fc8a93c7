package explain

import (
	"context"
	"errors"

	"github.com/netrial/netrial/runtime"
)

// tracker follows all copies of one frame.
type tracker struct {
	journey Journey
	graph   *runtime.Graph
	walkers map[*runtime.Frame]*walker
	outlets []outlet
	stops   *stops
	settled bool
	finish  func()
}

// Follow plays a case's run again, as far as is needed to tell the frame's way.
func Follow(ctx context.Context, c *Case) (*Journey, error) {
	replay, finish := context.WithCancel(ctx)
	defer finish()
	g := c.Run.Graph
	t := &tracker{
		journey: Journey{Case: *c}, graph: g, finish: finish,
		walkers: map[*runtime.Frame]*walker{}, outlets: make([]outlet, len(g.Ports)), stops: newStops(c),
	}
	err := c.Run.play(replay, t.see)
	switch {
	case t.settled:
		t.stops.close(&t.journey)
		return &t.journey, nil
	case err != nil:
		return nil, err
	}
	return nil, errors.New("the run did not repeat itself: a protocol depends on something besides its seed")
}

func (t *tracker) see(step runtime.Step) {
	if t.settled && t.journey.Outcome != Pending {
		return
	}
	switch step.Kind {
	case runtime.Sent:
		t.occupy(step)
	case runtime.Held, runtime.Preempted, runtime.Dropped:
		t.shape(step)
	}
	if source, number := step.Frame.Origin(); source == t.journey.Source && number == t.journey.Number {
		t.walk(step)
	}
}

// walk takes a step of one of the frame's copies.
func (t *tracker) walk(step runtime.Step) {
	switch step.Kind {
	case runtime.Made:
		t.journey.Size = step.Frame.Size
		t.walkers[step.Frame] = &walker{hop: Hop{Node: step.Node, Port: runtime.None}, since: step.At}
	case runtime.Copied:
		t.walkers[step.Frame] = t.walkers[step.Original].clone()
	}
	w := t.walkers[step.Frame]
	t.advance(w, step.At)
	switch step.Kind {
	case runtime.Queued:
		t.queue(w, step.Port)
		w.lane, w.eligible = step.Queue, step.Until
	case runtime.Preempted:
		w.phase, w.lastBit = preempted, step.Until
	case runtime.HeadRead:
		w.readHead(step)
	case runtime.Stored:
		w.phase, w.hop.Port = stored, step.Port
	case runtime.Kept:
		if w.phase, w.awaits = kept, step.Reason; step.Reason == "" {
			w.phase = inNode
		}
	case runtime.Sent:
		w.phase, w.hop.Port, w.lastBit = onWire, step.Port, step.Until
	case runtime.Arrived:
		w.arrive(step.Node)
	case runtime.Withheld:
		t.stops.add(w, step)
	case runtime.Dropped, runtime.Discarded:
		t.stops.add(w, step)
		w.phase = ended
	}
	if outcome, final := outcomeOf(step); final && outcome == t.journey.Outcome && step.Node == t.journey.Receiver {
		t.settle(w, step)
	}
}

// settle takes the step that decides the case. A pending frame has one for each copy.
func (t *tracker) settle(w *walker, step runtime.Step) {
	t.settled = true
	switch t.journey.Outcome {
	case Received:
		t.journey.Hops, t.journey.Took = w.hops(), step.At-t.journey.Created
	case Pending:
		step.Node, step.Port = w.hop.Node, w.hop.Port
		step.Reason = [...]string{
			inNode: "being processed", inQueue: "waiting", onWire: "on the wire", preempted: "preempted", stored: "arriving", kept: "waiting",
		}[w.phase]
		t.stops.add(w, step)
	}
	t.finish()
}
