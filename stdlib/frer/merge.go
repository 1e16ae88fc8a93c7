package frer

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// merge is the standard's functions at one place where the paths of a stream meet.
type merge struct {
	*layer
	stream     *stream
	fork       *fork
	sequence   *filter
	individual []*filter // one for each way in, or none
	// missing is how many duplicates have failed to come since the latent error test was reset.
	missing int64
	warned  bool
}

func newMerge(l *layer, st *stream, f *fork) *merge {
	m := &merge{layer: l, stream: st, fork: f, sequence: newFilter(l, "", st.reset)}
	if !st.match {
		m.sequence.history = make([]slot, st.history)
		m.sequence.rogue, m.sequence.lost = l.counter("rogue"), l.counter("lost")
	}
	if st.individual {
		for range f.ins {
			one := newFilter(l, "individual_", st.reset)
			one.isIndividual = true
			m.individual = append(m.individual, one)
		}
	}
	if st.latentPeriod > 0 {
		m.startLatentTest()
	}
	return m
}

// admit reports whether a frame from a port goes on. If not, it does away with the frame.
func (m *merge) admit(f *runtime.Frame, from runtime.PortID) bool {
	number := f.Redundancy.Sequence
	if m.individual != nil && !m.individual[slices.Index(m.fork.ins, from)].judge(number).passes() {
		m.Discard(f, "repeated")
		return false
	}
	for _, receiver := range m.fork.receivers {
		m.AnyCopy(f, receiver)
	}
	switch m.sequence.judge(number) {
	case duplicate:
		m.missing--
		m.Discard(f, "duplicate")
		return false
	case rogue:
		m.warnOfRogue()
		m.Discard(f, "rogue")
		return false
	}
	m.missing += int64(len(m.fork.ins) - 1)
	return true
}

func (m *merge) flowName() string { return m.Graph().Flows[m.stream.source.Flow] }

func (m *merge) warnOfRogue() {
	if !m.warned {
		m.warned = true
		m.Warn(fmt.Sprintf("frames of flow %s were dropped as rogue: a path's lag, an outage or a restart of the talker exceeded the history of %d frames",
			m.flowName(), m.stream.history))
	}
}

func (m *merge) startLatentTest() {
	st, errors, resets := m.stream, m.counter("latent_errors"), m.counter("latent_resets")
	tolerated := st.latentDifference
	if tolerated == runtime.None {
		tolerated = int64(st.history * (len(m.fork.ins) - 1))
	}
	m.every(st.latentPeriod, func() {
		if max(m.missing, -m.missing) > tolerated {
			errors.Count()
			m.Log("latent error", m.flowName())
		}
	})
	resets.Count()
	m.every(st.latentReset, func() {
		m.missing = 0
		resets.Count()
	})
}

func (m *merge) every(period runtime.Time, act func()) {
	var timer int
	timer = m.newTimer(func() {
		act()
		m.StartTimer(timer, period)
	})
	m.StartTimer(timer, period)
}

// filter is a recovery with its timer and its counters.
type filter struct {
	recovery
	agent        *runtime.Agent
	timer        int
	timeout      runtime.Time
	isIndividual bool

	passed, discarded, outOfOrder, rogue, lost *runtime.Metric
}

func newFilter(l *layer, prefix string, timeout runtime.Time) *filter {
	f := &filter{agent: l.Agent, timeout: timeout}
	f.passed, f.discarded, f.outOfOrder = l.counter(prefix+"passed"), l.counter(prefix+"discarded"), l.counter(prefix+"out_of_order")
	resets := l.counter(prefix + "resets")
	resets.Count()
	f.timer = l.newTimer(func() {
		f.reset()
		resets.Count()
	})
	return f
}

func (f *filter) judge(number uint16) verdict {
	v, lost := f.recovery.judge(number)
	for range lost {
		f.lost.Count()
	}
	switch v {
	case outOfOrder:
		f.outOfOrder.Count()
		f.passed.Count()
	case inOrder:
		f.passed.Count()
	case duplicate:
		f.discarded.Count()
	case rogue:
		f.rogue.Count()
	}
	// A stuck sender must not earn a reset from individual recovery; a restarted one needs it from sequence recovery.
	if v.passes() || f.isIndividual {
		f.agent.StartTimer(f.timer, f.timeout)
	}
	return v
}
