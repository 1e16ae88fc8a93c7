package runtime

import "slices"

// A switch that cuts through relays a frame once it has read its head, while the rest is still on the wire.
// The frame, and each copy of it, remembers that wire as its feed. Should the wire fail before the last bit is in,
// they are all cut short, however many switches their heads have passed.

// feed is a frame's arrival at a switch that did not wait for it.
type feed struct {
	port PortID // by which it came in
	tail Time   // when its last bit does; 0 for no feed
}

// inlet is the end of a wire at a switch that cuts through.
type inlet struct {
	node     *node
	lastTail Time // of the latest frame launched
	upstream feed // of the frame that is coming in
	warned   bool
}

// buildInlets returns which nodes cut through at any time of the run.
func (s *sim) buildInlets() []bool {
	cuts := make([]bool, len(s.nodes))
	for i := range s.nodes {
		cuts[i] = s.nodes[i].CutThrough > 0
	}
	for change := range s.graph.changes {
		if change.Kind == NodeTarget && edited(s.nodes[change.Index].Node, change.Node).CutThrough > 0 {
			cuts[change.Index] = true
		}
	}
	for i := range s.nodes {
		n := &s.nodes[i]
		if cuts[i] = cuts[i] && (n.Forwards || n.OwnRelay); !cuts[i] {
			continue
		}
		n.plain, s.cutsThrough = false, true
		for _, id := range n.Ports {
			sender := &s.ports[id.Peer()]
			sender.inlet = &inlet{node: n}
			s.configure(sender)
		}
	}
	return cuts
}

// readAt returns when the switch at the end of a port's wire first looks at a frame.
func (s *sim) readAt(p *port, f *Frame) Time {
	in := p.inlet
	previous := in.lastTail
	in.lastTail = max(previous, f.arrives)
	read, whole := in.node.CutThrough, preamble+f.Size
	if read == 0 || read >= whole {
		return f.arrives
	}
	// A preemptable frame is put together before it is relayed.
	if e, ok := p.transmitter.(*scheduler); ok && e.isPreemptable(e.class) {
		return f.arrives
	}
	// A random delay may have pushed the frame into the one before it.
	if head := f.arrives - p.timeFor(whole) + p.timeFor(read); head > max(previous, s.now) {
		return head
	}
	return f.arrives
}

// needsWhole reports whether a switch does more with a frame than relay it.
func (s *sim) needsWhole(n *node, in *inlet, f *Frame) bool {
	if f.Destination == n.id.Address() || s.isOnlyFor(n, f) || s.isAlsoFor(n, f) || s.ports[f.ingress].state == Disabled {
		return true
	}
	for _, a := range n.control {
		if a.protocol.Takes(f, f.ingress) {
			return true
		}
	}
	// A layer that removes duplicates must not count a copy that is then cut short.
	for _, a := range n.lower {
		if a.picky == nil || a.picky.Concerns(f) {
			if !in.warned {
				in.warned = true
				s.warn("%s does not cut through the frames that %s handles: it needs them whole", n.Name, a.machine.Name)
			}
			return true
		}
	}
	return false
}

// readHead relays a frame that has only begun to arrive, or lets it arrive in full.
func (s *sim) readHead(n *node, f *Frame) {
	in := s.ports[f.ingress.Peer()].inlet
	switch {
	case n.OwnRelay:
		s.passOn(n, in, f)
	case s.needsWhole(n, in, f):
		s.schedule(f, f.arrives, arriveEvent)
	default:
		s.takeHead(n, in, f)
		if s.passesFilters(n, f) {
			s.climb(n, 0, f, f.ingress)
		}
	}
}

// takeHead brings a frame into its node ahead of its last bit.
func (s *sim) takeHead(n *node, in *inlet, f *Frame) {
	in.upstream = f.feed
	f.where, f.node, f.lag, f.feed = held, n.id, f.arrives-s.now, feed{f.ingress, f.arrives}
	if s.trace != nil {
		s.trace(Step{Kind: HeadRead, At: s.now, Until: f.arrives, Frame: f, Node: n.id, Port: f.ingress})
	}
}

// readyEarly returns the lanes in which a frame may cut through at an idle port. It stores the frames that may not.
func (e *scheduler) readyEarly() (ready laneSet) {
	kept := e.early[:0]
	for _, f := range e.early {
		if l := e.laneOf(f); !(e.waiting() | ready).has(l) && e.mayCutThrough(f, l) {
			kept, ready = append(kept, f), ready|1<<l
		} else {
			e.store(f)
		}
	}
	e.early = kept
	return ready
}

func (e *scheduler) mayCutThrough(f *Frame, l lane) bool {
	s, p := e.sim, e.port
	length := p.timeFor(preamble + f.Size)
	if p.link.Rate > s.ports[f.feed.port].link.Rate || s.now.after(length) < f.feed.tail {
		return false // it would run out of bits
	}
	f.eligible = e.streamOf(f, l.class()).eligibleAt(f, s.now)
	hold, _ := e.obstacle(f, l, 0, length)
	return hold == NotHeld
}

// takeEarly returns the frame that cuts through in a lane.
func (e *scheduler) takeEarly(l lane) *Frame {
	f := e.first(l)
	i := slices.Index(e.early, f)
	e.early, f.lag = slices.Delete(e.early, i, i+1), 0
	return f
}

// store lets an early frame come again when it would have in a switch that stores and forwards.
func (e *scheduler) store(f *Frame) {
	if e.sim.trace != nil {
		e.trace(Step{Kind: Stored, Frame: f})
	}
	lag := f.lag
	f.lag = 0
	e.sim.wait(e.sim.nodeOf(e.port.id), f, lag, sendStep)
}

// brokenFeed returns the sending port of a failed wire on which the end of a frame still is, or nil.
func (s *sim) brokenFeed(from feed) *port {
	for from.tail != 0 && from.tail >= s.now {
		sender := &s.ports[from.port.Peer()]
		if sender.cuts > 0 {
			return sender
		}
		from = sender.inlet.upstream
	}
	return nil
}

// withdraw takes a frame that is still arriving from the end of its inbox, if it is there.
func (p *processor) withdraw(f *Frame) {
	q := &p.inboxes[slices.Index(p.node.Ports, f.ingress)]
	if q.length == 0 || q.tail != f {
		return
	}
	q.length--
	p.waiting--
	q.tail = q.head
	for range q.length - 1 {
		q.tail = q.tail.behind
	}
}

// truncate drops the frames whose ends a fault has destroyed, and frees the ports that were sending them.
func (s *sim) truncate() {
	if !s.cutsThrough {
		return
	}
	var counted []*port
	for f := range s.frames.all {
		broken := s.brokenFeed(f.feed)
		if broken == nil {
			continue
		}
		switch processor := s.nodes[f.node].bridge.processor; {
		case f.where == queued: // of the frames at a port, only one that may yet be preempted can be incomplete
			s.ports[f.egress].transmitter.(*scheduler).abandon()
			s.offer(&s.ports[f.egress])
		case f.where == waiting && processor != nil:
			processor.withdraw(f)
		}
		if slices.Contains(counted, broken) {
			s.discard(f, place(broken.id), linkDown)
		} else {
			counted = append(counted, broken)
			s.drop(f, place(broken.id), linkDown)
		}
	}
	for i := range s.ports {
		p := &s.ports[i]
		if e, ok := p.transmitter.(*scheduler); ok && p.freeAt > s.now && s.brokenFeed(e.feed) != nil {
			e.feed = feed{}
			e.endEarly(s.now.after(p.timeFor(gap)))
			s.offer(p)
		}
	}
}
