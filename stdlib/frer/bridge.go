package frer

import "github.com/netrial/netrial/runtime"

// bridge eliminates duplicates as they arrive at a switch or host where paths meet, and tags for hosts that do not.
type bridge struct {
	layer
	merges map[*fork]*merge
}

func newBridge(a *runtime.Agent, s *service) *bridge {
	return &bridge{newLayer(a, s), map[*fork]*merge{}}
}

func (b *bridge) Concerns(f *runtime.Frame) bool {
	st := b.streamOf(f)
	if st == nil {
		return false
	}
	e, _ := b.entryOf(f)
	return len(e.forks) > 0 || st.proxies[b.Node()]
}

func (b *bridge) Start() {
	for _, st := range b.bridges[b.Node()] {
		if st.source.Node != b.Node() {
			b.startNumbering(st)
		}
		for _, f := range st.route.stops[b.Node()].forks {
			if len(f.ins) > 1 {
				b.mergeAt(st, f)
			}
		}
	}
}

func (b *bridge) mergeAt(st *stream, f *fork) *merge {
	m := b.merges[f]
	if m == nil {
		m = newMerge(&b.layer, st, f)
		b.merges[f] = m
	}
	return m
}

func (b *bridge) Up(f *runtime.Frame, port runtime.PortID) {
	st := b.streamOf(f)
	b.number(st, f)
	e, _ := b.entryOf(f)
	if len(e.forks) == 0 {
		b.Agent.Up(f, port)
		return
	}
	for i, fork := range e.forks {
		one := f
		if i < len(e.forks)-1 {
			one = b.Copy(f)
		}
		if len(fork.ins) == 1 || b.mergeAt(st, fork).admit(one, e.port) {
			one.Reroute(fork.hop)
			b.Agent.Up(one, port)
		}
	}
}

func (b *bridge) Down(f *runtime.Frame, port runtime.PortID) {
	if b.streamOf(f).untagged[port] {
		f.Redundancy = runtime.Redundancy{}
		f.Size -= runtime.RedundancySize
	}
	b.Agent.Down(f, port)
}
