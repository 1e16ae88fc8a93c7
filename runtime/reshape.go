package runtime

// retime tells the port's scheduler, if it has one, that its link has changed.
func (s *sim) retime(p *port) {
	if e, ok := p.transmitter.(*scheduler); ok {
		e.retimed = len(e.Gates) > 0
		s.offer(p)
	}
}

// reshape gives the port's scheduler the gates and idle slopes that a timed event has set. Credit carries over.
func (s *sim) reshape(p *port) {
	e, ok := p.transmitter.(*scheduler)
	next := p.spec.Shaping
	if !ok || next == nil || next == e.Shaping {
		return
	}
	for class := range uint8(8) {
		e.settleCredit(class)
		if slope := next.IdleSlopes[class]; slope != e.IdleSlopes[class] {
			e.setIdleSlope(class, slope)
		}
	}
	before := e.gates
	e.Shaping = next
	e.buildGates()
	for class, g := range e.gates {
		if g.openShare() != before[class].openShare() {
			e.credits[class].demand = demand{}
		}
	}
	s.retime(p)
}

func (e *scheduler) buildGates() {
	for class := range uint8(8) {
		e.gates[class] = newGate(e.Shaping, class)
	}
}

// dropMisfits drops the next frames that a slower link or a new gate list has made too long for every window.
func (e *scheduler) dropMisfits() {
	for l := range e.waiting().each {
		for e.waiting().has(l) && e.hopeless(e.queue(l).head.Size, l) != "" {
			e.refuse(e.leave(l), fitsNoWindow)
		}
	}
	if x := &e.partial; x.frame != nil && !x.cuttable && e.hopeless(x.left, lane(x.class)) != "" {
		e.refuse(e.abandon(), fitsNoWindow)
	}
}
