package runtime

import (
	"math/rand/v2"
	"slices"
)

// Agent is a protocol's hold on its node and on the run.
type Agent struct {
	sim      *sim
	id       MachineID
	machine  *Machine
	node     *node
	owner    string
	level    int // within its node's lower or upper layers
	protocol Protocol
	layer    Layer
	picky    Selective
	filter   Filter
	transit  Transit
	running  bool
	faults   int
	starter  *timer
	timers   []*timer
	metrics  []*Metric
	changes  []*Change
	claims   []uint32 // IPv4 addresses
}

// Now returns the simulated time.
func (a *Agent) Now() Time { return a.sim.now }

// Running reports whether the protocol has started and has not failed since. One that another calls must ask before it acts.
func (a *Agent) Running() bool { return a.running }

// Node returns the node on which the protocol runs.
func (a *Agent) Node() NodeID { return a.node.id }

// Graph returns the network as it was at time zero. It must not be changed.
func (a *Agent) Graph() *Graph { return a.sim.graph }

// Random returns the numbers of a stream.
func (a *Agent) Random(stream Stream) *rand.Rand { return a.sim.random(stream) }

// Sample draws a time.
func (a *Agent) Sample(x *Sampler[Time]) Time { return sample(a.sim, x) }

// StartTimer starts or restarts a timer. Its id is a small number from 0; at one instant, lower ids run out first.
func (a *Agent) StartTimer(id int, after Time) {
	for len(a.timers) <= id {
		next := len(a.timers)
		a.timers = append(a.timers, a.sim.newTimer(protocolPhase, int32(a.id), a.owner, func() { a.protocol.Timer(next) }))
	}
	a.timers[id].set(a.sim.now.after(max(after, 0)))
}

// StopTimer stops a timer if it is running.
func (a *Agent) StopTimer(id int) {
	if id < len(a.timers) {
		a.timers[id].stop()
	}
}

// TimerRuns reports whether a timer has been started and has neither run out nor been stopped.
func (a *Agent) TimerRuns(id int) bool { return id < len(a.timers) && a.timers[id].due != Never }

// IsUp reports whether a port has a signal, as far as its node knows.
func (a *Agent) IsUp(port PortID) bool { return !a.sim.ports[port].link.noSignal }

// Rate returns the speed of a port's link.
func (a *Agent) Rate(port PortID) Rate { return a.sim.ports[port].link.Rate }

// State returns what the node does with ordinary frames at a port.
func (a *Agent) State(port PortID) PortState { return a.sim.ports[port].state }

// SetState blocks or unblocks a port of a switch that learns.
func (a *Agent) SetState(port PortID, state PortState) {
	if p := &a.sim.ports[port]; p.wanted != state {
		p.wanted, p.state = state, max(state, p.spec.State)
		a.Log([...]string{Forwarding: "unblock", Learning: "learn", Blocking: "block", Disabled: "disable"}[state], p.spec.Name)
		a.node.tellPortWatchers()
	}
}

// Flush forgets the addresses learned at a port, or with None at all ports.
func (a *Agent) Flush(port PortID) {
	a.node.bridge.forget(port)
	if port == None {
		a.Log("flush", "")
	} else {
		a.Log("flush", a.sim.ports[port].spec.Name)
	}
}

// Expire forgets the addresses that have not been seen for a time, and returns how soon the next could be that old.
func (a *Agent) Expire(age Time) Time { return a.node.bridge.expire(a.sim.now-age, age) }

// Steer sends frames that have no route and this destination to just these ports. A nil list ends that.
func (a *Agent) Steer(destination MAC, ports []PortID) {
	b := &a.node.bridge
	if b.steered == nil {
		b.steered = map[MAC][]PortID{}
	}
	if b.steered[destination] = ports; ports == nil {
		delete(b.steered, destination)
	}
}

// NewFrame makes a frame of the least size, from the node's address, with an empty payload to append to.
func (a *Agent) NewFrame() *Frame {
	f := a.sim.newFrame(a.node.id)
	f.Source, f.Size, f.sender, f.agent = a.node.id.Address(), MinFrame, a.id, a.id
	if a.sim.trace != nil {
		a.sim.traceAt(Made, f, atNode(a.node.id), "")
	}
	return f
}

// Fit sets the frame's size to hold its header, tags, payload and FCS.
func (f *Frame) Fit() {
	size := 18 + Size(len(f.Payload))
	if f.Tagged {
		size += 4
	}
	f.Size += max(size, MinFrame) - f.bareSize()
}

// Unroute takes a frame off its static route, so that it goes on by its destination address.
func (f *Frame) Unroute() { f.hop = None }

// Copy makes another copy of a frame.
func (a *Agent) Copy(f *Frame) *Frame { return a.sim.copyFrame(f) }

// Send queues a frame at a port, blocked or not, past all layers.
func (a *Agent) Send(f *Frame, port PortID) { a.sim.send(&a.sim.ports[port], f) }

