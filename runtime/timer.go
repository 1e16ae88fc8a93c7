package runtime

// timer calls a function at a time. Putting it off costs no event: the one
// already pending finds that it is early and goes back into the calendar.
type timer struct {
	sim     *sim
	owner   string // for the message if it never lets time pass
	key     eventKey
	index   int32
	due     Time
	pending Time // of the earliest event for it that is known to be in the calendar
	ring    func()
}

// newTimer makes a stopped timer. Those of one phase and vertex ring in the order in which they were made.
func (s *sim) newTimer(p phase, vertex int32, owner string, ring func()) *timer {
	index := int32(len(s.timers))
	t := &timer{s, owner, keyOf(p, vertex, timerEvent) | eventKey(index), index, Never, Never, ring}
	s.timers = append(s.timers, t)
	return t
}

func (t *timer) set(at Time) {
	t.due = at
	if at < t.pending && at < t.sim.graph.Duration {
		t.pending = at
		t.sim.events.add(at, t.key, t.index)
	}
}

func (t *timer) stop() { t.due = Never }

func (t *timer) expire() {
	now := t.sim.now
	if now != t.pending {
		return
	}
	t.pending = Never
	if t.due != now {
		t.set(t.due)
		return
	}
	t.stop()
	t.ring()
}

// later calls a function once, among the timed events. Calls with the same time and rank keep their order.
func (s *sim) later(at Time, rank int32, owner string, call func()) {
	if len(s.idle) == 0 {
		s.idle = append(s.idle, s.newTimer(timedPhase, 0, "", nil))
	}
	t := s.idle[len(s.idle)-1]
	s.idle = s.idle[:len(s.idle)-1]
	s.ledger.calls = (s.ledger.calls + 1) & (1<<serialBits - 1)
	t.owner, t.key = owner, keyOf(timedPhase, rank, timerEvent)|eventKey(s.ledger.calls)
	t.ring = func() {
		s.idle = append(s.idle, t)
		call()
	}
	t.set(at)
}
