package runtime

import "slices"

// lastProtocolRank comes after every arrival and every protocol of an instant, and before the ports choose.
const lastProtocolRank = 1<<27 - 1

// processor handles one frame of a switch at a time, and serves the ingress ports in turn.
type processor struct {
	sim     *sim
	node    *node
	inboxes []queue // one for each of the node's ports
	waiting int
	last    int // the inbox served last
	freeAt  Time
	timer   *timer
}

func (s *sim) newProcessor(n *node) *processor {
	p := &processor{sim: s, node: n, inboxes: make([]queue, len(n.Ports))}
	p.timer = s.newTimer(protocolPhase, lastProtocolRank, n.Name, p.serve)
	p.reset()
	return p
}

// reset forgets the waiting frames, which the node's fault destroys.
func (p *processor) reset() {
	clear(p.inboxes)
	p.waiting, p.last, p.freeAt = 0, len(p.inboxes)-1, 0
	p.timer.stop()
}

func (p *processor) admit(f *Frame) {
	s := p.sim
	inbox := slices.Index(p.node.Ports, f.ingress)
	// If the instant holds nothing more to wait for, a free processor begins at once.
	begins := p.freeAt <= s.now && !s.events.due(s.now)
	if begins && p.waiting == 0 {
		p.last = inbox
		p.process(f)
		return
	}
	q := &p.inboxes[inbox]
	if q.length >= s.ports[f.ingress].spec.Capacity {
		s.drop(f, atNode(p.node.id), "ingress queue full")
		return
	}
	f.where, f.node, f.next, f.behind = waiting, p.node.id, relayStep, nil
	if q.length == 0 {
		q.head = f
	} else {
		q.tail.behind = f
	}
	q.tail = f
	q.length++
	p.waiting++
	if begins {
		p.serve()
	} else {
		p.timer.set(max(p.freeAt, s.now))
	}
}

func (p *processor) serve() {
	s := p.sim
	for p.waiting > 0 && p.freeAt <= s.now {
		if p.last++; p.last == len(p.inboxes) {
			p.last = 0
		}
		if q := &p.inboxes[p.last]; q.length > 0 {
			f := q.head
			q.head = f.behind
			q.length--
			p.waiting--
			p.process(f)
		}
	}
	if p.waiting > 0 {
		p.timer.set(p.freeAt)
	}
}

func (p *processor) process(f *Frame) {
	takes := sample(p.sim, &p.node.Processing)
	p.freeAt = p.sim.now.after(takes)
	p.sim.wait(p.node, f, takes, relayStep)
}
