package runtime

import "slices"

// Protocol is a state machine on one node, whether compiled from .net or written in Go.
// It acts through the [Agent] that it was made with.
type Protocol interface {
	// Start runs at time zero, and on a new value after each restoration.
	Start()
	// Timer tells that a timer has run out.
	Timer(id int)
	// Link tells that a port of the node has lost its signal or has it back.
	Link(port PortID, up bool)
	// Takes reports whether to take an arriving frame off the wire, blocked port or not.
	// It must change nothing, and is asked even while the protocol has failed or has not started.
	Takes(f *Frame, port PortID) bool
	// Receive handles a frame that was taken. The frame is only lent: to pass it on, use [Agent.Copy].
	Receive(f *Frame, port PortID)
}

// Layer is a protocol that stands in the way of a node's ordinary frames. Each call hands it a frame, which it must
// sooner or later pass to its agent's Up, Down, Send, Forward, Drop or Discard. While it has failed, frames are dropped.
type Layer interface {
	Protocol
	// Up handles a frame on its way from a port towards the application.
	Up(f *Frame, port PortID)
	// Down handles a frame on its way out. Above the relay, the port is None unless a layer has chosen one.
	Down(f *Frame, port PortID)
}

// Selective is a layer that only some frames concern. The others pass it by, even while it has failed.
type Selective interface {
	Layer
	// Concerns must change nothing.
	Concerns(f *Frame) bool
}

// Finisher is a protocol that has something to report at the end of a run.
type Finisher interface {
	Finish()
}

// Level says where in a node a protocol stands. Among layers of one level, the earlier machine is nearer to the wire.
type Level uint8

// The levels. A protocol at any but the first must be a [Layer].
const (
	Control    Level = iota // sees only the frames that it takes
	BelowRelay              // sees all that its node's ports receive and send
	AboveRelay              // sees what the node itself receives and sends
)

// Machine is a protocol placed on a node.
type Machine struct {
	Name    string
	Node    NodeID
	Level   Level
	Latency Sampler[Time] // from a taken frame's arrival to Receive
	New     func(*Agent) Protocol
	// OnlyMessages promises that it is no [Filter] and takes only frames with a Message, so it need not see the others.
	OnlyMessages bool
}

func (s *sim) buildAgents() {
	s.agents = make([]Agent, len(s.graph.Machines))
	for i := range s.agents {
		machine := &s.graph.Machines[i]
		a, n := &s.agents[i], &s.nodes[machine.Node]
		*a = Agent{sim: s, id: MachineID(i), machine: machine, node: n, owner: s.graph.TargetName(Target{MachineTarget, int32(i)})}
		stack := [...]*[]*Agent{Control: &n.control, BelowRelay: &n.lower, AboveRelay: &n.upper}[machine.Level]
		a.level = len(*stack)
		*stack = append(*stack, a)
		if machine.Level != Control {
			n.control = append(n.control, a)
		}
		n.agents = append(n.agents, a)
		n.inspects = n.inspects || !machine.OnlyMessages
	}
	for i := range s.agents {
		a := &s.agents[i]
		// After the timed events of its instant, and before any frame. From the wire up, so that each can send as it starts.
		lead := [...]int32{BelowRelay: 3, AboveRelay: 2, Control: 1}[a.machine.Level]
		a.starter = s.newTimer(timedPhase, signalRank-lead, a.owner, func() {
			a.running = true
			a.protocol.Start()
		})
		a.renew()
	}
}

func (a *Agent) renew() {
	a.protocol = a.machine.New(a)
	a.layer, _ = a.protocol.(Layer)
	a.picky, _ = a.protocol.(Selective)
	a.filter, _ = a.protocol.(Filter)
	a.transit, _ = a.protocol.(Transit)
	for _, c := range a.changes {
		c.Protocol(a.protocol)
	}
	a.starter.set(a.sim.now)
}

func (a *Agent) impair(change int) {
	if a.faults += change; a.faults == 0 {
		a.renew()
		return
	}
	a.running, a.claims = false, nil
	a.starter.stop()
	for _, t := range a.timers {
		t.stop()
	}
	for f := range a.sim.frames.all {
		mine := f.agent == a.id && (f.where == held || f.where == waiting && f.next == receiveStep)
		if mine && f.node == a.node.id {
			a.refuse(f)
		}
	}
}

// change applies a timed setting, and keeps it for the protocol's later lives.
func (a *Agent) change(c *Change) {
	a.changes = append(slices.DeleteFunc(a.changes, func(earlier *Change) bool { return earlier == c }), c)
	c.Protocol(a.protocol)
}

func (a *Agent) refuse(f *Frame) {
	reason := "protocol down"
	if a.node.faults > 0 {
		reason = nodeDown
	}
	a.Drop(f, reason)
}

func (a *Agent) take(f *Frame) {
	if a.hold(f) {
		a.sim.wait(a.node, f, sample(a.sim, &a.machine.Latency), receiveStep)
	}
}

func (a *Agent) receive(f *Frame) {
	a.protocol.Receive(f, f.ingress)
	a.Discard(f, "taken by a protocol")
}

func (a *Agent) up(f *Frame, in PortID) {
	if a.picky != nil && !a.picky.Concerns(f) {
		a.Up(f, in)
	} else if a.hold(f) {
		a.layer.Up(f, in)
	}
}

func (a *Agent) down(f *Frame, out PortID) {
	if a.picky != nil && !a.picky.Concerns(f) {
		a.Down(f, out)
	} else if a.hold(f) {
		a.layer.Down(f, out)
	}
}

// hold makes a frame the protocol's, or drops it and returns false.
func (a *Agent) hold(f *Frame) bool {
	f.where, f.node, f.agent = held, a.node.id, a.id
	if !a.running {
		a.refuse(f)
	}
	return a.running
}
