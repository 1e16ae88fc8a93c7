package msrp

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// shapedQueue is a queue that MSRP may put a credit shaper on.
type shapedQueue struct {
	port  runtime.PortID
	queue uint8
}

// check refuses the networks in which a reservation would not mean what it says.
func check(g *runtime.Graph, uses []runtime.Use) {
	stations, streams := split(uses)
	byNode := map[runtime.NodeID]runtime.Use{}
	for _, use := range stations {
		byNode[use.Node] = use
		checkPorts(g, use)
	}
	all := newWays(g)
	users := map[shapedQueue]runtime.Use{}
	for _, use := range streams {
		source := &g.Sources[use.Source]
		if source.Route == runtime.None || source.Engineered || source.Destination != use.Source.Group() {
			use.Target.Refuse("MSRP cannot reserve for stream "+flowOf(g, use.Source)+", which another protocol steers or replicates",
				"make it `Periodic`, and give it bandwidth with `CreditShaper`")
		}
		for port, priority := range all.of(use.Source, source.Priority) {
			station, found := byNode[g.Ports[port].Node]
			if !found {
				refuseMissing(g, use, g.Ports[port].Node, "bridge")
			}
			if priority != source.Priority {
				use.Target.Refuse(fmt.Sprintf("stream %s leaves by %s with priority %d instead of %d, and so would miss its reservation",
					flowOf(g, use.Source), g.Ports[port].Name, priority, source.Priority), "let the switches on its way take the priority from its tag: see `priority_from`")
			}
			queue := shapedQueue{port, g.Ports[port].Classes[priority]}
			if _, seen := users[queue]; !seen {
				users[queue] = use
				checkQueue(g, use, queue)
				warnOfChance(g, station, port)
			}
		}
	}
	if len(users) == 0 {
		return
	}
	for i := range g.Sources {
		checkStranger(all, runtime.SourceID(i), g.Sources[i].Priority, users)
	}
	for _, timed := range g.Timed {
		for _, action := range timed.Actions {
			for _, change := range action.Changes {
				checkChange(all, change, streams, users)
			}
		}
	}
}

// checkStranger refuses a source without a reservation whose frames of some priority would come into the queue of a stream.
func checkStranger(all ways, id runtime.SourceID, made uint8, users map[shapedQueue]runtime.Use) {
	g, source := all.graph, &all.graph.Sources[id]
	if source.Steered {
		return
	}
	for port, priority := range all.of(id, made) {
		if use, shared := users[shapedQueue{port, g.Ports[port].Classes[priority]}]; shared {
			use.Target.Refuse(fmt.Sprintf("flow %s has no reservation, but shares the queue of stream %s at %s and would use up its bandwidth",
				g.Flows[source.Flow], flowOf(g, use.Source), g.Ports[port].Name),
				"make it a `Stream`, give it another priority, or part the two with `queues` and `classes`")
		}
	}
}

// checkChange refuses a timed event that would take a stream away from its shaper, or change the gates that it was admitted for.
func checkChange(all ways, change runtime.Change, streams []runtime.Use, users map[shapedQueue]runtime.Use) {
	g := all.graph
	const cure = "set it before the run, or sweep over it"
	switch change.Kind {
	case runtime.PortTarget:
		before := &g.Ports[change.Index]
		after := *before
		change.Port(&after)
		regated := after.Shaping != before.Shaping && !slices.Equal(after.Shaping.Gates, before.Shaping.Gates)
		for _, queue := range before.Classes {
			if use, used := users[shapedQueue{runtime.PortID(change.Index), queue}]; used && (regated || after.Classes != before.Classes) {
				use.Target.Refuse(fmt.Sprintf("the classes and gate entries of %s cannot change during a run, since stream %s reserves there", before.Name, flowOf(g, use.Source)), cure)
			}
		}
	case runtime.SourceTarget:
		before := &g.Sources[change.Index]
		after := *before
		change.Source(&after)
		if after.Priority == before.Priority && after.VLAN == before.VLAN {
			return
		}
		checkStranger(all, runtime.SourceID(change.Index), after.Priority, users)
		if i := slices.IndexFunc(streams, func(use runtime.Use) bool { return use.Source == runtime.SourceID(change.Index) }); i >= 0 {
			streams[i].Target.Refuse("the priority and VLAN of stream "+g.Flows[before.Flow]+" cannot change during a run, since its reservation names them", cure)
		}
	}
}

func checkPorts(g *runtime.Graph, station runtime.Use) {
	for _, id := range g.Nodes[station.Node].Ports {
		port, link := &g.Ports[id], &g.Links[id.Link()]
		if port.MTU < leastMTU {
			station.Refuse(fmt.Sprintf("the mtu of %s is too small for MSRP's frames", port.Name), fmt.Sprintf("raise it to %dB or more", leastMTU))
		}
		roundTrip := 2*link.Length + port.Delay.Fixed + g.Ports[id.Peer()].Delay.Fixed
		if leave := station.Get("leave_time").Time(); leave <= roundTrip {
			warnOnce(g, fmt.Sprintf("MSRP's leave_time of %v is no longer than a link's round trip of %v, so each LeaveAll can end reservations", leave, roundTrip))
		}
	}
}

func checkQueue(g *runtime.Graph, stream runtime.Use, q shapedQueue) {
	port, name := &g.Ports[q.port], flowOf(g, stream.Source)
	if port.Classes[pduPriority] == q.queue {
		stream.Target.Refuse(fmt.Sprintf("stream %s shares its queue at %s with MSRP's own frames, of priority 7", name, port.Name), "part the two with `queues` and `classes`")
	}
	if port.Shaping != nil && port.Shaping.IdleSlopes[q.queue] != 0 {
		stream.Target.Refuse(fmt.Sprintf("the queue of stream %s at %s has a CreditShaper, but MSRP sets its idle slope", name, port.Name), "remove that CreditShaper")
	}
}

func warnOfChance(g *runtime.Graph, station runtime.Use, port runtime.PortID) {
	random := g.Ports[port].Delay.Draw != nil || g.Nodes[station.Node].Processing.Draw != nil
	if random && station.Get("hop_latency").IsNone() {
		warnOnce(g, "accumulated_latency leaves out the processing and cable delays that are random; state MSRP's hop_latency to cover them")
	}
}

func warnOnce(g *runtime.Graph, warning string) {
	if !slices.Contains(g.Warnings, warning) {
		g.Warnings = append(g.Warnings, warning)
	}
}
