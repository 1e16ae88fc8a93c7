package runtime

import (
	"fmt"
	"math"
)

// MAC is a 48-bit Ethernet address, with its first byte highest.
type MAC uint64

// Broadcast is the address of all stations.
const Broadcast MAC = 1<<48 - 1

const (
	firstStation MAC = 0x02_00_00_00_00_01
	firstGroup   MAC = 0x03_4E_00_00_00_01
)

// Address returns the node's own address.
func (n NodeID) Address() MAC { return firstStation + MAC(n) }

// Group returns the address to which the source sends if it is multicast.
func (s SourceID) Group() MAC { return firstGroup + MAC(s) }

// IsGroup reports whether the address is multicast or broadcast.
func (m MAC) IsGroup() bool { return m>>40&1 == 1 }

// isLinkLocal reports whether 802.1Q forbids bridges to relay the address.
func (m MAC) isLinkLocal() bool { return m&^0xF == 0x01_80_C2_00_00_00 }

func (m MAC) String() string {
	return fmt.Sprintf("%02X:%02X:%02X:%02X:%02X:%02X", byte(m>>40), byte(m>>32), byte(m>>24), byte(m>>16), byte(m>>8), byte(m))
}

// Sizes on the wire.
const (
	MinFrame Size = 64
	preamble Size = 8
	gap      Size = 12
)

// dataEtherType is the second of the two that IEEE 802 keeps for experiments; users' own messages tend to take the first.
const dataEtherType = 0x88B6

// Frame is one copy of an Ethernet frame. Frames are pooled: one that has been passed on or dropped must not be touched.
type Frame struct {
	// What every hop needs comes first, and fits one cache line.
	index   int32
	ticket  uint32
	hop     HopID
	ingress PortID // by which it reaches or has reached its node; None at the node that made it
	arrives Time   // at that port
	span    int32
	// Size runs from the destination address through the FCS, with every tag.
	Size     Size
	Priority uint8
	Tagged   bool
	where    whereabouts
	next     step // after a wait inside a node
	egress   PortID
	behind   *Frame // in a queue, or in the pool
	packet   *packet
	Created  Time

	Destination, Source MAC
	EtherType           uint16 // or the length, for LLC
	VLAN                uint16
	Redundancy          Redundancy
	// Payload is the bytes after the EtherType. Zeros follow them up to Size.
	Payload []byte
	// Message tells the compiler's machines which type of message this is; 0 for other frames.
	Message int32

	node   NodeID    // where it waits for its next step
	agent  MachineID // for which it waits
	sender MachineID // that made it, if it is of no flow
	trail  trail
	passage
	cell cellID // in its switch's buffer
}

// Redundancy is the HSR tag, PRP trailer or R-TAG of a frame. It adds [RedundancySize] to the frame's Size.
type Redundancy struct {
	Kind     RedundancyKind
	Path     uint8 // the four bits of HSR's path or PRP's LAN
	Sequence uint16
}

// RedundancyKind says which protocol has numbered a frame.
type RedundancyKind uint8

// The kinds of redundancy tag.
const (
	NoRedundancy RedundancyKind = iota
	HSRTag
	PRPTrailer
	RTag
)

// RedundancySize is what a tag or trailer adds to a frame.
const RedundancySize Size = 6

// bareSize is the size that the frame's sender gave it.
func (f *Frame) bareSize() Size {
	if f.Redundancy.Kind != NoRedundancy {
		return f.Size - RedundancySize
	}
	return f.Size
}

// Origin returns the source of a flow's frame and its number there, from 0. Other frames have the source None.
func (f *Frame) Origin() (SourceID, int64) {
	if f.packet == nil {
		return None, 0
	}
	return f.packet.source.id, f.packet.number
}

// Sender returns the machine that made a frame, or None for a flow's frame.
func (f *Frame) Sender() MachineID {
	if f.packet != nil {
		return None
	}
	return f.sender
}

// Ingress returns the port by which the frame came into its node, or None at the node that made it.
func (f *Frame) Ingress() PortID { return f.ingress }

// whereabouts is what a fault needs to know to find the frames that it destroys.
type whereabouts uint8

const (
	pooled     whereabouts = iota
	travelling             // to f.ingress, and past f.arrives inside that node
	queued                 // at f.egress
	waiting                // in f.node, for f.next
	held                   // by whoever handles it now
)

const (
	chunkBits = 7
	noTicket  = math.MaxUint32
)

// framePool hands out frames that keep their address and have a small index.
type framePool struct {
	chunks []*[1 << chunkBits]Frame
	free   *Frame
}

func (p *framePool) at(index int32) *Frame {
	return &p.chunks[uint32(index)>>chunkBits][uint32(index)%(1<<chunkBits)]
}

func (p *framePool) all(yield func(*Frame) bool) {
	for _, chunk := range p.chunks {
		for i := range chunk {
			if chunk[i].where != pooled && !yield(&chunk[i]) {
				return
			}
		}
	}
}

func (s *sim) takeFrame() *Frame {
	if s.frames.free == nil {
		s.growPool()
	}
	f := s.frames.free
	s.frames.free = f.behind
	return f
}

func (s *sim) growPool() {
	pool := &s.frames
	first := len(pool.chunks) << chunkBits
	if first >= s.options.Limits.Frames {
		s.abortFrames()
	}
	chunk := new([1 << chunkBits]Frame)
	pool.chunks = append(pool.chunks, chunk)
	for i := len(chunk) - 1; i >= 0; i-- {
		chunk[i].index, chunk[i].ticket = int32(first+i), noTicket
		chunk[i].behind, pool.free = pool.free, &chunk[i]
	}
}

func (s *sim) abortFrames() {
	counts, fullest := map[place]int{}, place(0)
	for f := range s.frames.all {
		at := s.placeOf(f)
		if counts[at]++; counts[at] > counts[fullest] {
			fullest = at
		}
	}
	panic(&Abort{
		Message: fmt.Sprintf("more than %d frames are under way, most of them at %s", s.options.Limits.Frames, s.placeName(fullest)),
		Cure:    "look for a loop or a flood there, lower the queues' capacity, or raise --max-frames",
	})
}

// newFrame makes an empty frame at a node.
func (s *sim) newFrame(at NodeID) *Frame {
	f := s.takeFrame()
	index, payload := f.index, f.Payload[:0]
	*f = Frame{}
	f.index, f.Payload, f.ticket, f.where = index, payload, noTicket, held
	f.hop, f.ingress, f.node, f.span, f.Created = None, None, at, s.span, s.now
	return f
}

func (s *sim) copyFrame(original *Frame) *Frame {
	f := s.takeFrame()
	index, payload := f.index, f.Payload[:0]
	*f = *original
	f.index, f.Payload, f.ticket, f.where = index, append(payload, original.Payload...), noTicket, held
	if f.packet != nil {
		f.packet.copies++
	}
	if f.cell != 0 {
		s.buffers.cells[f.cell].copies++
	}
	if s.trace != nil {
		s.trace(Step{Kind: Copied, At: s.now, Frame: f, Original: original, Node: None, Port: None})
	}
	return f
}

// release returns a frame to the pool and cancels its event.
func (s *sim) release(f *Frame) {
	if p := f.packet; p != nil {
		if p.copies--; p.copies == 0 {
			if s.trace != nil {
				s.traceMissing(Lost, f)
			}
			s.settle(p)
		}
	}
	if f.cell != 0 {
		s.releaseCell(f.cell)
	}
	f.ticket, f.where = noTicket, pooled
	f.behind, s.frames.free = s.frames.free, f
}
