package spanning

import "github.com/netrial/netrial/runtime"

// holdTime is the least time between two configuration BPDUs on a port.
const holdTime = runtime.Second

// The timers of a classic bridge. Those of its ports follow, portTimers for each.
const (
	helloTimer        = iota
	notificationTimer // until the root is told of a change again
	changeTimer       // while the root announces a change
	ageingTimer
	bridgeTimers
)

const (
	ageTimer = iota
	forwardDelayTimer
	holdTimer
	portTimers
)

func timerOf(port, timer int) int { return bridgeTimers + port*portTimers + timer }

// classic is STP: clause 8 of IEEE 802.1D-1998.
type classic struct {
	bridge
	extra    []classicPort
	detected bool // a topology change that the root has yet to acknowledge or to finish announcing
	changing bool // the root announces one, so addresses age fast
}

type classicPort struct {
	heard       runtime.Time
	acknowledge bool
	pending     bool // a BPDU waits for the hold timer
}

func newClassic(a *runtime.Agent, s *settings) runtime.Protocol {
	return &classic{bridge: newBridge(a, s), extra: make([]classicPort, len(s.ports))}
}

func (b *classic) Start() {
	for i := range b.ports {
		b.reset(&b.ports[i], b.agent.IsUp(b.ports[i].at))
	}
	b.reconfigure()
	b.Timer(helloTimer)
}

func (b *classic) Link(at runtime.PortID, up bool) {
	i := b.indexOf(at)
	p := &b.ports[i]
	lostPath := b.agent.State(at) != runtime.Blocking && !p.edge
	b.reset(p, up)
	b.extra[i] = classicPort{}
	for timer := range portTimers {
		b.agent.StopTimer(timerOf(i, timer))
	}
	b.reconfigure()
	if lostPath {
		b.noteChange(p)
		b.reportChange()
	}
}

func (b *classic) Receive(f *runtime.Frame, at runtime.PortID) {
	i := b.indexOf(at)
	p := &b.ports[i]
	m, ok := parse(f.Payload)
	if !ok || p.origin == linkDown {
		return
	}
	p.edge = false
	switch {
	case m.kind == rapidTree: // not understood, so the neighbour will fall back to STP
	case m.kind == notification:
		if p.role == designated {
			b.reportChange()
			b.extra[i].acknowledge = true
			b.sendConfiguration(i)
		}
	case m.age >= m.maxAge:
	case b.supersedes(m.vector, p.best):
		b.record(i, &m)
	case p.role == designated:
		b.sendConfiguration(i)
	}
}

// supersedes reports whether a message replaces what a port holds. Worse news does not: the old must age out first.
func (b *classic) supersedes(message, held vector) bool {
	if message.bridge != b.id {
		message.port = held.port
	}
	return message.compare(held) <= 0
}

func (b *classic) record(i int, m *bpdu) {
	p := &b.ports[i]
	p.origin, p.best, p.times, b.extra[i].heard = neighbour, m.vector, m.times, b.agent.Now()
	b.watchAge(p, m, m.age+m.hello >= m.maxAge, m.maxAge)
	b.agent.StartTimer(timerOf(i, ageTimer), m.maxAge-m.age)
	b.reconfigure()
	if p != b.rootPort {
		return
	}
	b.setChanging(m.flags.has(changeFlag))
	b.sendConfigurations()
	if m.flags.has(changeAckFlag) {
		b.detected = false
		b.agent.StopTimer(notificationTimer)
	}
}

// reconfigure chooses the roles anew, and starts each port on its way to the state that suits its role.
func (b *classic) reconfigure() {
	wasRoot := b.rootPort == nil
	b.chooseRoot()
	changed := false
	for i := range b.ports {
		p := &b.ports[i]
		b.assignRole(p)
		if p.role == designated {
			p.origin, p.best = thisBridge, b.offer(p)
			b.agent.StopTimer(timerOf(i, ageTimer))
		} else {
			b.extra[i].pending, b.extra[i].acknowledge = false, false
		}
		changed = b.followRole(i) || changed
	}
	switch isRoot := b.rootPort == nil; {
	case isRoot && !wasRoot:
		b.agent.StopTimer(notificationTimer)
		b.reportChange()
		b.Timer(helloTimer)
	case wasRoot && !isRoot:
		b.agent.StopTimer(helloTimer)
		b.agent.StopTimer(changeTimer)
		changed, b.detected = changed || b.detected, false
	}
	if changed {
		b.reportChange()
	}
}

