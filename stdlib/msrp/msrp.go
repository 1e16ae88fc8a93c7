// Package msrp is the Multiple Stream Registration Protocol (IEEE 802.1Q, clauses 10 and 35).
//
// A participant runs the state machines of one port and exchanges PDUs with its neighbour. A station joins the
// participants of a node: it passes talkers on, merges listeners and admits streams. Outcomes watches them all, for the tables.
package msrp

import (
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Parts implements MSRP and Stream. It must be installed after Pause.
var Parts = []runtime.Part{{Protocols: []string{protocolName, streamMark}, Install: install, Check: check}}

const (
	protocolName = "MSRP"
	streamMark   = "_Reserved" // what each Stream uses on itself
)

// plan is all that is known before a run.
type plan struct {
	nodes   map[runtime.NodeID]*settings
	streams []*stream
	byID    map[uint64]*stream
	shaped  map[runtime.PortID]bool // the ports that can carry a stream
}

func install(g *runtime.Graph, uses []runtime.Use) {
	p := &plan{nodes: map[runtime.NodeID]*settings{}, byID: map[uint64]*stream{}, shaped: map[runtime.PortID]bool{}}
	stations, streams := split(uses)
	for _, use := range stations {
		if use.Port != runtime.None || use.Source != runtime.None {
			use.Refuse("MSRP works on nodes", "name nodes, as in `use MSRP on nodes`, and make the flows to reserve a `Stream`")
		}
		if p.nodes[use.Node] != nil {
			use.Refuse(g.Nodes[use.Node].Name+" uses MSRP twice", "leave it out of one of the uses")
		}
		p.nodes[use.Node] = readSettings(g, use)
		use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol { return newStation(a, p) })
	}
	counts := map[runtime.NodeID]uint64{}
	for _, use := range streams {
		if counts[use.Node]++; counts[use.Node] > math.MaxUint16 {
			use.Target.Refuse(fmt.Sprintf("%s has more than %d streams", g.Nodes[use.Node].Name, math.MaxUint16), "share them among several talkers")
		}
		p.add(g, use, uint64(use.Node.Address())<<16|counts[use.Node])
	}
	for _, s := range p.nodes {
		slices.Sort(s.agenda)
	}
	for i := range g.Ports {
		port, id := &g.Ports[i], runtime.PortID(i)
		// IEEE 802.1BA keeps streams off half duplex and off links that can be paused.
		if len(streams) > 0 && p.nodes[port.Node] != nil && !g.Links[id.Link()].HalfDuplex && !port.Pausable {
			port.Shape()
			p.shaped[id] = true
		}
	}
	g.Tables = append(g.Tables, reservationsTable, portsTable)
}

func split(uses []runtime.Use) (stations, streams []runtime.Use) {
	for _, use := range uses {
		if use.Protocol == streamMark {
			streams = append(streams, use)
		} else {
			stations = append(stations, use)
		}
	}
	return stations, streams
}

func (p *plan) add(g *runtime.Graph, use runtime.Use, id uint64) {
	if use.Source == runtime.None {
		use.Refuse(streamMark+" is a part of Stream", "make the flow a `Stream` instead")
	}
	source := &g.Sources[use.Source]
	source.Destination, source.Steered = use.Source.Group(), true
	st := readStream(g, use, id)
	st.index = len(p.streams)
	p.streams, p.byID[id] = append(p.streams, st), st

	talker := p.station(g, use, st.talker, "talker")
	if want := talker.priorities[st.class]; source.Priority != want {
		use.Target.Get("priority").Refuse(
			fmt.Sprintf("stream %s has priority %d, but class %v has %d at %s", st.name, source.Priority, st.class, want, g.Nodes[st.talker].Name),
			fmt.Sprintf("set priority = %d, or change MSRP's priority_a and priority_b", want))
	}
	talker.agenda = append(talker.agenda, st.advertised.from, st.advertised.until)
	for _, v := range st.visits {
		listener := p.station(g, use, v.listener, "listener")
		listener.agenda = append(listener.agenda, v.from, v.until)
		// So that the visit ends in the books even if the listener has failed.
		talker.agenda = append(talker.agenda, v.from, v.until)
	}
}

func (p *plan) station(g *runtime.Graph, use runtime.Use, node runtime.NodeID, role string) *settings {
	if p.nodes[node] == nil {
		refuseMissing(g, use, node, role)
	}
	return p.nodes[node]
}

func refuseMissing(g *runtime.Graph, use runtime.Use, node runtime.NodeID, role string) {
	name := g.Nodes[node].Name
	use.Target.Refuse(fmt.Sprintf("%s is a %s of stream %s, but does not use MSRP", name, role, flowOf(g, use.Source)),
		fmt.Sprintf("add `use MSRP on %s`, or `use MSRP on nodes` for all", name))
}

func flowOf(g *runtime.Graph, source runtime.SourceID) string { return g.Flows[g.Sources[source].Flow] }

// knows reports whether a value is of a stream or class of this network. Others can only come from a user's own messages.
func (p *plan) knows(v value) bool {
	if v.kind == domain {
		return v.id == classA.id() || v.id == classB.id()
	}
	return p.byID[v.id] != nil && (v.kind != listener || v.readiness != ignore)
}

func (p *plan) nameOf(k key) string {
	if k.kind == domain {
		return "class " + class(classA.id()-k.id).String()
	}
	return p.byID[k.id].name
}

// routeOf returns the egress ports of a source's static route.
func routeOf(g *runtime.Graph, source runtime.SourceID) (ports []runtime.PortID) {
	seen := map[runtime.HopID]bool{runtime.None: true}
	for open := []runtime.HopID{g.Sources[source].Route}; len(open) > 0; open = open[1:] {
		for id := open[0]; !seen[id]; id = g.Hops[id].Also {
			if seen[id] = true; g.Hops[id].Out != runtime.None {
				ports, open = append(ports, g.Hops[id].Out), append(open, g.Hops[id].Then)
			}
		}
	}
	return ports
}
