package frer

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// mostCases bounds the work on one reliability, which grows exponentially with the tangle of the paths.
const mostCases = 1 << 20

// spread works out the chance that a frame gets through a set of paths whose bridges and links fail independently.
//
// It follows the frame from node to node, in an order in which few links lead backwards. What can still happen then
// depends only on a handful of nodes, so the cases that agree on them are worked out once.
type spread struct {
	*policy
	// Nodes are numbered in that order, from the talker to the receiver.
	next   [][]int // the far end of each link out of a node
	meets  []bool  // several links lead to it
	lowest []int   // the earliest node to which it leads in any number of steps, or itself
	known  map[string]float64
}

// reliability returns the exact chance that a frame gets through, unless that is too much work.
func (p *policy) reliability(t topology, paths []path) (chance float64, ok bool) {
	s := newSpread(t, paths)
	s.policy = p
	chance = s.chance([]int{0}, nil)
	return chance, len(s.known) < mostCases
}

func newSpread(t topology, paths []path) *spread {
	depth := map[runtime.NodeID]int{t.from(paths[0][0]): -1}
	for _, p := range paths {
		for i, port := range p {
			depth[t.to(port)] = max(depth[t.to(port)], i)
		}
	}
	nodes := slices.SortedFunc(maps.Keys(depth), func(a, b runtime.NodeID) int { return cmp.Or(depth[a]-depth[b], int(a-b)) })
	s := &spread{next: make([][]int, len(nodes)), meets: make([]bool, len(nodes)), known: map[string]float64{}}
	number := map[runtime.NodeID]int{}
	for i, n := range nodes {
		number[n], s.lowest = i, append(s.lowest, i)
	}
	reached := make([]bool, len(nodes))
	for _, port := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(paths...)))) {
		from, to := number[t.from(port)], number[t.to(port)]
		s.next[from] = append(s.next[from], to)
		s.meets[to], reached[to] = reached[to], true
	}
	for changed := true; changed; {
		changed = false
		for from, ends := range slices.Backward(s.next) {
			for _, to := range ends {
				if s.lowest[to] < s.lowest[from] {
					s.lowest[from], changed = s.lowest[to], true
				}
			}
		}
	}
	return s
}

// chance is that of getting through once the frame has come to the nodes waiting, and those settled have had their turn. Both are sorted.
func (s *spread) chance(waiting, settled []int) float64 {
	if len(waiting) == 0 || len(s.known) >= mostCases {
		return 0
	}
	if waiting[len(waiting)-1] == len(s.next)-1 {
		return 1
	}
	horizon := len(s.next)
	for _, n := range waiting {
		horizon = min(horizon, s.lowest[n])
	}
	behind, _ := slices.BinarySearch(settled, horizon)
	settled = settled[behind:]

	var key []byte
	for _, n := range slices.Concat([]int{len(waiting)}, waiting, settled) {
		key = binary.AppendUvarint(key, uint64(n))
	}
	chance, known := s.known[string(key)]
	if known {
		return chance
	}
	n, waiting := waiting[0], waiting[1:]
	if s.meets[n] {
		settled = with(settled, n)
	}
	if chance = s.cross(s.next[n], waiting, settled); n != 0 {
		chance += s.bridgeFailure * (s.chance(waiting, settled) - chance)
	}
	s.known[string(key)] = chance
	return chance
}

// cross tries the links to some nodes, one after another.
func (s *spread) cross(ends, waiting, settled []int) float64 {
	if len(ends) == 0 {
		return s.chance(waiting, settled)
	}
	ifDown := s.cross(ends[1:], waiting, settled)
	if slices.Contains(waiting, ends[0]) || slices.Contains(settled, ends[0]) {
		return ifDown
	}
	ifUp := s.cross(ends[1:], with(waiting, ends[0]), settled)
	return ifUp + s.linkFailure*(ifDown-ifUp)
}

// with returns a copy of a sorted list with one more number.
func with(sorted []int, n int) []int {
	i, _ := slices.BinarySearch(sorted, n)
	return slices.Concat(sorted[:i], []int{n}, sorted[i:])
}
