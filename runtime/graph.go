// Package runtime simulates an event graph and returns tables of what happened.
//
// A [Graph] is immutable and integer-indexed: sources make frames, hops steer
// them from port to port, machines run protocols and timed events change all
// of these. [Run] gives a graph state and plays it. Graphs come from the
// compiler; Go programs use this package to read a [Table] and to write a
// [Protocol].
package runtime

// Indexes into the lists of a [Graph].
type (
	NodeID    int32
	PortID    int32
	SourceID  int32
	HopID     int32
	MachineID int32
)

// None is the index of nothing.
const None = -1

// Peer returns the port at the other end of the cable.
func (p PortID) Peer() PortID { return p ^ 1 }

// Link returns the index of the port's link. Link i has the ports 2i and 2i+1.
func (p PortID) Link() int { return int(p >> 1) }

// Graph is one network with its traffic and its timed events, ready to run.
type Graph struct {
	Nodes    []Node
	Ports    []Port
	Links    []Link
	Flows    []string // the rows of the flows table
	Sources  []Source
	Hops     []Hop
	Machines []Machine
	Timed    []Timed
	Streams  []string // the owner of each random stream
	Tables   []Table  // the columns of further tables, which protocols fill
	Warnings []string // repeated in the result of every run

	// StandIn, if set, returns the node through which a switch reaches a station: the station itself, or one with OwnRelay.
	StandIn func(from, station NodeID) NodeID

	Duration, Warmup Time
	Windows          []Window
	// Interval is the step of the series table; zero for a hundredth of the duration.
	Interval Time
	// Storm is how long a frame may circle before the run is aborted.
	Storm Time
}

// Window is a stretch of time with statistics of its own, from Start up to End.
type Window struct {
	Name       string
	Start, End Time
}

// Node is a host or a switch.
type Node struct {
	Name, Type string
	Ports      []PortID // in the order in which their links were made
	Forwards   bool
	Learning   bool
	Ageing     Time
	Processing Sampler[Time]
	CutThrough Size // wire bytes read before a frame is relayed; 0 to read all
	// OwnRelay says that a layer below the relay does its work: it gets the node's own frames once each, with no port chosen.
	// Protocols take only the frames that it passes up.
	OwnRelay bool
	Fabric
}

// Port is one end of a link, with its egress queues and the wire that leaves it.
type Port struct {
	Name     string // "sw -> drive"
	Node     NodeID
	Delay    Sampler[Time]
	Errors   Stream // decides which frames the wire loses
	MTU      Size
	Capacity int32    // frames in each queue
	Queues   uint8    // 1 to 8
	Classes  [8]uint8 // the queue of each priority
	Weighted bool     // round-robin by Weights instead of strict priority
	Weights  [8]int32
	Shaping  *Shaping // nil for a plain port
	Pausable bool     // a protocol may hold it up with [Agent.Pause]
	// Pair, if not 0, is shared by two ports of a node that send a copy each of its frames, with a [Redundancy] tag.
	Pair uint8
	Rules
}

// Link is what both directions of a cable share.
type Link struct {
	Name      string // "a <--> b"
	Rate      Rate
	Length    Time // the delay that its length adds
	Detect    Time
	Loss, BER float64
	DropEvery int64

	HalfDuplex bool
	Attempts   int32 // to send a frame on half duplex; 0 for no limit
}

// Hop is one step of a static route.
type Hop struct {
	Out  PortID // where the frame leaves; None delivers it here
	Then HopID  // the step at the next node; on delivery, the index among the source's receivers
	Also HopID  // a further step at this node, for another copy, or None
}

// Source makes the frames of a flow for one receiver, or for all if it is multicast.
type Source struct {
	Name        string // unique; names its random streams
	Flow        int
	Node        NodeID
	Receivers   []NodeID
	Destination MAC
	Priority    uint8
	Tagged      bool
	VLAN        uint16
	Size        Sampler[Size]
	MaxSize     Size // the largest that Size gives
	Start, Stop Time
	Count       int64 // frames in all; negative for no limit
	Deadline    Time
	Pattern     Pattern

	// Route is the first hop, or None. The compiler finds one unless a part has, or has set Unrouted.
	Route HopID
	// Pinned frames keep to their route through switches that learn, too.
	Pinned bool
	// Engineered frames are pinned ones in a VLAN outside the spanning tree: they pass blocked ports, and no switch learns from them.
	Engineered bool
	// RTagged, if set, tells by which ports its frames leave with FRER's tag.
	RTagged func(PortID) bool
	// Unrouted frames find their way by their destination address alone.
	Unrouted bool
	// Steered frames go only where [Agent.Steer] sends them. Their route is there for the protocol that does so.
	Steered bool
	// Anycast frames are for any one of the receivers. Each counts for the one that it reaches, or if none, for the last that had one.
	Anycast bool
	Headers *Headers // nil for none
	// Bare says that Size gives the data alone, to which Headers and padding are added.
	Bare bool
}

// Timed is an event at a stated time, perhaps repeated.
type Timed struct {
	At      Time
	Repeats bool
	Every   Sampler[Time]
	Actions []Action
}

// Verb is what an [Action] does.
type Verb uint8

// The verbs of timed events.
const (
	Fail Verb = iota
	Restore
	Set
)

// Action fails, restores or changes things.
type Action struct {
	Verb Verb
	// Choices holds the things acted on. If there are several lists, Choice picks one each time.
	Choices  [][]Target
	Choice   Sampler[int64]
	Silently bool
	For      Sampler[Time] // how long a fault lasts; Never without an end
	Detail   string        // what a Set does, for the events table
	Changes  []Change
}

// Target is one thing that can fail or change.
type Target struct {
	Kind  TargetKind
	Index int32
}

// TargetKind says which list of the graph a [Target] indexes.
type TargetKind uint8

// The kinds of target. To fail a port is to fail the direction of the link that leaves it.
const (
	NodeTarget TargetKind = iota
	LinkTarget
	PortTarget
	SourceTarget
	MachineTarget
)

// Change edits a run's own copy of one vertex. The function that suits the target's kind is set.
type Change struct {
	Target
	Node     func(*Node)
	Link     func(*Link)
	Port     func(*Port)
	Source   func(*Source)
	Protocol func(Protocol)
}
