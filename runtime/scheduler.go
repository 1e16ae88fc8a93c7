package runtime

import (
	"cmp"
	"math/bits"
)

// scheduler is an egress port with gates, shapers, preemption, ring rules or cut-through, in any combination.
//
// Each feature is one more obstacle that the first frame of a queue may meet, and each obstacle knows when it may end.
// The port looks at its queues whenever something changes, sends the best frame that meets none, and otherwise
// sleeps until the earliest such end. To look more often changes nothing, and with empty queues it does not look at all.
type scheduler struct {
	*Shaping
	sim       *sim
	port      *port
	timer     *timer
	lookAgain Time

	own        [8]queue
	ownWaiting uint8
	admitted   uint32
	early      []*Frame // have come at this instant, and are not yet whole

	// What the latest transmission is.
	class uint8
	feed  feed

	gates       [8]*gate
	retimed     bool // the link's rate or the gates have changed, so that queued frames may no longer fit
	warned      bool
	credits     [8]credit
	streams     map[streamKey]*shapedStream
	groups      map[streamGroup]*Time
	overstayed  bool // a shaper has dropped a frame
	rules       Arbitration
	inflow      bucket
	ownFavoured uint8
	partial     partial
	// Express classes take turns among themselves.
	expressTurn      uint8
	expressTurnsLeft int32
	holds            [16]Hold // as last traced
}

// passage is what a frame carries for schedulers.
type passage struct {
	eligible Time   // when its shaper lets it go, or else when it joined its queue
	order    uint32 // in which it joined
	goneOn   bool   // it is arriving at a node that has sent a copy on already
	lag      Time   // by how much it is ahead of its last bit in a switch that cuts through
	feed     feed
}

// Reasons for which a scheduler drops a frame.
const (
	fitsNoWindow = "fits no gate window"
	overInflow   = "over inflow cap"
	overstays    = "max_residence"
)

func (s *sim) buildSchedulers() {
	cutsThrough := s.buildInlets()
	for i := range s.ports {
		p := &s.ports[i]
		if p.spec.Shaping == nil && !cutsThrough[p.spec.Node] {
			continue
		}
		if p.transmitter != nil {
			panic(&Abort{Message: "port " + p.spec.Name + " has half duplex or flow control, and so cannot also shape, preempt or cut through", Cure: "remove one of the two"})
		}
		e := &scheduler{Shaping: cmp.Or(p.spec.Shaping, &Shaping{}), sim: s, port: p}
		e.timer = s.newTimer(portPhase, int32(i), p.spec.Name, e.choose)
		if e.Arbitration != nil {
			e.rules = *e.Arbitration
		}
		e.buildGates()
		e.startAfresh()
		p.transmitter, p.queues = e, new([8]queue)
		s.configure(p)
	}
}

func (e *scheduler) startAfresh() {
	for class, slope := range e.IdleSlopes {
		e.credits[class] = credit{slope: slope, at: e.sim.now}
	}
	if len(e.Shapers) > 0 {
		e.streams, e.groups = map[streamKey]*shapedStream{}, map[streamGroup]*Time{}
	}
	e.inflow, e.ownFavoured = fullBucket(e.rules.InflowRate, e.rules.InflowCap), 0
}

func (e *scheduler) queue(l lane) *queue {
	if l >= ownLanes {
		return &e.own[l.class()]
	}
	return &e.port.queues[l.class()]
}

func (e *scheduler) waiting() laneSet {
	return laneSet(e.port.nonEmpty) | laneSet(e.ownWaiting)<<ownLanes
}

func (e *scheduler) setWaiting(set laneSet) {
	e.port.nonEmpty, e.ownWaiting = uint8(set), uint8(set>>ownLanes)
}

// each yields the lanes of the set.
func (set laneSet) each(yield func(lane) bool) {
	for ; set != 0 && yield(lane(bits.TrailingZeros16(uint16(set)))); set &= set - 1 {
	}
}

