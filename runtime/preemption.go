package runtime

// mCRC ends a fragment that another follows.
const mCRC Size = 4

// partial is a preemptable frame that has begun to leave. The port keeps it until it can be cut no more.
type partial struct {
	frame    *Frame
	class    uint8
	left     Size // bytes that no finished fragment has carried
	began    Time // the latest fragment
	rate     Rate // at which that is sent
	lastCut  Time // when only 64 B of it remain
	lastBit  Time
	cuttable bool // it is on the wire; otherwise the frame waits to resume
	doomed   bool // the wire has failed since the frame began, though the port does not know
}

func (e *scheduler) isPreemptable(class uint8) bool { return e.Express != 0 && e.Express>>class&1 == 0 }

// timeOf returns when a number of bytes have followed the fragment's preamble.
func (x *partial) timeOf(bytes Size) Time { return x.began.after(x.rate.TimeFor(preamble + bytes)) }

// nextBoundary returns how many bytes the fragment holds at the first byte boundary from now on, and at least some.
func (x *partial) nextBoundary(now Time, least Size) Size {
	estimate := Size(float64(now-x.began)*float64(x.rate)/float64(8*Second)) - preamble
	bytes := max(estimate-1, least)
	for x.timeOf(bytes) < now {
		bytes++
	}
	return bytes
}

// sendFragment begins to send all that is left of the partial frame.
func (e *scheduler) sendFragment() {
	s, p, x := e.sim, e.port, &e.partial
	x.began, x.rate, x.cuttable = s.now, p.link.Rate, true
	x.lastCut, x.lastBit = s.now.after(p.timeFor(preamble+x.left-MinFrame)), s.now.after(p.timeFor(preamble+x.left))
	s.occupy(p, min(p.timeFor(preamble+x.left+gap), Never-s.now))
	if s.trace != nil {
		e.trace(Step{Kind: Sent, Frame: x.frame, Until: x.lastBit, Free: p.freeAt})
	}
	if x.left < e.MinFragment-mCRC+MinFrame {
		e.finish()
	}
}

// resume sends the next fragment if the frame's gate stays open for all of the rest, and reports whether it does.
func (e *scheduler) resume() bool {
	x := &e.partial
	if hold, until := e.gates[x.class].obstacle(e.sim.now, e.port.timeFor(preamble+x.left)); hold != NotHeld {
		e.lookBy(until)
		return false
	}
	e.class, e.feed = x.class, x.frame.feed
	e.settleCredit(x.class)
	e.sendFragment()
	e.chargeCredit()
	return true
}

// preempt cuts the fragment on the wire if an express frame could follow it, or lets it go when it is too late for that.
func (e *scheduler) preempt() {
	s, x := e.sim, &e.partial
	if express := lanesOf(e.Express); e.waiting()&express != 0 {
		bytes := x.nextBoundary(s.now, e.MinFragment-mCRC)
		if free := x.timeOf(bytes + mCRC + gap); e.ready(express, free-s.now) != 0 {
			e.endEarly(free)
			s.tallyOf(e.port, x.frame).preemptions++
			if s.trace != nil {
				e.trace(Step{Kind: Preempted, Frame: x.frame, Until: x.timeOf(bytes + mCRC), Free: free})
			}
			x.left, x.cuttable = x.left-bytes, false
			return
		}
	}
	if s.now < x.lastCut {
		e.lookBy(x.lastCut)
	} else {
		e.finish()
	}
}

// finish hands the frame to the wire, on which its last fragment is.
func (e *scheduler) finish() {
	s, p, x := e.sim, e.port, e.partial
	if f := e.abandon(); x.doomed {
		p.launched++
		s.drop(f, place(p.id), linkDown)
	} else {
		s.launch(p, f, x.lastBit)
	}
}

// abandon takes the partial frame from the port.
func (e *scheduler) abandon() *Frame {
	f := e.partial.frame
	e.settleCredit(e.partial.class)
	e.partial = partial{}
	return f
}
