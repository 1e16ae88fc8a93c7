// Package frer is frame replication and elimination (IEEE 802.1CB), and a controller that chooses its paths.
//
// The paths of a stream become one static route that branches where they part. A talker numbers
// the frames, and a bridge layer eliminates duplicates where paths meet; other nodes only relay.
package frer

import (
	"fmt"
	"maps"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Parts implements FRER and FRERController.
var Parts = []runtime.Part{{Protocols: []string{"FRER", "FRERController"}, Install: install}}

// service is the streams whose uses have one name. They share the bridge layer of a node, so that a frame need not pass one for each.
type service struct {
	streams map[runtime.SourceID]*stream
	entries map[runtime.HopID]entry
	// bridges lists the streams that need the bridge layer of a node from the start.
	bridges map[runtime.NodeID][]*stream
	// isControlled says that paths which are chosen later may meet anywhere.
	isControlled bool
}

// stream is a source whose frames are replicated.
type stream struct {
	settings
	id     runtime.SourceID
	source runtime.Source
	paths  [][]path // to each receiver, at the start
	route  *route
	policy *policy // nil without a controller
	// tagger is the node that numbers its frames, and untagged are the ports that send them without their tag.
	tagger   runtime.NodeID
	untagged map[runtime.PortID]bool
	proxies  map[runtime.NodeID]bool // the nodes that do either for a host
}

func (s *service) streamOf(f *runtime.Frame) *stream {
	id, _ := f.Origin()
	return s.streams[id]
}

func install(g *runtime.Graph, uses []runtime.Use) {
	g.Tables = append(g.Tables, pathsTable)
	services := map[string]*service{}
	for i, st := range plan(topology{g}, uses) {
		var s *service // known once the talker's machine tells the name of the use
		uses[i].Run(st.source.Node, runtime.AboveRelay, func(a *runtime.Agent) runtime.Protocol { return &talker{newLayer(a, s), st} })
		name := g.Machines[len(g.Machines)-1].Name
		if s = services[name]; s == nil {
			s = &service{streams: map[runtime.SourceID]*stream{}, entries: map[runtime.HopID]entry{}, bridges: map[runtime.NodeID][]*stream{}}
			services[name] = s
		}
		s.add(topology{g}, uses[i], st)
	}
	// Bridges serve many uses, and so do not fail with any of them.
	for _, name := range slices.Sorted(maps.Keys(services)) {
		s := services[name]
		create := func(a *runtime.Agent) runtime.Protocol { return newBridge(a, s) }
		for n := range g.Nodes {
			if id := runtime.NodeID(n); s.bridges[id] != nil || s.isControlled && len(g.Nodes[n].Ports) > 1 {
				g.Machines = append(g.Machines, runtime.Machine{Name: name, Node: id, Level: runtime.BelowRelay, New: create})
			}
		}
	}
}

// plan returns the stream of each use, with its paths.
func plan(t topology, uses []runtime.Use) (streams []*stream) {
	finder := newDisjointFinder(t)
	best := chooser{topology: t, avoids: func(runtime.PortID) bool { return false }}
	var listed listedPaths
	for _, use := range uses {
		checkTarget(t, use)
		t.Sources[use.Source].Engineered = true
		st := &stream{settings: readSettings(use), id: use.Source, source: t.Sources[use.Source]}
		switch {
		case use.Protocol == "FRERController":
			st.policy = readPolicy(use, st.source.Priority)
			for _, receiver := range st.source.Receivers {
				best.talker, best.receiver = st.source.Node, receiver
				st.paths = append(st.paths, best.complete(st.policy, nil))
			}
		case use.Get("paths").IsList():
			st.paths = t.follow(listed.read(use.Get("paths"), st.source.Flow), &st.source)
		default:
			count := int(between(use.Get("paths"), "paths", 1, 64))
			st.paths = finder.find(&st.source, count)
			if r := st.shortOf(count); r != runtime.None {
				t.Warnings = append(t.Warnings, fmt.Sprintf("FRER finds only %d of %d paths for %s", len(st.paths[r]), count, t.pairName(st, r)))
			}
		}
		streams = append(streams, st)
	}
	listed.refuseIdle()
	return streams
}

// shortOf returns the first receiver with fewer paths than a number, or None.
func (st *stream) shortOf(count int) int {
	return slices.IndexFunc(st.paths, func(paths []path) bool { return len(paths) < count })
}

func (t topology) pairName(st *stream, receiver int) string {
	return fmt.Sprintf("flow %s from %s to %s", t.Flows[st.source.Flow], t.Nodes[st.source.Node].Name, t.Nodes[st.source.Receivers[receiver]].Name)
}

// add lays the route of a stream whose paths are known.
func (s *service) add(t topology, use runtime.Use, st *stream) {
	if r := st.shortOf(1); r != runtime.None {
		if st.policy == nil && use.Get("paths").IsList() {
			use.Get("paths").Refuse("none of the paths serves "+t.pairName(st, r), "list its paths too, or give their number, as in `paths = 2`")
		}
		use.Refuse("there is no path for "+t.pairName(st, r), "link them through switches; hosts do not forward")
	}
	st.route = newRoute(t, &st.source, st.paths)
	if port := st.route.loop(); st.match && port != runtime.None {
		use.Get("recovery").Refuse(fmt.Sprintf("with match recovery, frames of flow %s could circle for ever: its paths close a loop through %s",
			t.Flows[st.source.Flow], t.Ports[port].Name), `set recovery = "vector", or list other paths`)
	}
	for _, port := range slices.Concat(slices.Concat(st.paths...)...) {
		if p := &t.Ports[port]; st.source.MaxSize > p.MTU {
			use.Target.Refuse(fmt.Sprintf("frames of flow %s have up to %d B, but the mtu of %s is %d B", t.Flows[st.source.Flow], st.source.MaxSize, p.Name, p.MTU),
				"make them smaller, or raise the mtu; the R-TAG does not count")
		}
	}
	t.Hops = st.route.lay(t.Hops, s.entries)
	source := &t.Sources[st.id]
	source.Route, source.Pinned = st.route.first, true
	source.RTagged = func(out runtime.PortID) bool {
		return !st.untagged[out] && (st.tagger == st.source.Node || t.from(out) != st.source.Node)
	}

	st.placeTag(t)
	s.streams[st.id], s.isControlled = st, s.isControlled || st.policy != nil
	for _, stop := range st.route.order {
		if len(stop.ins) > 1 || st.proxies[stop.node] {
			s.bridges[stop.node] = append(s.bridges[stop.node], st)
		}
	}
}

// placeTag decides where frames get their tag and lose it.
func (st *stream) placeTag(t topology) {
	st.tagger = st.source.Node
	if !st.proxy {
		return
	}
	st.untagged, st.proxies = map[runtime.PortID]bool{}, map[runtime.NodeID]bool{}
	if outs := st.route.order[0].outs; len(outs) == 1 && !t.Nodes[st.tagger].Forwards && t.Nodes[t.to(outs[0])].Forwards {
		st.tagger = t.to(outs[0])
		st.proxies[st.tagger] = true
	}
	for _, receiver := range st.source.Receivers {
		if ins := st.route.stops[receiver].ins; len(ins) == 1 && !t.Nodes[receiver].Forwards {
			st.untagged[ins[0]], st.proxies[t.from(ins[0])] = true, true
		}
	}
}
