package runtime

import "slices"

// CutOff returns a source and one of its receivers that VLANs keep apart for the whole run, or None twice.
// It says nothing where timed events change VLANs, or where a layer such as a router may retag or redirect a frame.
func (g *Graph) CutOff() (SourceID, NodeID) {
	if !slices.ContainsFunc(g.Ports, func(p Port) bool { return p.statesVLANs() || p.PortVLANs != 0 }) || g.changesVLANs() {
		return None, None
	}
	walk := vlanWalk{graph: g, bridges: make([]bridge, len(g.Nodes)), layers: make([][AboveRelay + 1]bool, len(g.Nodes))}
	for i := range g.Ports {
		b := &walk.bridges[g.Ports[i].Node]
		b.readsTags = b.readsTags || g.Ports[i].statesVLANs()
	}
	for _, machine := range g.Machines {
		walk.layers[machine.Node][machine.Level] = true
	}
	var from vlanStep
	var reached []bool
	for i := range g.Sources {
		source := &g.Sources[i]
		if next := (vlanStep{source.Node, None, source.Tagged, source.VLAN}); i == 0 || next != from {
			from, reached = next, walk.flood(next)
		}
		for _, receiver := range source.Receivers {
			if reached != nil && !reached[receiver] {
				return SourceID(i), receiver
			}
		}
	}
	return None, None
}

func (g *Graph) changesVLANs() bool {
	for change := range g.changes {
		switch change.Kind {
		case PortTarget:
			a := &g.Ports[change.Index]
			b := edited(a, change.Port)
			if a.PVID != b.PVID || a.PortVLANs != b.PortVLANs || !slices.Equal(a.TaggedVLANs, b.TaggedVLANs) || !slices.Equal(a.UntaggedVLANs, b.UntaggedVLANs) {
				return true
			}
		case SourceTarget:
			a := &g.Sources[change.Index]
			if b := edited(a, change.Source); a.Tagged != b.Tagged || a.VLAN != b.VLAN {
				return true
			}
		}
	}
	return false
}

// vlanWalk follows a flood through the graph, by the rules that a run applies.
type vlanWalk struct {
	graph   *Graph
	bridges []bridge
	layers  [][AboveRelay + 1]bool // the levels at which each node has protocols
}

// vlanStep is a frame as it reaches a node.
type vlanStep struct {
	node    NodeID
	ingress PortID
	tagged  bool
	vlan    uint16
}

// flood returns which nodes a frame can reach, or nil if that cannot be known.
func (w *vlanWalk) flood(first vlanStep) []bool {
	g := w.graph
	if w.layers[first.node][AboveRelay] {
		return nil
	}
	reached, seen := make([]bool, len(g.Nodes)), map[vlanStep]bool{}
	for open := []vlanStep{first}; len(open) > 0; open = open[1:] {
		step := open[0]
		n, b, in := &g.Nodes[step.node], &w.bridges[step.node], &Rules{}
		if n.Forwards && w.layers[step.node][BelowRelay] {
			return nil
		}
		f := Frame{Tagged: step.tagged, VLAN: step.vlan}
		if step.ingress != None {
			if in = &g.Ports[step.ingress].Rules; !b.classify(in, &f) {
				continue
			}
			if reached[step.node] = true; !n.Forwards && !n.OwnRelay {
				continue
			}
		}
		for _, id := range n.Ports {
			out, leaving := &g.Ports[id].Rules, f
			if id == step.ingress || !out.sharesPortVLAN(in) || !b.retag(out, &leaving) {
				continue
			}
			if next := (vlanStep{g.Ports[id.Peer()].Node, id.Peer(), leaving.Tagged, leaving.VLAN}); !seen[next] {
				seen[next], open = true, append(open, next)
			}
		}
	}
	return reached
}
