package runtime

import "sort"

// gate is the timetable of one class. It is only ever looked up, so it costs no events. A nil gate is always open.
type gate struct {
	cycle   Time
	origin  Time      // a cycle begins here, at or before time zero, and with the gate closed
	windows []opening // within a cycle
	open    Time      // their sum
	longest Time
	// The latest answer of window, which holds from knownSince on.
	known      opening
	knownSince Time
}

// opening is a stretch of time in which a gate is open.
type opening struct {
	from, to Time
	earlier  Time // for how long the gate has been open before, since the origin
}

func newGate(sh *Shaping, class uint8) *gate {
	g := &gate{}
	closed := None // an entry in which the gate is closed; with a cycle that begins there, no window wraps
	for i, entry := range sh.Gates {
		if entry.Open>>class&1 == 0 {
			closed, g.origin = i, g.cycle
		}
		g.cycle += entry.Length
	}
	if closed == None {
		return nil
	}
	g.origin = (g.origin+sh.GateOffset%g.cycle)%g.cycle - g.cycle
	var at Time
	for i := range sh.Gates {
		entry := sh.Gates[(closed+i)%len(sh.Gates)]
		if entry.Open>>class&1 == 1 {
			if len(g.windows) == 0 || g.windows[len(g.windows)-1].to != at {
				g.windows = append(g.windows, opening{at, at, g.open})
			}
			w := &g.windows[len(g.windows)-1]
			w.to += entry.Length
			g.open += entry.Length
			g.longest = max(g.longest, w.to-w.from)
		}
		at += entry.Length
	}
	return g
}

// window returns the first opening that ends after t.
func (g *gate) window(t Time) opening {
	if g.knownSince <= t && t < g.known.to {
		return g.known
	}
	if g.open == 0 {
		return opening{from: Never, to: Never}
	}
	cycles, phase := (t-g.origin)/g.cycle, (t-g.origin)%g.cycle
	start := t - phase
	i := sort.Search(len(g.windows), func(i int) bool { return g.windows[i].to > phase })
	if i == len(g.windows) {
		i, cycles, start = 0, cycles+1, start+g.cycle
	}
	w := g.windows[i]
	g.known, g.knownSince = opening{start + w.from, start + w.to, cycles*g.open + w.earlier}, t
	return g.known
}

// openTime returns for how long the gate is open between two instants.
func (g *gate) openTime(from, to Time) Time {
	if g == nil {
		return to - from
	}
	upTo := func(t Time) Time {
		w := g.window(t)
		return w.earlier + max(t-w.from, 0)
	}
	before := upTo(from)
	return upTo(to) - before
}

// obstacle tells why the gate is not open from now for a time, and when it next opens.
func (g *gate) obstacle(now, needed Time) (Hold, Time) {
	if g == nil {
		return NotHeld, 0
	}
	switch w := g.window(now); {
	case now < w.from:
		return GateClosed, w.from
	case needed > w.to-now:
		return GuardBand, g.window(w.to).from
	}
	return NotHeld, 0
}

// everPasses reports whether any window is long enough.
func (g *gate) everPasses(needed Time) bool { return g == nil || needed <= g.longest }

// openShare returns the share of time in which the gate is open.
func (g *gate) openShare() float64 {
	if g == nil {
		return 1
	}
	return float64(g.open) / float64(g.cycle)
}
