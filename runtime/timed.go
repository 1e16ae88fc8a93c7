package runtime

import "slices"

// Ranks of what happens in the timed phase of an instant. Windows turn first, at rank 0.
const (
	repairRank = 1 + iota // so that one fault can begin as another ends
	timedRank
	lastBitRank = signalRank - 2 // so that a fault destroys the frame that ends with it
	signalRank  = 1<<27 - 1
)

// fault is one event's hold on one port, node or machine.
type fault struct {
	silent bool
	timed  bool // ends by itself
}

// changes yields everything that timed events set.
func (g *Graph) changes(yield func(*Change) bool) {
	for _, timed := range g.Timed {
		for _, action := range timed.Actions {
			for i := range action.Changes {
				if !yield(&action.Changes[i]) {
					return
				}
			}
		}
	}
}

func (s *sim) scheduleTimed() {
	for i := range s.graph.Timed {
		timed := &s.graph.Timed[i]
		var t *timer
		t = s.newTimer(timedPhase, timedRank+int32(i), "a timed event", func() {
			for j := range timed.Actions {
				s.act(&timed.Actions[j])
			}
			if timed.Repeats {
				t.set(s.now.after(sample(s, &timed.Every)))
			}
		})
		t.set(timed.At)
	}
}

func (s *sim) act(action *Action) {
	if action.Verb == Set {
		for i := range action.Changes {
			s.change(&action.Changes[i])
		}
		s.log("", "", "set", action.Detail)
		return
	}
	targets := action.Choices[sample(s, &action.Choice)]
	if action.Verb == Restore {
		for _, target := range targets {
			s.restore(target, nil)
		}
		return
	}
	lasts := sample(s, &action.For)
	cause := &fault{silent: action.Silently, timed: lasts != Never}
	for _, target := range targets {
		s.logFault(target, "fail")
		for _, part := range target.parts() {
			s.faults[part] = append(s.faults[part], cause)
			s.impair(part, cause.silent, +1)
		}
	}
	s.destroyFrames()
	s.truncate()
	if end := s.now.after(lasts); end < s.graph.Duration {
		s.later(end, repairRank, "a timed event", func() {
			for _, target := range targets {
				s.restore(target, cause)
			}
		})
	}
}

// parts returns what fails when the target does: a link is its two directions.
func (t Target) parts() []Target {
	if t.Kind == LinkTarget {
		return []Target{{PortTarget, 2 * t.Index}, {PortTarget, 2*t.Index + 1}}
	}
	return []Target{t}
}

// restore ends one fault of a target: the given one, or else the oldest, and first those that would never end.
func (s *sim) restore(target Target, cause *fault) {
	logged := false
	for _, part := range target.parts() {
		faults := s.faults[part]
		i := slices.Index(faults, cause)
		if cause == nil && len(faults) > 0 {
			i = max(slices.IndexFunc(faults, func(f *fault) bool { return !f.timed }), 0)
		}
		if i < 0 {
			continue
		}
		if !logged {
			logged = true
			s.logFault(target, "restore")
		}
		silent := faults[i].silent
		s.faults[part] = slices.Delete(faults, i, i+1)
		s.impair(part, silent, -1)
	}
	if !logged && cause == nil {
		s.warn("%s is restored though no event has failed it", s.graph.TargetName(target))
	}
}

// TargetName returns the name by which tables know a target.
func (g *Graph) TargetName(t Target) string {
	switch t.Kind {
	case NodeTarget:
		return g.Nodes[t.Index].Name
	case LinkTarget:
		return g.Links[t.Index].Name
	case PortTarget:
		return g.Ports[t.Index].Name
	case SourceTarget:
		return g.Sources[t.Index].Name
	}
	machine := &g.Machines[t.Index]
	return machine.Name + " on " + g.Nodes[machine.Node].Name
}

func (s *sim) logFault(t Target, event string) {
	node, protocol := "", ""
	switch g := s.graph; t.Kind {
	case NodeTarget:
		node = g.Nodes[t.Index].Name
	case PortTarget:
		node = s.nodeOf(PortID(t.Index)).Name
	case MachineTarget:
		node, protocol = g.Nodes[g.Machines[t.Index].Node].Name, g.Machines[t.Index].Name
	}
	s.log(node, protocol, event, s.graph.TargetName(t))
}

