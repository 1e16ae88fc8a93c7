package runtime

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// clock returns a run that has nothing but its end.
func clock(duration Time) *sim {
	s := &sim{graph: &Graph{Duration: duration}, events: newCalendar(), options: Options{Limits: Limits{Instant: 1e6}}}
	s.events.add(duration, keyOf(timedPhase, 0, endEvent), 0)
	return s
}

func playOut(s *sim) {
	for s.play(7) {
		s.events.retune(s.now, Never, None)
	}
}

func TestTimerRingsOnlyAtItsLatestSetting(t *testing.T) {
	const duration = 1000
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 0))
		s := clock(duration)
		var rung, want []Time
		alarm := s.newTimer(protocolPhase, 0, "alarm", func() { rung = append(rung, s.now) })
		// Settings come in the timed phase, so one made at the instant that the timer is due forestalls it.
		due := Never
		for at := Time(0); at < duration; at += Time(r.IntN(12)) {
			if due < at {
				want = append(want, due)
			}
			if due = at + Time(r.IntN(20)); r.IntN(5) == 0 {
				due = Never
				s.later(at, timedRank, "test", alarm.stop)
			} else {
				next := due
				s.later(at, timedRank, "test", func() { alarm.set(next) })
			}
		}
		if due < duration {
			want = append(want, due)
		}
		if playOut(s); !slices.Equal(rung, want) {
			t.Fatalf("seed %d: rang at %v, want %v", seed, rung, want)
		}
	}
}

func TestPuttingATimerOffCostsNoEvent(t *testing.T) {
	s := clock(Second)
	alarm := s.newTimer(protocolPhase, 0, "alarm", func() {})
	for at := range Time(100) {
		alarm.set(at)
	}
	if s.events.size() != 2 {
		t.Errorf("%d events, want the timer's and the end", s.events.size())
	}
}

func TestOrderOfTimersAtOneInstant(t *testing.T) {
	s, order := clock(10), ""
	note := func(letter string) func() { return func() { order += letter } }
	e, f := s.newTimer(protocolPhase, 1, "", note("e")), s.newTimer(protocolPhase, 1, "", note("f"))
	f.set(5)
	e.set(5)
	s.newTimer(protocolPhase, 0, "", note("d")).set(5)
	s.later(5, 2, "", note("b"))
	s.later(5, 2, "", note("c"))
	s.later(5, 1, "", note("a"))
	s.later(10, 0, "", note("after the end"))
	if playOut(s); order != "abcdef" {
		t.Errorf("rang in the order %q", order)
	}
}

func TestLaterReusesItsTimers(t *testing.T) {
	s, calls := clock(1000), 0
	var again func()
	again = func() {
		calls++
		s.later(s.now+1, timedRank, "test", again)
	}
	s.later(0, timedRank, "test", again)
	if playOut(s); calls != 1000 || len(s.timers) != 1 {
		t.Errorf("%d calls with %d timers, want 1000 with 1", calls, len(s.timers))
	}
}
