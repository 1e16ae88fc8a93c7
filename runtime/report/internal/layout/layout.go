// Package layout places the nodes of a network in the plane, about one unit a link.
package layout

import (
	"math"
	"math/cmplx"
	"slices"
)

// graph lists each node's distinct neighbours.
type graph [][]int

// Place returns a position for each node, with x as the real part and y, which grows downwards, as the imaginary part.
// A line is folded into rows, a tree is drawn in tiers or rings, and anything else so that distances on the page match hops.
func Place(nodes int, links [][2]int) []complex128 {
	g := make(graph, nodes)
	for _, l := range links {
		if l[0] != l[1] {
			g[l[0]], g[l[1]] = append(g[l[0]], l[1]), append(g[l[1]], l[0])
		}
	}
	for v := range g {
		slices.Sort(g[v])
		g[v] = slices.Compact(g[v])
	}
	if nodes < 2 {
		return make([]complex128, nodes)
	}
	if g.isLine() {
		return g.folded(1)
	}
	core, members := g.core()
	if g.isTree() && (len(core) == 1 || !core.isLine()) {
		return g.tree()
	}
	leaves := 0
	for i, v := range members {
		leaves = max(leaves, len(g[v])-len(core[i]))
	}
	var inner []complex128
	if core.isLine() {
		inner = core.folded(1.6)
	} else {
		inner = core.stressed()
	}
	spacing := 1.0
	if leaves > 1 {
		spacing = 2 * fanRadius(leaves, math.Pi) // neighbours' fans must not meet
	}
	at := make([]complex128, nodes)
	for i, v := range members {
		at[v] = inner[i] * complex(spacing, 0)
	}
	g.fan(at, members)
	return at
}

// leaf tells whether v hangs by a single link from something larger.
func (g graph) leaf(v int) bool { return len(g[v]) == 1 && len(g[g[v][0]]) > 1 }

// core returns the graph without its leaves, and which node of g each of its nodes is.
func (g graph) core() (core graph, members []int) {
	index := make([]int, len(g))
	for v := range g {
		if !g.leaf(v) {
			index[v], members = len(members), append(members, v)
		}
	}
	core = make(graph, len(members))
	for i, v := range members {
		for _, w := range g[v] {
			if !g.leaf(w) {
				core[i] = append(core[i], index[w])
			}
		}
	}
	return core, members
}

// hops returns every node's distance from one, or -1 where there is no path.
func (g graph) hops(from int) []int {
	distance := slices.Repeat([]int{-1}, len(g))
	distance[from] = 0
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, w := range g[queue[0]] {
			if distance[w] < 0 {
				distance[w], queue = distance[queue[0]]+1, append(queue, w)
			}
		}
	}
	return distance
}

func (g graph) isTree() bool {
	ends := 0
	for _, neighbours := range g {
		ends += len(neighbours)
	}
	return ends == 2*(len(g)-1) && !slices.Contains(g.hops(0), -1)
}

func (g graph) isLine() bool {
	return !slices.ContainsFunc(g, func(neighbours []int) bool { return len(neighbours) > 2 }) && g.isTree()
}

// folded lays a line out in rows that run to and fro.
func (g graph) folded(rowHeight float64) []complex128 {
	end := slices.IndexFunc(g, func(neighbours []int) bool { return len(neighbours) < 2 })
	perRow := max(10, int(math.Sqrt(2*rowHeight*float64(len(g)))))
	at := make([]complex128, len(g))
	for v, i := range g.hops(end) {
		row, column := i/perRow, i%perRow
		if row%2 == 1 {
			column = perRow - 1 - column
		}
		at[v] = complex(float64(column), float64(row)*rowHeight)
	}
	return at
}

// fanRadius is how far out some leaves must sit to share an arc.
func fanRadius(leaves int, arc float64) float64 { return max(0.65, 0.6*float64(leaves+1)/arc) }

// fan spreads each member's leaves over the widest gap between its other links; among equals, the one that faces outwards.
func (g graph) fan(at []complex128, members []int) {
	var middle complex128
	for _, v := range members {
		middle += at[v] / complex(float64(len(members)), 0)
	}
	for _, v := range members {
		var leaves []int
		var taken []float64
		for _, w := range g[v] {
			if g.leaf(w) {
				leaves = append(leaves, w)
			} else {
				taken = append(taken, cmplx.Phase(at[w]-at[v]))
			}
		}
		slices.Sort(taken)
		start, arc, best := 0.0, 2*math.Pi, math.Inf(-1)
		for i, from := range taken {
			gap := taken[(i+1)%len(taken)] - from
			if i == len(taken)-1 {
				gap += 2 * math.Pi
			}
			outwards := math.Cos(from + gap/2 - cmplx.Phase(at[v]-middle+0.01i))
			if score := gap + 0.3*outwards; score > best {
				start, arc, best = from, gap, score
			}
		}
		for i, w := range leaves {
			at[w] = at[v] + cmplx.Rect(fanRadius(len(leaves), max(arc, 2)), start+arc*float64(i+1)/float64(len(leaves)+1))
		}
	}
}
