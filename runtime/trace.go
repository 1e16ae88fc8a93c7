package runtime

// Step is one thing that happens to a frame, as [Options.Trace] sees it.
// The frame is valid during the call only; its address stays the same from its making to its end.
type Step struct {
	Kind     StepKind
	At       Time
	Frame    *Frame
	Node     NodeID // or None
	Port     PortID // or None
	Until    Time   // Sent: when the last bit leaves
	Original *Frame // Copied: the frame that this is a copy of
	Reason   string // Dropped and Discarded
}

// StepKind says what happens in a [Step].
type StepKind uint8

// The kinds of step.
const (
	Made      StepKind = iota
	Copied             // for a further port or path
	Queued             // at an egress port
	Sent               // its first bit leaves
	Arrived            // its last bit is in
	Delivered          // to a receiver of its flow
	Dropped
	Discarded // as a copy that nobody needs
)

func (s *sim) traceAt(kind StepKind, f *Frame, at place, reason string) {
	step := Step{Kind: kind, At: s.now, Frame: f, Port: None, Node: NodeID(^at), Reason: reason}
	if at >= 0 {
		step.Port, step.Node = PortID(at), s.ports[at].spec.Node
	}
	s.trace(step)
}
