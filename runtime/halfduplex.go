package runtime

import "math/rand/v2"

// MaxHalfDuplexRate is the highest rate for which IEEE 802.3 defines CSMA/CD.
const MaxHalfDuplexRate Rate = 1e9

const (
	jam            Size  = 4
	backoffCeiling int32 = 10 // collisions after which the range of the backoff stops doubling

	lateCollision     = "late collision"
	tooManyCollisions = "too many collisions"
)

// slotAt returns the slot time of a rate, as a number of bytes. A shorter frame is extended to it.
func slotAt(rate Rate) Size {
	if rate > 100e6 {
		return 512
	}
	return MinFrame
}

// halfDuplex is one of the two stations of a CSMA/CD link.
//
// Carrier, collision, jam and backoff take no events. Whether two attempts collide is known as soon as the later
// one begins, and so is all that follows up to the next attempt. On a flawless link a frame therefore sets out
// with its first bit, as on full duplex, and is taken back if the other station spoils it.
type halfDuplex struct {
	sim   *sim
	port  *port
	peer  *halfDuplex
	heard []carrier // the peer's attempts that have not yet passed this station, in order

	frame      *Frame // from its first attempt to the end of its last
	collisions int32  // of that frame
	ready      Time   // when the station's own gap and backoff end

	// The latest attempt.
	start, end Time
	rate       Rate
	lag        Time // from a bit's leaving to its arrival
	collided   bool
	ahead      bool   // the frame has set out
	doom       string // why the frame is dropped when the attempt ends

	finisher *timer // for an attempt that has not sent its frame ahead
	backoff  *rand.Rand
}

// carrier is an attempt as the other station hears it.
type carrier struct {
	start    Time // at its sender
	from, to Time
	frame    *Frame // if that has set out, and for as long as it has this ticket
	ticket   uint32
}

func (s *sim) buildHalfDuplex(a, b *port) {
	pair := &[2]halfDuplex{{sim: s, port: a}, {sim: s, port: b}}
	for i := range pair {
		h := &pair[i]
		h.peer, h.port.transmitter = &pair[1-i], h
		h.finisher = s.newTimer(timedPhase, lastBitRank, h.port.spec.Name, h.finish)
	}
}

func (h *halfDuplex) admit(f *Frame) {
	// Behind another frame, it changes nothing about the next attempt.
	if !h.sim.join(h.port, f) || h.port.length > 1 {
		return
	}
	if at := h.nextChance(); at == h.sim.now {
		h.sim.offer(h.port)
	} else {
		h.wake(at)
	}
}

func (h *halfDuplex) choose() {
	p, now := h.port, h.sim.now
	if h.ahead && h.end <= now {
		h.frame, h.ahead = nil, false
	}
	if !h.hasWork() {
		return
	}
	if at := h.nextChance(); at > now {
		h.wake(at)
		return
	}
	if h.frame == nil {
		h.frame, h.collisions = p.pop(p.pick(p.nonEmpty)), 0
	}
	h.attempt()
}

func (h *halfDuplex) hasWork() bool {
	return h.port.length > 0 || h.frame != nil && h.collided && h.doom == ""
}

// nextChance returns when the station may begin, as far as is known now. It does not hear a carrier that arrives at
// that very instant, so a station that has deferred collides with the next frame of a peer that sends back to back.
func (h *halfDuplex) nextChance() Time {
	if len(h.heard) == 0 {
		return max(h.sim.now, h.ready)
	}
	return h.afterCarriers()
}

func (h *halfDuplex) afterCarriers() Time {
	at, rest, passed := max(h.sim.now, h.ready), h.port.timeFor(gap), 0
	for i := range h.heard {
		c := &h.heard[i]
		if c.from >= at {
			break
		}
		quiet := c.to.after(rest)
		if at = max(at, quiet); quiet <= h.sim.now {
			passed++
		}
	}
	h.forget(passed)
	return at
}

