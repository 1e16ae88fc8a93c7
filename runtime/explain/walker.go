package explain

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// phase is what a copy is doing.
type phase uint8

const (
	inNode phase = iota
	inQueue
	onWire    // until its last bit has left, and then in propagation
	preempted // once the last bit of its fragment has left
	stored    // by a switch that would have cut it through
	kept      // by a protocol
	ended
)

// walker keeps the account of one copy. Every moment since the frame's making is booked once, by advance.
type walker struct {
	hop      Hop
	past     *pastHop
	phase    phase
	since    runtime.Time // up to which the account is made
	lastBit  runtime.Time // onWire: when that leaves
	waited   int64        // the latest turn of its port that it has waited for
	lane     uint8        // inQueue: which of its port's queues
	eligible runtime.Time // inQueue: when its shaper lets it go
	awaits   string       // kept: what for
}

// pastHop is a list of finished hops, latest first. Copies share what they have in common.
type pastHop struct {
	Hop
	before *pastHop
	count  int
}

// advance books a copy's time up to now. It must be called before the copy's phase or its port's state changes.
func (t *tracker) advance(w *walker, now runtime.Time) {
	if now <= w.since {
		return // half duplex tells of a frame only once it has gone through
	}
	// upTo is how much of the time to book lies before an instant.
	upTo := func(at runtime.Time) runtime.Time { return max(min(at, now)-w.since, 0) }
	elapsed := now - w.since
	switch w.phase {
	case inNode:
		w.hop.Processing += elapsed
	case onWire:
		w.hop.Wire += upTo(w.lastBit)
		w.hop.Propagation += elapsed - upTo(w.lastBit)
	case preempted:
		w.hop.Wire += upTo(w.lastBit)
		w.hop.wait("while preempted", elapsed-upTo(w.lastBit), 0)
	case stored:
		w.hop.wait("for its last bit, since it could not cut through", elapsed, 0)
	case kept:
		w.hop.wait("for "+w.awaits, elapsed, 0)
	case inQueue:
		port := &t.outlets[w.hop.Port]
		elapsed = w.bookHolds(port, now)
		behind := upTo(port.latest.free)
		if behind > 0 {
			w.hop.wait(port.latest.cause(t.graph), behind, int(max(min(port.latest.turn-w.waited, 1), 0)))
			w.waited = port.turn
		}
		w.hop.wait(t.idleCause(w.hop.Port), elapsed-behind, 0)
	}
	w.since = now
}

// arrive begins a copy's next hop.
func (w *walker) arrive(at runtime.NodeID) {
	w.past = &pastHop{w.hop, w.past, w.past.length() + 1}
	w.hop, w.phase = Hop{Node: at, Port: runtime.None}, inNode
}

func (p *pastHop) length() int {
	if p == nil {
		return 0
	}
	return p.count
}

func (w *walker) clone() *walker {
	twin := *w
	twin.hop.Waits = slices.Clone(w.hop.Waits)
	return &twin
}

// hops returns the way so far. The current hop is left out if nothing has happened in it.
func (w *walker) hops() []Hop {
	var hops []Hop
	if w.hop.Port != runtime.None || w.hop.total() > 0 {
		hops = append(hops, w.hop)
	}
	for p := w.past; p != nil; p = p.before {
		hops = append(hops, p.Hop)
	}
	slices.Reverse(hops)
	return hops
}
