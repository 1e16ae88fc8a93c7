// Package machine compiles protocols written in .net into state machines behind [runtime.Protocol].
//
// Each use is compiled by itself, so its parameters and ports are constants,
// its loops are unrolled and its actions inlined. What is left is closures over a few numbered slots.
package machine

import (
	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Program is one use of a protocol, compiled. All runs share it.
type Program struct {
	// NeedsIP says that its node must have an IP stack.
	NeedsIP bool

	states  []string // the first is no state at all, in which a protocol starts
	events  []event  // by index, see below
	slots   int
	initial step // gives the parameters that can change their first values
	reset   step // and the variables theirs
	metrics []metric
	stream  runtime.Stream
	at      lang.Span

	codes     *eval.Codes
	changing  map[string]eval.Value
	overIP    []bool // by the number of a message
	firstMail int    // the index of the event of message 0
}

// Indexes of events. The timers follow, and then the messages.
const (
	startEvent = iota
	enterEvent
	linkDownEvent
	linkUpEvent
	firstTimer
)

// event holds, for each state, the handlers to try in order. It is nil if there is none in any.
type event [][]*handler

type handler struct {
	applies func(eval.Env) bool // nil for always
	body    step
}

type step func(*machine)

type metric struct {
	name string
	unit runtime.Cell
}

// machine is a running protocol.
type machine struct {
	eval.State
	env     eval.Env
	program *Program
	metrics []*runtime.Metric
	state   int
	next    int        // where a goto leads when the handler ends; 0 without one
	untried []*handler // for super()
	passes  uint64     // of the outermost running loop and those inside it
}

// New makes a machine for a run.
func (p *Program) New(agent *runtime.Agent) runtime.Protocol {
	m := &machine{State: eval.State{Agent: agent, Slots: make([]int64, p.slots)}, program: p}
	m.env = eval.Env{Random: agent.Random(p.stream), State: &m.State}
	for _, metric := range p.metrics {
		m.metrics = append(m.metrics, agent.Metric(metric.name, metric.unit))
	}
	p.initial(m)
	return m
}

func (m *machine) Start() {
	m.program.reset(m)
	m.handle(startEvent)
}

func (m *machine) Timer(id int) { m.handle(firstTimer + id) }

func (m *machine) Link(port runtime.PortID, up bool) {
	if m.Ingress = port; up {
		m.handle(linkUpEvent)
	} else {
		m.handle(linkDownEvent)
	}
}

func (m *machine) Takes(f *runtime.Frame, _ runtime.PortID) bool {
	return !m.program.overIP[f.Message] && m.program.events[m.program.firstMail+int(f.Message)] != nil
}

func (m *machine) Receive(f *runtime.Frame, port runtime.PortID) {
	m.Message, m.Ingress = f, port
	m.handle(m.program.firstMail + int(f.Message))
}

func (m *machine) handle(index int) {
	for entered := 0; ; entered++ {
		if event := m.program.events[index]; event != nil {
			m.try(event[m.state])
		}
		if m.next == 0 {
			return
		}
		m.state, m.next, index = m.next, 0, enterEvent
		m.Agent.Log("state", m.program.states[m.state])
		const mostStates = 100_000
		if entered == mostStates {
			eval.Abort(m.program.at, "break the cycle of gotos in its enter handlers with a timer",
				"the protocol on %s loops without time passing: it has entered states %d times at one instant, last %s",
				m.Agent.Graph().Nodes[m.Agent.Node()].Name, mostStates, m.program.states[m.state])
		}
	}
}

// try runs the first handler that applies.
func (m *machine) try(handlers []*handler) {
	for i, h := range handlers {
		if h.applies == nil || h.applies(m.env) {
			outer := m.untried
			m.untried = handlers[i+1:]
			h.body(m)
			m.untried = outer
			return
		}
	}
}

func sequence(steps []step) step {
	if len(steps) == 1 {
		return steps[0]
	}
	return func(m *machine) {
		for _, s := range steps {
			s(m)
		}
	}
}