func (h *halfDuplex) forget(carriers int) {
	if carriers == len(h.heard) {
		h.heard = h.heard[:0]
	} else if carriers > 0 {
		h.heard = h.heard[:copy(h.heard, h.heard[carriers:])]
	}
}

func (h *halfDuplex) wake(at Time) {
	if p := h.port; p.wakeAt <= h.sim.now || at < p.wakeAt {
		p.wakeAt = at
		h.sim.events.add(at, keyOf(portPhase, int32(p.id), wakeEvent), int32(p.id))
	}
}

// attempt begins to send the station's frame.
func (h *halfDuplex) attempt() {
	s, p, peer, now := h.sim, h.port, h.peer, h.sim.now
	h.rate = p.link.Rate
	h.start, h.end = now, now.after(p.timeFor(preamble+max(h.frame.Size, slotAt(h.rate))))
	h.ready = h.end.after(p.timeFor(gap))
	h.lag = sample(s, &p.spec.Delay).after(p.link.Length)
	h.collided, h.doom = false, ""
	s.occupy(p, h.ready-now)
	s.count(p, h.frame)

	strikes := false
	if p.cuts > 0 {
		h.doom = linkDown
	} else {
		h.lag = max(h.lag, p.lastArrival-now) // a short delay after a long one must not let a carrier overtake
		p.lastArrival = h.end.after(h.lag)
		peer.hear(carrier{start: now, from: now.after(h.lag), to: p.lastArrival})
		strikes = now.after(h.lag) < peer.end
	}
	struck := len(h.heard) > 0 && h.heard[0].from < h.end
	if struck {
		h.collide(h.heard[0].from)
	}
	if strikes {
		peer.collide(now + h.lag)
		h.garble(h.carrier())
	}
	if struck {
		peer.garble(&h.heard[0])
	}
	if strikes || struck {
		peer.plan()
	}
	if !h.collided && h.doom == "" && p.link.isFlawless() && !p.changes && s.trace == nil {
		h.ahead = true
		h.launch()
	}
	h.plan()
}

func (h *halfDuplex) hear(c carrier) {
	if n := len(h.heard); n > 0 && h.heard[n-1].to <= h.sim.now-h.port.timeFor(gap) {
		h.heard = h.heard[:0]
	} else if n == cap(h.heard) {
		h.nextChance() // forgets what has passed
	}
	h.heard = append(h.heard, c)
}

// carrier returns the latest attempt as the peer hears it, or nil if it does not.
func (h *halfDuplex) carrier() *carrier {
	if heard := h.peer.heard; len(heard) > 0 && heard[len(heard)-1].start == h.start {
		return &heard[len(heard)-1]
	}
	return nil
}

// plan sets the events that the station needs.
func (h *halfDuplex) plan() {
	if h.frame != nil && !h.ahead && (!h.collided || h.doom != "") {
		h.finisher.set(h.end)
	} else {
		h.finisher.stop()
	}
	if !h.hasWork() {
		return
	}
	if at := h.nextChance(); at > h.sim.now {
		h.wake(at)
	} else {
		h.sim.offer(h.port)
	}
}

// collide ends the attempt with a jam, since the peer's carrier arrives at a time.
func (h *halfDuplex) collide(at Time) {
	if h.collided {
		return
	}
	s, p := h.sim, h.port
	h.takeBack()
	s.uncount(p, h.frame)
	jamFrom, lateFrom := h.start.after(h.rate.TimeFor(preamble)), h.start.after(h.rate.TimeFor(slotAt(h.rate)))
	h.collided, h.doom, h.end = true, "", max(at, jamFrom).after(p.timeFor(jam))
	p.sent.busy += h.end - p.freeAt
	p.freeAt = h.end
	p.sent.collisions++
	if c := h.carrier(); c != nil {
		c.to = h.end.after(h.lag)
		p.lastArrival = c.to
	}
	h.collisions++
	h.ready = h.end.after(p.timeFor(gap))
	switch {
	case at > lateFrom:
		h.doom = lateCollision
	case h.collisions >= p.link.Attempts && p.link.Attempts > 0:
		h.doom = tooManyCollisions
	default:
		slots := Size(h.random().Uint64() >> (64 - min(h.collisions, backoffCeiling)))
		h.ready = max(h.ready, h.end.after(p.timeFor(slots*slotAt(p.link.Rate))))
	}
}

