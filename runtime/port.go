package runtime

import "math/bits"

// port is the state of an egress port and of the wire that leaves it.
type port struct {
	// A frame that meets no other touches only these.
	freeAt   Time   // when the gap after the latest frame ends
	alone    *Frame // has reached the idle port at this instant, and skips the queues unless another comes
	perByte  Time   // 0 if that is no whole picosecond
	delay    Time
	fused    Time // the next node's processing, if one event can stand for arrival and processing; else None
	shortcut Size // the largest frame that may skip the queues
	id       PortID
	length   int32 // frames in all queues
	nonEmpty uint8 // one bit a queue
	listed   bool  // in sim.ready
	sent     portTally

	spec        *Port
	link        *link
	queues      *[8]queue
	transmitter transmitter // nil for a plain full-duplex port
	inlet       *inlet      // at the far end of the wire, if that cuts through
	wakeAt      Time
	lastArrival Time
	launched    int64
	turn        uint8 // the class that round-robin serves
	turnsLeft   int32
	node        *node
	state       PortState
	changes     bool  // a timed event changes the port or its link
	cuts        int32 // faults of this direction
	loudCuts    int32 // those of them that are not silent
	refused     Time  // wire time of the frames that found their queue full
	bridgePort
}

// transmitter replaces the plain way in which a port queues and sends.
type transmitter interface {
	// admit takes a frame that has reached the port while it is up.
	admit(f *Frame)
	// choose runs after everything else of an instant in which sim.offer was called for the port.
	choose()
	// cut tells that the wire has failed. If stop is set, the port knows it, and drops what it holds outside its queues.
	cut(stop bool, reason string)
}

// queue is the frames of one class, oldest first.
type queue struct {
	head, tail *Frame
	length     int32
	since      Time // when it was last empty
}

// link is the state that both directions of a cable share.
type link struct {
	*Link
	alarms   int  // faults of either direction that are not silent
	noSignal bool // as its ends know it
}

func (l *link) isFlawless() bool { return l.Loss == 0 && l.BER == 0 && l.DropEvery == 0 }

// Reasons for which the runtime drops a frame.
const (
	queueFull = "queue full"
	linkDown  = "link down"
	nodeDown  = "node down"
	tooLong   = "too long"
	blocked   = "blocked"
	noRoute   = "no route"
)

func (s *sim) buildPorts() {
	s.links = make([]link, len(s.graph.Links))
	for i := range s.links {
		s.links[i].Link = &s.graph.Links[i]
	}
	s.ports = make([]port, len(s.graph.Ports))
	for i := range s.ports {
		p := &s.ports[i]
		p.id, p.spec, p.link, p.wakeAt = PortID(i), &s.graph.Ports[i], &s.links[i/2], None
		p.node = &s.nodes[p.spec.Node]
	}
	for change := range s.graph.changes {
		switch change.Kind {
		case LinkTarget:
			s.ports[2*change.Index].changes, s.ports[2*change.Index+1].changes = true, true
		case PortTarget:
			s.ports[change.Index].changes = true
		}
	}
	s.buildBridges()
	s.buildSchedulers()
	for i := range s.ports {
		s.configure(&s.ports[i])
	}
}

// configure works out which shortcuts a port may take.
func (s *sim) configure(p *port) {
	spec, link := p.spec, p.link
	p.perByte, p.shortcut, p.fused = 0, 0, None
	if byteTime := 8 * Second; byteTime%Time(link.Rate) == 0 && link.Rate >= 1000 {
		p.perByte = byteTime / Time(link.Rate)
	}
	p.delay = spec.Delay.Fixed.after(link.Length)
	if next := &s.nodes[s.graph.Ports[p.id.Peer()].Node]; next.plain {
		p.fused = next.Processing.Fixed
	}
	flawless := link.isFlawless() && p.cuts == 0 && p.state != Disabled && !p.node.bridge.buffered
	steady := p.perByte != 0 && spec.Delay.Draw == nil && p.delay <= 3600*Second && !p.changes
	if flawless && steady && !spec.Weighted && p.transmitter == nil && s.trace == nil {
		p.shortcut = spec.MTU
	}
}

// timeFor returns how long a number of bytes take on the port's wire.
func (p *port) timeFor(bytes Size) Time {
	if p.perByte != 0 {
		return p.perByte * Time(bytes)
	}
	return p.link.Rate.TimeFor(bytes)
}

