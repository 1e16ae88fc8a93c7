package enip

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// controller is a ControllerModule.
type controller struct {
	shared bool
	tasks  []*task
}

// task is a ControllerTask.
type task struct {
	inlets   []int
	produces *connection // nil if it only reads
	response times
	period   runtime.Time // Never if new data sets it off
}

func (p *plan) addController(use *runtime.Use) {
	r, slot := p.rackOf(use), use.Get("slot").Int()
	if r.controllers[slot] != nil {
		use.Get("slot").Refuse(fmt.Sprintf("%s has a controller module in slot %d already", r.name, slot), "give each its own slot")
	}
	c := &controller{shared: use.Get("processor").Text() == "shared"}
	r.controllers[slot] = c
	use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol { return newControllerModule(a, p.plantOf(a), c) })
}

func (p *plan) addTask(use *runtime.Use) {
	r, slot := p.rackOf(use), use.Get("slot").Int()
	c := r.controllers[slot]
	if c == nil {
		use.Get("slot").Refuse(fmt.Sprintf("%s has no controller module in slot %d", r.name, slot),
			fmt.Sprintf("name another slot, or write: use ControllerModule on %s { slot = %d }", r.name, slot))
	}
	t := &task{period: timeOrNever(use.Get("period"))}
	if t.period < runtime.Microsecond {
		use.Get("period").Refuse(fmt.Sprintf("the period of the task is %v", t.period), "give at least 1us, or leave it out to run the task on new data")
	}
	ids := []runtime.Setting{use.Get("consumes")}
	if ids[0].IsList() {
		ids = ids[0].Items()
	}
	if len(ids) == 0 {
		use.Get("consumes").Refuse("the task consumes nothing", "give the id of at least one connection")
	}
	for _, id := range ids {
		from, inlet := p.consume(id, r)
		from.tasks, t.inlets = append(from.tasks, t), append(t.inlets, inlet)
	}
	if id := use.Get("produces"); id.IsNone() {
		t.response = use.Get("response").Times()
	} else {
		t.produces = p.produce(id, r)
		t.response = p.timesOf(use, "response", t.produces)
	}
	c.tasks = append(c.tasks, t)
}

type controllerModule struct {
	machine
	programs []program
}

// program is the state of a task.
type program struct {
	*task
	image    *value // of all that it consumes
	scan     timer
	producer *producer
}

func newControllerModule(a *runtime.Agent, run *plant, c *controller) *controllerModule {
	m := &controllerModule{machine{Agent: a, plant: run}, make([]program, len(c.tasks))}
	var processor *server
	if c.shared {
		processor = m.newServer()
	}
	for i, t := range c.tasks {
		m.programs[i].task = t
		m.load(&m.programs[i], processor)
	}
	for i, t := range c.tasks {
		if t.produces != nil {
			m.programs[i].producer = m.newProducer(t.produces)
		}
	}
	return m
}

// load has a program run when it is due: on a processor that it shares, or with nil at once.
func (m *controllerModule) load(p *program, processor *server) {
	write := func(v *value) {
		if p.producer != nil {
			p.producer.set(v)
		}
	}
	work, running := &job{takes: &p.response, done: write}, m.newLine(write)
	execute := func() {
		if processor == nil {
			running.add(p.image, m.Sample(&p.response))
		} else {
			processor.add(work, p.image)
		}
	}
	p.scan = m.newTimer(func() {
		p.scan.after(p.period)
		execute()
	})
	for _, inlet := range p.inlets {
		m.listen(inlet, func(v *value) {
			p.image = p.image.with(v)
			work.value = p.image // a task that waits for the processor has yet to read
			if p.period == runtime.Never {
				execute()
			}
		})
	}
}

func (m *controllerModule) Start() {
	for i := range m.programs {
		p := &m.programs[i]
		if p.period != runtime.Never {
			p.scan.after(0)
		}
		if p.producer != nil {
			p.producer.begin()
		}
	}
}
