// Package ip gives nodes IPv4, UDP and ARP. It lays out addresses and routes when a network is
// compiled, and puts two layers on each node that needs them: IPv4, and below it ARP.
package ip

import (
	"github.com/netrial/netrial/runtime"
)

// Parts implements IPv4, ARP, Router and flows with ip = true.
var Parts = []runtime.Part{{
	Protocols: []string{"IPv4", "ARP", "VirtualAddress", "Routing", "_UDP", "_IPMessages"},
	Install:   install,
}}

func install(g *runtime.Graph, all []runtime.Use) {
	uses := map[string][]*runtime.Use{}
	for i := range all {
		uses[all[i].Protocol] = append(uses[all[i].Protocol], &all[i])
	}
	n := newNetwork(g)

	for _, use := range uses["IPv4"] {
		n.addStatedInterface(use)
	}
	for _, use := range uses["Routing"] {
		refuseLatency(use)
		n.hostAt(use.Node, use).router = true
	}
	for _, use := range uses["_UDP"] {
		n.addFlowInterfaces(use)
	}
	for _, use := range append(uses["VirtualAddress"], uses["_IPMessages"]...) {
		n.hostAt(use.Node, use)
	}
	n.addAutomaticInterfaces()

	n.assignSubnets()
	for _, use := range uses["VirtualAddress"] {
		n.addVirtualAddress(use)
	}
	n.assignAddresses()

	for _, use := range uses["IPv4"] {
		n.hosts[use.Node].addStatedRoutes(use)
	}
	n.addAutomaticRoutes()

	n.carryFlows(uses["_UDP"])
	n.addLayers(uses["ARP"])
}

// addLayers puts ARP and IPv4 on each host.
func (n *network) addLayers(arpUses []*runtime.Use) {
	stated := map[runtime.NodeID]*runtime.Use{}
	for _, use := range arpUses {
		if use.Port != runtime.None || use.Source != runtime.None {
			use.Refuse("ARP runs on nodes", "use it on the hosts, as in: use ARP on hosts")
		}
		if stated[use.Node] != nil {
			use.Refuse(n.graph.Nodes[use.Node].Name+" runs ARP twice", "use it once on each node")
		}
		stated[use.Node] = use
	}
	for h := range n.eachHost {
		settings := readARP(n.graph, h, stated[h.id])
		n.run(stated[h.id], "ARP", h.id, func(a *runtime.Agent) runtime.Protocol { return newResolver(a, n, h, settings) })
		n.run(h.stated, "IPv4", h.id, func(a *runtime.Agent) runtime.Protocol { return &stack{Agent: a, network: n, host: h} })
	}
	n.graph.Tables = append(n.graph.Tables, interfacesTable)
}

// run adds a layer: as the machine of a use if there is one, and otherwise under a name.
func (n *network) run(use *runtime.Use, name string, node runtime.NodeID, create func(*runtime.Agent) runtime.Protocol) {
	if use != nil {
		use.Run(node, runtime.AboveRelay, create)
		return
	}
	n.graph.Machines = append(n.graph.Machines, runtime.Machine{Name: name, Node: node, Level: runtime.AboveRelay, New: create})
}
