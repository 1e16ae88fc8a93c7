package runtime

import (
	"math"
	"slices"
)

// PortState is what a bridge does with ordinary frames at a port. Control protocols pass unless it is disabled.
type PortState uint8

// The states of a port, each stricter than the one before.
const (
	Forwarding PortState = iota
	Learning             // learns addresses, but forwards nothing
	Blocking
	Disabled // neither sends nor receives, though its link stays up
)

const portDisabled = "port disabled"

// reason returns why a port that does not forward drops a frame.
func (state PortState) reason() string {
	if state == Disabled {
		return portDisabled
	}
	return blocked
}

// Fabric is the inside of a switch. Its zero value sets no limit.
type Fabric struct {
	Buffer       int64 // bytes that all ports share
	Reserved     uint8 // one bit for each priority that the buffer always admits
	OneProcessor bool  // frames take turns for the node's processing time
	TableSize    int32 // addresses, locked ones included
}

// Rules is how a switch treats the frames of one port. Its zero value lets all pass unchanged.
type Rules struct {
	State  PortState // holds unless a protocol asks for a stricter one
	Locked []MAC     // addresses that are at this port whatever the switch sees

	PVID                       uint16   // the VLAN of untagged frames; 0 if not stated
	TaggedVLANs, UntaggedVLANs []uint16 // sorted
	PortVLANs                  uint64   // one bit a port-based VLAN; with none, the port is in all

	PriorityFrom    PrioritySource
	DefaultPriority uint8
	StatesPriority  bool // DefaultPriority was given, so it applies to untagged frames even under FromFrame
}

// bridge is the state of a switch's relay.
type bridge struct {
	// What the node's settings call for. The features that they leave out cost no more than a test of these.
	classifies bool // some port has VLANs or sets priorities
	readsTags  bool // some port has 802.1Q settings
	buffered   bool

	room      int // in the table, besides the locked addresses
	table     addressTable
	locked    map[MAC][]PortID
	steered   map[MAC][]PortID
	stored    int64 // bytes in the buffer
	processor *processor
}

// bridgePort is what a switch keeps for each port.
type bridgePort struct {
	wanted  PortState // by protocols
	leaving departure
	backlog *backlog // nil unless a protocol watches it
}

// buildBridges readies the switches and the ports that do more than the plain ones.
func (s *sim) buildBridges() {
	s.stations = stations{plain: make([]station, len(s.nodes)), others: map[uint64]station{}}
	for i := range s.links {
		if a, b := &s.ports[2*i], &s.ports[2*i+1]; s.links[i].HalfDuplex {
			s.buildHalfDuplex(a, b)
		}
	}
	for i := range s.ports {
		if p := &s.ports[i]; p.spec.Pausable {
			p.transmitter = &pausable{sim: s, port: p}
		}
	}
	for change := range s.graph.changes {
		switch change.Kind {
		case NodeTarget:
			// A limit that is set during the run must find the books in order.
			b := &s.nodes[change.Index].bridge
			b.buffered, b.table.ordered = true, true
		case PortTarget:
			s.nodeOf(PortID(change.Index)).plain = false
		}
	}
	for i := range s.nodes {
		s.configureBridge(&s.nodes[i])
	}
}

// configureBridge brings a node in line with its settings and those of its ports.
func (s *sim) configureBridge(n *node) {
	b := &n.bridge
	b.classifies, b.readsTags, b.locked = false, false, nil
	for _, id := range n.Ports {
		p := &s.ports[id]
		rules := &p.spec.Rules
		b.readsTags = b.readsTags || rules.statesVLANs()
		b.classifies = b.classifies || b.readsTags || rules.PortVLANs != 0 || rules.PriorityFrom != FromFrame || rules.StatesPriority
		for _, address := range rules.Locked {
			if b.locked == nil {
				b.locked = map[MAC][]PortID{}
			}
			if !slices.Contains(b.locked[address], id) {
				b.locked[address] = append(b.locked[address], id)
			}
		}
		if p.state = max(p.wanted, rules.State); rules.State >= Blocking {
			b.forget(id)
		}
		n.plain = n.plain && rules.State == Forwarding
	}
	b.room = math.MaxInt32
	if n.TableSize > 0 {
		b.room, b.table.ordered = max(int(n.TableSize)-len(b.locked), 0), true
		b.table.shrink(b.room)
	}
	if n.OneProcessor && b.processor == nil {
		b.processor = s.newProcessor(n)
	}
	b.buffered = b.buffered || n.Buffer > 0
	n.plain = n.plain && !b.classifies && !b.buffered && !n.OneProcessor
}

// resetBridge makes a failed node lose what it has learned and been told by its protocols.
func (s *sim) resetBridge(n *node) {
	n.bridge.forget(None)
	n.bridge.steered = nil
	if n.bridge.processor != nil {
		n.bridge.processor.reset()
	}
	for _, id := range n.Ports {
		p := &s.ports[id]
		p.wanted, p.state = Forwarding, p.spec.State
	}
}

// admit applies a switch's ingress rules. It returns false if it has done away with the frame.
func (s *sim) admit(n *node, f *Frame) bool {
	p, b := &s.ports[f.ingress], &n.bridge
	if b.classifies && !b.classify(&p.spec.Rules, f) {
		s.discard(f, place(f.ingress), notInVLAN)
		return false
	}
	if f.isEngineered() {
		s.watchForLoop(f)
		return true
	}
	if n.Learning && p.state < Blocking && !f.Source.IsGroup() && (b.locked == nil || b.locked[f.Source] == nil) {
		b.table.learn(s.stations.number(f.Source, f.VLAN), f.ingress, s.now, b.room)
	}
	if p.state != Forwarding {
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

// process takes a frame that a switch passes on through its buffer and its processing time, to the relay.
func (s *sim) process(n *node, f *Frame) {
	switch {
	case n.bridge.buffered && !s.store(n, f):
	case n.OneProcessor:
		n.bridge.processor.admit(f)
	default:
		s.wait(n, f, sample(s, &n.Processing), relayStep)
	}
}

func (s *sim) relayByTable(n *node, f *Frame) {
	b := &n.bridge
	if b.locked != nil {
		if ports := b.locked[f.Destination]; ports != nil {
			s.flood(n, f, ports)
			return
		}
	}
	var seen sighting
	if !f.Destination.IsGroup() {
		seen = b.table.find(s.stations.find(f.Destination, b.vlanOf(f)))
	}
	switch {
	case !seen.known || s.now-seen.at >= n.Ageing:
		s.flood(n, f, n.Ports)
	case seen.port == f.ingress:
		s.discard(f, atNode(n.id), "filtered")
	default:
		s.leave(n, f, seen.port)
	}
}

// forget removes what was learned at one port, or with None at all.
func (b *bridge) forget(p PortID) {
	b.table.removeIf(func(seen *sighting) bool { return p == None || seen.port == p })
}

// reconfigure follows a change to the settings of a node or of one of its ports.
func (s *sim) reconfigure(n *node) {
	s.configureBridge(n)
	for _, id := range n.Ports {
		s.configure(&s.ports[id])
	}
	n.tellPortWatchers()
}

// expire removes what was last seen at or before a time. It returns by how much the oldest of the rest is younger, up to a limit.
func (b *bridge) expire(before, limit Time) Time {
	b.table.removeIf(func(seen *sighting) bool {
		if seen.at > before {
			limit = min(limit, seen.at-before)
		}
		return seen.at <= before
	})
	return limit
}