// send hands a frame to an egress port.
func (s *sim) send(p *port, f *Frame) {
	f.where, f.egress = queued, p.id
	if f.Size <= p.shortcut && p.freeAt <= s.now && p.length == 0 && !p.listed {
		p.alone, p.listed = f, true
		s.ready = append(s.ready, p)
		return
	}
	s.enqueue(p, f)
}

func (s *sim) enqueue(p *port, f *Frame) {
	s.endShortcut(p)
	switch {
	case p.loudCuts > 0:
		s.drop(f, place(p.id), linkDown)
	case p.state == Disabled:
		s.drop(f, place(p.id), portDisabled)
	case f.bareSize() > p.spec.MTU:
		s.drop(f, place(p.id), tooLong)
	case p.transmitter != nil:
		p.transmitter.admit(f)
	case s.join(p, f):
		s.chooseWhenFree(p)
	}
}

func (s *sim) endShortcut(p *port) {
	if f := p.alone; f != nil {
		p.alone = nil
		s.join(p, f)
	}
}

// join puts a frame at the end of its queue, or drops it and returns false.
func (s *sim) join(p *port, f *Frame) bool {
	if p.queues == nil {
		p.queues = new([8]queue)
	}
	class := p.spec.Classes[f.Priority&7]
	if !s.push(p, &p.queues[class&7], f) {
		return false
	}
	p.nonEmpty |= 1 << class
	if s.trace != nil {
		s.traceAt(Queued, f, place(p.id), "")
	}
	return true
}

// push is join for any queue of the port.
func (s *sim) push(p *port, q *queue, f *Frame) bool {
	if q.length >= p.spec.Capacity {
		p.refused = p.refused.after(p.timeFor(preamble + f.Size + gap))
		s.drop(f, place(p.id), queueFull)
		return false
	}
	f.behind = nil
	if q.length == 0 {
		q.head, q.since = f, s.now
	} else {
		q.tail.behind = f
	}
	q.tail = f
	q.length++
	p.length++
	p.sent.queueMax = max(p.sent.queueMax, p.length)
	return true
}

// pop takes the oldest frame of a class.
func (p *port) pop(class uint8) *Frame {
	q := &p.queues[class&7]
	if q.length == 1 {
		p.nonEmpty &^= 1 << class
	}
	return p.take(q)
}

// take is pop for any queue of the port.
func (p *port) take(q *queue) *Frame {
	f := q.head
	q.head = f.behind
	q.length--
	p.length--
	return f
}

// offer lets the port choose at the end of this instant.
func (s *sim) offer(p *port) {
	if !p.listed {
		p.listed = true
		s.ready = append(s.ready, p)
	}
}

func (s *sim) chooseWhenFree(p *port) {
	switch {
	case p.freeAt <= s.now:
		s.offer(p)
	case p.wakeAt != p.freeAt:
		p.wakeAt = p.freeAt
		s.events.add(p.freeAt, keyOf(portPhase, int32(p.id), wakeEvent), int32(p.id))
	}
}

func (s *sim) letPortsChoose() {
	for i := 0; i < len(s.ready); i++ {
		p := s.ready[i]
		p.listed = false
		f := p.alone
		if f == nil {
			s.choose(p)
			continue
		}
		// The same as join, pop and transmit, for a port with nothing to check.
		p.alone = nil
		p.sent.queueMax = max(p.sent.queueMax, 1)
		onWire := p.perByte * Time(preamble+f.Size)
		s.occupy(p, onWire+p.perByte*Time(gap))
		s.count(p, f)
		s.travel(p, f, s.now+onWire+p.delay)
	}
	s.ready = s.ready[:0]
}

func (s *sim) choose(p *port) {
	if p.transmitter != nil {
		p.transmitter.choose()
		return
	}
	if p.length > 0 && p.freeAt <= s.now {
		s.transmit(p, p.pop(p.pick(p.nonEmpty)))
	}
	if p.length > 0 {
		s.chooseWhenFree(p)
	}
}

// pick returns the class to serve among those that may send, of which there is at least one.
func (p *port) pick(classes uint8) uint8 {
	highest := func(classes uint8) uint8 { return uint8(bits.Len8(classes) - 1) }
	if !p.spec.Weighted {
		return highest(classes)
	}
	if p.turnsLeft == 0 || classes>>p.turn&1 == 0 {
		if lower := classes & (1<<p.turn - 1); lower != 0 {
			classes = lower
		}
		p.turn = highest(classes)
		p.turnsLeft = p.spec.Weights[p.turn]
	}
	p.turnsLeft--
	return p.turn
}
