package runtime

import "math/bits"

// credit is the credit-based shaper of one class. Its level is brought up to date only when it matters.
type credit struct {
	slope      Rate
	level      picobits
	at         Time // of the level
	sendsUntil Time // the end of the class's latest gap
	sendRate   Rate
	demand     demand
}

// picobits is a rate times a time, exactly. 64 bits would hold only a megabyte, which a starved class soon earns.
type picobits struct {
	high int64
	low  uint64
}

func (x *picobits) add(r Rate, d Time) {
	high, low := bits.Mul64(uint64(r), uint64(d))
	if r < 0 {
		high -= uint64(d)
	}
	var carry uint64
	x.low, carry = bits.Add64(x.low, low, 0)
	x.high += int64(high + carry)
}

func (x *picobits) isNegative() bool { return x.high < 0 }

// timeToZero returns how long a negative amount takes to make up, rounded up.
func (x *picobits) timeToZero(r Rate) Time {
	// The complement is the debt less one.
	high, low := ^uint64(x.high), ^x.low
	if high >= uint64(r) {
		return Never
	}
	quotient, _ := bits.Div64(high, low, uint64(r))
	return Time(min(quotient, uint64(Never-1))) + 1
}

// settleCredit brings a class's credit up to now. It must run before the class's first frame comes and its last one goes.
func (e *scheduler) settleCredit(class uint8) *credit {
	c, now := &e.credits[class&7], e.sim.now
	if c.slope == 0 || c.at == now {
		return c
	}
	if sent := min(now, c.sendsUntil); sent > c.at {
		c.level.add(c.slope-c.sendRate, sent-c.at)
		c.at = sent
	}
	if open := e.gates[class&7].openTime(c.at, now); open > 0 {
		c.level.add(c.slope, open)
		waits := e.waiting()&lanesOf(1<<class) != 0 || e.partial.frame != nil && e.partial.class == class
		if !waits && !c.level.isNegative() {
			c.level = picobits{}
		}
	}
	c.at = now
	return c
}

func (e *scheduler) setIdleSlope(class uint8, slope Rate) {
	c := e.settleCredit(class)
	if slope == c.slope {
		return
	}
	if slope == 0 {
		c.level = picobits{}
	}
	c.slope, c.at, c.demand = slope, e.sim.now, demand{}
}
