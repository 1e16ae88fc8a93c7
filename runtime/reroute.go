package runtime

import "slices"

// Hop returns the step of its route that a frame takes at the node that it is in or on its way to, or None.
func (f *Frame) Hop() HopID { return f.hop }

// Reroute gives a frame of a flow another step to take at this node.
func (f *Frame) Reroute(hop HopID) { f.hop = hop }

// AddHops lays routes during a run, for [Frame.Reroute]. The function gets the hops so far, and may only append to them.
func (a *Agent) AddHops(add func([]Hop) []Hop) {
	s := a.sim
	if len(s.hops) == len(s.graph.Hops) {
		s.hops = slices.Clip(s.hops) // the graph belongs to all runs
	}
	s.hops = add(s.hops)
}

// WatchDrops lends a function each copy of a source's frames that is dropped, wherever that is. Discarded copies do not count.
func (a *Agent) WatchDrops(id SourceID, watch func(*Frame)) { a.sim.sources[id].watch = watch }

// Shared returns the value that all machines of a run share under a key. It starts as the zero value, and outlasts their failures.
func Shared[T any, K comparable](a *Agent, key K) *T {
	s := a.sim
	if s.shared == nil {
		s.shared = map[any]any{}
	}
	if s.shared[key] == nil {
		s.shared[key] = new(T)
	}
	return s.shared[key].(*T)
}

// isEngineered reports whether a frame is on a route that lies outside the spanning tree.
func (f *Frame) isEngineered() bool { return f.hop != None && f.packet.source.Engineered }

// endsHere reports whether one of the steps from a hop on delivers the frame at this node.
func (s *sim) endsHere(hop HopID) bool {
	for hop != None && s.hops[hop].Out != None {
		hop = s.hops[hop].Also
	}
	return hop != None
}
