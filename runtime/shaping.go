package runtime

// Shaping is what a port does beyond serving its queues as fast as it can. Sets of classes have one bit a class.
// With the zero value the port sends as a plain one does, and is ready for [Agent.SetIdleSlope].
type Shaping struct {
	Gates      []GateEntry // one cycle; without any, all gates stay open
	GateOffset Time        // an instant at which the first entry begins
	IdleSlopes [8]Rate     // of each class's credit shaper; 0 for none
	Express    uint8       // the classes that preempt the others; 0 for no preemption
	// MinFragment is the least size of a fragment that another follows, with its mCRC: 64 B or more.
	MinFragment Size
	Shapers     []AsyncShaper // a stream has the first that names it
	Arbitration *Arbitration
}

// Shape returns the port's Shaping, which it makes if need be.
func (p *Port) Shape() *Shaping {
	if p.Shaping == nil {
		p.Shaping = &Shaping{MinFragment: MinFrame}
	}
	return p.Shaping
}

// GateEntry is one step of a gate control list.
type GateEntry struct {
	Open   uint8 // classes
	Length Time
}

// LongestWindow returns the longest that a class's gate stays open, which is Never if it does not close.
func (sh *Shaping) LongestWindow(class uint8) Time {
	if g := newGate(sh, class); g != nil {
		return g.longest
	}
	return Never
}

// AsyncShaper gives each of some streams a token bucket, as IEEE 802.1Qcr does. A stream is the frames of one source.
type AsyncShaper struct {
	Sources      []SourceID // in rising order; nil for all
	Classes      uint8
	Rate         Rate
	Burst        Size
	Overhead     Size // charged on top of each frame's size
	MaxResidence Time // a frame that would be held longer is dropped
}

// Arbitration holds the rules by which a port of a ring weighs its node's own frames against those that it forwards.
type Arbitration struct {
	Order Order
	// Own frames take a token a byte from a bucket that fills at InflowRate up to InflowCap. A zero rate sets no limit.
	InflowRate Rate
	InflowCap  Size
	// The High classes start frames only in the first slot of each cycle.
	High              uint8
	HighSlot, LowSlot Time
}

// Order says which origin goes first within a class.
type Order uint8

// The orders.
const (
	FirstCome Order = iota
	RingFirst
	OwnFirst
	Zipper // the favoured origin swaps with each frame sent
)

// SetIdleSlope makes or changes the credit shaper of a class, or with a zero rate removes it.
// [Port.Shape] must have prepared the port. When its node fails, the port goes back to the graph's slopes.
func (a *Agent) SetIdleSlope(port PortID, class uint8, slope Rate) {
	p := &a.sim.ports[port]
	e, ok := p.transmitter.(*scheduler)
	if !ok {
		panic(&Abort{Message: a.owner + " sets an idle slope at " + p.spec.Name + ", which is not prepared for that", Cure: "call Port.Shape when installing the protocol"})
	}
	e.setIdleSlope(class, slope)
	a.sim.offer(p)
}
