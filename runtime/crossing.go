package runtime

// Crossing is the largest frame of a source as it leaves by one port of its route.
type Crossing struct {
	Source   SourceID
	In, Out  PortID // In is None at the source
	Priority uint8  // as the switches so far have left it
	Size     Size   // with the tags that it has here
}

// WalkRoutes visits the crossings of all routes as the run begins, and goes on beyond those for which visit returns true.
// A route ends early at a switch that may take a priority from an IP header.
func (g *Graph) WalkRoutes(visit func(Crossing) bool) {
	w := routeWalk{graph: g, visit: visit, bridges: make([]bridge, len(g.Nodes))}
	for i := range g.Ports {
		b := &w.bridges[g.Ports[i].Node]
		b.readsTags = b.readsTags || g.Ports[i].statesVLANs()
	}
	for i := range g.Sources {
		src := &g.Sources[i]
		w.source = SourceID(i)
		w.follow(src.Route, src.Node, None, look{src.MaxSize, src.VLAN, src.Priority, src.Tagged, false})
	}
}

type routeWalk struct {
	graph   *Graph
	bridges []bridge
	source  SourceID
	visit   func(Crossing) bool
}

// look is what nodes on the way may change about a frame.
type look struct {
	size     Size // without a redundancy tag
	vlan     uint16
	priority uint8
	tagged   bool
	paired   bool // it has HSR's tag or PRP's trailer
}

func (w *routeWalk) follow(id HopID, at NodeID, in PortID, came look) {
	g, b := w.graph, &w.bridges[at]
	node := &g.Nodes[at]
	if node.Forwards && in != None && g.Ports[in].PriorityFrom == FromTOS && g.Sources[w.source].Headers != nil {
		return
	}
	for ; id != None; id = g.Hops[id].Also {
		hop := g.Hops[id]
		if hop.Out == None {
			continue
		}
		out, next := &g.Ports[hop.Out], came
		if node.Forwards {
			f := Frame{Size: came.size, VLAN: came.vlan, Priority: came.priority, Tagged: came.tagged}
			if in != None {
				b.classify(&g.Ports[in].Rules, &f)
			}
			b.retag(&out.Rules, &f)
			next = look{f.Size, f.VLAN, f.Priority, f.Tagged, came.paired}
		} else {
			next.paired = out.Pair != 0
		}
		crossing := Crossing{w.source, in, hop.Out, next.priority, next.size}
		if rTagged := g.Sources[w.source].RTagged; next.paired || rTagged != nil && rTagged(hop.Out) {
			crossing.Size += RedundancySize
		}
		if w.visit(crossing) {
			w.follow(hop.Then, g.Ports[hop.Out.Peer()].Node, hop.Out.Peer(), next)
		}
	}
}
