package explain

import (
	"cmp"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// stops keeps those ends of a frame's copies that say most about why it did not reach its receiver.
type stops struct {
	outcome   Outcome
	graph     *runtime.Graph
	distances []int // from each node to the receiver, in links
	route     map[runtime.PortID]bool
	best      []stop
}

// mostStops is the journey's own end and a few others.
const mostStops = 5

type stop struct {
	Ending
	walker *walker
	blame  blame
	astray int // 1 if it lies off the static route to the receiver
	length int // of the shortest way to the receiver that begins as the copy's did
}

// blame orders stops: a copy that something destroyed explains a loss better than a flood that came to its natural end.
type blame uint8

const (
	destroyed blame = iota
	blocked
	surplus
)

func newStops(c *Case) *stops {
	g := c.Run.Graph
	s := &stops{outcome: c.Outcome, graph: g, distances: distancesTo(g, c.Receiver), route: map[runtime.PortID]bool{}}
	source := &g.Sources[c.Source]
	s.markRoute(source.Route, runtime.HopID(slices.Index(source.Receivers, c.Receiver)), map[runtime.HopID]bool{})
	return s
}

func distancesTo(g *runtime.Graph, goal runtime.NodeID) []int {
	far := len(g.Nodes)
	distances := slices.Repeat([]int{far}, len(g.Nodes))
	distances[goal] = 0
	for open := []runtime.NodeID{goal}; len(open) > 0; open = open[1:] {
		for _, port := range g.Nodes[open[0]].Ports {
			if next := g.Ports[port.Peer()].Node; distances[next] == far {
				distances[next] = distances[open[0]] + 1
				open = append(open, next)
			}
		}
	}
	return distances
}

// markRoute notes the ports by which a route leads to one receiver, and reports whether it does.
func (s *stops) markRoute(first, receiver runtime.HopID, known map[runtime.HopID]bool) bool {
	if leads, seen := known[first]; seen {
		return leads
	}
	known[first] = false
	for id := first; id != runtime.None; id = s.graph.Hops[id].Also {
		if hop := s.graph.Hops[id]; hop.Out == runtime.None {
			known[first] = known[first] || hop.Then == receiver
		} else if s.markRoute(hop.Then, receiver, known) {
			known[first], s.route[hop.Out] = true, true
		}
	}
	return known[first]
}

func (s *stops) add(w *walker, step runtime.Step) {
	if s.outcome == Received || s.outcome == Pending && step.Kind != runtime.Pending {
		return
	}
	end := stop{Ending: Ending{step.Node, step.Port, step.At, step.Reason}, walker: w.clone(), blame: blameFor(step), astray: 1}
	if slices.ContainsFunc(s.best, func(known stop) bool { return known.Ending == end.Ending }) {
		return // a flood with no way out is discarded where it was withheld
	}
	end.length = w.past.length() + s.distances[step.Node]
	latest := step.Port
	if step.Port != runtime.None {
		end.length = w.past.length() + 1 + s.distances[s.graph.Ports[step.Port.Peer()].Node]
	} else if w.past != nil {
		latest = w.past.Port
	}
	if latest == runtime.None || s.route[latest] {
		end.astray = 0
	}
	s.best = append(s.best, end)
	slices.SortStableFunc(s.best, func(a, b stop) int {
		return cmp.Or(cmp.Compare(a.blame, b.blame), a.astray-b.astray, a.length-b.length, b.walker.past.length()-a.walker.past.length())
	})
	s.best = s.best[:min(len(s.best), mostStops)]
}

func blameFor(step runtime.Step) blame {
	switch {
	case step.Kind == runtime.Dropped || step.Kind == runtime.Pending || step.Reason == "link down":
		return destroyed
	case step.Port != runtime.None:
		return blocked
	}
	return surplus
}

// close makes the best stop the end of a journey.
func (s *stops) close(j *Journey) {
	if len(s.best) == 0 {
		return
	}
	best := s.best[0]
	j.Hops, j.Took, j.End = best.walker.hops(), best.At-j.Created, best.Ending
	for _, other := range s.best[1:] {
		if other.blame != surplus && s.outcome == Lost {
			j.Others = append(j.Others, other.Ending)
		}
	}
}
