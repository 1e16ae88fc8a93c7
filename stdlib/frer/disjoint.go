package frer

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// What a set of paths costs. Each outweighs any number of the next.
const (
	sharingCost = 1 << 32 // for each two paths that pass one bridge or link
	linkCost    = 1 << 10
	branchCost  = 1 // for a link that carries the stream to no other receiver yet
)

// disjointFinder finds the paths that share least, and of those the shortest in sum.
//
// Taking the shortest path and then avoiding it can leave no second one, so this is a
// flow of least cost: each further path may undo steps of the earlier ones. A node is two
// vertices, its entrance and its exit, so that passing through it has a cost too.
type disjointFinder struct {
	topology
	search    search
	passing   []int64 // the paths through each node
	leaving   []int64 // the paths by each port
	carries   []bool  // the ports on the paths to earlier receivers
	potential []int64 // keeps the cost of undoing a step from being negative
}

func newDisjointFinder(t topology) *disjointFinder {
	nodes, ports := len(t.Nodes), len(t.Ports)
	return &disjointFinder{t, search{}, make([]int64, nodes), make([]int64, ports), make([]bool, ports), make([]int64, 2*nodes)}
}

func entrance(n runtime.NodeID) int32 { return 2 * int32(n) }
func exit(n runtime.NodeID) int32     { return 2*int32(n) + 1 }

// find returns up to count different paths to each receiver of a source.
func (d *disjointFinder) find(source *runtime.Source, count int) [][]path {
	clear(d.carries)
	paths := make([][]path, len(source.Receivers))
	for r, receiver := range source.Receivers {
		clear(d.passing)
		clear(d.potential)
		found := 0
		for found < count && d.augment(exit(source.Node), entrance(receiver)) {
			found++
		}
		for range found {
			if p := d.takePath(source.Node, receiver); !holds(paths[r], p) {
				paths[r] = append(paths[r], p)
			}
		}
		slices.SortStableFunc(paths[r], func(a, b path) int { return len(a) - len(b) })
	}
	return paths
}

// augment adds one path to the flow.
func (d *disjointFinder) augment(start, goal int32) bool {
	if !d.search.run(len(d.potential), start, goal, d.expand) {
		return false
	}
	for v, cost := range d.search.cost {
		d.potential[v] += min(cost, d.search.cost[goal])
	}
	for v := goal; v != start; v = d.search.came[v].vertex {
		switch port, isExit := d.search.came[v].port, v%2 == 1; {
		case port == runtime.None && isExit:
			d.passing[v/2]++
		case port == runtime.None:
			d.passing[v/2]--
		case isExit:
			d.leaving[port]--
		default:
			d.leaving[port]++
		}
	}
	return true
}

func (d *disjointFinder) expand(v int32, offer func(arc, int64)) {
	step := func(to int32, port runtime.PortID, cost int64) {
		offer(arc{to, port}, cost+d.potential[v]-d.potential[to])
	}
	n := runtime.NodeID(v / 2)
	if v == exit(n) {
		for _, out := range d.Nodes[n].Ports {
			step(entrance(d.to(out)), out, d.costOf(out, d.leaving[out]))
		}
		if d.passing[n] > 0 {
			step(entrance(n), runtime.None, -(d.passing[n]-1)*sharingCost)
		}
		return
	}
	if d.Nodes[n].Forwards {
		step(exit(n), runtime.None, d.passing[n]*sharingCost)
	}
	for _, out := range d.Nodes[n].Ports {
		if in := out.Peer(); d.leaving[in] > 0 {
			step(exit(d.from(in)), in, -d.costOf(in, d.leaving[in]-1))
		}
	}
}

// costOf returns the cost of a path's leaving by a port that others do too.
func (d *disjointFinder) costOf(port runtime.PortID, others int64) int64 {
	if d.carries[port] {
		return others*sharingCost + linkCost
	}
	return others*sharingCost + linkCost + branchCost
}

// takePath takes one path out of the flow.
func (d *disjointFinder) takePath(from, to runtime.NodeID) (p path) {
	for from != to {
		ports := d.Nodes[from].Ports
		out := ports[slices.IndexFunc(ports, func(out runtime.PortID) bool { return d.leaving[out] > 0 })]
		d.leaving[out]--
		d.carries[out] = true
		p, from = append(p, out), d.to(out)
	}
	return p
}
