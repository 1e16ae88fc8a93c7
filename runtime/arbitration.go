package runtime

// A lane is a queue of a scheduler. Lanes 0 to 7 are the port's queues. Where the rules of a ring
// tell origins apart, the node's own frames wait in lanes 8 to 15, so that they cannot crowd out the ring's.
type (
	lane    uint8
	laneSet uint16
)

const ownLanes lane = 8

func (l lane) class() uint8 { return uint8(l & 7) }

func lanesOf(classes uint8) laneSet { return laneSet(classes) * (1<<ownLanes + 1) }

func (set laneSet) classes() uint8 { return uint8(set | set>>ownLanes) }

func (set laneSet) has(l lane) bool { return set>>l&1 == 1 }

func (e *scheduler) laneOf(f *Frame) lane {
	l := lane(e.port.spec.Classes[f.Priority&7])
	if (e.rules.Order != FirstCome || e.rules.InflowRate > 0) && e.isOwn(f) {
		l += ownLanes
	}
	return l
}

// isOwn reports whether a frame enters the ring here: the node has made it, or bridges it from a port outside the ring.
func (e *scheduler) isOwn(f *Frame) bool {
	if f.ingress == None {
		return true
	}
	if pair := e.port.spec.Pair; pair != 0 {
		return e.sim.graph.Ports[f.ingress].Pair != pair
	}
	in := e.sim.graph.Ports[f.ingress].Shaping
	return (in == nil || in.Arbitration == nil) && e.sim.nodeOf(f.ingress).Forwards
}

// pickOrigin returns the lane that a class sends from, among those that are ready.
func (e *scheduler) pickOrigin(class uint8, ready laneSet) lane {
	ring, own := lane(class), lane(class)+ownLanes
	ownWins := !ready.has(ring)
	if ready.has(ring) && ready.has(own) {
		switch e.rules.Order {
		case FirstCome:
			ownWins = e.first(own).isBefore(e.first(ring))
		case OwnFirst:
			ownWins = true
		case Zipper:
			ownWins = e.ownFavoured>>class&1 == 1
		}
	}
	e.ownFavoured ^= 1 << class
	if ownWins {
		return own
	}
	return ring
}

func (f *Frame) isBefore(other *Frame) bool {
	return f.eligible < other.eligible || f.eligible == other.eligible && int32(f.order-other.order) < 0
}

// slotEnds returns when the present time slot ends, and whether it is the one for the high classes.
func (r *Arbitration) slotEnds(now Time) (end Time, high bool) {
	phase := now % (r.HighSlot + r.LowSlot)
	if phase < r.HighSlot {
		return now - phase + r.HighSlot, true
	}
	return now - phase + r.HighSlot + r.LowSlot, false
}

// obstacle tells whether the time slots keep a class from starting a frame at some time from now, and until when.
func (r *Arbitration) obstacle(class uint8, now, lead Time) (Hold, Time) {
	if r.High>>class&1 == 1 {
		switch end, high := r.slotEnds(now); {
		case !high:
			return OutOfSlot, end
		case now+lead >= end:
			return OutOfSlot, end + r.LowSlot
		}
	}
	return NotHeld, 0
}
