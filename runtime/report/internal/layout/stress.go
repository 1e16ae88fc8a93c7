package layout

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// allPairs is the most nodes for which every distance counts. Beyond it the cost stays linear.
	allPairs  = 400
	landmarks = 40
	rounds    = 150
)

// stressed places nodes so that their distances match their hops: a first guess by multidimensional
// scaling from landmarks (Pivot MDS), refined by stress majorization.
func (g graph) stressed() []complex128 {
	count := len(g)
	if count > allPairs {
		count = landmarks
	}
	marks, distances := g.landmarks(count)
	at := scaled(distances)
	for v := range at {
		at[v] += cmplx.Rect(0.1, 2.4*float64(v)) // parts nodes that have the same neighbours
	}
	for range rounds {
		for v := range at {
			var sum complex128
			var weights float64
			pull := func(w int, hops float64) {
				apart := at[v] - at[w]
				if length := math.Sqrt(real(apart)*real(apart) + imag(apart)*imag(apart)); length > 0 {
					weight := 1 / (hops * hops)
					sum += (at[w] + apart*complex(hops/length, 0)) * complex(weight, 0)
					weights += weight
				}
			}
			for i, w := range marks {
				pull(w, distances[i][v])
			}
			if count < len(g) {
				for _, w := range g[v] {
					pull(w, 1)
				}
			}
			if weights > 0 {
				at[v] = sum * complex(1/weights, 0)
			}
		}
	}
	g.level(at)
	return at
}

// landmarks picks nodes far from each other and measures from each to all. Parts without a path lie just beyond the farthest node.
func (g graph) landmarks(count int) (marks []int, distances [][]float64) {
	nearest := slices.Repeat([]int{math.MaxInt}, len(g))
	beyond := 2.0
	for range count {
		mark := slices.Index(nearest, slices.Max(nearest))
		row := make([]float64, len(g))
		for v, hops := range g.hops(mark) {
			if row[v] = float64(hops); hops >= 0 {
				nearest[v], beyond = min(nearest[v], hops), max(beyond, row[v]+1)
			}
		}
		marks, distances = append(marks, mark), append(distances, row)
	}
	for _, row := range distances {
		for v := range row {
			if row[v] < 0 {
				row[v] = beyond
			}
		}
	}
	return marks, distances
}

// scaled projects the nodes on the two directions in which their squared distances vary most.
func scaled(distances [][]float64) []complex128 {
	nodes, marks := len(distances[0]), float64(len(distances))
	centred := make([][]float64, len(distances))
	columnMeans := make([]float64, nodes)
	reach := 0.0
	for i, row := range distances {
		mean := dot(row, row) / float64(nodes)
		centred[i] = make([]float64, nodes)
		for v, d := range row {
			centred[i][v] = d*d - mean
			columnMeans[v] += centred[i][v] / marks
			reach = max(reach, d)
		}
	}
	for _, row := range centred {
		addScaled(row, -1, columnMeans)
	}
	x := strongest(centred, make([]float64, nodes), 1)
	y := strongest(centred, x, 2)
	at := make([]complex128, nodes)
	size := reach / max(slices.Max(x)-slices.Min(x), 1e-9)
	for v := range at {
		at[v] = complex(x[v]*size, y[v]*size)
	}
	return at
}

// strongest finds by power iteration the leading right singular vector at right angles to another.
func strongest(rows [][]float64, other []float64, seed float64) []float64 {
	vector := make([]float64, len(other))
	for v := range vector {
		vector[v] = math.Sin(seed * float64(v*v+1))
	}
	for range 40 {
		next := make([]float64, len(vector))
		for _, row := range rows {
			addScaled(next, dot(row, vector), row)
		}
		addScaled(next, -dot(next, other), other)
		clear(vector)
		if length := math.Sqrt(dot(next, next)); length > 1e-9 {
			addScaled(vector, 1/length, next)
		}
	}
	return vector
}

// level turns a drawing so that it lies wide or, if it is a grid, so that its links run along the page.
func (g graph) level(at []complex128) {
	var middle, long, square complex128
	for _, p := range at {
		middle += p / complex(float64(len(at)), 0)
	}
	var spread, ends float64
	for v, p := range at {
		long += (p - middle) * (p - middle)
		spread += cmplx.Abs((p - middle) * (p - middle))
		for _, w := range g[v] {
			square += cmplx.Rect(1, 4*cmplx.Phase(at[w]-p))
			ends++
		}
	}
	angle := cmplx.Phase(at[0]-middle) + math.Pi // a ring starts at the left
	if cmplx.Abs(long) > spread/20 {
		angle = cmplx.Phase(long) / 2
	}
	if cmplx.Abs(square) > ends*0.7 {
		angle += math.Remainder(cmplx.Phase(square)/4-angle, math.Pi/2)
	}
	for v := range at {
		at[v] = (at[v] - middle) * cmplx.Rect(1, -angle)
	}
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func addScaled(to []float64, factor float64, from []float64) {
	for i := range to {
		to[i] += factor * from[i]
	}
}