// impair adds a fault to a port, node or machine, or with a change of -1 takes one away.
func (s *sim) impair(t Target, silent bool, change int) {
	switch t.Kind {
	case PortTarget:
		s.impairPort(&s.ports[t.Index], silent, change)
	case MachineTarget:
		s.agents[t.Index].impair(change)
	case NodeTarget:
		n := &s.nodes[t.Index]
		n.faults += change
		for _, id := range n.Ports {
			if change > 0 {
				s.stopPort(&s.ports[id], nodeDown)
			}
			s.impairPort(&s.ports[id], silent, change)
			s.impairPort(&s.ports[id.Peer()], silent, change)
		}
		s.resetBridge(n)
		for _, a := range n.agents {
			a.impair(change)
		}
	}
	for _, watch := range s.faultWatchers {
		watch(t, change)
	}
}

func (s *sim) impairPort(p *port, silent bool, change int) {
	s.endShortcut(p)
	p.cuts += int32(change)
	s.configure(p)
	if change > 0 {
		p.lastArrival = 0
		if !silent {
			s.stopPort(p, linkDown)
		} else if p.transmitter != nil {
			p.transmitter.cut(false, linkDown)
		}
	}
	if silent {
		return
	}
	p.loudCuts += int32(change)
	link := p.link
	before := link.alarms > 0
	link.alarms += change
	if lost := link.alarms > 0; lost != before {
		s.later(s.now.after(link.Detect), signalRank, link.Name, func() { s.signal(p.id, lost) })
	}
}

// stopPort breaks off what a port is sending and drops what it holds.
func (s *sim) stopPort(p *port, reason string) {
	s.endShortcut(p)
	if p.transmitter != nil {
		p.transmitter.cut(true, reason)
	}
	s.vacate(p, s.now)
	for class := range uint8(8) {
		for p.nonEmpty>>class&1 == 1 {
			s.drop(p.pop(class), place(p.id), reason)
		}
	}
}

// signal tells both ends of a link that its signal is lost or back.
func (s *sim) signal(end PortID, lost bool) {
	link := s.ports[end].link
	if link.noSignal == lost {
		return
	}
	link.noSignal = lost
	for _, id := range [2]PortID{end &^ 1, end | 1} {
		n := s.nodeOf(id)
		n.bridge.forget(id)
		for _, a := range n.agents {
			if a.running {
				a.protocol.Link(id, !lost)
			}
		}
	}
}

// destroyFrames drops the frames on failed wires and inside failed nodes.
func (s *sim) destroyFrames() {
	for f := range s.frames.all {
		switch at := s.placeOf(f); {
		case f.where == queued:
		case at < 0 && s.nodes[^at].faults > 0:
			s.drop(f, at, nodeDown)
		case at >= 0 && s.ports[at].cuts > 0:
			s.drop(f, at, linkDown)
		}
	}
}

// edited returns a changed copy, since the graph belongs to all runs.
func edited[T any](original *T, edit func(*T)) *T {
	own := *original
	edit(&own)
	return &own
}

func (s *sim) change(c *Change) {
	switch c.Kind {
	case NodeTarget:
		n := &s.nodes[c.Index]
		n.Node = edited(n.Node, c.Node)
		s.reconfigure(n)
	case LinkTarget:
		link := &s.links[c.Index]
		link.Link = edited(link.Link, c.Link)
		s.configure(&s.ports[2*c.Index])
		s.configure(&s.ports[2*c.Index+1])
		s.nodeOf(PortID(2 * c.Index)).tellPortWatchers()
		s.nodeOf(PortID(2*c.Index + 1)).tellPortWatchers()
		s.retime(&s.ports[2*c.Index])
		s.retime(&s.ports[2*c.Index+1])
	case PortTarget:
		p := &s.ports[c.Index]
		p.spec = edited(p.spec, c.Port)
		s.reshape(p)
		s.reconfigure(s.nodeOf(p.id))
	case SourceTarget:
		src := &s.sources[c.Index]
		src.Source = edited(src.Source, c.Source)
	case MachineTarget:
		s.agents[c.Index].change(c)
	}
}
