package runtime

// Hold is why the frames of a queue may not leave, even if their port is free.
type Hold uint8

// The holds. Where several apply, the first of them is named.
const (
	NotHeld     Hold = iota
	NotEligible      // by their asynchronous shapers
	GateClosed
	GuardBand // the gate is open, but would close before the first frame has left
	OutOfSlot
	NoCredit
	NoTokens   // of the inflow limit
	Unfinished // a preempted frame must resume first, and waits for its gate
)

func (e *scheduler) trace(step Step) {
	step.At, step.Node, step.Port = e.sim.now, e.port.spec.Node, e.port.id
	e.sim.trace(step)
}

func (e *scheduler) traceHold(f *Frame, l lane, hold Hold) {
	e.holds[l] = hold
	e.trace(Step{Kind: Held, Frame: f, Queue: uint8(l), Hold: hold})
}

// traceHolds tells of each lane whose hold has changed, and has the port look again whenever one may.
func (e *scheduler) traceHolds() {
	now, busy := e.sim.now, e.port.freeAt > e.sim.now
	for l := range e.waiting().each {
		f, class := e.queue(l).head, l.class()
		length := e.port.timeFor(preamble + f.Size)
		// The frame has not started at this instant, so the next one is what counts.
		hold, until := e.obstacle(f, l, 0, length.after(1))
		if hold != NotHeld {
			e.lookBy(until)
		}
		switch {
		case hold == NoCredit && busy && e.class == class:
			hold = NotHeld // it waits for the frame that is spending the credit
		case hold == NotHeld && !busy && e.partial.frame != nil:
			hold = Unfinished
		}
		if hold != e.holds[l] {
			e.traceHold(f, l, hold)
		}
		if g := e.gates[class]; g != nil {
			closes := g.window(now).to
			e.lookBy(closes)
			if closes-length > now {
				e.lookBy(closes - length)
			}
		}
		if e.rules.High>>class&1 == 1 {
			end, _ := e.rules.slotEnds(now)
			e.lookBy(end)
		}
	}
}
