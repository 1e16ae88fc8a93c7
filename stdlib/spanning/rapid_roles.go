package spanning

import "github.com/netrial/netrial/runtime"

// moveRoles chooses the roles if need be, and takes every port as far towards the state of its role as is safe.
func (b *rapid) moveRoles() {
	for _, p := range b.all {
		if p.origin == neighbour && b.over(p.rcvdInfoWhile) {
			p.origin, b.reselect = nobody, true
		}
	}
	if b.reselect {
		b.selectRoles()
	}
	for moved := true; moved; {
		moved = false
		for _, p := range b.all {
			for b.move(p) {
				moved = true
			}
		}
	}
	for _, p := range b.all {
		b.detectChange(p)
	}
}

func (b *rapid) selectRoles() {
	b.reselect = false
	b.chooseRoot()
	for _, p := range b.all {
		b.assignRole(p.port)
		offer, times := b.offer(p.port), b.offeredTimes()
		switch {
		case !p.role.inTree():
			b.setState(p, runtime.Blocking)
		case p.role == designated && (p.origin != thisBridge || offer != p.best || times != p.times):
			p.proposing, p.proposed = false, false
			p.agreed = p.agreed && p.origin == thisBridge && offer.compare(p.best) <= 0
			p.synced = p.synced && p.agreed
			p.origin, p.best, p.times, p.newInfo = thisBridge, offer, times, true
		}
		b.holdTimers(p)
	}
}

func (b *rapid) holdTimers(p *rapidPort) {
	switch p.role {
	case root:
		p.rrWhile = b.now + b.times.forwardDelay
	case backup:
		p.rbWhile = b.now + 2*b.own.hello
		fallthrough
	case alternate:
		p.fdWhile, p.rrWhile = b.now+b.step(p), 0
	}
}

// step is how long a port stays in each state before forwarding, if nobody agrees.
func (b *rapid) step(p *rapidPort) runtime.Time {
	if p.sendRSTP {
		return b.own.hello
	}
	return b.times.forwardDelay
}

// move makes one transition of a port, and reports whether there was one to make.
func (b *rapid) move(p *rapidPort) bool {
	switch p.role {
	case root:
		return b.answerProposal(p) || b.moveRoot(p)
	case designated:
		return b.moveDesignated(p)
	}
	if !p.synced || p.sync || p.reRoot {
		p.synced, p.sync, p.reRoot = true, false, false
		return true
	}
	return p.role != disabled && b.answerProposal(p)
}

// answerProposal agrees that the neighbour may forward, once no other port can close a loop.
func (b *rapid) answerProposal(p *rapidPort) bool {
	switch {
	case p.proposed && !p.agree:
		for _, other := range b.all {
			other.sync = true
		}
		p.proposed = false
	case p.proposed || !p.agree && b.allSynced():
		p.proposed, p.sync, p.agree, p.newInfo = false, false, true, true
	default:
		return false
	}
	return true
}

func (b *rapid) allSynced() bool {
	for _, p := range b.all {
		if !p.synced && p.role != root {
			return false
		}
	}
	return true
}

func (b *rapid) moveRoot(p *rapidPort) bool {
	forwarding := p.state == runtime.Forwarding
	switch {
	case !forwarding && !p.reRoot:
		for _, other := range b.all {
			other.reRoot = true
		}
	case !forwarding && (b.over(p.fdWhile) || b.reRooted(p) && b.over(p.rbWhile)):
		b.advance(p)
	case forwarding && p.reRoot:
		p.reRoot = false
	default:
		return false
	}
	return true
}

// reRooted reports whether every former root port has been made safe.
func (b *rapid) reRooted(newRoot *rapidPort) bool {
	for _, p := range b.all {
		if p != newRoot && !b.over(p.rrWhile) {
			return false
		}
	}
	return true
}

func (b *rapid) moveDesignated(p *rapidPort) bool {
	blocking, forwarding := p.state == runtime.Blocking, p.state == runtime.Forwarding
	recentRoot := p.reRoot && !b.over(p.rrWhile)
	switch {
	case !forwarding && !p.agreed && !p.proposing && !p.edge:
		p.proposing, p.newInfo, p.edgeDelayWhile = true, true, b.now+migrateTime
	case p.proposing && !p.edge && b.autoEdge && p.sendRSTP && b.over(p.edgeDelayWhile):
		p.edge = true
		b.agent.Log("edge", b.agent.Graph().Ports[p.at].Name)
	case !p.synced && (blocking || p.agreed || p.edge) || p.sync && p.synced:
		p.rrWhile, p.synced, p.sync = 0, true, false
	case p.reRoot && !recentRoot:
		p.reRoot = false
	case (p.sync || recentRoot || p.disputed) && !p.edge && !blocking:
		b.setState(p, runtime.Blocking)
		p.disputed, p.fdWhile = false, b.now+b.step(p)
	case (b.over(p.fdWhile) || p.agreed || p.edge) && !recentRoot && !p.sync && !forwarding:
		if b.advance(p); p.state == runtime.Forwarding {
			p.agreed = p.sendRSTP
		}
	default:
		return false
	}
	return true
}

func (b *rapid) advance(p *rapidPort) {
	if p.state == runtime.Blocking {
		b.setState(p, runtime.Learning)
		p.fdWhile, p.learnt = b.now+b.step(p), true
	} else {
		b.setState(p, runtime.Forwarding)
		p.fdWhile = 0
	}
}

func (b *rapid) setState(p *rapidPort, state runtime.PortState) {
	p.state = state
	b.agent.SetState(p.at, state)
}
