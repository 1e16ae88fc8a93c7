package spanning

import "github.com/netrial/netrial/runtime"

// migrateTime is how long a port keeps to a protocol version, and how long it waits for a BPDU before it counts as an edge.
const migrateTime = 3 * runtime.Second

// rapid is RSTP: clause 17 of IEEE 802.1D-2004, whose names the variables keep.
// Every event changes a few of them, and then settle runs all state machines until nothing moves.
//
// The standard's timers count whole seconds down. Here each is the exact time at which it ends.
type rapid struct {
	bridge
	all      []*rapidPort
	now      runtime.Time
	reselect bool
}

type rapidPort struct {
	*port
	state runtime.PortState

	// The handshake.
	proposing, proposed, agree, agreed bool
	sync, synced, reRoot, disputed     bool

	// Topology changes.
	active bool // has forwarded in the tree, and so takes part in them
	learnt bool // may have addresses to flush
	tcAck  bool

	// Sending.
	sendRSTP, newInfo bool
	txCount           int

	fdWhile, rrWhile, rbWhile, rcvdInfoWhile        runtime.Time
	edgeDelayWhile, mdelayWhile, tcWhile, helloWhen runtime.Time
}

// The two timers of the agent.
const (
	tickTimer = iota
	deadlineTimer
)

func newRapid(a *runtime.Agent, s *settings) runtime.Protocol {
	b := &rapid{bridge: newBridge(a, s)}
	for i := range b.ports {
		b.all = append(b.all, &rapidPort{port: &b.ports[i]})
	}
	return b
}

func (b *rapid) Start() {
	b.now = b.agent.Now()
	for _, p := range b.all {
		b.restart(p, b.agent.IsUp(p.at))
	}
	b.agent.StartTimer(tickTimer, runtime.Second)
	b.settle()
}

func (b *rapid) Link(at runtime.PortID, up bool) {
	b.wake()
	b.restart(b.all[b.indexOf(at)], up)
	b.settle()
}

func (b *rapid) Timer(id int) {
	b.wake()
	if id == tickTimer {
		for _, p := range b.all {
			p.txCount = max(p.txCount-1, 0)
		}
		b.agent.StartTimer(tickTimer, runtime.Second)
	}
	b.settle()
}

func (b *rapid) Receive(f *runtime.Frame, at runtime.PortID) {
	p := b.all[b.indexOf(at)]
	m, ok := parse(f.Payload)
	if !ok || p.origin == linkDown {
		return
	}
	b.wake()
	p.edge, p.edgeDelayWhile = false, b.now+migrateTime
	if speaksRSTP := m.kind == rapidTree; speaksRSTP != p.sendRSTP && b.over(p.mdelayWhile) {
		p.sendRSTP, p.mdelayWhile = speaksRSTP, b.now+migrateTime
	}
	heeded := m.kind == notification || b.record(p, &m)
	b.moveRoles()
	if heeded {
		b.hearChange(p, &m)
	}
	b.settle()
}

func (b *rapid) over(timer runtime.Time) bool { return timer <= b.now }

func (b *rapid) restart(p *rapidPort, up bool) {
	b.reset(p.port, up)
	*p = rapidPort{
		port: p.port, state: runtime.Blocking, synced: true, sendRSTP: true,
		fdWhile: b.now + b.times.maxAge, mdelayWhile: b.now + migrateTime,
	}
	b.reselect = true
}

// wake brings the clock, and the timers that a role holds at their full value, up to date.
func (b *rapid) wake() {
	b.now = b.agent.Now()
	for _, p := range b.all {
		b.holdTimers(p)
	}
}

// record takes in what a BPDU says of the tree. It returns false if the BPDU is out of date.
func (b *rapid) record(p *rapidPort, m *bpdu) bool {
	order := m.compare(p.best)
	if m.kind == configuration {
		m.flags = m.flags&(changeFlag|changeAckFlag) | designatedFlags
	}
	sameSender := m.bridge.address() == p.best.bridge.address() && m.port&maxPorts == p.best.port&maxPorts
	switch {
	case m.flags&roleFlags != designatedFlags:
		if order < 0 {
			return false
		}
		p.agreed = m.flags.has(agreementFlag)
		p.proposing = p.proposing && !p.agreed
		return true
	case order > 0 && !sameSender:
		// A neighbour that opens its port on a worse offer cannot be hearing ours.
		if m.flags.has(learningFlag) {
			p.disputed, p.agreed = true, false
		}
		return false
	case order != 0 || m.times != p.times:
		p.agreed, p.proposing = false, false
		p.agree = p.agree && p.origin == neighbour && order <= 0
		p.origin, p.best, p.times = neighbour, m.vector, m.times
		b.reselect = true
	}
	p.proposed = p.proposed || m.flags.has(proposalFlag)
	tooOld := m.age+agePerHop > m.maxAge
	b.watchAge(p.port, m, tooOld, 2*m.hello)
	if p.rcvdInfoWhile = b.now + 3*m.hello; tooOld {
		p.rcvdInfoWhile = b.now
	}
	return true
}

// settle runs the state machines, sends what they have to say, and sleeps until the next timer ends.
func (b *rapid) settle() {
	b.moveRoles()
	next := runtime.Never
	for _, p := range b.all {
		b.transmit(p)
		for _, timer := range [...]runtime.Time{p.fdWhile, p.rrWhile, p.rbWhile, p.rcvdInfoWhile, p.edgeDelayWhile, p.helloWhen} {
			if !b.over(timer) {
				next = min(next, timer)
			}
		}
	}
	b.agent.StartTimer(deadlineTimer, next-b.now)
}

func (b *rapid) transmit(p *rapidPort) {
	changing := !b.over(p.tcWhile)
	if b.over(p.helloWhen) {
		p.newInfo = p.newInfo || p.role == designated || p.role == root && changing
		p.helloWhen = b.now + b.own.hello
	}
	if !p.newInfo || p.role == disabled || p.txCount >= b.holdCount {
		return
	}
	p.newInfo = false
	m := bpdu{rapidTree, changeFlag.when(changing), b.offer(p.port), b.offeredTimes()}
	switch {
	case p.sendRSTP:
		m.flags |= [...]flags{root: rootFlags, designated: designatedFlags, alternate: alternateFlags, backup: alternateFlags}[p.role] |
			proposalFlag.when(p.proposing) | agreementFlag.when(p.agree && p.role != designated) |
			learningFlag.when(p.state != runtime.Blocking) | forwardingFlag.when(p.state == runtime.Forwarding)
	case p.role == designated:
		m.kind = configuration
		m.flags |= changeAckFlag.when(p.tcAck)
	case p.role == root && changing:
		m.kind = notification
	default:
		return
	}
	b.send(p.port, m)
	p.tcAck, p.helloWhen = false, b.now+b.own.hello
	p.txCount++
}

func (b *rapid) offeredTimes() times {
	t := b.times
	t.hello = b.own.hello
	if b.rootPort != nil {
		t.age += agePerHop
	}
	return t
}
