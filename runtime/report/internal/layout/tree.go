package layout

import (
	"math"
	"math/cmplx"
	"slices"
)

// mostInTiers is how many leaves fit side by side. A tree with more is drawn in rings.
const mostInTiers = 12

// centre returns the middle of a tree's longest path.
func (g graph) centre() int {
	farthest := func(hops []int) int { return slices.Index(hops, slices.Max(hops)) }
	fromOneEnd := g.hops(farthest(g.hops(0)))
	fromOther := g.hops(farthest(fromOneEnd))
	best := 0
	for v := range g {
		if max(fromOneEnd[v], fromOther[v]) < max(fromOneEnd[best], fromOther[best]) {
			best = v
		}
	}
	return best
}

// tree gives each leaf a slot and puts every other node amid its leaves.
func (g graph) tree() []complex128 {
	root := g.centre()
	depth := g.hops(root)
	slot := make([]float64, len(g))
	leaves := 0.0
	var visit func(v int)
	visit = func(v int) {
		first := leaves
		for _, w := range g[v] {
			if depth[w] > depth[v] {
				visit(w)
			}
		}
		leaves = max(leaves, first+1)
		slot[v] = (first + leaves - 1) / 2
	}
	visit(root)

	deepest := float64(slices.Max(depth))
	at := make([]complex128, len(g))
	for v := range g {
		if leaves <= mostInTiers && deepest > 1 {
			at[v] = complex(slot[v]*0.8, float64(depth[v])*0.9)
		} else {
			at[v] = cmplx.Rect(float64(depth[v])*max(1, leaves/12/deepest), math.Pi*(1+2*slot[v]/leaves))
		}
	}
	return at
}
