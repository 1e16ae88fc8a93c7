package ip

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// firstGroup is where automatic multicast groups begin: 239.1.0.1.
const firstGroup inet.Address = 239<<24 | 1<<16 | 1

// formGroups gives multicast flows their groups, and keeps each group to its members.
func (n *network) formGroups(flows []*flow) {
	stated := map[runtime.MAC]bool{}
	for _, f := range flows {
		stated[f.to.GroupMAC()] = f.to != 0
	}
	members := map[runtime.MAC][]runtime.NodeID{}
	next := firstGroup
	for _, f := range flows {
		for ; f.to == 0; next++ {
			if !stated[next.GroupMAC()] {
				f.to = next
			}
		}
		f.Destination = f.to.GroupMAC()
		if alwaysFlooded(f.to) {
			if !f.hasSetPaths() {
				f.Route, f.Unrouted = runtime.None, true
			}
			continue
		}
		all := append(members[f.Destination], f.Receivers...)
		slices.Sort(all)
		members[f.Destination] = slices.Compact(all)
	}
	for _, f := range flows {
		n.checkMembers(f, members[f.Destination])
	}
	for id := range n.graph.Nodes {
		if len(members) > 0 && n.graph.Nodes[id].Learning {
			n.snoop(runtime.NodeID(id), members)
		}
	}
}

// alwaysFlooded reports whether switches send a group everywhere, whoever its members are (RFC 4541).
func alwaysFlooded(group inet.Address) bool {
	return group == inet.Broadcast || inet.SubnetOf(224<<24, 24).Contains(group)
}

// checkMembers refuses a flow that would reach more nodes than its receivers, as switches that do not learn would hide that load.
func (n *network) checkMembers(f *flow, members []runtime.NodeID) {
	others := len(members)
	if _, sends := slices.BinarySearch(members, f.Node); sends {
		others--
	}
	if others <= len(f.Receivers) {
		return
	}
	extra := members[slices.IndexFunc(members, func(id runtime.NodeID) bool { return id != f.Node && !slices.Contains(f.Receivers, id) })]
	f.use.Target.Get("address").Refuse(
		fmt.Sprintf("flow %s would also reach %s, which another flow makes a member of %v (%v)", f.name, n.hosts[extra].name, f.to, f.Destination),
		"give the flows the same receivers, or groups that differ in their last 23 bits")
}

// snoop has a learning switch send each group only to the ports behind which a member may be.
// In a ring that is both ring ports, so that the group still arrives after the ring has healed.
func (n *network) snoop(id runtime.NodeID, members map[runtime.MAC][]runtime.NodeID) {
	g := n.graph
	side := sidesOf(g, id)
	table := make(map[runtime.MAC][]runtime.PortID, len(members))
	wanted := make([]bool, len(g.Nodes[id].Ports)+1)
	for group, nodes := range members {
		clear(wanted)
		for _, member := range nodes {
			if g.StandIn != nil {
				member = g.StandIn(id, member)
			}
			for _, port := range g.Nodes[member].Ports {
				wanted[side[port]] = wanted[side[port]] || member != id
			}
		}
		table[group] = slices.DeleteFunc(append([]runtime.PortID{}, g.Nodes[id].Ports...), func(out runtime.PortID) bool { return !wanted[side[out.Peer()]] })
	}
	g.Machines = append(g.Machines, runtime.Machine{Name: "IGMP", Node: id, New: func(a *runtime.Agent) runtime.Protocol { return &snooper{Agent: a, table: table} }})
}

// sidesOf numbers, from 1, the pieces into which a LAN falls without one switch. It returns the piece of each port at which a frame from the switch can arrive.
func sidesOf(g *runtime.Graph, id runtime.NodeID) []int {
	side := make([]int, len(g.Ports))
	passed := make([]bool, len(g.Nodes))
	passed[id] = true
	for number, first := range g.Nodes[id].Ports {
		for open := []runtime.PortID{first}; len(open) > 0; open = open[1:] {
			in := open[0].Peer()
			if side[in] != 0 {
				continue
			}
			side[in] = number + 1
			if node := g.Ports[in].Node; g.Nodes[node].Forwards && !passed[node] {
				passed[node] = true
				for _, out := range g.Nodes[node].Ports {
					side[out] = number + 1
					open = append(open, out)
				}
			}
		}
	}
	return side
}

// snooper loads the groups into a switch, again after each failure.
type snooper struct {
	*runtime.Agent
	passive
	table map[runtime.MAC][]runtime.PortID
}

func (s *snooper) Start() {
	for group, ports := range s.table {
		s.Steer(group, ports)
	}
}
