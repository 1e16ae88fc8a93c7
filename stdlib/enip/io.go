package enip

import (
	"github.com/netrial/netrial/runtime"
)

// input is an InputModule.
type input struct {
	index        int
	produces     *connection
	every, delay times
	filter       runtime.Time
	start, stop  runtime.Time // start is Never if it is not stated
	transactions []*transaction
}

func (p *plan) addInput(use *runtime.Use) {
	c := p.produce(use.Get("produces"), p.rackOf(use))
	in := &input{
		index: len(p.inputs), produces: c, every: p.timesOf(use, "every", c), delay: p.timesOf(use, "delay", c),
		filter: use.Get("filter").Time(), start: timeOrNever(use.Get("start")), stop: timeOrNever(use.Get("stop")),
	}
	if in.every.Draw == nil && in.every.Fixed == 0 {
		use.Get("every").Refuse("the input changes without time passing", "give every a time above 0s")
	}
	p.inputs = append(p.inputs, in)
	use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol { return newInputModule(a, p.plantOf(a), in) })
}

// pin is the world outside an input module. It goes on changing while that has failed.
type pin struct {
	*input
	agent   *runtime.Agent
	changes int64
	next    runtime.Time
}

// advance makes the pin's changes up to and including a time.
func (run *plant) advance(p *pin, until runtime.Time) {
	for p.next <= until && p.next < p.stop {
		p.changes++
		for _, t := range p.transactions {
			run.meters[t.index].begin(p.next)
		}
		p.next = later(p.next, p.agent.Sample(&p.every))
		if len(p.transactions) == 0 && p.next <= until {
			p.next = until + 1 // nothing counts the rest, which may be endless
		}
	}
}

type inputModule struct {
	machine
	pin      *pin
	change   timer
	hardware *line
	producer *producer
}

func newInputModule(a *runtime.Agent, run *plant, in *input) *inputModule {
	m := &inputModule{machine: machine{Agent: a, plant: run}, pin: &run.pins[in.index]}
	if m.pin.input == nil {
		if *m.pin = (pin{input: in, agent: a, next: in.start}); in.start == runtime.Never {
			m.pin.next = a.Sample(&in.every)
		}
	}
	m.change = m.newTimer(m.read)
	m.hardware = m.newLine(func(v *value) { m.producer.set(v) })
	m.producer = m.newProducer(in.produces)
	return m
}

func (m *inputModule) Start() {
	m.producer.begin()
	m.read()
}

func (m *inputModule) read() {
	p := m.pin
	if m.plant.advance(p, m.Now()); p.changes > 0 {
		m.hardware.add(&value{[]mark{{p.index, p.changes}}}, later(m.Sample(&p.delay), p.filter))
	}
	if p.next < p.stop {
		m.change.at(p.next)
	}
}

// output is an OutputModule.
type output struct {
	rack         *rack
	consumes     *connection
	inlet        int
	delay        times
	deadline     runtime.Time
	transactions []*transaction
}

func (p *plan) addOutput(use *runtime.Use) {
	out := &output{rack: p.rackOf(use), delay: use.Get("delay").Times(), deadline: timeOrNever(use.Get("deadline"))}
	out.consumes, out.inlet = p.consume(use.Get("consumes"), out.rack)
	out.consumes.outputs = append(out.consumes.outputs, out)
	use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol { return newOutputModule(a, p.plantOf(a), out) })
}

func newOutputModule(a *runtime.Agent, run *plant, out *output) *machine {
	m := &machine{Agent: a, plant: run}
	hardware := m.newLine(func(v *value) {
		for _, t := range out.transactions {
			if i, found := v.find(t.input.index); found {
				run.meters[t.index].show(v.marks[i].change, a.Now())
			}
		}
	})
	m.listen(out.inlet, func(v *value) { hardware.add(v, a.Sample(&out.delay)) })
	return m
}
