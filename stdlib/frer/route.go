package frer

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// route is the paths of a stream joined into one graph, in which each link carries each frame once a direction.
//
// A port sends what comes in by any path, except from the node that it leads to. Where that
// is more than one path, duplicates are eliminated first. So a frame can change from one
// path to another wherever they meet, and two that cross a link in opposite directions stay apart.
type route struct {
	topology
	talker runtime.NodeID
	stops  map[runtime.NodeID]*stop
	order  []*stop // the talker's first, and each after the one that its first port comes from
	first  runtime.HopID
}

// stop is a node on a route.
type stop struct {
	node runtime.NodeID
	ins  []runtime.PortID // the ports that send to it
	outs []runtime.PortID // with None if it is a receiver
	// receiver is its place among those of the source.
	receiver int
	forks    []*fork
}

// fork is the ways out of a stop that take their frames from the same ways in.
type fork struct {
	ins, outs []runtime.PortID
	hop       runtime.HopID
	// receivers are those for which duplicates are eliminated here for the last time.
	receivers []runtime.NodeID
}

// entry is what becomes of the frames that one port sends along a route.
type entry struct {
	port runtime.PortID
	// forks is empty if the relay needs no help, because no other path comes to the node.
	forks []*fork
}

// newRoute joins the paths to each receiver of a source.
func newRoute(t topology, source *runtime.Source, paths [][]path) *route {
	r := &route{topology: t, talker: source.Node, stops: map[runtime.NodeID]*stop{}}
	r.stopAt(source.Node)
	for _, port := range slices.Concat(slices.Concat(paths...)...) {
		if from := r.stopAt(t.from(port)); !slices.Contains(from.outs, port) {
			to := r.stopAt(t.to(port))
			from.outs, to.ins = append(from.outs, port), append(to.ins, port)
		}
	}
	for i, receiver := range source.Receivers {
		s := r.stops[receiver]
		s.receiver, s.outs = i, append(s.outs, runtime.None)
	}
	for _, s := range r.order {
		r.groupOuts(s)
	}
	for _, receiver := range source.Receivers {
		f := r.stops[receiver].forkOf(runtime.None)
		for len(f.ins) == 1 {
			f = r.feeder(f.ins[0])
		}
		f.receivers = append(f.receivers, receiver)
	}
	return r
}

func (r *route) stopAt(n runtime.NodeID) *stop {
	if r.stops[n] == nil {
		r.stops[n] = &stop{node: n}
		r.order = append(r.order, r.stops[n])
	}
	return r.stops[n]
}

func (r *route) groupOuts(s *stop) {
	for _, out := range s.outs {
		ins := slices.DeleteFunc(slices.Clone(s.ins), func(in runtime.PortID) bool { return out != runtime.None && r.from(in) == r.to(out) })
		if i := slices.IndexFunc(s.forks, func(f *fork) bool { return slices.Equal(f.ins, ins) }); i >= 0 {
			s.forks[i].outs = append(s.forks[i].outs, out)
		} else {
			s.forks = append(s.forks, &fork{ins: ins, outs: []runtime.PortID{out}})
		}
	}
}

func (s *stop) forkOf(out runtime.PortID) *fork {
	return s.forks[slices.IndexFunc(s.forks, func(f *fork) bool { return slices.Contains(f.outs, out) })]
}

// feeder returns the fork whose frames a port sends.
func (r *route) feeder(port runtime.PortID) *fork { return r.stops[r.from(port)].forkOf(port) }

// loop returns a port to which a frame could come round again if no recovery knew it, or None.
func (r *route) loop() runtime.PortID {
	finished := map[*fork]bool{}
	var visit func(f *fork) runtime.PortID
	visit = func(f *fork) runtime.PortID {
		finished[f] = false
		for _, in := range f.ins {
			if done, begun := finished[r.feeder(in)]; begun && !done {
				return in
			} else if !begun {
				if port := visit(r.feeder(in)); port != runtime.None {
					return port
				}
			}
		}
		finished[f] = true
		return runtime.None
	}
	for _, s := range r.order {
		for _, f := range s.forks {
			if port := visit(f); port != runtime.None {
				return port
			}
		}
	}
	return runtime.None
}

// lay appends the route's hops to a list, and notes the entry of each hop that a frame may be about to take.
//
// The hops that can be reached from the first form a tree with each port once, which is what checks of
// load and gates expect. Only a stop's first way in leads on in that tree; frames go on by the hops of its forks.
func (r *route) lay(hops []runtime.Hop, entries map[runtime.HopID]entry) []runtime.Hop {
	next := runtime.HopID(len(hops))
	reserve := func(count int) runtime.HopID {
		hops = append(hops, slices.Repeat([]runtime.Hop{{Out: runtime.None, Then: runtime.None, Also: runtime.None}}, count)...)
		next += runtime.HopID(count)
		return next - runtime.HopID(count)
	}
	heads, after := map[*stop]runtime.HopID{}, map[runtime.PortID]runtime.HopID{}
	for _, s := range r.order {
		heads[s] = reserve(len(s.outs))
		for i, in := range s.ins {
			if after[in] = heads[s]; i > 0 {
				after[in] = reserve(1)
			}
			entries[after[in]] = entry{in, s.forksFrom(in)}
		}
	}
	fill := func(s *stop, hop runtime.HopID, outs []runtime.PortID) {
		for _, out := range outs {
			hops[hop] = runtime.Hop{Out: out, Then: after[out], Also: hop + 1}
			if out == runtime.None {
				hops[hop].Then = runtime.HopID(s.receiver)
			}
			hop++
		}
		hops[hop-1].Also = runtime.None
	}
	for _, s := range r.order {
		fill(s, heads[s], s.outs)
		if len(s.ins) > 1 {
			for _, f := range s.forks {
				f.hop = reserve(len(f.outs))
				fill(s, f.hop, f.outs)
			}
		}
	}
	r.first = heads[r.order[0]]
	return hops
}

func (s *stop) forksFrom(in runtime.PortID) []*fork {
	if len(s.ins) == 1 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.forks), func(f *fork) bool { return !slices.Contains(f.ins, in) })
}
