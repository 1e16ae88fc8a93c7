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

// service is the streams of one use. They share one machine of each kind on a node, so that a frame need not pass one for each stream.
type service struct {
	streams map[runtime.SourceID]*stream
	entries map[runtime.HopID]entry
	talks   map[runtime.NodeID][]*stream
	// bridges lists the streams that need the bridge layer of a node from the start.
	bridges map[runtime.NodeID][]*stream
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
}

func (s *service) streamOf(f *runtime.Frame) *stream {
	id, _ := f.Origin()
	return s.streams[id]
}

func install(g *runtime.Graph, uses []runtime.Use) {
	g.Tables = append(g.Tables, pathsTable)
	finder := newDisjointFinder(topology{g})
	for len(uses) > 0 {
		count := 1
		for count < len(uses) && uses[count].Setting == uses[0].Setting {
			count++
		}
		installService(finder, uses[:count])
		uses = uses[count:]
	}
}

func installService(finder *disjointFinder, uses []runtime.Use) {
	t, first := finder.topology, uses[0]
	s := &service{map[runtime.SourceID]*stream{}, map[runtime.HopID]entry{}, map[runtime.NodeID][]*stream{}, map[runtime.NodeID][]*stream{}}
	streams := make([]*stream, len(uses))
	for i, use := range uses {
		checkTarget(t, use)
		streams[i] = &stream{settings: readSettings(use), id: use.Source, source: t.Sources[use.Source]}
	}
	switch {
	case first.Protocol == "FRERController":
		choosePaths(t, first, streams)
		// Paths that are chosen later may meet anywhere.
		for n := range t.Nodes {
			if len(t.Nodes[n].Ports) > 1 {
				s.bridges[runtime.NodeID(n)] = nil
			}
		}
	case first.Get("paths").IsList():
		followPaths(t, first.Get("paths"), streams)
	default:
		findPaths(finder, first.Get("paths"), streams)
	}
	for i, st := range streams {
		s.add(t, uses[i], st)
	}
	for _, n := range slices.Sorted(maps.Keys(s.talks)) {
		first.Run(n, runtime.AboveRelay, func(a *runtime.Agent) runtime.Protocol { return newTalker(a, s) })
	}
	for _, n := range slices.Sorted(maps.Keys(s.bridges)) {
		first.Run(n, runtime.BelowRelay, func(a *runtime.Agent) runtime.Protocol { return newBridge(a, s) })
	}
}

func choosePaths(t topology, use runtime.Use, streams []*stream) {
	c := chooser{topology: t, avoids: func(runtime.PortID) bool { return false }}
	for _, st := range streams {
		st.policy = readPolicy(use, st.source.Priority)
		for _, receiver := range st.source.Receivers {
			c.talker, c.receiver = st.source.Node, receiver
			st.paths = append(st.paths, c.complete(st.policy, nil))
		}
	}
}

func followPaths(t topology, setting runtime.Setting, streams []*stream) {
	listed := readPaths(setting)
	for _, st := range streams {
		st.paths = t.follow(listed, &st.source)
	}
	refuseIdle(listed)
	for _, st := range streams {
		if r := slices.IndexFunc(st.paths, func(paths []path) bool { return len(paths) == 0 }); r >= 0 {
			setting.Refuse("none of the paths serves "+t.pairName(st, r), "list its paths too, or give their number, as in `paths = 2`")
		}
	}
}

func findPaths(finder *disjointFinder, setting runtime.Setting, streams []*stream) {
	count := int(between(setting, "paths", 1, 64))
	for _, st := range streams {
		st.paths = finder.find(&st.source, count)
		if r := slices.IndexFunc(st.paths, func(paths []path) bool { return len(paths) < count }); r >= 0 {
			finder.Warnings = append(finder.Warnings, fmt.Sprintf("FRER finds only %d of %d paths for %s", len(st.paths[r]), count, finder.pairName(st, r)))
		}
	}
}

func (t topology) pairName(st *stream, receiver int) string {
	return fmt.Sprintf("flow %s from %s to %s", t.Flows[st.source.Flow], t.Nodes[st.source.Node].Name, t.Nodes[st.source.Receivers[receiver]].Name)
}

// add lays the route of a stream whose paths are known.
func (s *service) add(t topology, use runtime.Use, st *stream) {
	if r := slices.IndexFunc(st.paths, func(paths []path) bool { return len(paths) == 0 }); r >= 0 {
		use.Refuse("there is no path for "+t.pairName(st, r), "link them through switches; hosts do not forward")
	}
	st.route = newRoute(t, &st.source, st.paths)
	if port := st.route.loop(); st.match && port != runtime.None {
		use.Get("recovery").Refuse(fmt.Sprintf("with match recovery, frames of flow %s could circle for ever: its paths close a loop through %s",
			t.Flows[st.source.Flow], t.Ports[port].Name), `set recovery = "vector", or list other paths`)
	}
	t.Hops = st.route.lay(t.Hops, s.entries)
	source := &t.Sources[st.id]
	source.Route, source.Pinned, source.Engineered = st.route.first, true, true

	st.placeTag(t)
	s.streams[st.id] = st
	s.talks[source.Node] = append(s.talks[source.Node], st)
	for _, stop := range st.route.order {
		tags := stop.node == st.tagger && stop.node != source.Node
		untags := slices.ContainsFunc(stop.outs, func(out runtime.PortID) bool { return st.untagged[out] })
		if len(stop.ins) > 1 || tags || untags {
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
	if outs := st.route.order[0].outs; len(outs) == 1 && !t.Nodes[st.tagger].Forwards && t.Nodes[t.to(outs[0])].Forwards {
		st.tagger = t.to(outs[0])
	}
	st.untagged = map[runtime.PortID]bool{}
	for _, receiver := range st.source.Receivers {
		if ins := st.route.stops[receiver].ins; len(ins) == 1 && !t.Nodes[receiver].Forwards {
			st.untagged[ins[0]] = true
		}
	}
}
