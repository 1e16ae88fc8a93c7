package frer

import (
	"container/heap"
	"math"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// path is the ports by which a frame leaves one node after another.
type path []runtime.PortID

// topology is the network as a path search sees it.
type topology struct{ *runtime.Graph }

func (t topology) from(p runtime.PortID) runtime.NodeID { return t.Ports[p].Node }
func (t topology) to(p runtime.PortID) runtime.NodeID   { return t.Ports[p.Peer()].Node }

func (t topology) describe(p path) string {
	names := []string{t.Nodes[t.from(p[0])].Name}
	for _, port := range p {
		names = append(names, t.Nodes[t.to(port)].Name)
	}
	return strings.Join(names, " -> ")
}

func holds(paths []path, p path) bool {
	return slices.ContainsFunc(paths, func(other path) bool { return slices.Equal(p, other) })
}

// search is Dijkstra's algorithm, over vertices and arcs that its caller defines. It keeps its memory for the next run.
type search struct {
	cost []int64 // from the start; final up to that of the goal
	came []arc   // back towards the start
	open frontier
}

// arc leads to a vertex, across a link unless its port is None.
type arc struct {
	vertex int32
	port   runtime.PortID
}

const unreached = math.MaxInt64

// run reports whether there is a way from start to goal. For each vertex, expand must offer the arcs that leave it, with their costs.
func (s *search) run(vertices int, start, goal int32, expand func(v int32, offer func(arc, int64))) bool {
	if len(s.cost) != vertices {
		s.cost, s.came = make([]int64, vertices), make([]arc, vertices)
	}
	for v := range s.cost {
		s.cost[v] = unreached
	}
	here := candidate{0, start}
	s.cost[start], s.open = 0, append(s.open[:0], here)
	offer := func(a arc, cost int64) {
		if cost += here.cost; cost < s.cost[a.vertex] {
			s.cost[a.vertex], s.came[a.vertex] = cost, arc{here.vertex, a.port}
			s.open = append(s.open, candidate{cost, a.vertex})
			heap.Fix(&s.open, len(s.open)-1)
		}
	}
	for len(s.open) > 0 {
		here = s.open[0]
		heap.Pop(&s.open)
		if here.vertex == goal {
			return true
		}
		if here.cost == s.cost[here.vertex] {
			expand(here.vertex, offer)
		}
	}
	return false
}

type candidate struct {
	cost   int64
	vertex int32
}

// frontier is a heap. Values go in and out past Push and Pop, which would allocate for each.
type frontier []candidate

func (f frontier) Len() int      { return len(f) }
func (f frontier) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f frontier) Less(i, j int) bool {
	return f[i].cost < f[j].cost || f[i].cost == f[j].cost && f[i].vertex < f[j].vertex
}
func (f *frontier) Push(c any) { *f = append(*f, c.(candidate)) }
func (f *frontier) Pop() any   { *f = (*f)[:len(*f)-1]; return nil }
