package spanning

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	property "pgregory.net/rapid"

	"github.com/netrial/netrial/runtime"
)

// mesh is a random network of bridges, with the faults that strike it.
type mesh struct {
	runtime.Graph
	bridges []*settings
	gone    map[runtime.Target]bool // has failed for good
}

func drawMesh(t *property.T, protocols []func(*runtime.Agent, *settings) runtime.Protocol) *mesh {
	m := &mesh{gone: map[runtime.Target]bool{}}
	size := property.IntRange(2, 12).Draw(t, "size")
	for i := range runtime.NodeID(size) {
		s := &settings{
			id:       bridgeID(4096*property.IntRange(7, 8).Draw(t, "priority"))<<48 | bridgeID(i.Address()),
			own:      times{hello: 2 * runtime.Second, maxAge: 20 * runtime.Second, forwardDelay: 15 * runtime.Second},
			autoEdge: true, holdCount: 6,
		}
		create := protocols[property.IntRange(0, len(protocols)-1).Draw(t, "protocol")]
		m.bridges = append(m.bridges, s)
		m.Nodes = append(m.Nodes, runtime.Node{Name: fmt.Sprint("sw", i), Forwards: true, Learning: true})
		m.Machines = append(m.Machines, runtime.Machine{Node: i, New: func(a *runtime.Agent) runtime.Protocol { return create(a, s) }})
		if i > 0 {
			m.connect(t, int(i), property.IntRange(0, int(i)-1).Draw(t, "parent"))
		}
	}
	// These may lie beside another link, or join two ports of one switch.
	for range property.IntRange(0, 2*size).Draw(t, "spare links") {
		m.connect(t, property.IntRange(0, size-1).Draw(t, "from"), property.IntRange(0, size-1).Draw(t, "to"))
	}
	for range property.IntRange(0, 4).Draw(t, "faults") {
		m.addFault(t)
	}
	return m
}

func (m *mesh) connect(t *property.T, a, b int) {
	m.Links = append(m.Links, runtime.Link{Rate: property.SampledFrom([]runtime.Rate{1e8, 1e9}).Draw(t, "rate")})
	for _, node := range []int{a, b} {
		at, s := runtime.PortID(len(m.Ports)), m.bridges[node]
		m.Ports = append(m.Ports, runtime.Port{Name: fmt.Sprint("port", at), Node: runtime.NodeID(node), MTU: 1522, Capacity: 100, Queues: 1})
		m.Nodes[node].Ports = append(m.Nodes[node].Ports, at)
		s.ports = append(s.ports, portSettings{at: at, id: newPortID(16*property.Int64Range(7, 8).Draw(t, "port priority"), len(s.ports))})
	}
}

const lastFault = 100 * runtime.Second // begins or ends

func (m *mesh) addFault(t *property.T) {
	drawTime := func(label string) runtime.Time {
		return runtime.Millisecond * runtime.Time(property.Int64Range(1, int64(lastFault/2/runtime.Millisecond)).Draw(t, label))
	}
	victim := runtime.Target{Kind: runtime.LinkTarget, Index: property.Int32Range(0, int32(len(m.Links)-1)).Draw(t, "link")}
	if property.Bool().Draw(t, "whole switch") {
		victim = runtime.Target{Kind: runtime.NodeTarget, Index: property.Int32Range(0, int32(len(m.Nodes)-1)).Draw(t, "switch")}
	}
	action := runtime.Action{Choices: [][]runtime.Target{{victim}}, Silently: property.Bool().Draw(t, "silently")}
	if action.For.Fixed = drawTime("for"); property.Bool().Draw(t, "for good") {
		action.For.Fixed, m.gone[victim] = runtime.Never, true
	}
	m.Timed = append(m.Timed, runtime.Timed{At: drawTime("at"), Actions: []runtime.Action{action}})
}

func (m *mesh) works(p runtime.PortID) bool {
	nodeGone := func(p runtime.PortID) bool {
		return m.gone[runtime.Target{Kind: runtime.NodeTarget, Index: int32(m.Ports[p].Node)}]
	}
	return !nodeGone(p) && !nodeGone(p.Peer()) && !m.gone[runtime.Target{Kind: runtime.LinkTarget, Index: int32(p.Link())}]
}

// tree works out, with a view of the whole network, which of the working ports the standard has forward.
func (m *mesh) tree() map[string]bool {
	idOf := func(p runtime.PortID) uint64 {
		node := m.Ports[p].Node
		return uint64(m.bridges[node].ports[slices.Index(m.Nodes[node].Ports, p)].id)
	}
	// For each switch: root, cost, next switch, its port, own port. The least wins.
	paths, rootPorts := make([][]uint64, len(m.Nodes)), map[runtime.NodeID]runtime.PortID{}
	for i, s := range m.bridges {
		paths[i] = []uint64{uint64(s.id), 0}
	}
	offer := func(p runtime.PortID) []uint64 {
		node := m.Ports[p].Node
		return []uint64{paths[node][0], paths[node][1], uint64(m.bridges[node].id), idOf(p)}
	}
	for range m.Nodes {
		for p := range runtime.PortID(len(m.Ports)) {
			path, node := append(offer(p.Peer()), idOf(p)), m.Ports[p].Node
			path[1] += uint64(2e13 / m.Links[p.Link()].Rate)
			if m.works(p) && slices.Compare(path, paths[node]) < 0 {
				paths[node], rootPorts[node] = path, p
			}
		}
	}
	forwards := map[string]bool{}
	for p := range runtime.PortID(len(m.Ports)) {
		if rootPort, has := rootPorts[m.Ports[p].Node]; m.works(p) {
			forwards[m.Ports[p].Name] = has && rootPort == p || slices.Compare(offer(p), offer(p.Peer())) < 0
		}
	}
	return forwards
}

func TestMeshesSettleOnTheShortestPathTree(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	type creators = []func(*runtime.Agent, *settings) runtime.Protocol
	for _, c := range []struct {
		name      string
		protocols creators
		within    runtime.Time
	}{
		// Three missed BPDUs, and stale news of a root that makes up to max_age hops at one a second.
		{"RSTP", creators{newRapid}, 30 * runtime.Second},
		// Twice max_age for stale news, then two forward delays.
		{"STP", creators{newClassic}, 70 * runtime.Second},
		{"both", creators{newRapid, newClassic}, 100 * runtime.Second},
	} {
		t.Run(c.name, property.MakeCheck(func(rt *property.T) {
			m := drawMesh(rt, c.protocols)
			m.Duration = lastFault + c.within + 30*runtime.Second
			result, err := runtime.Run(t.Context(), &m.Graph, runtime.Options{Tables: []string{"events"}})
			if err != nil {
				rt.Fatal(err)
			}
			events, states := result.Tables[0], map[string]string{}
			for _, row := range events.Rows {
				at, event, detail := runtime.Time(row[events.Column("time")].Number), row[events.Column("event")].Text, row[events.Column("detail")].Text
				if event == "block" || event == "learn" || event == "unblock" {
					states[detail] = event
					if at > lastFault+c.within {
						rt.Fatalf("still at %v: %s %s", at, event, detail)
					}
				}
			}
			for port, forwards := range m.tree() {
				if want := map[bool]string{true: "unblock", false: "block"}[forwards]; states[port] != want {
					rt.Errorf("the last event of %s is %s, want %s", port, states[port], want)
				}
			}
		}))
	}
}
