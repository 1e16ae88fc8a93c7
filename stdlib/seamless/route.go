package seamless

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Devices need no routes, but switches that do not learn do, on both LANs of PRP and behind RedBoxes. A source's route is the tree
// of all the ways that its copies take. They leave a device without it, and the first such switch finds it again by their port.

// step is a copy that leaves by a port.
type step struct {
	out    runtime.PortID
	parent int   // the step that brought it to that node, or None
	netID  uint8 // of the PRP network from which it came into its ring
	needed bool
	then   runtime.HopID
}

// flood follows the copies of a frame through the network, breadth first.
type flood struct {
	*network
	steps []step
	// The round in which each port last sent a copy, and each ordinary node last had one.
	sent, had []int
	round     int
}

func (f *flood) target(s step) runtime.NodeID { return f.Ports[s.out.Peer()].Node }

// run floods from a node by some of its ports. Copies end at the node stop.
func (f *flood) run(from runtime.NodeID, ports []runtime.PortID, netID uint8, stop runtime.NodeID) {
	f.round++
	f.steps, f.had[from] = f.steps[:0], f.round
	for _, out := range ports {
		f.send(out, runtime.None, netID)
	}
	for i := 0; i < len(f.steps); i++ {
		s := f.steps[i]
		id, in := f.target(s), s.out.Peer()
		switch d := f.at[id]; {
		case id == stop || id == from:
		case d != nil:
			index := d.index(in)
			if d.redBox && index == interlinkIndex {
				s.netID = d.netID
			}
			for j, p := range d.ports {
				if d.onward(index, s.netID)>>j&1 == 1 {
					f.send(p.id, i, s.netID)
				}
			}
		case f.Nodes[id].Forwards:
			for _, out := range f.Nodes[id].Ports {
				if out != in {
					f.send(out, i, 0)
				}
			}
		}
	}
}

func (f *flood) send(out runtime.PortID, parent int, netID uint8) {
	next := f.Ports[out.Peer()].Node
	if f.sent[out] == f.round || f.at[next] == nil && f.had[next] == f.round {
		return
	}
	f.sent[out], f.had[next] = f.round, f.round
	f.steps = append(f.steps, step{out: out, parent: parent, netID: netID, then: runtime.None})
}

// missed returns a receiver that the latest flood has not reached, or None.
func (f *flood) missed(src *runtime.Source) runtime.NodeID {
	for _, r := range src.Receivers {
		if f.had[r] != f.round {
			return r
		}
	}
	return runtime.None
}

func (f *flood) layRoutes(flowOf func(runtime.SourceID) runtime.Setting) {
	for i := range f.Sources {
		id, src := runtime.SourceID(i), &f.Sources[i]
		if f.at[src.Node] == nil && !slices.ContainsFunc(src.Receivers, func(r runtime.NodeID) bool { return f.at[r] != nil || !f.shareLAN(src.Node, r) }) {
			continue
		}
		flow, name := flowOf(id), f.Flows[src.Flow]
		if path := flow.Get("path"); !path.IsNone() {
			path.Refuse("flow "+name+" cannot keep to a path, since HSR and PRP send it by all", "leave the path out")
		}
		if src.Route != runtime.None || src.Steered {
			flow.Refuse("flow "+name+" cannot have FRER or a reservation where HSR or PRP carries it", "make it an ordinary flow, or keep it within one ordinary LAN")
		}
		if !src.Unrouted && f.reach(src, flow) {
			f.prune(id)
			f.lay(src, flow)
		}
	}
}

func (n *network) shareLAN(a, b runtime.NodeID) bool {
	for _, p := range n.Nodes[a].Ports {
		if slices.ContainsFunc(n.Nodes[b].Ports, func(q runtime.PortID) bool { return n.segments.find(p) == n.segments.find(q) }) {
			return true
		}
	}
	return false
}

// reach floods from a source until it has reached all its receivers. It returns false for an IP flow that must pass a router.
func (f *flood) reach(src *runtime.Source, flow runtime.Setting) bool {
	node, stop, missed := &f.Nodes[src.Node], runtime.NodeID(runtime.None), src.Receivers[0]
	if !src.Destination.IsGroup() {
		stop = src.Receivers[0]
	}
	together := len(node.Ports)
	if f.at[src.Node] == nil && !node.Forwards {
		together = 1 // an ordinary host with several links sends by one
	}
	for ports := range slices.Chunk(node.Ports, max(together, 1)) {
		f.run(src.Node, ports, 0, stop)
		if missed = f.missed(src); missed == runtime.None {
			return true
		}
	}
	if !flow.Get("ip").Bool() {
		flow.Refuse(fmt.Sprintf("flow %s has no path from %s to %s", f.Flows[src.Flow], node.Name, f.Nodes[missed].Name),
			"link them through switches, a RedBox or a QuadBox; nothing passes between the two LANs of PRP")
	}
	return false
}

