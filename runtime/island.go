package runtime

// island is a part of the network that shares no node with the traffic of the rest, as the cells of a plant may.
// Islands are played one after another, each for the whole duration, so that its state stays in the processor's cache.
type island struct {
	sources []*source
	ports   []*port
}

// isForeseeable reports whether every frame keeps to its route, and nothing acts on or watches the network as a whole.
func (s *sim) isForeseeable() bool {
	g := s.graph
	for i := range g.Nodes {
		if g.Nodes[i].Learning {
			return false
		}
	}
	for i := range g.Sources {
		if src := &g.Sources[i]; src.Route == None || src.Steered {
			return false
		}
	}
	return len(g.Machines) == 0 && len(g.Timed) == 0 && s.trace == nil
}

// islands returns at least one. Each port and each source is in exactly one.
func (s *sim) islands() []island {
	// A forest in which nodes that some route joins have one root. Where anything may happen, node 0 is the root of all.
	parent := make([]NodeID, len(s.nodes))
	root := func(n NodeID) NodeID {
		for ; parent[n] != n; n = parent[n] {
			parent[n] = parent[parent[n]]
		}
		return n
	}
	if s.isForeseeable() {
		for n := range parent {
			parent[n] = NodeID(n)
		}
		for _, hop := range s.hops {
			if hop.Out != None {
				parent[root(s.nodeOf(hop.Out).id)] = root(s.nodeOf(hop.Out.Peer()).id)
			}
		}
	}
	islands, numbers := []island{}, make([]int32, len(s.nodes)) // from 1, by root
	for i := range s.sources {
		number := &numbers[root(s.sources[i].Node)]
		if *number == 0 {
			islands = append(islands, island{})
			*number = int32(len(islands))
		}
		islands[*number-1].sources = append(islands[*number-1].sources, &s.sources[i])
	}
	if len(islands) == 0 {
		islands = append(islands, island{})
	}
	for i := range s.ports {
		// Ports that no traffic reaches go with the first.
		at := &islands[max(numbers[root(s.ports[i].node.id)]-1, 0)]
		at.ports = append(at.ports, &s.ports[i])
	}
	return islands
}
