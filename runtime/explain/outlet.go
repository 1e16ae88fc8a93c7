package explain

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// outlet is what keeps a port from sending.
type outlet struct {
	turn      int64 // counts the frames that have taken its wire
	latest    occupant
	waiting   []*walker        // and perhaps some that no longer are
	holds     [16]runtime.Hold // of each queue
	preempted occupant         // until it resumes
}

// occupant is a frame that takes a wire.
type occupant struct {
	source   runtime.SourceID  // or None
	machine  runtime.MachineID // that made it, if it has no source
	free     runtime.Time      // when the gap after it ends
	oncoming bool              // it comes from the other end of a half-duplex link
	frame    *runtime.Frame
	turn     int64 // in which its first fragment left
}

func (o occupant) cause(g *runtime.Graph) string {
	cause := "behind "
	if o.oncoming {
		cause += "oncoming "
	}
	if o.source == runtime.None {
		return cause + g.Machines[o.machine].Name
	}
	return cause + g.Flows[g.Sources[o.source].Flow]
}

// idleCause says why a frame waits at a port although no frame goes through.
func (t *tracker) idleCause(id runtime.PortID) string {
	switch {
	case t.graph.Links[id.Link()].HalfDuplex:
		return "contending for the link: carrier, collisions and backoff"
	case t.graph.Ports[id].Pausable:
		return "while the port was paused"
	}
	return "while the port held it back"
}

// occupy takes a Sent step of any frame.
func (t *tracker) occupy(step runtime.Step) {
	source, _ := step.Frame.Origin()
	take := func(id runtime.PortID) {
		t.advanceQueue(id, step.At)
		port := &t.outlets[id]
		port.turn++
		port.latest = occupant{source, step.Frame.Sender(), max(step.Free, step.Until), id != step.Port, step.Frame, port.turn}
		if port.preempted.frame == step.Frame {
			port.latest.turn, port.preempted = port.preempted.turn, occupant{}
		}
	}
	take(step.Port)
	if t.graph.Links[step.Port.Link()].HalfDuplex {
		take(step.Port.Peer())
	}
}

// advanceQueue books the time of all copies that wait at a port.
func (t *tracker) advanceQueue(id runtime.PortID, now runtime.Time) {
	port := &t.outlets[id]
	port.waiting = slices.DeleteFunc(port.waiting, func(w *walker) bool { return w.phase != inQueue || w.hop.Port != id })
	for _, w := range port.waiting {
		t.advance(w, now)
	}
}

// queue has a copy wait at a port.
func (t *tracker) queue(w *walker, id runtime.PortID) {
	w.phase, w.hop.Port, w.waited = inQueue, id, 0
	t.outlets[id].waiting = append(t.outlets[id].waiting, w)
}
