package runtime

import "math"

// transmit sends a whole frame, starting now.
func (s *sim) transmit(p *port, f *Frame) {
	lastBit := s.now.after(p.timeFor(preamble + f.Size))
	s.occupy(p, min(p.timeFor(preamble+f.Size+gap), Never-s.now))
	s.count(p, f)
	if s.trace != nil {
		s.trace(Step{Kind: Sent, At: s.now, Until: lastBit, Free: p.freeAt, Frame: f, Node: p.spec.Node, Port: p.id})
	}
	s.launch(p, f, lastBit)
}

// occupy keeps an idle port busy for a time.
func (s *sim) occupy(p *port, d Time) {
	p.freeAt = s.now + d
	p.sent.busy += d
}

// vacate ends a port's transmission early, so that only what was really sent counts.
func (s *sim) vacate(p *port, at Time) {
	if p.freeAt > at {
		p.sent.busy -= p.freeAt - at
		p.freeAt = at
	}
}

// count books a sent frame in the span of its creation.
func (s *sim) count(p *port, f *Frame) {
	tally := s.tallyOf(p, f)
	tally.frames++
	tally.bytes += int64(f.Size)
}

func (s *sim) tallyOf(p *port, f *Frame) *portTally {
	if f.span != s.span {
		return &s.ledger.spans[f.span].ports[p.id]
	}
	return &p.sent
}

// launch takes a frame across the wire, unless the wire loses it.
func (s *sim) launch(p *port, f *Frame, lastBit Time) {
	if f.cell != 0 {
		s.leaveBuffer(p, f, lastBit)
	}
	if reason := s.damage(p, f); reason != "" {
		s.drop(f, place(p.id), reason)
		return
	}
	// A short delay after a long one must not let a frame overtake.
	p.lastArrival = max(p.lastArrival, lastBit.after(sample(s, &p.spec.Delay)).after(p.link.Length))
	s.travel(p, f, p.lastArrival)
}

// damage returns why the wire loses a frame, or nothing.
func (s *sim) damage(p *port, f *Frame) string {
	p.launched++
	switch link := p.link; {
	case p.cuts > 0:
		return linkDown
	case link.DropEvery > 0 && p.launched%link.DropEvery == 0:
		return "drop_every"
	case link.Loss > 0 && s.random(p.spec.Errors).Float64() < link.Loss:
		return "loss"
	case link.BER > 0 && s.random(p.spec.Errors).Float64() < -math.Expm1(8*float64(f.Size)*math.Log1p(-link.BER)):
		return "bit error"
	}
	return ""
}

func (s *sim) travel(p *port, f *Frame, arrives Time) {
	f.where, f.ingress, f.arrives = travelling, p.id.Peer(), arrives
	if p.fused != None && f.hop != None {
		s.schedule(f, arrives.after(p.fused), followEvent)
	} else if p.inlet != nil {
		s.schedule(f, s.readAt(p, f), arriveEvent)
	} else {
		s.schedule(f, arrives, arriveEvent)
	}
}
