package runtime

import "maps"

// PortState is what a bridge does with ordinary frames at a port. Control protocols pass in every state.
type PortState uint8

// The states of a port.
const (
	Forwarding PortState = iota
	Learning             // learns addresses, but forwards nothing
	Blocking
)

// bridge is what a switch knows about addresses.
type bridge struct {
	learned map[station]sighting
	steered map[MAC][]PortID
}

// station is an address within a VLAN.
type station uint64

func stationOf(address MAC, vlan uint16) station { return station(address) | station(vlan)<<48 }

type sighting struct {
	port PortID
	at   Time
}

// admit applies a switch's ingress rules. It returns false if it has done away with the frame.
func (s *sim) admit(n *node, f *Frame) bool {
	if f.isEngineered() {
		s.watchForLoop(f)
		return true
	}
	state := s.ports[f.ingress].state
	if n.Learning && state != Blocking && !f.Source.IsGroup() {
		if n.bridge.learned == nil {
			n.bridge.learned = map[station]sighting{}
		}
		n.bridge.learned[stationOf(f.Source, f.VLAN)] = sighting{f.ingress, s.now}
	}
	if state != Forwarding {
		s.discard(f, place(f.ingress), blocked)
		return false
	}
	if n.Learning && f.hop != None && !f.packet.source.Pinned {
		f.hop = None
	}
	if f.hop == None {
		s.watchForLoop(f)
	}
	return true
}

func (s *sim) relayByTable(n *node, f *Frame) {
	seen, known := n.bridge.learned[stationOf(f.Destination, f.VLAN)]
	switch {
	case !known || s.now-seen.at >= n.Ageing:
		s.flood(n, f, n.Ports)
	case seen.port == f.ingress:
		s.discard(f, atNode(n.id), "filtered")
	default:
		s.leave(n, f, seen.port)
	}
}

// forget removes what was learned at one port, or with None at all.
func (b *bridge) forget(p PortID) {
	if p == None {
		clear(b.learned)
		return
	}
	maps.DeleteFunc(b.learned, func(_ station, seen sighting) bool { return seen.port == p })
}

// expire removes what was last seen at or before a time. It returns by how much the oldest of the rest is younger, up to a limit.
func (b *bridge) expire(before, limit Time) Time {
	for address, seen := range b.learned {
		if seen.at <= before {
			delete(b.learned, address)
		} else {
			limit = min(limit, seen.at-before)
		}
	}
	return limit
}
