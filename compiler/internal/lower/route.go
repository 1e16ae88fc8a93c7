package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/runtime"
)

const hopsAStep = 8

// routes gives every source its hops, and makes sure that its frames fit through them.
func (l *lowering) routes() {
	var paths *search
	fitsAll := runtime.Size(math.MaxInt32)
	for i := range l.graph.Ports {
		fitsAll = min(fitsAll, l.graph.Ports[i].MTU)
	}
	for id := range l.graph.Sources {
		l.reserveHops(id)
		src, flow := &l.graph.Sources[id], l.settingsOf(l.instances[id])
		l.world.Guard(flow.owner.At, func() {
			first := len(l.graph.Hops)
			switch path := flow.get("path"); {
			case src.Route != runtime.None || src.Unrouted:
				return
			case !path.IsNone():
				src.Route, src.Pinned = l.chain(l.stated(src, path)), true
			default:
				if paths == nil {
					paths = newSearch(l.graph)
				}
				l.shortest(src, paths, flow)
			}
			hops := l.graph.Hops[first:]
			l.world.Spend(len(hops)/hopsAStep, flow.owner.At)
			if src.MaxSize <= fitsAll {
				return
			}
			for _, hop := range hops {
				if hop.Out != runtime.None && src.MaxSize > l.graph.Ports[hop.Out].MTU {
					sizingOf(flow).refuse(float64(src.MaxSize), l.graph.Ports[hop.Out].MTU, l.graph.Ports[hop.Out].Name)
				}
			}
		})
	}
}

// reserveHops makes room for all routes, judging by those of the sources done so far.
// Long routes take gigabytes, and a list that grew bit by bit would leave several times that as garbage.
func (l *lowering) reserveHops(done int) {
	g := l.graph
	if done > len(g.Sources)/32 && len(g.Hops) > 1<<20 && cap(g.Hops)-len(g.Hops) < len(g.Nodes) {
		likely := min(len(g.Hops)/done*len(g.Sources)*9/8/hopsAStep, l.world.Program.Limits.Steps) * hopsAStep
		g.Hops = append(make([]runtime.Hop, 0, max(likely, len(g.Hops)*9/8+len(g.Nodes))), g.Hops...)
	}
}

func (l *lowering) addHop(hop runtime.Hop) runtime.HopID {
	l.graph.Hops = append(l.graph.Hops, hop)
	return runtime.HopID(len(l.graph.Hops) - 1)
}

// chain adds the route that leaves by each of some ports in turn and then delivers.
func (l *lowering) chain(ports []runtime.PortID) runtime.HopID {
	first := runtime.HopID(len(l.graph.Hops))
	for i, out := range ports {
		l.addHop(runtime.Hop{Out: out, Then: first + runtime.HopID(i+1), Also: runtime.None})
	}
	l.addHop(runtime.Hop{Out: runtime.None, Also: runtime.None})
	return first
}

// stated returns the ports of a flow's own path.
func (l *lowering) stated(src *runtime.Source, path setting) (ports []runtime.PortID) {
	if len(src.Receivers) > 1 {
		path.Refuse("a multicast to several receivers cannot follow one path", "leave the path out, or write one flow a receiver")
	}
	nodes := []runtime.NodeID{src.Node}
	for _, item := range path.items() {
		nodes = append(nodes, item.AsNode())
	}
	nodes = slices.Compact(append(nodes, src.Receivers[0]))
	g := l.graph
	for i, id := range nodes[:len(nodes)-1] {
		here, next := &g.Nodes[id], nodes[i+1]
		if i > 0 && (!here.Forwards || id == src.Receivers[0]) {
			path.Refuse(fmt.Sprintf("the path goes through %s, which does not forward this flow", here.Name), "name only switches between the two ends")
		}
		j := slices.IndexFunc(here.Ports, func(p runtime.PortID) bool { return g.Ports[p.Peer()].Node == next })
		if j < 0 {
			path.Refuse(fmt.Sprintf("the path has no link from %s to %s", here.Name, g.Nodes[next].Name), "list every node on the way, in order")
		}
		ports = append(ports, here.Ports[j])
	}
	return ports
}

func (l *lowering) shortest(src *runtime.Source, paths *search, flow setting) {
	unreached := func(receiver runtime.NodeID) {
		eval.Fail(flow.owner.At, "link them through switches; hosts do not forward",
			"flow %s has no path from %s to %s", l.graph.Flows[src.Flow], l.graph.Nodes[src.Node].Name, l.graph.Nodes[receiver].Name)
	}
	if len(src.Receivers) == 1 {
		ports := paths.between(src.Node, src.Receivers[0])
		if ports == nil {
			unreached(src.Receivers[0])
		}
		src.Route = l.chain(ports)
		return
	}
	// The tree is laid from each receiver back to where it meets what has been laid.
	paths.spread(src.Node, src.Receivers)
	type branch struct {
		first runtime.HopID // at its node
		from  runtime.HopID // that leads here
	}
	tree := map[runtime.NodeID]*branch{src.Node: {runtime.None, runtime.None}}
	for r, receiver := range src.Receivers {
		hop := runtime.Hop{Out: runtime.None, Then: runtime.HopID(r)}
		var below *branch
		for at := receiver; ; {
			b, joined := tree[at]
			if !joined {
				b = &branch{runtime.None, runtime.None}
				tree[at] = b
			}
			hop.Also = b.first
			if b.first = l.addHop(hop); below != nil {
				below.from = b.first
			}
			if joined {
				if b.from != runtime.None {
					l.graph.Hops[b.from].Then = b.first
				}
				break
			}
			in := paths.entry(at)
			if in == runtime.None {
				unreached(receiver)
			}
			hop, below, at = runtime.Hop{Out: in, Then: b.first}, b, l.graph.Ports[in].Node
		}
	}
	src.Route = tree[src.Node].first
}