// followRole blocks a port or lets it listen. It reports whether that has taken a path away.
func (b *classic) followRole(i int) bool {
	p, delay := &b.ports[i], timerOf(i, forwardDelayTimer)
	blocking := b.agent.State(p.at) == runtime.Blocking
	switch {
	case !p.role.inTree():
		b.agent.StopTimer(delay)
		if !blocking {
			b.agent.SetState(p.at, runtime.Blocking)
			b.noteChange(p)
			return true
		}
	case p.edge:
		b.agent.SetState(p.at, runtime.Forwarding)
	case blocking && !b.agent.TimerRuns(delay):
		b.agent.Log("listen", b.agent.Graph().Ports[p.at].Name)
		b.agent.StartTimer(delay, b.times.forwardDelay)
	}
	return false
}

func (b *classic) Timer(id int) {
	switch id {
	case helloTimer:
		b.sendConfigurations()
		b.agent.StartTimer(helloTimer, b.own.hello)
	case notificationTimer:
		b.send(b.rootPort, bpdu{kind: notification})
		b.agent.StartTimer(notificationTimer, b.own.hello)
	case changeTimer:
		b.detected = false
		b.setChanging(false)
	case ageingTimer:
		b.setChanging(true)
	default:
		b.portTimer((id-bridgeTimers)/portTimers, (id-bridgeTimers)%portTimers)
	}
}

func (b *classic) portTimer(i, timer int) {
	switch p := &b.ports[i]; {
	case timer == ageTimer:
		p.origin = nobody
		b.reconfigure()
	case timer == holdTimer:
		if b.extra[i].pending {
			b.sendConfiguration(i)
		}
	case b.agent.State(p.at) == runtime.Blocking:
		b.agent.SetState(p.at, runtime.Learning)
		b.agent.StartTimer(timerOf(i, forwardDelayTimer), b.times.forwardDelay)
	default:
		b.agent.SetState(p.at, runtime.Forwarding)
		if b.servesALink() {
			b.noteChange(p)
			b.reportChange()
		}
	}
}

func (b *classic) servesALink() bool {
	for i := range b.ports {
		if b.ports[i].role == designated {
			return true
		}
	}
	return false
}

// reportChange tells the root of a topology change, or at the root tells everyone.
func (b *classic) reportChange() {
	if b.rootPort == nil {
		b.setChanging(true)
		b.agent.StartTimer(changeTimer, b.own.maxAge+b.own.forwardDelay)
	} else if !b.detected {
		b.Timer(notificationTimer)
	}
	b.detected = true
}

// setChanging turns fast ageing on or off. STP never flushes: during a change, addresses last one forward delay.
func (b *classic) setChanging(changing bool) {
	if b.changing = changing; changing {
		b.agent.StartTimer(ageingTimer, b.agent.Expire(b.times.forwardDelay))
	} else {
		b.agent.StopTimer(ageingTimer)
	}
}

func (b *classic) sendConfigurations() {
	for i := range b.ports {
		if b.ports[i].role == designated {
			b.sendConfiguration(i)
		}
	}
}

func (b *classic) sendConfiguration(i int) {
	p, extra := &b.ports[i], &b.extra[i]
	if extra.pending = b.agent.TimerRuns(timerOf(i, holdTimer)); extra.pending {
		return
	}
	m := bpdu{configuration, changeFlag.when(b.changing) | changeAckFlag.when(extra.acknowledge), b.offer(p), b.times}
	if b.rootPort != nil {
		m.age += max(agePerHop, b.agent.Now()-b.extra[b.indexOf(b.rootPort.at)].heard)
	}
	if m.age < m.maxAge {
		b.send(p, m)
		extra.acknowledge = false
		b.agent.StartTimer(timerOf(i, holdTimer), holdTime)
	}
}