// Forward is Send for a frame that has arrived: it first waits for the node's processing time.
func (a *Agent) Forward(f *Frame, port PortID) {
	if a.machine.Level == Control {
		f.trail = trail{} // a token that a protocol passes round on purpose is no storm
	} else if a.node.OwnRelay {
		a.sim.watchForLoop(f)
	}
	f.egress = port
	a.sim.wait(a.node, f, sample(a.sim, &a.node.Processing), sendStep)
}

// Up passes a frame from a layer on towards the application, as if it had come by the given port.
func (a *Agent) Up(f *Frame, port PortID) {
	if a.machine.Level == BelowRelay {
		a.sim.climb(a.node, a.level+1, f, port)
	} else {
		a.sim.accept(a.node, a.level+1, f)
	}
}

// Down passes a frame on towards the wire. From above the relay, or from a control protocol, the port None lets the relay choose.
func (a *Agent) Down(f *Frame, port PortID) {
	switch n := a.node; a.machine.Level {
	case BelowRelay:
		a.sim.descend(n, a.level, f, port)
	case AboveRelay:
		a.sim.originate(n, a.level, f, port)
	default:
		a.sim.originate(n, len(n.upper), f, port)
	}
}

// Await tells a trace what a frame that the layer keeps is waiting for, or with "" that the wait is over.
func (a *Agent) Await(f *Frame, what string) {
	if a.sim.trace != nil {
		a.sim.traceAt(Kept, f, atNode(a.node.id), what)
	}
}

// Drop destroys a frame, with a row in the drops table.
func (a *Agent) Drop(f *Frame, reason string) { a.sim.drop(f, atNode(a.node.id), reason) }

// Discard destroys a surplus copy. The drops table shows it only if the frame ends up lost.
func (a *Agent) Discard(f *Frame, reason string) { a.sim.discard(f, atNode(a.node.id), reason) }

// SecondCopy books the latency of a copy that is about to be eliminated, for one receiver of its flow and once.
func (a *Agent) SecondCopy(f *Frame, receiver NodeID) {
	p := f.packet
	if p == nil {
		return
	}
	if r := p.source.receiver(receiver); r != None && p.marks[r]&(secondSeen|absent) == 0 {
		p.marks[r] |= secondSeen
		p.source.pairs[r].spans[p.span].second.add(float64(a.sim.now - p.created))
	}
}

// AnyCopy is SecondCopy for a protocol that cannot always tell which copy came first, and so shows it each of them.
func (a *Agent) AnyCopy(f *Frame, receiver NodeID) {
	p := f.packet
	if r := p.source.receiver(receiver); p.marks[r]&firstSeen == 0 {
		p.marks[r] |= firstSeen
	} else {
		a.SecondCopy(f, receiver)
	}
}

// Create makes and sends the next frame of a source, unless that is held, has ended or is on a failed node.
func (a *Agent) Create(id SourceID) {
	if src := &a.sim.sources[id]; a.sim.now >= src.Start {
		a.sim.emit(src)
	}
}

// Hold keeps a source from making frames, or lets it again.
func (a *Agent) Hold(id SourceID, held bool) { a.sim.sources[id].held = held }

// Listen says whether the frames that a source makes from now on are meant for one of its receivers.
func (a *Agent) Listen(id SourceID, receiver NodeID, listens bool) {
	src := &a.sim.sources[id]
	src.pairs[src.receiver(receiver)].absent = !listens
}

// Log adds a row to the events table.
func (a *Agent) Log(event, detail string) { a.sim.log(a.node.Name, a.machine.Name, event, detail) }

// Warn adds a warning to the run's result.
func (a *Agent) Warn(message string) { a.sim.warn("%s: %s", a.owner, message) }

// Row adds a row to one of the graph's further tables.
func (a *Agent) Row(table string, cells ...Cell) { a.RowIn(Window{}, table, cells...) }

// RowIn is Row for a row that is about one of the graph's windows, and not the whole run.
func (a *Agent) RowIn(w Window, table string, cells ...Cell) {
	a.sim.ledger.rows[table] = append(a.sim.ledger.rows[table], append([]Cell{text(w.Name)}, cells...))
}

// Metric is a row of the metrics table. It lasts through failures of its protocol.
type Metric struct {
	agent *Agent
	name  string
	unit  Cell
	spans []moments
}

// Metric returns the protocol's metric of that name. The unit is a cell without a number; an empty one makes a counter.
func (a *Agent) Metric(name string, unit Cell) *Metric {
	if i := slices.IndexFunc(a.metrics, func(m *Metric) bool { return m.name == name }); i >= 0 {
		return a.metrics[i]
	}
	m := &Metric{a, name, unit, make([]moments, len(a.sim.ledger.spans))}
	a.metrics = append(a.metrics, m)
	return m
}

// Record adds a value, in the metric's unit.
func (m *Metric) Record(value float64) { m.spans[m.agent.sim.span].add(value) }

// Count adds one to a counter.
func (m *Metric) Count() { m.spans[m.agent.sim.span].count++ }