// prune marks the steps that lead to a receiver, even if only after a fault, and tells each ordinary receiver's last device of it.
func (f *flood) prune(id runtime.SourceID) {
	// The devices of a ring stand or fall together, as do the two ports of a RedBox on PRP: a copy that comes late may be the only one.
	type group struct {
		ring runtime.PortID
		node runtime.NodeID
	}
	groupOf := func(d *device) group {
		if d.isHSR() {
			return group{f.segments.find(d.ports[0].id), runtime.None}
		}
		return group{runtime.None, d.Node}
	}
	useful := map[group]bool{}
	need := func(i int) {
		for ; i != runtime.None && !f.steps[i].needed; i = f.steps[i].parent {
			f.steps[i].needed = true
			if d := f.at[f.target(f.steps[i])]; d != nil {
				useful[groupOf(d)] = true
			}
		}
	}
	for i, s := range f.steps {
		if node := f.target(s); slices.Contains(f.Sources[id].Receivers, node) {
			need(i)
			if f.at[node] == nil {
				f.noteLastDevice(id, node, s)
			}
		}
	}
	for i, s := range f.steps {
		if d := f.at[f.target(s)]; d != nil && useful[groupOf(d)] {
			need(i)
		}
	}
}

func (f *flood) noteLastDevice(id runtime.SourceID, receiver runtime.NodeID, s step) {
	for ; s.parent != runtime.None; s = f.steps[s.parent] {
		if d := f.at[f.Ports[s.out].Node]; d != nil {
			if d.serves == nil {
				d.serves = map[runtime.SourceID][]runtime.NodeID{}
			}
			d.serves[id] = append(d.serves[id], receiver)
			return
		}
	}
}

// lay turns the needed steps into the source's route.
func (f *flood) lay(src *runtime.Source, flow runtime.Setting) {
	prepend := func(list *runtime.HopID, out runtime.PortID, then runtime.HopID) {
		f.Hops = append(f.Hops, runtime.Hop{Out: out, Then: then, Also: *list})
		*list = runtime.HopID(len(f.Hops) - 1)
	}
	for _, s := range slices.Backward(f.steps) {
		if !s.needed {
			continue
		}
		if port := &f.Ports[s.out]; src.MaxSize > port.MTU {
			flow.Refuse(fmt.Sprintf("frames of %d B do not fit port %s, whose mtu is %d B", src.MaxSize, port.Name, port.MTU),
				"send smaller frames, or for jumbo frames raise mtu on every port that a copy takes")
		}
		if r := slices.Index(src.Receivers, f.target(s)); r >= 0 {
			prepend(&s.then, runtime.None, runtime.HopID(r))
		}
		if s.parent == runtime.None {
			prepend(&src.Route, s.out, s.then)
		} else {
			prepend(&f.steps[s.parent].then, s.out, s.then)
		}
	}
}

// findStandIns tells switches which RedBox each station is behind, for frames that have no route.
func (f *flood) findStandIns() {
	type view struct {
		lan     runtime.PortID
		station runtime.NodeID
	}
	lans, switched, standIns := make([]runtime.PortID, len(f.Nodes)), map[runtime.PortID]bool{}, map[view]runtime.NodeID{}
	for id := range f.Nodes {
		if node := &f.Nodes[id]; len(node.Ports) > 0 {
			lans[id] = f.segments.find(node.Ports[0])
			switched[lans[id]] = switched[lans[id]] || node.Forwards
		}
	}
	for _, d := range f.devices {
		for in, p := range d.ports {
			lan := f.segments.find(p.id)
			if !d.redBox || !switched[lan] {
				continue
			}
			var beyond []runtime.PortID
			for j, out := range d.ports {
				if d.reach[in]>>j&1 == 1 {
					beyond = append(beyond, out.id)
				}
			}
			f.run(d.Node, beyond, d.netID, runtime.None)
			for _, s := range f.steps {
				standIns[view{lan, f.target(s)}] = d.Node
			}
		}
	}
	f.StandIn = func(from, station runtime.NodeID) runtime.NodeID {
		if box, behind := standIns[view{lans[from], station}]; behind {
			return box
		}
		return station
	}
}
