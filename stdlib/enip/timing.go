package enip

import "github.com/netrial/netrial/runtime"

// machine is the base of a rack or module: its timers call functions, and it has no interest in links or frames.
type machine struct {
	*runtime.Agent
	plant *plant
	rings []func()
}

func (m *machine) Timer(id int)                            { m.rings[id]() }
func (*machine) Start()                                    {}
func (*machine) Link(runtime.PortID, bool)                 {}
func (*machine) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (*machine) Receive(*runtime.Frame, runtime.PortID)    {}

// later adds two times without overflow.
func later(t, d runtime.Time) runtime.Time { return t + min(d, runtime.Never-t) }

// timer is one of a machine's. At one instant, they ring in the order in which they were made.
type timer struct {
	*runtime.Agent
	id int
}

func (m *machine) newTimer(ring func()) timer {
	m.rings = append(m.rings, ring)
	return timer{m.Agent, len(m.rings) - 1}
}

func (t timer) after(d runtime.Time) { t.StartTimer(t.id, d) }
func (t timer) at(when runtime.Time) { t.after(when - t.Now()) }

// queue is first in, first out, and reuses its memory.
type queue[T any] struct {
	items []T
	head  int
}

func (q *queue[T]) all() []T { return q.items[q.head:] }

func (q *queue[T]) push(item T) {
	if len(q.items) == cap(q.items) && 2*q.head >= len(q.items) {
		q.items, q.head = q.items[:copy(q.items, q.all())], 0
	}
	q.items = append(q.items, item)
}

func (q *queue[T]) pop() T {
	q.head++
	return q.items[q.head-1]
}

// line delays values, and keeps them in order.
type line struct {
	timer   timer
	pending queue[delayed]
	deliver func(*value)
}

type delayed struct {
	due   runtime.Time
	value *value
}

func (m *machine) newLine(deliver func(*value)) *line {
	l := &line{deliver: deliver}
	l.timer = m.newTimer(func() {
		first := l.pending.pop()
		if rest := l.pending.all(); len(rest) > 0 {
			l.timer.at(rest[0].due)
		}
		deliver(first.value)
	})
	return l
}

// add lets a value out after a delay. If that is no later than the one before it, it takes that one's place and add returns true.
func (l *line) add(v *value, delay runtime.Time) (overwrote bool) {
	due, pending := later(l.timer.Now(), delay), l.pending.all()
	switch {
	case len(pending) > 0 && due <= pending[len(pending)-1].due:
		pending[len(pending)-1].value = v
		return true
	case len(pending) > 0:
		l.pending.push(delayed{due, v})
	case delay > 0:
		l.pending.push(delayed{due, v})
		l.timer.after(delay)
	default:
		l.deliver(v)
	}
	return false
}

// server does one job at a time, in the order in which they came.
type server struct {
	timer   timer
	waiting queue[*job]
	current *job
	value   *value // of the current job
}

// job is work that a server does again and again. It waits at most once, with the latest value.
type job struct {
	takes *times
	done  func(*value)
	waits bool
	since runtime.Time
	value *value
}

func (m *machine) newServer() *server {
	s := new(server)
	s.timer = m.newTimer(func() {
		s.current.done(s.value)
		s.current = nil
		s.serve()
	})
	return s
}

// add asks for a job, and reports whether that was waiting already.
func (s *server) add(j *job, v *value) (overwrote bool) {
	if j.value = v; j.waits {
		return true
	}
	j.waits, j.since = true, s.timer.Now()
	s.waiting.push(j)
	s.serve()
	return false
}

func (s *server) serve() {
	if s.current == nil && len(s.waiting.all()) > 0 {
		j := s.waiting.pop()
		s.current, s.value, j.waits = j, j.value, false
		s.timer.after(s.timer.Sample(j.takes))
	}
}
