package runtime

import "fmt"

// relay sends a frame on from a node: along its route, or by its destination address.
func (s *sim) relay(n *node, f *Frame) {
	if f.hop != None {
		s.relayOnRoute(n, f)
		return
	}
	if ports, steered := n.bridge.steered[f.Destination]; steered {
		s.flood(n, f, ports)
		return
	}
	switch {
	case s.steers && f.packet != nil && f.packet.source.Steered:
		s.discard(f, atNode(n.id), noRoute)
	case n.Learning:
		s.relayByTable(n, f)
	case f.packet != nil && f.packet.source.Route != None && f.Destination == f.packet.source.Destination:
		s.rejoinRoute(n, f)
	case !f.Destination.IsGroup():
		if out := s.portTowards(n, f.Destination); out != None && out != f.ingress {
			s.leave(n, f, out)
		} else {
			s.discard(f, atNode(n.id), noRoute)
		}
	case (f.Destination == Broadcast || f.EtherType == ipv4EtherType || f.Redundancy.Kind == PRPTrailer) && f.ingress != None && s.isDetour(n, f):
		s.discard(f, atNode(n.id), noRoute)
	default:
		s.flood(n, f, n.Ports)
	}
}

// relayOnRoute sends a copy along each hop that leaves the node. One that is for the node itself it has had already.
func (s *sim) relayOnRoute(n *node, f *Frame) {
	var last *Hop
	for id := f.hop; id != None; id = s.hops[id].Also {
		if hop := &s.hops[id]; hop.Out != None {
			if last != nil {
				s.takeHop(n, s.copyFrame(f), last)
			}
			last = hop
		}
	}
	if last == nil {
		s.discard(f, atNode(n.id), noRoute)
		return
	}
	s.takeHop(n, f, last)
}

func (s *sim) takeHop(n *node, f *Frame, hop *Hop) {
	f.hop = hop.Then
	s.leave(n, f, hop.Out)
}

// leave sends a frame that the relay has chosen a port for.
func (s *sim) leave(n *node, f *Frame, out PortID) {
	if state := s.ports[out].state; state != Forwarding && !f.isEngineered() {
		s.drop(f, place(out), state.reason())
		return
	}
	if n.bridge.classifies && !s.dress(n, f, out) {
		s.discard(f, place(out), notInVLAN)
		return
	}
	s.descend(n, len(n.lower), f, out)
}

// flood sends a copy to each of some ports, but not back, and not where it cannot go.
func (s *sim) flood(n *node, f *Frame, ports []PortID) {
	last, obstacle, reason := PortID(None), atNode(n.id), noRoute
	for _, out := range ports {
		switch p := &s.ports[out]; {
		case out == f.ingress:
		case p.state != Forwarding:
			if reason != linkDown { // a cut cable explains more than a blocked port
				obstacle, reason = place(out), p.state.reason()
			}
			s.traceWithheld(f, out, p.state.reason())
		case p.link.noSignal && len(n.lower) == 0:
			obstacle, reason = place(out), linkDown
			s.traceWithheld(f, out, linkDown)
		default:
			if last != None {
				s.leave(n, s.copyFrame(f), last)
			}
			last = out
		}
	}
	if reason != noRoute && f.packet != nil {
		f.packet.suspect(obstacle, reason)
	}
	if last == None {
		s.discard(f, obstacle, reason)
		return
	}
	s.leave(n, f, last)
}

// arrivalOf is a point on the route of a source.
type arrivalOf struct {
	source SourceID
	port   PortID
}

// rejoinRoute finds the route again for a frame that has come through switches that learn.
// Only a copy that arrives the way the route does goes on, so floods neither multiply nor circle here.
func (s *sim) rejoinRoute(n *node, f *Frame) {
	source := f.packet.source
	if s.rejoin == nil {
		s.rejoin = map[arrivalOf]HopID{}
	}
	if _, listed := s.rejoin[arrivalOf{source.id, None}]; !listed {
		s.rejoin[arrivalOf{source.id, None}] = source.Route
		for open := []HopID{source.Route}; len(open) > 0; open = open[1:] {
			for id := open[0]; id != None; id = s.hops[id].Also {
				hop := s.hops[id]
				key := arrivalOf{source.id, hop.Out.Peer()}
				if _, seen := s.rejoin[key]; hop.Out != None && !seen {
					s.rejoin[key] = hop.Then
					open = append(open, hop.Then)
				}
			}
		}
	}
	hop, found := s.rejoin[arrivalOf{source.id, f.ingress}]
	if !found {
		s.discard(f, atNode(n.id), noRoute)
		return
	}
	f.hop = hop
	s.relayOnRoute(n, f)
}

// isDetour reports whether a frame has come by another way than the shortest from its sender.
// Dropping such broadcasts keeps them from circling among switches that do not learn.
func (s *sim) isDetour(n *node, f *Frame) bool {
	back := s.portTowards(n, f.Source)
	return back != None && back != f.ingress
}

// portTowards returns a node's port on a shortest path to a station, or None.
// It serves the frames that protocols address as they run, for which no route could be laid before.
func (s *sim) portTowards(n *node, station MAC) PortID {
	if len(n.Ports) == 1 {
		return n.Ports[0]
	}
	if station-firstStation >= MAC(len(s.nodes)) {
		return None
	}
	goal := NodeID(station - firstStation)
	if s.graph.StandIn != nil {
		goal = s.graph.StandIn(n.id, goal)
	}
	if s.towards[goal] == nil {
		ports := make([]PortID, len(s.nodes))
		for i := range ports {
			ports[i] = None
		}
		for open := []NodeID{goal}; len(open) > 0; open = open[1:] {
			for _, out := range s.nodes[open[0]].Ports {
				if next := s.nodeOf(out.Peer()); next.id != goal && ports[next.id] == None {
					ports[next.id] = out.Peer()
					if next.Forwards {
						open = append(open, next.id)
					}
				}
			}
		}
		if s.towards == nil {
			s.towards = map[NodeID][]PortID{}
		}
		s.towards[goal] = ports
	}
	return s.towards[goal][n.id]
}

// trail finds out that a frame goes in circles, by Brent's method: it remembers
// the port of its 1st, 2nd, 4th, 8th, ... arrival and watches for that again.
type trail struct {
	arrivals uint32
	mark     PortID
	since    Time // when it was first seen to circle, or 0
}

func (s *sim) watchForLoop(f *Frame) {
	t := &f.trail
	if t.arrivals > 0 && t.mark == f.ingress {
		s.circle(f)
	}
	if t.arrivals++; t.arrivals&(t.arrivals-1) == 0 {
		t.mark = f.ingress
	}
}

func (s *sim) circle(f *Frame) {
	if f.trail.since == 0 {
		f.trail.since = s.now
	}
	if s.ledger.loop == nil {
		s.ledger.loop = &loop{port: f.ingress.Peer(), from: s.now}
	}
	s.ledger.loop.until = s.now
	g := s.graph
	hopeless := len(g.Machines) == 0 && len(g.Timed) == 0 && g.Storm < g.Duration
	if hopeless || s.now-f.trail.since > g.Storm {
		cure := "break the loop with RSTP or MRP"
		if s.nodeOf(f.ingress).OwnRelay {
			cure = "let entry_forget outlast a frame's lap of the ring"
		}
		panic(&Abort{
			Message: fmt.Sprintf("broadcast storm: frames of %s circle in a loop through %s", s.flowName(flowOf(f)), g.Ports[f.ingress.Peer()].Name),
			Cure:    cure + "; to study it instead, give the experiment a storm time as long as its duration",
		})
	}
}
