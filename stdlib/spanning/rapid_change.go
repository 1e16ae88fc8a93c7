package spanning

import "github.com/netrial/netrial/runtime"

// detectChange announces a port that has joined the tree, and clears one that has left it.
func (b *rapid) detectChange(p *rapidPort) {
	switch {
	case !p.role.inTree():
		if p.learnt {
			b.agent.Flush(p.at)
		}
		p.active, p.learnt, p.tcAck, p.tcWhile = false, false, false, 0
	case p.edge:
		p.active = false
	case !p.active && p.state == runtime.Forwarding:
		p.active, p.newInfo = true, true
		b.noteChange(p.port)
		b.announceChange(p)
		b.propagateChange(p)
	}
}

// hearChange acts on what a BPDU says of topology changes.
func (b *rapid) hearChange(p *rapidPort, m *bpdu) {
	if !p.active {
		return
	}
	if m.kind == notification {
		b.announceChange(p)
	}
	if m.kind == notification || m.flags.has(changeFlag) {
		p.tcAck = p.role == designated
		b.propagateChange(p)
	}
	if m.flags.has(changeAckFlag) {
		p.tcWhile = 0
	}
}

func (b *rapid) propagateChange(from *rapidPort) {
	for _, p := range b.all {
		if p != from && p.active && p.role.inTree() && !p.edge {
			b.announceChange(p)
			b.agent.Flush(p.at)
		}
	}
}

func (b *rapid) announceChange(p *rapidPort) {
	switch {
	case !b.over(p.tcWhile):
	case p.sendRSTP:
		p.tcWhile, p.newInfo = b.now+b.own.hello+runtime.Second, true
	default:
		p.tcWhile = b.now + b.times.maxAge + b.times.forwardDelay
	}
}
