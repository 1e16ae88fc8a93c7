package runtime

// node is the state of a host or switch. A frame that arrives passes, in this order:
// the control protocols, the lower layers, the relay, and if it is for this node, the upper layers.
type node struct {
	*Node
	id NodeID
	// plain says that nothing looks at a routed frame between its arrival and its next hop.
	plain bool
	// inspects says that some protocol must see every frame that arrives.
	inspects bool
	faults   int
	agents   []*Agent
	control  []*Agent
	lower    []*Agent // from the wire to the relay
	upper    []*Agent // from the relay to the application
	bridge   bridge
}

// step is what a frame does after waiting inside a node.
type step uint8

const (
	relayStep   step = iota
	sendStep         // to f.egress
	receiveStep      // by f.agent
	downStep         // from the layer f.agent, to f.egress
)

func (s *sim) buildNodes() {
	s.nodes = make([]node, len(s.graph.Nodes))
	for i := range s.nodes {
		spec := &s.graph.Nodes[i]
		s.nodes[i] = node{Node: spec, id: NodeID(i), plain: !spec.Learning && spec.Processing.Draw == nil && s.trace == nil}
	}
	for _, machine := range s.graph.Machines {
		s.nodes[machine.Node].plain = false
	}
	for change := range s.graph.changes {
		if change.Kind == NodeTarget {
			s.nodes[change.Index].plain = false
		}
	}
	// What a switch receives for itself does not wait for processing.
	for i := range s.graph.Sources {
		s.steers = s.steers || s.graph.Sources[i].Steered
		for _, receiver := range s.graph.Sources[i].Receivers {
			if n := &s.nodes[receiver]; n.Processing.Fixed > 0 {
				n.plain = false
			}
		}
	}
}

func (s *sim) nodeOf(p PortID) *node { return s.ports[p].node }

// follow takes a frame's next hop at a plain node.
func (s *sim) follow(f *Frame) {
	for {
		hop := &s.hops[f.hop]
		out := f
		if hop.Also != None {
			out = s.copyFrame(f)
		}
		if hop.Out == None {
			s.deliver(out, int(hop.Then))
		} else {
			out.hop = hop.Then
			s.send(&s.ports[hop.Out], out)
		}
		if hop.Also == None {
			return
		}
		f.hop = hop.Also
	}
}

func (s *sim) arrive(f *Frame) {
	n := s.nodeOf(f.ingress)
	if f.arrives > s.now {
		s.readHead(n, f)
		return
	}
	f.where, f.node = held, n.id
	if s.trace != nil {
		s.traceAt(Arrived, f, place(f.ingress), "")
	}
	if s.ports[f.ingress].state == Disabled {
		s.discard(f, place(f.ingress), portDisabled)
		return
	}
	if f.goneOn {
		s.complete(n, f)
		return
	}
	if !n.inspects && f.Message == 0 || (n.OwnRelay || !s.isTaken(n, f)) && s.passesFilters(n, f) {
		s.climb(n, 0, f, f.ingress)
	}
}

// isTaken gives a frame to the protocols that take it, and reports whether that was its end.
func (s *sim) isTaken(n *node, f *Frame) (taken bool) {
	for _, a := range n.control {
		if a.protocol.Takes(f, f.ingress) {
			taken = true
			a.take(s.copyFrame(f))
		}
	}
	if taken {
		s.discard(f, atNode(n.id), "taken by a protocol")
	}
	return taken
}

// climb passes an arrived frame to a lower layer, or after the last of them to the relay.
func (s *sim) climb(n *node, level int, f *Frame, in PortID) {
	if level < len(n.lower) {
		n.lower[level].up(f, in)
		return
	}
	f.ingress = in
	if !n.Forwards {
		if !n.OwnRelay || !s.isTaken(n, f) {
			s.accept(n, 0, f)
		}
		return
	}
	if !s.admit(n, f) {
		return
	}
	if s.isOnlyFor(n, f) {
		s.accept(n, 0, f)
		return
	}
	if s.isAlsoFor(n, f) {
		s.accept(n, 0, s.copyFrame(f))
	}
	s.process(n, f)
}

// isOnlyFor reports whether a frame ends at a node that forwards.
func (s *sim) isOnlyFor(n *node, f *Frame) bool {
	if f.hop != None {
		hop := s.hops[f.hop]
		return hop.Out == None && hop.Also == None
	}
	return f.Destination == n.id.Address() || f.Destination.isLinkLocal()
}

// isAlsoFor reports whether a node wants a copy of a frame that it passes on.
func (s *sim) isAlsoFor(n *node, f *Frame) bool {
	if !f.Destination.IsGroup() {
		return false
	}
	if f.isEngineered() {
		return s.endsHere(f.hop)
	}
	return len(n.upper) > 0 || f.packet != nil && f.packet.source.receiver(n.id) != None
}

func (s *sim) wait(n *node, f *Frame, d Time, next step) {
	f.where, f.node, f.next = waiting, n.id, next
	if d == 0 {
		s.resume(f)
	} else {
		s.schedule(f, s.now.after(d), resumeEvent)
	}
}

func (s *sim) resume(f *Frame) {
	f.where = held
	switch f.next {
	case relayStep:
		s.relay(&s.nodes[f.node], f)
	case sendStep:
		s.send(&s.ports[f.egress], f)
	case receiveStep:
		s.agents[f.agent].receive(f)
	case downStep:
		s.agents[f.agent].Down(f, f.egress)
	}
}

// accept passes a frame to an upper layer, or after the last of them to the application.
func (s *sim) accept(n *node, level int, f *Frame) {
	if level < len(n.upper) {
		n.upper[level].up(f, f.ingress)
		return
	}
	if f.packet != nil {
		if receiver := f.packet.source.receiver(n.id); receiver != None {
			s.deliver(f, receiver)
			return
		}
	}
	s.discard(f, atNode(n.id), "not for this node")
}

// originate passes a frame that the node sends to the upper layer below a level, or after the last of them to the relay.
func (s *sim) originate(n *node, level int, f *Frame, out PortID) {
	if level > 0 {
		n.upper[level-1].down(f, out)
		return
	}
	f.ingress, f.trail = None, trail{}
	if out != None || n.OwnRelay {
		s.descend(n, len(n.lower), f, out)
	} else {
		s.relay(n, f)
	}
}

// descend passes a leaving frame to the lower layer below a level, or after the last of them to its port.
func (s *sim) descend(n *node, level int, f *Frame, out PortID) {
	if level > 0 {
		n.lower[level-1].down(f, out)
	} else {
		s.send(&s.ports[out], f)
	}
}
