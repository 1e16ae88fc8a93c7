package runtime

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// latencies draws values around a random magnitude, from nearly equal ones to ones that differ a millionfold.
func latencies(r *rand.Rand) []Time {
	floor, spread := r.Int64N(1<<r.IntN(44)), int64(1)<<r.IntN(44)
	values := make([]Time, 1+r.IntN(1500))
	for i := range values {
		values[i] = Time(floor + r.Int64N(1+spread>>r.IntN(20)))
	}
	return values
}

// tallyInParts counts values in several parts, some of them empty, and merges those.
func tallyInParts(r *rand.Rand, values []Time) (m moments, h histogram) {
	for len(values) > 0 {
		var partMoments moments
		var partBins histogram
		n := r.IntN(len(values) + 1)
		for _, value := range values[:n] {
			partMoments.add(float64(value))
			partBins.add(value)
		}
		m.merge(&partMoments)
		h.merge(&partBins)
		values = values[n:]
	}
	return m, h
}

func TestMomentsAgreeWithTwoPasses(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		values := latencies(r)
		m, _ := tallyInParts(r, values)
		least, n := slices.Min(values), float64(len(values))
		var sum Time
		for _, value := range values {
			sum += value - least
		}
		above, squares := float64(sum)/n, 0.0
		for _, value := range values {
			squares += math.Pow(float64(value-least)-above, 2)
		}
		want := []float64{float64(least), float64(least) + above, float64(slices.Max(values)), math.Sqrt(squares / max(n-1, 1))}
		a, b, c, d := m.cells(Cell{Unit: Picoseconds})
		for i, got := range []Cell{a, b, c, d} {
			if got.Unit != Picoseconds || !(math.Abs(got.Number-want[i]) <= 1e-9*want[i]) {
				t.Fatalf("seed %d: minimum, mean, maximum and deviation are %v, want %v", seed, []Cell{a, b, c, d}, want)
			}
		}
	}
}

func TestPercentilesLieWithinOnePercent(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		values := latencies(r)
		m, h := tallyInParts(r, values)
		slices.Sort(values)
		for _, perMille := range []int{500, 990, 999} {
			rank := 1
			for rank*1000 < perMille*len(values) {
				rank++
			}
			got, want := percentile(h.bins(&m), m.count, int64(perMille)).Number, float64(values[rank-1])
			if math.Abs(got-want) > want/100 || got < m.least || got > m.most {
				t.Fatalf("seed %d: %d per mille is %v, want %v", seed, perMille, got, want)
			}
		}
	}
}

func TestBinsCoverAllTimesInOrder(t *testing.T) {
	for bin := range binOf(Never) + 1 {
		if middle := middleOf(bin); binOf(middle) != bin || bin > 0 && middle <= middleOf(bin-1) {
			t.Fatalf("bin %d has the middle %d, which lies in bin %d", bin, middle, binOf(middle))
		}
	}
}

func TestStatisticsOfNothingAreEmpty(t *testing.T) {
	var m moments
	least, mean, most, stddev := m.cells(Cell{Unit: Picoseconds})
	if got := [...]Cell{least, mean, most, stddev, percentile(nil, 0, 500)}; got != [5]Cell{} {
		t.Errorf("got %v", got)
	}
}
