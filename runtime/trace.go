package runtime

// Step is one thing that happens to a frame, as [Options.Trace] sees it.
// The frame is valid during the call only; its address stays the same from its making to its end.
type Step struct {
	Kind     StepKind
	At       Time
	Frame    *Frame
	Node     NodeID // or None
	Port     PortID // or None
	Until    Time   // Sent and Preempted: when the last bit leaves; Queued: when its shaper lets it go; HeadRead: when it will be whole
	Free     Time   // Sent and Preempted: when the gap after it ends
	Queue    uint8  // Queued and Held, at a port with Shaping: which of its queues
	Hold     Hold   // Held
	Original *Frame // Copied: the frame that this is a copy of
	Reason   string // Dropped, Discarded, Withheld and Kept; Delivered, if the copy does not count as received
}

// StepKind says what happens in a [Step].
type StepKind uint8

// The kinds of step.
const (
	Made      StepKind = iota
	Copied             // for a further port or path
	Queued             // at an egress port
	Sent               // its first bit leaves; on half duplex this is told late, once the attempt has succeeded
	Arrived            // its last bit is in
	Delivered          // to a receiver of its flow
	Dropped
	Discarded // as a copy that nobody needs
	Withheld  // from a port that a flood cannot use
	Lost      // to the receiver Node, since this copy was the last
	Pending   // for the receiver Node: the copy is under way as the run ends
	Held      // from now on the frame's whole queue, or with NotHeld no longer
	Preempted // the fragment that was Sent last ends early, and another will be Sent
	HeadRead  // by a switch that cuts through; it stands for Arrived
	Stored    // after HeadRead, since the frame cannot cut through at this port
	Kept      // by a protocol, which waits for Reason; without one, no longer
)

func (s *sim) traceAt(kind StepKind, f *Frame, at place, reason string) {
	step := Step{Kind: kind, At: s.now, Frame: f, Port: None, Node: NodeID(^at), Reason: reason}
	if at >= 0 {
		step.Port, step.Node = PortID(at), s.ports[at].spec.Node
	}
	s.trace(step)
}

func (s *sim) traceWithheld(f *Frame, from PortID, reason string) {
	if s.trace != nil {
		s.traceAt(Withheld, f, place(from), reason)
	}
}

func (s *sim) traceDelivery(f *Frame, receiver int) {
	reason := ""
	if mark := f.packet.marks[receiver]; mark&absent != 0 {
		reason = "not listening"
	} else if mark&received != 0 {
		reason = "duplicate"
	}
	s.traceAt(Delivered, f, atNode(f.packet.source.Receivers[receiver]), reason)
}

// traceMissing tells of each receiver that has not had a flow's frame.
func (s *sim) traceMissing(kind StepKind, f *Frame) {
	for r, mark := range f.packet.marks {
		if mark&(received|absent) == 0 {
			s.traceAt(kind, f, atNode(f.packet.source.Receivers[r]), "")
		}
	}
}

func (s *sim) tracePending() {
	for f := range s.frames.all {
		if f.packet != nil {
			s.traceMissing(Pending, f)
		}
	}
}