// first returns the frame that a lane would send next: the head of its queue, or else one that may cut through.
func (e *scheduler) first(l lane) *Frame {
	if e.waiting().has(l) {
		return e.queue(l).head
	}
	for _, f := range e.early {
		if e.laneOf(f) == l {
			return f
		}
	}
	return nil
}

func (e *scheduler) admit(f *Frame) {
	e.admitted++
	f.order = e.admitted
	switch {
	case f.lag == 0:
		e.enter(f, e.laneOf(f))
	case e.port.freeAt > e.sim.now:
		e.store(f)
		return
	default:
		e.early = append(e.early, f)
	}
	e.sim.offer(e.port)
}

// enter puts a frame into its lane, or drops it and returns false.
func (e *scheduler) enter(f *Frame, l lane) bool {
	s, p, class := e.sim, e.port, l.class()
	if reason := e.hopeless(f.Size, l); reason != "" {
		e.refuse(f, reason)
		return false
	}
	stream := e.streamOf(f, class)
	f.eligible = stream.eligibleAt(f, s.now)
	if stream != nil {
		stream.demand.add(f.Size+stream.Overhead, s.now)
		if f.eligible-s.now > stream.MaxResidence {
			e.overstayed = true
			s.drop(f, place(p.id), overstays)
			return false
		}
	}
	e.settleCredit(class).demand.add(preamble+f.Size+gap, s.now)
	if l >= ownLanes {
		e.inflow.demand.add(f.Size, s.now)
	}
	q := e.queue(l)
	previous := q.tail
	if !s.push(p, q, f) {
		return false
	}
	q.sortIn(previous)
	e.setWaiting(e.waiting() | 1<<l)
	if stream != nil {
		stream.charge(f)
	}
	if s.trace != nil {
		e.trace(Step{Kind: Queued, Frame: f, Queue: uint8(l), Until: f.eligible})
	}
	return true
}

// hopeless returns why so many bytes could never leave a lane, or nothing. They would block it for ever.
func (e *scheduler) hopeless(bytes Size, l lane) string {
	switch {
	case !e.gates[l.class()].everPasses(e.port.timeFor(preamble + bytes)):
		return fitsNoWindow
	case l >= ownLanes && e.rules.InflowRate > 0 && bytes > e.rules.InflowCap:
		return overInflow
	}
	return ""
}

func (e *scheduler) refuse(f *Frame, reason string) {
	if !e.warned {
		e.warned = true
		e.sim.warn("port %s drops frames that it can never send, first %d B of %s: %s", e.port.spec.Name, f.Size, e.sim.flowName(flowOf(f)), reason)
	}
	e.sim.drop(f, place(e.port.id), reason)
}

// leave takes the first frame out of a lane.
func (e *scheduler) leave(l lane) *Frame {
	e.settleCredit(l.class())
	q := e.queue(l)
	f := e.port.take(q)
	if q.length == 0 {
		e.setWaiting(e.waiting() &^ (1 << l))
		if e.holds[l] != NotHeld {
			e.traceHold(f, l, NotHeld)
		}
	}
	return f
}

func (e *scheduler) choose() {
	s, p := e.sim, e.port
	e.lookAgain = Never
	if e.retimed {
		e.dropMisfits()
	}
	if p.freeAt <= s.now && e.start() {
		if e.lookAgain = Never; e.retimed {
			e.dropMisfits()
		}
	}
	for _, f := range e.early {
		e.store(f)
	}
	e.early = e.early[:0]
	if e.partial.cuttable {
		e.preempt()
	}
	if p.freeAt > s.now && (p.length > 0 || e.partial.frame != nil) {
		e.lookBy(p.freeAt)
	}
	if s.trace != nil {
		e.traceHolds()
	}
	e.timer.set(e.lookAgain)
}

func (e *scheduler) lookBy(t Time) { e.lookAgain = min(e.lookAgain, t) }

