package runtime

// pausable is a full-duplex port that its peer can tell to wait, and that can itself tell the peer at any time.
type pausable struct {
	sim    *sim
	port   *port
	until  Time
	urgent *Frame
}

func (t *pausable) admit(f *Frame) {
	if t.sim.join(t.port, f) {
		t.sim.offer(t.port)
	}
}

func (t *pausable) choose() {
	s, p := t.sim, t.port
	switch {
	case p.freeAt > s.now:
	case t.urgent != nil:
		s.transmit(p, t.urgent)
		t.urgent = nil
	case p.length > 0 && t.until <= s.now:
		s.transmit(p, p.pop(p.pick(p.nonEmpty)))
	}
	at := p.freeAt
	if t.urgent == nil {
		at = max(at, t.until)
	}
	if (p.length > 0 || t.urgent != nil) && p.wakeAt != at {
		p.wakeAt = at
		s.events.add(at, keyOf(portPhase, int32(p.id), wakeEvent), int32(p.id))
	}
}

func (t *pausable) cut(stop bool, reason string) {
	if !stop {
		return
	}
	if t.urgent != nil {
		t.sim.drop(t.urgent, place(t.port.id), reason)
	}
	t.until, t.urgent = 0, nil
}

// Pause keeps a Pausable port from beginning a frame for a time. It replaces any earlier pause.
func (a *Agent) Pause(port PortID, d Time) {
	p := &a.sim.ports[port]
	p.transmitter.(*pausable).until = a.sim.now.after(d)
	a.sim.offer(p)
}

// SendFirst makes a frame the next that a Pausable port sends, paused or not. It replaces one that still waits for that.
func (a *Agent) SendFirst(f *Frame, port PortID) {
	s, p := a.sim, &a.sim.ports[port]
	f.where, f.egress = queued, port
	if p.loudCuts > 0 || p.state == Disabled {
		s.enqueue(p, f) // drops it
		return
	}
	t := p.transmitter.(*pausable)
	if t.urgent != nil {
		s.discard(t.urgent, place(port), "replaced")
	}
	t.urgent = f
	s.offer(p)
}

// backlog counts the bytes in a switch that have come in by one port.
type backlog struct {
	bytes, above, below int64
	congested           bool
	agent               *Agent
	timer               int
}

// WatchBacklog has a timer run out whenever [Agent.IsCongested] changes. A port becomes congested when the
// frames in the switch that came in by it exceed one size, and stays so until they are down to another.
func (a *Agent) WatchBacklog(port PortID, above, below Size, timer int) {
	p := &a.sim.ports[port]
	if p.backlog == nil {
		p.backlog = &backlog{above: int64(above), below: int64(below), agent: a, timer: timer}
		a.node.bridge.buffered = true
		a.sim.reconfigure(a.node)
	}
}

// IsCongested reports on a port whose backlog is watched.
func (a *Agent) IsCongested(port PortID) bool { return a.sim.ports[port].backlog.congested }

func (b *backlog) add(bytes int64) {
	b.bytes += bytes
	if congested := b.bytes > b.above || b.congested && b.bytes > b.below; congested != b.congested {
		if b.congested = congested; b.agent.running {
			b.agent.StartTimer(b.timer, 0)
		}
	}
}
