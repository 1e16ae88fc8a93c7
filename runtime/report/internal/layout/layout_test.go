package layout

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func links(nodes int, peers func(v int) []int) (all [][2]int) {
	for v := range nodes {
		for _, w := range peers(v) {
			if w < nodes {
				all = append(all, [2]int{v, w})
			}
		}
	}
	return all
}

func TestRingsAreRound(t *testing.T) {
	for _, size := range []int{3, 4, 8, 50, 1000} {
		at := Place(size, links(size, func(v int) []int { return []int{(v + 1) % size} }))
		for v, p := range at {
			turn := math.Abs(cmplx.Phase(at[(v+1)%size] / p))
			if math.Abs(cmplx.Abs(p/at[0])-1) > 0.05 || size < allPairs && math.Abs(turn*float64(size)/(2*math.Pi)-1) > 0.05 {
				t.Fatalf("in a ring of %d, node %d is at %v and node 0 at %v", size, v, p, at[0])
			}
		}
	}
}

func TestPlanarShapesHaveNoCrossings(t *testing.T) {
	left := func(a, b, c complex128) float64 { return imag((c - a) * cmplx.Conj(b-a)) }
	for name, peers := range map[string]func(v int) []int{
		"line":            func(v int) []int { return []int{v + 1} },
		"star":            func(v int) []int { return []int{0} },
		"tree":            func(v int) []int { return []int{3*v + 1, 3*v + 2, 3*v + 3} },
		"line with hosts": func(v int) []int { return []int{v - v%3, v - v%3 + 3 + 36*(v%3)} },
		"ring with hosts": func(v int) []int { return []int{(v + 1) % 12} },
		"grid":            func(v int) []int { return []int{v + 6, v + 1 + 36*(v%6/5)} },
	} {
		all := links(36, peers)
		at := Place(36, all)
		for _, l := range all {
			for _, m := range all {
				a, b, c, d := at[l[0]], at[l[1]], at[m[0]], at[m[1]]
				if left(a, b, c)*left(a, b, d) < -1e-9 && left(c, d, a)*left(c, d, b) < -1e-9 {
					t.Errorf("%s: %v crosses %v", name, l, m)
				}
			}
		}
	}
}

func TestNodesOfAnyGraphAreApart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		nodes := 1 + random.IntN(14)
		all := make([][2]int, random.IntN(2*nodes))
		for i := range all {
			all[i] = [2]int{random.IntN(nodes), random.IntN(nodes)}
		}
		at := Place(nodes, all)
		for v := range at {
			for w := range v {
				if apart := cmplx.Abs(at[v] - at[w]); math.IsNaN(apart) || apart < 0.01 {
					t.Fatalf("%v: nodes %d and %d are at %v and %v", all, v, w, at[v], at[w])
				}
			}
		}
	}
}
