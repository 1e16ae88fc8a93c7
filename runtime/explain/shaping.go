package explain

import "github.com/netrial/netrial/runtime"

var holdCauses = [...]string{
	runtime.NotEligible: "for its shaper",
	runtime.GateClosed:  "for its gate to open",
	runtime.GuardBand:   "for its gate, which would have closed too soon",
	runtime.OutOfSlot:   "for its time slot",
	runtime.NoCredit:    "for credit",
	runtime.NoTokens:    "for the inflow limit",
	runtime.Unfinished:  "for a preempted frame to resume",
}

// shape takes a step of any frame that may change what a shaping port is doing.
func (t *tracker) shape(step runtime.Step) {
	// On half duplex a frame may be leaving that has yet to be told of, so time must not be booked.
	if step.Port == runtime.None || t.graph.Links[step.Port.Link()].HalfDuplex {
		return
	}
	t.advanceQueue(step.Port, step.At)
	switch port := &t.outlets[step.Port]; {
	case step.Kind == runtime.Held:
		port.holds[step.Queue] = step.Hold
	case step.Kind == runtime.Preempted:
		port.latest.free = step.Free
		port.preempted = port.latest
	case port.preempted.frame == step.Frame:
		port.preempted = occupant{}
	}
}

// bookHolds books the time up to now in which a queued copy could not have left a free port either. It returns the rest.
func (w *walker) bookHolds(port *outlet, now runtime.Time) runtime.Time {
	book := func(hold runtime.Hold, until runtime.Time) {
		if hold != runtime.NotHeld && until > w.since {
			w.hop.wait(holdCauses[hold], until-w.since, 0)
			w.since = until
		}
	}
	book(runtime.NotEligible, min(w.eligible, now))
	book(port.holds[w.lane], now)
	return now - w.since
}

// readHead ends a hop early. Of the time on the wire, the head has spent as much in propagation as the last bit will.
func (w *walker) readHead(step runtime.Step) {
	unbooked := step.Until - w.lastBit - max(step.At-w.lastBit, 0)
	w.hop.Wire, w.hop.Propagation = w.hop.Wire-unbooked, w.hop.Propagation+unbooked
	w.arrive(step.Node)
}
