package lower

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// search finds paths of fewest links. Among equals, the choice depends on the network alone, never on other flows.
type search struct {
	graph *runtime.Graph
	// The edges to nodes that forward: those of node n are edges[starts[n]:starts[n+1]]. Leaving out the hosts keeps a large star cheap.
	starts []int32
	edges  []edge
	owners []runtime.NodeID // of the ports, packed closer than in the graph
	sides  [2]side
	round  int32
	path   []runtime.PortID
}

type edge struct {
	out runtime.PortID
	to  runtime.NodeID
}

// side is a breadth-first search from one end.
type side struct {
	visits       []visit
	front, spare []runtime.NodeID
}

type visit struct {
	round int32
	depth int32
	by    runtime.PortID // of the node before
}

func newSearch(g *runtime.Graph) *search {
	s := &search{graph: g, owners: make([]runtime.NodeID, len(g.Ports))}
	for i := range g.Ports {
		s.owners[i] = g.Ports[i].Node
	}
	for i := range g.Nodes {
		s.starts = append(s.starts, int32(len(s.edges)))
		for _, out := range g.Nodes[i].Ports {
			if to := s.owners[out.Peer()]; g.Nodes[to].Forwards {
				s.edges = append(s.edges, edge{out, to})
			}
		}
	}
	s.starts = append(s.starts, int32(len(s.edges)))
	for i := range s.sides {
		s.sides[i].visits = make([]visit, len(g.Nodes))
	}
	return s
}

func (s *search) begin(ends ...runtime.NodeID) {
	s.round++
	for i, n := range ends {
		s.sides[i].visits[n] = visit{s.round, 0, runtime.None}
		s.sides[i].front = append(s.sides[i].front[:0], n)
	}
}

// advance takes a side one link further. It stops at a node that the other side has reached, and returns it.
func (s *search) advance(own, other *side) runtime.NodeID {
	next := own.spare[:0]
	for _, n := range own.front {
		depth := own.visits[n].depth + 1
		for _, e := range s.edges[s.starts[n]:s.starts[n+1]] {
			if own.visits[e.to].round == s.round {
				continue
			}
			own.visits[e.to] = visit{s.round, depth, e.out}
			if other.visits[e.to].round == s.round {
				return e.to
			}
			next = append(next, e.to)
		}
	}
	own.front, own.spare = next, own.front
	return runtime.None
}

// between returns the ports by which a shortest path leaves its nodes, or nil. It searches from both ends, which in a large network visits far less of it.
// The list is valid until the next search.
func (s *search) between(from, to runtime.NodeID) []runtime.PortID {
	g := s.graph
	if len(g.Nodes[from].Ports) <= len(g.Nodes[to].Ports) {
		if out := s.portTo(from, to); out != runtime.None {
			return []runtime.PortID{out}
		}
	} else if in := s.portTo(to, from); in != runtime.None {
		return []runtime.PortID{in.Peer()}
	}
	s.begin(from, to)
	forward, backward := &s.sides[0], &s.sides[1]
	// An end that is a host is on no edge, so each side takes its first step itself.
	middle := s.advance(forward, backward)
	if middle == runtime.None {
		middle = s.advance(backward, forward)
	}
	for middle == runtime.None {
		if len(forward.front) == 0 || len(backward.front) == 0 {
			return nil
		}
		if len(forward.front) <= len(backward.front) {
			middle = s.advance(forward, backward)
		} else {
			middle = s.advance(backward, forward)
		}
	}
	ports := s.path[:0]
	for n := middle; n != from; n = s.owners[forward.visits[n].by] {
		ports = append(ports, forward.visits[n].by)
	}
	slices.Reverse(ports)
	for n := middle; n != to; n = s.owners[backward.visits[n].by] {
		ports = append(ports, backward.visits[n].by.Peer())
	}
	s.path = ports
	return ports
}

func (s *search) portTo(from, to runtime.NodeID) runtime.PortID {
	for _, out := range s.graph.Nodes[from].Ports {
		if s.owners[out.Peer()] == to {
			return out
		}
	}
	return runtime.None
}

// spread searches from a node until it has a way into each of some others, or can get no further.
func (s *search) spread(from runtime.NodeID, to []runtime.NodeID) {
	s.begin(from)
	for _, n := range to {
		for s.entry(n) == runtime.None && len(s.sides[0].front) > 0 {
			s.advance(&s.sides[0], &s.sides[1])
		}
	}
}

// entry returns the port that leads into a node on a shortest path from where spread began, or None.
func (s *search) entry(n runtime.NodeID) runtime.PortID {
	visits := s.sides[0].visits
	if visits[n].round == s.round {
		return visits[n].by
	}
	best, depth := runtime.PortID(runtime.None), int32(0)
	if !s.graph.Nodes[n].Forwards {
		for _, p := range s.graph.Nodes[n].Ports {
			if v := visits[s.owners[p.Peer()]]; v.round == s.round && (best == runtime.None || v.depth < depth) {
				best, depth = p.Peer(), v.depth
			}
		}
	}
	return best
}
