package enip

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// value is a connection's data, told by the changes that it reflects. It never changes, so new data is a new pointer; nil reflects none.
type value struct {
	marks []mark // by input
}

// mark is the latest change of one input, counted from 1.
type mark struct {
	input  int
	change int64
}

func (v *value) find(input int) (int, bool) {
	return slices.BinarySearchFunc(v.marks, input, func(m mark, input int) int { return m.input - input })
}

// with returns the value that also reflects what another does: v itself if that adds nothing.
func (v *value) with(other *value) *value {
	if v == nil {
		return other
	}
	merged := v
	for _, m := range other.marks {
		i, found := merged.find(m.input)
		if found && merged.marks[i].change >= m.change {
			continue
		}
		if merged == v {
			merged = &value{slices.Clone(v.marks)}
		}
		if found {
			merged.marks[i] = m
		} else {
			merged.marks = slices.Insert(merged.marks, i, m)
		}
	}
	return merged
}

// listen has a function see the new values of a connection that the machine consumes.
func (m *machine) listen(inlet int, see func(*value)) {
	var last *value
	m.plant.inlets[inlet] = func(v *value) {
		if v != last && v != nil && m.Running() {
			last = v
			see(v)
		}
	}
}

// producer puts a module's latest value on the backplane whenever its connection is due.
type producer struct {
	*connection
	timer  timer
	latest *value
	rested runtime.Time // when the inhibit time ends
}

// newProducer must come after the machine's other timers, so that a production has the value of its own instant.
func (m *machine) newProducer(c *connection) *producer {
	p, home := &producer{connection: c, rested: c.start}, c.slots[0]
	p.timer = m.newTimer(func() {
		if m.Now() < c.stop {
			p.rested = m.Now() + c.inhibit
			p.timer.after(c.rpi)
			m.plant.chassis[home.rack.index].cross(home, p.latest)
		}
	})
	return p
}

func (p *producer) begin() { p.timer.at(p.start) }

func (p *producer) set(v *value) {
	if v != p.latest && p.onChange {
		p.timer.at(p.rested)
	}
	p.latest = v
}
