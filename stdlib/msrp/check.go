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
	loops := loopsOf(g)
	users := map[shapedQueue]runtime.Use{}
	for _, use := range streams {
		source := &g.Sources[use.Source]
		if source.Route == runtime.None || source.Engineered || source.Destination != use.Source.Group() {
			use.Target.Refuse("MSRP cannot reserve for stream "+flowOf(g, use.Source)+", which another protocol steers or replicates",
				"make it `Periodic`, and give it bandwidth with `CreditShaper`")
		}
		for _, port := range possiblePorts(g, use.Source, loops) {
			station, found := byNode[g.Ports[port].Node]
			if !found {
				refuseMissing(g, use, g.Ports[port].Node, "bridge")
			}
			queue := shapedQueue{port, g.Ports[port].Classes[source.Priority]}
			if _, seen := users[queue]; !seen {
				users[queue] = use
				checkQueue(g, use, queue)
				warnOfChance(g, station, port)
			}
		}
	}
	for _, timed := range g.Timed {
		for _, action := range timed.Actions {
			for _, change := range action.Changes {
				checkChange(g, change, streams, users)
			}
		}
	}
	for i := range g.Sources {
		if source := &g.Sources[i]; !source.Steered && len(users) > 0 {
			for _, port := range possiblePorts(g, runtime.SourceID(i), loops) {
				if use, shared := users[shapedQueue{port, g.Ports[port].Classes[source.Priority]}]; shared {
					use.Target.Refuse(fmt.Sprintf("flow %s has no reservation, but shares the queue of stream %s at %s and would use up its bandwidth",
						g.Flows[source.Flow], flowOf(g, use.Source), g.Ports[port].Name),
						"make it a `Stream`, give it another priority, or part the two with `queues` and `classes`")
				}
			}
		}
	}
}

// checkChange refuses a timed event that would take a stream away from its shaper, or change the gates that it was admitted for.
func checkChange(g *runtime.Graph, change runtime.Change, streams []runtime.Use, users map[shapedQueue]runtime.Use) {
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

// possiblePorts returns the egress ports that a source's frames may take: its route, and the loops of learning switches that this touches.
func possiblePorts(g *runtime.Graph, source runtime.SourceID, loops map[int]*loop) []runtime.PortID {
	route := routeOf(g, source)
	if g.Sources[source].Pinned {
		return route
	}
	ports, seen := slices.Clone(route), map[*loop]bool{nil: true}
	for _, port := range route {
		if l := loops[port.Link()]; !seen[l] {
			seen[l], ports = true, append(ports, *l...)
		}
	}
	return ports
}

// loop is the ports of a biconnected component: where a route takes one of its links, a redundancy protocol may choose any other.
type loop []runtime.PortID

// loopsOf returns the loop of each link that lies on a cycle of learning switches. It is Hopcroft and Tarjan's search.
func loopsOf(g *runtime.Graph) map[int]*loop {
	loops, depths := map[int]*loop{}, make([]int, len(g.Nodes))
	learns := func(n runtime.NodeID) bool { return g.Nodes[n].Learning && g.Nodes[n].Forwards }
	var pending loop
	// search returns the least depth that a link from below the node leads to.
	var search func(n runtime.NodeID, by runtime.PortID, depth int) int
	search = func(n runtime.NodeID, by runtime.PortID, depth int) int {
		depths[n] = depth
		least := depth
		for _, port := range g.Nodes[n].Ports {
			next, mark := g.Ports[port.Peer()].Node, len(pending)
			if port == by || !learns(next) || depths[next] >= depth {
				continue
			}
			pending = append(pending, port, port.Peer())
			if depths[next] > 0 {
				least = min(least, depths[next])
			} else if below := search(next, port.Peer(), depth+1); below < depth {
				least = min(least, below)
			} else {
				if found := slices.Clone(pending[mark:]); len(found) > 2 {
					for _, member := range found {
						loops[member.Link()] = &found
					}
				}
				pending = pending[:mark]
			}
		}
		return least
	}
	for n := range runtime.NodeID(len(g.Nodes)) {
		if learns(n) && depths[n] == 0 {
			search(n, runtime.None, 1)
		}
	}
	return loops
}
