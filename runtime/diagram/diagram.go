// Package diagram shows a graph as vertices and edges: its topology, or who may schedule whom.
package diagram

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report"
)

// Diagram is vertices and the edges between them.
type Diagram struct {
	name     string
	directed bool
	vertices []vertex
	edges    []edge
}

// vertex is a node of the topology, or a vertex of the event graph.
type vertex struct {
	ID     int    `json:"id"`
	Kind   string `json:"kind"`
	Name   string `json:"name"`
	Detail string `json:"detail,omitempty"`
}

// edge joins two vertices, given by their ids.
type edge struct {
	From   int    `json:"source"`
	To     int    `json:"target"`
	Detail string `json:"detail,omitempty"`
}

func (d *Diagram) vertex(kind, name, detail string) int {
	d.vertices = append(d.vertices, vertex{len(d.vertices), kind, name, detail})
	return len(d.vertices) - 1
}

func (d *Diagram) edge(from int, to ...int) {
	for _, id := range to {
		d.edges = append(d.edges, edge{From: from, To: id})
	}
}

func timeOf(x runtime.Sampler[runtime.Time], plus runtime.Time) string {
	if x.Draw != nil {
		return "random"
	}
	return (x.Fixed + plus).String()
}

func wireOf(g *runtime.Graph, p runtime.PortID) string {
	link := &g.Links[p.Link()]
	return report.Describe(runtime.Cell{Unit: runtime.BitsPerSecond, Number: float64(link.Rate)}) + ", delay " + timeOf(g.Ports[p].Delay, link.Length)
}

// Topology returns the nodes and links.
func Topology(name string, g *runtime.Graph) *Diagram {
	d := &Diagram{name: name}
	for _, n := range g.Nodes {
		kind := "host"
		if n.Forwards {
			kind = "switch"
		}
		d.vertex(kind, n.Name, n.Type)
	}
	for i := range g.Links {
		p := runtime.PortID(2 * i)
		d.edges = append(d.edges, edge{int(g.Ports[p].Node), int(g.Ports[p.Peer()].Node), wireOf(g, p)})
	}
	return d
}

// Events returns the event graph. An edge says that one vertex may schedule another, or hand it a frame.
func Events(name string, g *runtime.Graph) *Diagram {
	d := &Diagram{name: name, directed: true}
	ids := map[runtime.TargetKind][]int{}
	add := func(target runtime.TargetKind, kind, name, detail string) int {
		id := d.vertex(kind, name, detail)
		ids[target] = append(ids[target], id)
		return id
	}
	for _, n := range g.Nodes {
		add(runtime.NodeTarget, "relay", n.Name, "processing "+timeOf(n.Processing, 0))
	}
	relays := ids[runtime.NodeTarget]
	var wires []int
	for i, p := range g.Ports {
		port := add(runtime.PortTarget, "port", p.Name, fmt.Sprintf("%d queues of %d", p.Queues, p.Capacity))
		wire := d.vertex("wire", p.Name, wireOf(g, runtime.PortID(i)))
		wires = append(wires, wire)
		d.edge(relays[p.Node], port)
		d.edge(port, port, wire)
		d.edge(wire, relays[g.Ports[runtime.PortID(i).Peer()].Node])
	}
	hasSink := map[runtime.NodeID]bool{}
	for _, s := range g.Sources {
		source := add(runtime.SourceTarget, "source", s.Name, "")
		d.edge(source, source, relays[s.Node])
		for _, n := range s.Receivers {
			if !hasSink[n] {
				hasSink[n] = true
				d.edge(relays[n], d.vertex("sink", g.Nodes[n].Name, ""))
			}
		}
	}
	for i, m := range g.Machines {
		machine := add(runtime.MachineTarget, "machine", g.TargetName(runtime.Target{Kind: runtime.MachineTarget, Index: int32(i)}), "")
		d.edge(relays[m.Node], machine)
		d.edge(machine, machine, relays[m.Node])
		for _, p := range g.Nodes[m.Node].Ports {
			d.edge(machine, ids[runtime.PortTarget][p])
		}
	}
	for _, timed := range g.Timed {
		for _, action := range timed.Actions {
			id := d.vertex("action", "at "+timed.At.String(), [...]string{runtime.Fail: "fail", runtime.Restore: "restore", runtime.Set: "set " + action.Detail}[action.Verb])
			targets := slices.Concat(action.Choices...)
			for _, change := range action.Changes {
				targets = append(targets, change.Target)
			}
			for _, t := range targets {
				if t.Kind == runtime.LinkTarget {
					d.edge(id, wires[2*t.Index], wires[2*t.Index+1])
				} else {
					d.edge(id, ids[t.Kind][t.Index])
				}
			}
			if timed.Repeats {
				d.edge(id, id)
			}
		}
	}
	return d
}
