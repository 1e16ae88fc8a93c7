package machine

import (
	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// loop unrolls a for over a list. One over a range whose ends are known only in the run stays a loop.
func (b block) loop(s *lang.For) step {
	if ends, ok := s.List.(*lang.Binary); ok && ends.Op == ".." {
		if first, last := b.eval(ends.X), b.eval(ends.Y); eval.IsTerm(first) || eval.IsTerm(last) {
			return b.count(s, given{first, "a range", ends.X.Where()}, given{last, "a range", ends.Y.Where()})
		}
	}
	list, steps := b.capture(b.eval(s.List), s.Span)
	for _, item := range b.evaluator().Items(list, s.List.Where()) {
		const passSteps = 32 // its code stays in memory
		b.world.Spend(passSteps, s.Span)
		pass := b
		pass.scope = b.scope.With(s.Name.Text, item)
		steps = append(steps, pass.statements(s.Body))
	}
	return sequence(steps)
}

func (b block) count(s *lang.For, from, to given) step {
	b.conform(from, "int")
	b.conform(to, "int")
	readFirst, readLast := b.held(from.Value, intShape, from.at), b.held(to.Value, intShape, to.at)
	counter := b.newSlot(intShape, s.Name.Span)
	b.scope = b.scope.With(s.Name.Text, counter)
	body := b.statements(s.Body)
	return func(m *machine) {
		const mostPasses = 1_000_000
		first, last := readFirst(m.env), readLast(m.env)
		if last < first {
			return
		}
		if m.passes == 0 {
			defer func() { m.passes = 0 }()
		}
		if uint64(last-first) >= mostPasses-m.passes {
			eval.Abort(s.List.Where(), "spread the work over time with a timer", "a loop from %d to %d has more than %d passes, with any loops around it", first, last, mostPasses)
		}
		m.passes += uint64(last-first) + 1
		for pass := range last - first + 1 {
			m.Slots[counter.Leaf] = first + pass
			body(m)
		}
	}
}