func (h *halfDuplex) random() *rand.Rand {
	if h.backoff == nil {
		h.backoff = Random(h.sim.options.Seed, h.sim.options.Replication, "backoff of "+h.port.spec.Name)
	}
	return h.backoff
}

// garble loses the frame of a carrier that reaches the peer while that sends.
// It matters on a link so long that the sender is done before it hears of the collision.
func (h *halfDuplex) garble(c *carrier) {
	switch {
	case c.start == h.start && h.sim.now < h.end:
		if !h.collided {
			h.takeBack()
			h.doom = lateCollision
		}
	case c.frame != nil && c.frame.ticket == c.ticket:
		h.drop(c.frame, lateCollision)
	}
}

func (h *halfDuplex) launch() {
	f := h.frame
	if f.cell != 0 {
		h.sim.leaveBuffer(h.port, f, h.end)
	}
	h.sim.travel(h.port, f, h.end.after(h.lag))
	if c := h.carrier(); c != nil {
		c.frame, c.ticket = f, f.ticket
	}
}

func (h *halfDuplex) takeBack() {
	if h.ahead {
		h.ahead, h.frame.ticket, h.frame.where = false, noTicket, queued
		h.port.stayInBuffer(h.frame, h.start)
	}
}

// finish runs as the last bit of a frame's last attempt leaves.
func (h *halfDuplex) finish() {
	s, p, f, reason := h.sim, h.port, h.frame, h.doom
	if !h.collided {
		if s.trace != nil {
			s.trace(Step{Kind: Sent, At: h.start, Until: h.end, Free: h.ready, Frame: f, Node: p.spec.Node, Port: p.id})
		}
		if damage := s.damage(p, f); reason == "" {
			reason = damage
		}
	}
	if reason == "" {
		h.launch()
	} else {
		h.drop(f, reason)
	}
	h.frame = nil
}

func (h *halfDuplex) drop(f *Frame, reason string) {
	h.sim.drop(f, place(h.port.id), reason)
	switch {
	case reason != lateCollision:
	case h.port.cuts+h.peer.port.cuts > 0:
		h.sim.warn("link %s has late collisions: one direction has failed, so one end does not hear the other", h.port.link.Name)
	default:
		h.sim.warn("link %s has late collisions: it is too long for half duplex at its rate", h.port.link.Name)
	}
}

func (h *halfDuplex) cut(stop bool, reason string) {
	now := h.sim.now
	if h.ahead && h.end < now {
		h.frame, h.ahead = nil, false
	}
	h.takeBack()
	switch {
	case stop:
		if h.frame != nil {
			h.drop(h.frame, reason)
		}
		h.frame, h.end, h.ready = nil, min(h.end, now), now
		h.finisher.stop()
	case h.frame != nil && !h.collided:
		h.doom = reason
		h.finisher.set(h.end)
	}
	peer := h.peer
	for len(peer.heard) > 0 && peer.heard[len(peer.heard)-1].from >= now {
		peer.heard = peer.heard[:len(peer.heard)-1]
	}
	for i := range peer.heard {
		peer.heard[i].to = min(peer.heard[i].to, now)
	}
	h.sim.offer(peer.port)
}

// uncount takes back [sim.count].
func (s *sim) uncount(p *port, f *Frame) {
	tally := s.tallyOf(p, f)
	tally.frames--
	tally.bytes -= int64(f.Size)
}
