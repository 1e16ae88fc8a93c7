package explain

import "github.com/netrial/netrial/runtime"

// Journey is the way of one copy of a frame. Its hops' parts add up to Took, exactly.
type Journey struct {
	Case
	Size runtime.Size // as it was made
	Hops []Hop
	Took runtime.Time
	// End is where a lost copy was dropped, or where a pending one is.
	End Ending
	// Others is how some more copies of a lost frame were stopped.
	Others []Ending
}

// Hop is the time from a frame's reaching a node to its reaching the next.
type Hop struct {
	Node runtime.NodeID
	Port runtime.PortID // by which it left, or None
	// The parts. Wire runs from the first bit of the preamble to the last of the frame,
	// or to the last that a switch reads before it cuts through.
	Processing, Waiting, Wire, Propagation runtime.Time
	// Waits splits Waiting by cause.
	Waits []Wait
}

// Wait is the time lost at one port to one cause.
type Wait struct {
	Cause  string // as in "behind video"
	Time   runtime.Time
	Frames int // that went first, if that is the cause
}

// Ending is the place and time at which a copy stopped.
type Ending struct {
	Node   runtime.NodeID
	Port   runtime.PortID // or None
	At     runtime.Time
	Reason string
}

func (h *Hop) total() runtime.Time { return h.Processing + h.Waiting + h.Wire + h.Propagation }

func (h *Hop) wait(cause string, d runtime.Time, frames int) {
	if d == 0 {
		return
	}
	h.Waiting += d
	for i := range h.Waits {
		if w := &h.Waits[i]; w.Cause == cause {
			w.Time, w.Frames = w.Time+d, w.Frames+frames
			return
		}
	}
	h.Waits = append(h.Waits, Wait{cause, d, frames})
}
