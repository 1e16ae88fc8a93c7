package frer

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// mostChosen bounds the paths to one receiver. Without it, a target out of reach would take every path of a mesh.
const mostChosen = 8

// policy is how a controller chooses the paths of one stream.
type policy struct {
	target                     float64
	bridgeFailure, linkFailure float64
	losses                     int64
	reaction, retry            runtime.Time
}

// estimate returns the reliability of a set of paths as if they shared nothing.
func (p *policy) estimate(paths []path) float64 {
	failure := 1.0
	for _, one := range paths {
		links := float64(len(one))
		failure *= min(links*p.linkFailure+(links-1)*p.bridgeFailure, 1)
	}
	return 1 - failure
}

// meets allows for the rounding of a reliability that is exactly the target.
func (p *policy) meets(reliability float64) bool { return reliability >= p.target-1e-15 }

func (p *policy) isEnough(paths []path) bool { return len(paths) > 0 && p.meets(p.estimate(paths)) }

// chooser finds the most reliable paths between two nodes. All bridges and all links are alike to it, so these have the fewest links.
type chooser struct {
	topology
	search           search
	talker, receiver runtime.NodeID
	avoids           func(runtime.PortID) bool
	// How many of the chosen paths pass each link and node.
	onLink map[int]int64
	onNode map[runtime.NodeID]int64
}

// complete adds the next best path to those chosen, until they are enough or none is left.
func (c *chooser) complete(p *policy, chosen []path) []path {
	for len(chosen) < mostChosen && !p.isEnough(chosen) {
		next := c.nextBest(chosen)
		if next == nil {
			break
		}
		chosen = append(chosen, next)
	}
	return chosen
}

// nextBest returns the shortest path that is not yet chosen, and among equals the one that shares least with those that are.
func (c *chooser) nextBest(chosen []path) path {
	c.onLink, c.onNode = map[int]int64{}, map[runtime.NodeID]int64{}
	for _, port := range slices.Concat(chosen...) {
		c.onLink[port.Link()]++
		c.onNode[c.to(port)]++
	}
	if best := c.extend(nil, nil); !holds(chosen, best) {
		return best
	}
	// Any other path follows a chosen one for a while, and then takes a port that none of them takes there.
	var best path
	for _, p := range chosen {
		for i := 0; i < len(p) && (i == 0 || !c.avoids(p[i-1])); i++ {
			var taken []runtime.PortID
			for _, other := range chosen {
				if len(other) > i && slices.Equal(other[:i], p[:i]) {
					taken = append(taken, other[i])
				}
			}
			if next := c.extend(p[:i], taken); next != nil && (best == nil || c.cost(next...) < c.cost(best...)) {
				best = next
			}
		}
	}
	return best
}

func (c *chooser) cost(ports ...runtime.PortID) (sum int64) {
	const length = 1 << 32 // outweighs all sharing
	for _, port := range ports {
		sum += length + c.onLink[port.Link()] + c.onNode[c.to(port)]
	}
	return sum
}

// extend returns the best path that begins with start and goes on by none of the ports taken, or nil.
func (c *chooser) extend(start path, taken []runtime.PortID) path {
	from, behind := c.talker, make([]bool, len(c.Nodes))
	for _, port := range start {
		behind[from], from = true, c.to(port)
	}
	found := c.search.run(len(c.Nodes), int32(from), int32(c.receiver), func(v int32, offer func(arc, int64)) {
		if !c.Nodes[v].Forwards && v != int32(c.talker) {
			return
		}
		for _, out := range c.Nodes[v].Ports {
			if next := c.to(out); !behind[next] && !c.avoids(out) && !slices.Contains(taken, out) {
				offer(arc{int32(next), out}, c.cost(out))
			}
		}
	})
	if !found {
		return nil
	}
	var rest path
	for v := int32(c.receiver); v != int32(from); v = c.search.came[v].vertex {
		rest = append(rest, c.search.came[v].port)
	}
	slices.Reverse(rest)
	return slices.Concat(start, rest)
}