// obstacle tells what keeps a frame from starting after a lead time and lasting a length, and when that may end.
func (e *scheduler) obstacle(f *Frame, l lane, lead, length Time) (Hold, Time) {
	now, class := e.sim.now, l.class()
	if f.eligible > now {
		return NotEligible, f.eligible
	}
	if hold, until := e.gates[class].obstacle(now, lead.after(length)); hold != NotHeld {
		return hold, until
	}
	if hold, until := e.rules.obstacle(class, now, lead); hold != NotHeld {
		return hold, until
	}
	if c := e.settleCredit(class); c.level.isNegative() {
		return NoCredit, now.after(c.level.timeToZero(c.slope))
	}
	if l >= ownLanes && e.rules.InflowRate > 0 {
		if ready := e.inflow.readyAt(f.Size); ready > now {
			return NoTokens, ready
		}
	}
	return NotHeld, 0
}

// ready returns those of some lanes whose first frame may start after a lead time.
func (e *scheduler) ready(lanes laneSet, lead Time) laneSet {
	lanes &= e.waiting()
	for l := range lanes.each {
		f := e.queue(l).head
		if hold, until := e.obstacle(f, l, lead, e.port.timeFor(preamble+f.Size)); hold != NotHeld {
			lanes &^= 1 << l
			e.lookBy(until)
		}
	}
	return lanes
}

// start begins the best transmission that an idle port may, and reports whether there is one.
func (e *scheduler) start() bool {
	ready := e.ready(^laneSet(0), 0) | e.readyEarly()
	var class uint8
	switch express := ready.classes() & e.Express; {
	case express != 0:
		e.swapTurns()
		class = e.pickClass(express)
		e.swapTurns()
	case e.partial.frame != nil:
		return e.resume()
	case ready != 0:
		class = e.pickClass(ready.classes())
	default:
		return false
	}
	l := e.pickOrigin(class, ready)
	if !e.waiting().has(l) && !e.enter(e.takeEarly(l), l) {
		return e.start()
	}
	f := e.leave(l)
	if l >= ownLanes && e.rules.InflowRate > 0 {
		e.inflow.take(f.Size, e.sim.now)
	}
	e.class, e.feed = class, f.feed
	if e.isPreemptable(class) {
		e.sim.count(e.port, f)
		e.partial = partial{frame: f, class: class, left: f.Size, doomed: e.port.cuts > 0}
		e.sendFragment()
	} else {
		e.sim.transmit(e.port, f)
	}
	e.chargeCredit()
	return true
}

func (e *scheduler) pickClass(classes uint8) uint8 {
	// In their slot the high classes go before the lower ones, even where classes take turns.
	if high := e.rules.High; classes&high != 0 {
		classes &^= high&-high - 1
	}
	return e.port.pick(classes)
}

func (e *scheduler) swapTurns() {
	p := e.port
	p.turn, e.expressTurn = e.expressTurn, p.turn
	p.turnsLeft, e.expressTurnsLeft = e.expressTurnsLeft, p.turnsLeft
}

// chargeCredit makes the class that has just begun to send pay until the port is free.
func (e *scheduler) chargeCredit() {
	c := e.settleCredit(e.class)
	c.sendsUntil, c.sendRate = e.port.freeAt, e.port.link.Rate
}

// endEarly breaks off the transmission, so that the port is free at a time.
func (e *scheduler) endEarly(free Time) {
	e.sim.vacate(e.port, free)
	c := &e.credits[e.class]
	c.sendsUntil = min(c.sendsUntil, free)
}

func (e *scheduler) cut(stop bool, reason string) {
	if !stop {
		e.partial.doomed = true
		return
	}
	s, at := e.sim, place(e.port.id)
	e.endEarly(s.now)
	if e.partial.frame != nil {
		s.drop(e.abandon(), at, reason)
	}
	for l := range e.waiting().each {
		for e.waiting().has(l) {
			s.drop(e.leave(l), at, reason)
		}
	}
	// The frames that the shapers have spoken for are gone, and must not hold back later ones.
	for _, st := range e.streams {
		if st != nil {
			st.fullAt = min(st.fullAt, s.now.after(st.fillTime))
			*st.groupTime = 0
		}
	}
	for _, t := range e.groups {
		*t = 0
	}
	if reason == nodeDown {
		e.startAfresh()
	}
}
