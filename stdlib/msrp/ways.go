package msrp

import (
	"iter"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// ways knows where the frames of each source may go, and with which priority.
type ways struct {
	graph *runtime.Graph
	loops map[int]*loop
	// reclassified holds the priorities that switches have put in place of a source's own.
	reclassified map[sourceAt]uint8
}

type sourceAt struct {
	source runtime.SourceID
	port   runtime.PortID
}

func newWays(g *runtime.Graph) ways {
	w := ways{g, loopsOf(g), map[sourceAt]uint8{}}
	g.WalkRoutes(func(c runtime.Crossing) bool {
		if c.Priority != g.Sources[c.Source].Priority {
			w.reclassified[sourceAt{c.Source, c.Out}] = c.Priority
		}
		return true
	})
	return w
}

// of yields the egress ports that a source's frames may take, and the priority there of one that was made with a given one.
// They are its route, and the loops of learning switches that this touches.
func (w ways) of(source runtime.SourceID, made uint8) iter.Seq2[runtime.PortID, uint8] {
	priorityAt := func(port runtime.PortID) uint8 {
		if priority, changed := w.reclassified[sourceAt{source, port}]; changed {
			return priority
		}
		return made
	}
	return func(yield func(runtime.PortID, uint8) bool) {
		route, seen := routeOf(w.graph, source), map[*loop]bool{nil: true}
		for _, port := range route {
			if !yield(port, priorityAt(port)) {
				return
			}
		}
		for _, port := range route {
			l := w.loops[port.Link()]
			if seen[l] || w.graph.Sources[source].Pinned {
				continue
			}
			seen[l] = true
			for _, other := range *l {
				if !yield(other, priorityAt(port)) {
					return
				}
			}
		}
	}
}

// loop is the ports of a biconnected component: where a route takes one of its links, a redundancy protocol may choose any other.
type loop []runtime.PortID

// loopsOf returns the loop of each link that lies on a cycle of learning switches. It is Hopcroft and Tarjan's search.
func loopsOf(g *runtime.Graph) map[int]*loop {
	loops, depths := map[int]*loop{}, make([]int, len(g.Nodes))
	learns := func(n runtime.NodeID) bool { return g.Nodes[n].Learning && g.Nodes[n].Forwards }
	var pending loop
	// search returns the least depth that a link from below the node leads to.
	var search func(n runtime.NodeID, by runtime.PortID, depth int) int
	search = func(n runtime.NodeID, by runtime.PortID, depth int) int {
		depths[n] = depth
		least := depth
		for _, port := range g.Nodes[n].Ports {
			next, mark := g.Ports[port.Peer()].Node, len(pending)
			if port == by || !learns(next) || depths[next] >= depth {
				continue
			}
			pending = append(pending, port, port.Peer())
			if depths[next] > 0 {
				least = min(least, depths[next])
			} else if below := search(next, port.Peer(), depth+1); below < depth {
				least = min(least, below)
			} else {
				if found := slices.Clone(pending[mark:]); len(found) > 2 {
					for _, member := range found {
						loops[member.Link()] = &found
					}
				}
				pending = pending[:mark]
			}
		}
		return least
	}
	for n := range runtime.NodeID(len(g.Nodes)) {
		if learns(n) && depths[n] == 0 {
			search(n, runtime.None, 1)
		}
	}
	return loops
}
