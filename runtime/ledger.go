package runtime

import (
	"fmt"
	"slices"
)

// ledger is what a run has counted. The edges of the warm-up and of all
// windows cut the run into spans; each is counted by itself, and a window is the sum of its spans.
type ledger struct {
	spans   []span
	drops   map[dropKey]int64
	entries []entry
	rows    map[string][][]Cell // of the tables that protocols fill
	notes   []string
	loop    *loop
	series  *series // nil unless asked for
	calls   uint32  // of sim.later
}

type span struct {
	start, end Time
	ports      []portTally
	latencies  []histogram // one a flow
}

type portTally struct {
	queueMax                int32
	frames, bytes           int64
	busy                    Time
	collisions, preemptions int64
}

type pairTally struct {
	sent, bytes                                int64
	latency                                    moments
	lost, pending, duplicates, reordered, late int64
	lostSince, outage, oldestPending           Time
	second                                     moments
}

// entry is a row of the events table.
type entry struct {
	at                            Time
	node, protocol, event, detail string
}

type loop struct {
	port        PortID
	from, until Time
}

// place is a port, or the complement of a node.
type place int32

func atNode(n NodeID) place { return place(^n) }

func (s *sim) placeName(at place) string {
	if at < 0 {
		return s.graph.Nodes[^at].Name
	}
	return s.graph.Ports[at].Name
}

func (s *sim) placeOf(f *Frame) place {
	switch {
	case f.where == queued:
		return place(f.egress)
	case f.where != travelling:
		return atNode(f.node)
	case f.arrives >= s.now:
		return place(f.ingress.Peer())
	}
	return atNode(s.graph.Ports[f.ingress].Node)
}

// flowOf returns the index of a frame's flow, or the complement of the machine that made it.
func flowOf(f *Frame) int32 {
	if f.packet == nil {
		return int32(^f.sender)
	}
	return int32(f.packet.source.Flow)
}

func (s *sim) flowName(flow int32) string {
	if flow < 0 {
		return s.graph.Machines[^flow].Name
	}
	return s.graph.Flows[flow]
}

type dropKey struct {
	place      place
	flow, span int32
	reason     string
}

func (s *sim) openLedger() {
	g := s.graph
	edges := []Time{0, g.Warmup, g.Duration}
	for _, w := range g.Windows {
		edges = append(edges, min(w.Start, g.Duration), min(w.End, g.Duration))
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	s.ledger = ledger{drops: map[dropKey]int64{}, rows: map[string][][]Cell{}}
	for i, start := range edges[:len(edges)-1] {
		s.ledger.spans = append(s.ledger.spans, span{start, edges[i+1], make([]portTally, len(g.Ports)), make([]histogram, len(g.Flows))})
	}
}

func (s *sim) scheduleSpans(ports []*port) {
	for _, span := range s.ledger.spans[1:] {
		s.later(span.start, 0, "a window", func() {
			s.closeSpan(ports)
			s.span++
		})
	}
}

// closeSpan moves the ports' running counts into the span that ends now. What a port has still to send stays.
func (s *sim) closeSpan(ports []*port) {
	for _, p := range ports {
		overhang := max(p.freeAt-s.now, 0)
		p.sent.busy -= overhang
		s.ledger.spans[s.span].ports[p.id] = p.sent
		p.sent = portTally{queueMax: p.length, busy: overhang}
	}
}

// drop destroys a frame and counts that.
func (s *sim) drop(f *Frame, at place, reason string) {
	if s.trace != nil {
		s.traceAt(Dropped, f, at, reason)
	}
	if f.packet != nil {
		f.packet.dropped = true
		if watch := f.packet.source.watch; watch != nil {
			watch(f)
		}
	}
	s.book(at, flowOf(f), f.span, reason)
	s.release(f)
}

// discard destroys a copy that is expected to be surplus, as most of a flood are. It counts only if the frame ends up lost.
func (s *sim) discard(f *Frame, at place, reason string) {
	if s.trace != nil {
		s.traceAt(Discarded, f, at, reason)
	}
	if f.packet != nil {
		f.packet.suspect(at, reason)
	}
	s.release(f)
}

func (s *sim) book(at place, flow, span int32, reason string) {
	s.ledger.drops[dropKey{at, flow, span, reason}]++
}

// log adds a row to the events table.
func (s *sim) log(node, protocol, event, detail string) {
	if !slices.Contains(s.options.Tables, "events") {
		return
	}
	if len(s.ledger.entries) == s.options.Limits.Events {
		panic(&Abort{
			Message: fmt.Sprintf("the events table has more than %d rows, the last from %s", s.options.Limits.Events, node),
			Cure:    "look for a protocol that keeps changing its state there, or raise --max-events",
		})
	}
	s.ledger.entries = append(s.ledger.entries, entry{s.now, node, protocol, event, detail})
}

// warn adds a warning to the result, once.
func (s *sim) warn(format string, args ...any) {
	const enough = 100
	if note := fmt.Sprintf(format, args...); len(s.ledger.notes) < enough && !slices.Contains(s.ledger.notes, note) {
		s.ledger.notes = append(s.ledger.notes, note)
	}
}
