package msrp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// reservation is a stream's hold on the bandwidth of a port.
type reservation struct {
	id    uint64
	class class
	rank  rank
	since runtime.Time

	bandwidth runtime.Rate
	slope     runtime.Rate // more than the bandwidth where a gate is closed part of the time
}

// claim is a talker that a port could carry if it had the bandwidth.
type claim struct {
	reservation
	talker *value
	ready  bool
}

// admit decides which talkers a port carries, and reserves for those that have a listener ready.
// It returns them as the port declares them: with its latency added, and as Talker Failed where it refuses.
func (p *participant) admit(talkers []value) []value {
	before := p.refusals
	p.refusals = map[uint64]failure{}
	refuse := func(talker *value, why failure) {
		talker.kind, talker.bridge, talker.failure = talkerFailed, bridgeID(p.agent.Node()), why
		if p.refusals[talker.id] = why; before[talker.id] != why {
			p.agent.Log("refuse", fmt.Sprintf("%s: %s (code %d)", p.describe(talker.id), reasons[why], why))
		}
	}
	var claims []claim
	for i := range talkers {
		talker := &talkers[i]
		if talker.kind == talkerFailed {
			continue
		}
		if c, why := p.examine(*talker); why != 0 {
			refuse(talker, why)
		} else {
			talker.latency = addLatency(talker.latency, p.latencyOf(*talker, c))
			claims = append(claims, p.claimOf(talker, c))
		}
	}
	// An Advertise holds nothing, so it comes after all of its rank that do: it must fit in what they leave.
	slices.SortFunc(claims, func(a, b claim) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.since, b.since), cmp.Compare(a.id, b.id))
	})
	var kept []reservation
	free, evicting := runtime.Rate(math.Round(p.limit*float64(p.agent.Rate(p.port)))), false
	for _, c := range claims {
		switch {
		case c.slope <= free && c.ready:
			free -= c.slope
			kept = append(kept, c.reservation)
			evicting = evicting || c.rank == emergency && find(p.reservations, c.id) < 0
		case c.slope <= free:
		case before[c.id] == evicted || evicting && c.rank == normal && find(p.reservations, c.id) >= 0:
			refuse(c.talker, evicted)
		default:
			refuse(c.talker, noBandwidth)
		}
	}
	p.reserve(kept)
	return talkers
}

func find(reservations []reservation, id uint64) int {
	return slices.IndexFunc(reservations, func(r reservation) bool { return r.id == id })
}

// examine returns a talker's class, or why the port cannot carry it however much bandwidth is free.
func (p *participant) examine(talker value) (class, failure) {
	g := p.agent.Graph()
	i := slices.Index(p.priorities[:], talker.priority)
	if i < 0 {
		return 0, noSuchClass
	}
	c := class(i)
	neighbour := p.registration(key{domain, c.id()})
	member, tagged := g.Carries(p.port, talker.vlan)
	switch {
	case !p.plan.shaped[p.port] || neighbour.kind == 0 || neighbour.priority != talker.priority:
		return c, notCapable
	case runtime.Size(talker.frameSize)+headers > p.spec().MTU:
		return c, frameTooLarge
	case !member:
		return c, vlanForbidden
	case !tagged:
		return c, vlanUntagged
	}
	return c, 0
}

func (p *participant) claimOf(talker *value, c class) claim {
	r := reservation{id: talker.id, class: c, rank: talker.rank, since: runtime.Never, bandwidth: talker.bandwidth(c)}
	r.slope = r.bandwidth
	// Credit stands still while a gate is closed, so it must rise faster while that is open (IEEE 802.1Q, 8.6.8.2).
	if open, cycle := p.gate(c); open < cycle {
		r.slope = runtime.Rate(min(math.Ceil(float64(r.bandwidth)*float64(cycle)/float64(open)), math.MaxInt64/2))
	}
	ready := p.registration(key{listener, talker.id}).readiness.isReady()
	if i := find(p.reservations, talker.id); ready && i >= 0 {
		r.since = p.reservations[i].since
	} else if ready {
		r.since = p.agent.Now()
	}
	return claim{r, talker, ready}
}

// gate returns how long in each cycle a class's gate is open. Both are zero without gates.
func (p *participant) gate(c class) (open, cycle runtime.Time) {
	for _, entry := range p.spec().Shaping.Gates {
		if cycle += entry.Length; entry.Open>>p.queueOf(c)&1 == 1 {
			open += entry.Length
		}
	}
	return open, cycle
}

func (p *participant) queueOf(c class) uint8 { return p.spec().Classes[p.priorities[c]] }

// reserve makes these the port's reservations, and sets its shapers to match.
func (p *participant) reserve(reservations []reservation) {
	for _, r := range p.reservations {
		if find(reservations, r.id) < 0 {
			p.agent.Log("release", p.describe(r.id))
		}
	}
	load := portLoad{streams: len(reservations)}
	for _, r := range reservations {
		if find(p.reservations, r.id) < 0 {
			p.agent.Log("reserve", p.describe(r.id))
		}
		load.bandwidth[r.class] += r.bandwidth
		load.slopes[p.queueOf(r.class)] += r.slope
	}
	p.reservations = reservations
	for queue, before := range p.outcomes.book(p.port, load).slopes {
		if load.slopes[queue] != before {
			p.agent.SetIdleSlope(p.port, uint8(queue), load.slopes[queue])
		}
	}
}

func (p *participant) describe(stream uint64) string {
	return p.plan.byID[stream].name + " at " + p.spec().Name
}

// latencyOf estimates a frame's longest time from this node to the next as IEEE 802.1BA does: it waits for
// the largest frame, and for the rest of a fully reserved class interval. Class B also waits for a burst of class A.
func (p *participant) latencyOf(talker value, c class) runtime.Time {
	if p.hopLatency != runtime.None {
		return p.hopLatency
	}
	rate, spec := p.agent.Rate(p.port), p.spec()
	shaped := func(t runtime.Time, share float64) runtime.Time { return runtime.Time(math.Round(float64(t) / share)) }
	largest := rate.TimeFor(spec.MTU + preambleAndGap)
	latency := largest + max(c.interval()-shaped(rate.TimeFor(talker.wireBytes()), p.limit), 0) + rate.TimeFor(talker.wireBytes()-gap)
	if c == classB {
		latency += shaped(largest, 1-p.limit)
	}
	if p.plan.byID[talker.id].talker != p.agent.Node() {
		latency += p.node().Processing.Fixed
	}
	open, cycle := p.gate(c)
	return latency + cycle - open + spec.Delay.Fixed + p.agent.Graph().Links[p.port.Link()].Length
}

// addLatency rounds up to the nanoseconds that a PDU holds, and stops at the most that it can.
func addLatency(sum uint32, hop runtime.Time) uint32 {
	return uint32(min(runtime.Time(sum)+(hop+runtime.Nanosecond-1)/runtime.Nanosecond, math.MaxUint32))
}
