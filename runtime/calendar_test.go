package runtime

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

// gapsOf are ways to draw how far ahead an event lies. Each stresses another part of the calendar.
var gapsOf = map[string]func(*rand.Rand) Time{
	"ties":            func(r *rand.Rand) Time { return Time(r.IntN(3)) * Microsecond },
	"one long list":   func(r *rand.Rand) Time { return Time(r.IntN(50)) },
	"even":            func(r *rand.Rand) Time { return Time(r.Int64N(int64(Millisecond))) },
	"every magnitude": func(r *rand.Rand) Time { return Time(r.Int64N(1 << r.IntN(48))) },
	"the wheel's rim": func(r *rand.Rand) Time { return Time(62+r.IntN(4))<<20 - Time(r.IntN(2)) },
	"near or never": func(r *rand.Rand) Time {
		if r.IntN(10) == 0 {
			return Never
		}
		return Time(r.IntN(1e6))
	},
}

// openers counts the event that opens the next shelf.
func openers(c *calendar) int {
	if c.shelves.from == Never {
		return 0
	}
	return 1
}

func TestCalendarAgreesWithSortedList(t *testing.T) {
	order := func(a, b event) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.key, b.key)) }
	for name, gap := range gapsOf {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(20) {
				r := rand.New(rand.NewPCG(seed, 0))
				c, now, crowd := newCalendar(), Time(0), 1<<r.IntN(10)
				var model []event
				for step := range int32(4000) {
					switch {
					case r.IntN(500) == 0:
						if c.retune(now, Never, None); seed%2 == 0 {
							c.raiseShelves(now, 1<<r.IntN(12), gap(r)>>r.IntN(12))
						}
					case r.IntN(2*crowd) >= len(model):
						e := event{at: now.after(gap(r)), key: keyOf(timedPhase, r.Int32N(8), timerEvent) | eventKey(step), arg: step}
						i, _ := slices.BinarySearchFunc(model, e, order)
						model = slices.Insert(model, i, e)
						c.add(e.at, e.key, e.arg)
					default:
						var got event
						for got.at, got.key, got.arg = c.take(); got.key.kind() == shelfEvent; got.at, got.key, got.arg = c.take() {
							c.openShelf()
						}
						if got != model[0] {
							t.Fatalf("seed %d, step %d: took %+v, want %+v", seed, step, got, model[0])
						}
						now, model = got.at, model[1:]
					}
					if due := len(model) > 0 && model[0].at == now; c.due(now) != due || c.size() != len(model)+openers(&c) {
						t.Fatalf("seed %d, step %d: due %v with %d events, want %v with %d", seed, step, c.due(now), c.size(), due, len(model))
					}
				}
			}
		})
	}
}

func TestCalendarAllocatesNothingOnceWarm(t *testing.T) {
	c, r := newCalendar(), rand.New(rand.NewPCG(1, 0))
	for i := range int32(100) {
		c.add(Time(i)*Microsecond, keyOf(timedPhase, 0, timerEvent), i)
	}
	c.retune(0, Never, None)
	turn := func() {
		for range 1000 {
			at, key, arg := c.take()
			c.add(at+Time(r.IntN(1e8)), key, arg)
		}
	}
	if allocations := testing.AllocsPerRun(20, turn); allocations != 0 {
		t.Errorf("%v allocations in 1000 events", allocations)
	}
}
