package ip

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// defaultPort is the first of the dynamic ones, which no dissector claims.
const defaultPort = 49152

// flow is one source of a flow on its way onto UDP.
type flow struct {
	*runtime.Source
	name   string
	use    *runtime.Use
	sender *host
	out    *iface
	to     inet.Address
}

// carryFlows gives sources their addresses, headers and way through the switches.
func (n *network) carryFlows(uses []*runtime.Use) {
	var flows, multicast []*flow
	for _, use := range uses {
		source := &n.graph.Sources[use.Source]
		f := &flow{Source: source, name: n.graph.Flows[source.Flow], use: use, sender: n.hosts[source.Node]}
		if !use.Target.Get("ip").Bool() {
			use.Target.Get("ip").Refuse("flow "+f.name+" has an IP address, but ip = false", "leave out one of them")
		}
		if address := use.Target.Get("address"); !address.IsNone() {
			f.to = readAddress(address)
		}
		if f.to.IsGroup() || f.to == 0 && source.Destination.IsGroup() {
			n.aimAtGroup(f)
			multicast = append(multicast, f)
		} else {
			n.aimAtHost(f)
		}
		n.carried[use.Source] = true
		flows = append(flows, f)
	}
	n.formGroups(multicast)
	for _, f := range flows {
		f.addHeaders()
	}
}

// aimAtGroup finds the interface by which a multicast flow reaches all its receivers.
func (n *network) aimAtGroup(f *flow) {
	var missed *host
	for _, out := range f.sender.interfaces {
		at := slices.IndexFunc(f.Receivers, func(id runtime.NodeID) bool { return !slices.ContainsFunc(n.hosts[id].interfaces, out.reaches) })
		if at >= 0 {
			missed = n.hosts[f.Receivers[at]]
		} else if f.out == nil || out.vlan == f.VLAN && f.out.vlan != f.VLAN {
			f.out = out
		}
	}
	if f.out == nil {
		name := "its receivers"
		if missed != nil {
			name = missed.name
		}
		f.use.Target.Refuse(fmt.Sprintf("multicast flow %s cannot reach %s from the LAN and VLAN of %s", f.name, name, f.sender.name),
			"routers pass on no multicast: send to receivers beyond them with multicast = false")
	}
}

// aimAtHost finds the address and interface of a unicast flow.
func (n *network) aimAtHost(f *flow) {
	receiver := n.hosts[f.Receivers[0]]
	var candidates []inet.Address
	if f.to != 0 {
		n.checkOwners(f)
		candidates = append(candidates, f.to)
	} else {
		for _, i := range receiver.interfaces {
			candidates = append(candidates, i.address)
		}
	}
	const otherVLAN = 1000 // counts for more than any number of routers
	least, obstacle := 0, receiver.name+" has no link"
	for _, to := range candidates {
		cost, why := n.trace([]*host{f.sender}, to)
		if why != "" {
			obstacle = why
			continue
		}
		_, out := f.sender.nextHop(to)
		if out.vlan != f.VLAN {
			cost += otherVLAN
		}
		if f.out == nil || cost < least {
			f.to, f.out, least = to, out, cost
		}
	}
	if f.out == nil {
		f.use.Target.Refuse(fmt.Sprintf("no route takes flow %s from %s to %s: %s", f.name, f.sender.name, receiver.name, obstacle),
			"join their subnets with a Router, and check any stated address, gateway and routes")
	}
	f.Destination, f.Anycast = receiver.id.Address(), len(f.Receivers) > 1
	if why := n.whyUnrouted(f); why != "" {
		if f.hasSetPaths() {
			f.use.Target.Refuse(fmt.Sprintf("flow %s cannot keep to set paths, as it %s", f.name, why), "leave out its path or FRER, or send it within one subnet")
		}
		f.Route, f.Unrouted = runtime.None, true
	}
}

// hasSetPaths reports whether the user or a protocol has said which way the flow takes.
func (f *flow) hasSetPaths() bool {
	return f.Engineered || f.Steered || !f.use.Target.Get("path").IsNone()
}

// checkOwners makes sure that a flow's receivers are just the nodes that have or may claim its address.
func (n *network) checkOwners(f *flow) {
	setting := f.use.Target.Get("address")
	for _, id := range f.Receivers {
		if !slices.ContainsFunc(n.owners[f.to], func(i *iface) bool { return i.host.id == id }) {
			setting.Refuse(fmt.Sprintf("%s receives flow %s, but does not have the address %v", n.hosts[id].name, f.name, f.to),
				"give an address of the receiver, a virtual one that all receivers share, or a multicast group")
		}
	}
	for _, i := range n.owners[f.to] {
		if !slices.Contains(f.Receivers, i.host.id) {
			setting.Refuse(fmt.Sprintf("%s may claim %v, but is no receiver of flow %s", i.host.name, f.to, f.name),
				"send the flow to all nodes that share the address, from a node that does not")
		}
	}
}

// whyUnrouted says why the compiler's path from sender to receiver is not the way that a unicast flow takes, if it is not.
func (n *network) whyUnrouted(f *flow) string {
	in := n.owners[f.to][0]
	bound := func(i *iface) bool { return i.port != runtime.None && len(n.graph.Nodes[i.host.id].Ports) > 1 }
	switch next, _ := f.sender.nextHop(f.to); {
	case next != f.to:
		return "passes a router"
	case in.address != f.to:
		return "goes to a virtual address"
	case bound(f.out) || bound(in):
		return "uses the interface of one port"
	}
	return ""
}

// addHeaders has a source write its headers into each frame.
func (f *flow) addHeaders() {
	settings := f.use.Target
	if f.VLAN != 0 && f.VLAN != f.out.vlan {
		settings.Get("vlan").Refuse(fmt.Sprintf("flow %s is in VLAN %d, but its route leaves %s outside that", f.name, f.VLAN, f.sender.name),
			"leave out the flow's vlan, or give the same to IPv4 on "+f.sender.name)
	}
	if !f.Tagged && f.out.vlan != 0 && f.Bare {
		f.MaxSize += inet.Framing(true) - inet.Framing(false)
	}
	f.Tagged, f.VLAN = f.Tagged || f.out.vlan != 0, f.out.vlan

	port := uint16(defaultPort)
	if setting := settings.Get("udp_port"); !setting.IsNone() {
		port = uint16(within(setting, "udp_port", 1, 65535))
	}
	datagram := inet.Datagram{Source: f.out.address, Destination: f.to, SourcePort: port, DestinationPort: port, TTL: inet.DefaultTTL}
	if setting := settings.Get("tos"); !setting.IsNone() {
		datagram.TOS = uint8(within(setting, "tos", 0, 255))
	}
	f.Headers = &runtime.Headers{
		EtherType: inet.EtherType,
		Size:      inet.HeaderSize + inet.UDPSize,
		Append: func(b []byte, number int64, data runtime.Size) []byte {
			numbered := datagram
			numbered.ID = uint16(number)
			return numbered.Append(b, nil, data)
		},
	}
}
