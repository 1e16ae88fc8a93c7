package runtime

import (
	"math"
	"math/bits"
	"slices"
)

// moments sums values as offsets from the first, which keeps the variance exact where they are nearly equal.
type moments struct {
	count                         int64
	least, most, base, sum, power float64
}

func (m *moments) add(x float64) {
	if m.count == 0 {
		m.least, m.most, m.base = x, x, x
	}
	if x < m.least {
		m.least = x
	}
	if x > m.most {
		m.most = x
	}
	offset := x - m.base
	m.count++
	m.sum += offset
	m.power += float64(offset * offset) // the conversion forbids fusing, so all processors agree
}

func (m *moments) merge(other *moments) {
	if m.count == 0 {
		*m = *other
	} else if other.count > 0 {
		n, shift := float64(other.count), other.base-m.base
		m.power += other.power + float64(2*shift*other.sum) + float64(n*shift*shift)
		m.sum += other.sum + float64(n*shift)
		m.count += other.count
		m.least, m.most = min(m.least, other.least), max(m.most, other.most)
	}
}

// cells returns the minimum, mean, maximum and sample standard deviation, each empty without values.
func (m *moments) cells(unit Cell) (least, mean, most, stddev Cell) {
	if m.count == 0 {
		return
	}
	least, mean, most, stddev = unit, unit, unit, unit
	n := float64(m.count)
	least.Number, mean.Number, most.Number = m.least, m.base+m.sum/n, m.most
	stddev.Number = math.Sqrt(max(m.power-m.sum*m.sum/n, 0) / max(n-1, 1))
	return
}

// histogram counts latencies in bins that are at most 1/64 of their value wide, so a bin's middle is within 0.8%.
type histogram struct {
	first  int
	counts []int64
}

const binBits = 6

func binOf(t Time) int {
	shift := max(bits.Len64(uint64(t))-binBits-1, 0)
	return shift<<binBits + int(t>>shift)
}

func middleOf(bin int) Time {
	shift := max(bin>>binBits-1, 0)
	return Time(bin-shift<<binBits)<<shift + 1<<shift>>1
}

func (h *histogram) add(t Time) {
	bin := binOf(t)
	if uint(bin-h.first) >= uint(len(h.counts)) {
		h.cover(bin)
	}
	h.counts[bin-h.first]++
}

func (h *histogram) cover(bin int) {
	if len(h.counts) == 0 {
		h.first = bin
	}
	if bin < h.first {
		h.counts, h.first = slices.Insert(h.counts, 0, make([]int64, h.first-bin)...), bin
	}
	h.counts = append(h.counts, make([]int64, max(bin-h.first+1-len(h.counts), 0))...)
}

func (h *histogram) merge(other *histogram) {
	for i, count := range other.counts {
		h.cover(other.first + i)
		h.counts[other.first+i-h.first] += count
	}
}

// bins returns the bins that hold something, kept within the exact extremes.
func (h *histogram) bins(exact *moments) []Bin {
	var bins []Bin
	for i, count := range h.counts {
		if count > 0 {
			bins = append(bins, Bin{min(max(middleOf(h.first+i), Time(exact.least)), Time(exact.most)), count})
		}
	}
	return bins
}

// percentile returns the least latency that so many of a thousand frames do not exceed.
func percentile(bins []Bin, total, perMille int64) Cell {
	rank := (total*perMille + 999) / 1000
	for _, bin := range bins {
		if rank -= bin.Count; rank <= 0 {
			return duration(bin.Latency)
		}
	}
	return Cell{}
}
