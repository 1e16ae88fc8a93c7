package ip

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// network is the IP layout of a graph. Runs share it, and only read it.
type network struct {
	graph   *runtime.Graph
	hosts   []*host                   // by node; nil for one without IP
	lanOf   []lan                     // by port
	owners  map[inet.Address][]*iface // several for a virtual address
	carried []bool                    // by source: whether it sends over UDP
}

// lan names the ports that cables and switches join, by one of them.
type lan runtime.PortID

// host is a node with IP.
type host struct {
	id         runtime.NodeID
	name       string
	router     bool
	interfaces []*iface
	virtual    []inet.Address // that its protocols may claim
	routes     []route        // longest prefix first
	stated     *runtime.Use   // its first use of IPv4, or nil
	cause      *runtime.Use   // what gave it IP
}

// iface is an interface of a host.
type iface struct {
	host    *host
	port    runtime.PortID // None for all of the host's
	vlan    uint16         // 0 without a tag
	lans    []lan
	address inet.Address // 0 until it is assigned
	subnet  inet.Subnet  // likewise zero
	cause   *runtime.Use
}

func newNetwork(g *runtime.Graph) *network {
	lans := newUnion(len(g.Ports))
	for p := range g.Ports {
		port := runtime.PortID(p)
		lans.join(lan(port), lan(port.Peer()))
		if node := &g.Nodes[g.Ports[p].Node]; bridges(node) {
			lans.join(lan(port), lan(node.Ports[0]))
		}
	}
	n := &network{graph: g, hosts: make([]*host, len(g.Nodes)), owners: map[inet.Address][]*iface{}, carried: make([]bool, len(g.Sources))}
	for p := range g.Ports {
		n.lanOf = append(n.lanOf, lans.find(lan(p)))
	}
	return n
}

// bridges reports whether all ports of a node belong to one LAN, as for a switch or a node of HSR or PRP.
func bridges(node *runtime.Node) bool { return node.Forwards || node.OwnRelay }

// hostAt gives a node IP, unless it has it.
func (n *network) hostAt(id runtime.NodeID, cause *runtime.Use) *host {
	if n.hosts[id] == nil {
		n.hosts[id] = &host{id: id, name: n.graph.Nodes[id].Name, cause: cause}
	}
	return n.hosts[id]
}

func (n *network) eachHost(yield func(*host) bool) {
	for _, h := range n.hosts {
		if h != nil && !yield(h) {
			return
		}
	}
}

func (n *network) eachInterface(yield func(*iface) bool) {
	for h := range n.eachHost {
		for _, i := range h.interfaces {
			if !yield(i) {
				return
			}
		}
	}
}

func (n *network) addInterface(h *host, port runtime.PortID, vlan uint16, cause *runtime.Use) *iface {
	i := &iface{host: h, port: port, vlan: vlan, cause: cause}
	for _, p := range n.graph.Nodes[h.id].Ports {
		if i.covers(p) && !slices.Contains(i.lans, n.lanOf[p]) {
			i.lans = append(i.lans, n.lanOf[p])
		}
	}
	h.interfaces = append(h.interfaces, i)
	return i
}

func (n *network) addStatedInterface(use *runtime.Use) {
	if use.Source != runtime.None {
		use.Refuse("IPv4 runs on nodes and ports", "to send a flow over IP, give it ip = true")
	}
	h := n.hostAt(use.Node, use)
	if use.Port != runtime.None && bridges(&n.graph.Nodes[h.id]) {
		use.Refuse("a port of the switch "+h.name+" cannot have an address of its own", "use IPv4 on the switch, once for each VLAN")
	}
	refuseLatency(use)
	if h.stated == nil {
		h.stated = use
	}
	var vlan uint16
	if setting := use.Get("vlan"); !setting.IsNone() {
		vlan = uint16(within(setting, "vlan", 1, 4094))
	}
	n.stateAddress(n.addInterface(h, use.Port, vlan, use), use)
}

func refuseLatency(use *runtime.Use) {
	if latency := use.Get("latency").Times(); latency.Fixed != 0 || latency.Draw != nil {
		use.Get("latency").Refuse(use.Protocol+" has no latency", "to delay what a router passes on, set its processing")
	}
}

// addFlowInterfaces gives the ends of a flow an interface in its VLAN, unless theirs are stated.
func (n *network) addFlowInterfaces(use *runtime.Use) {
	source := &n.graph.Sources[use.Source]
	for _, id := range append([]runtime.NodeID{source.Node}, source.Receivers...) {
		h := n.hostAt(id, use)
		if h.stated == nil && !h.router && !slices.ContainsFunc(h.interfaces, func(i *iface) bool { return i.vlan == source.VLAN }) {
			n.addInterface(h, runtime.None, source.VLAN, use)
		}
	}
}

// addAutomaticInterfaces gives one to each host that has none, and to each bare port of a router one for each VLAN that it meets there.
func (n *network) addAutomaticInterfaces() {
	for h := range n.eachHost {
		if len(h.interfaces) == 0 && (!h.router || len(n.graph.Nodes[h.id].Ports) == 0) {
			n.addInterface(h, runtime.None, 0, h.cause)
		}
	}
	vlans := map[lan][]uint16{}
	for i := range n.eachInterface {
		for _, l := range i.lans {
			if !slices.Contains(vlans[l], i.vlan) {
				vlans[l] = append(vlans[l], i.vlan)
			}
		}
	}
	for h := range n.eachHost {
		node := &n.graph.Nodes[h.id]
		for _, port := range node.Ports {
			if !h.router || slices.ContainsFunc(h.interfaces, func(i *iface) bool { return i.covers(port) }) {
				continue
			}
			met := vlans[n.lanOf[port]]
			if met == nil {
				met = []uint16{0}
			}
			if bridges(node) {
				port = runtime.None
			}
			for _, vlan := range met {
				n.addInterface(h, port, vlan, h.cause)
			}
		}
	}
}

func (i *iface) covers(port runtime.PortID) bool { return i.port == runtime.None || i.port == port }

// reaches reports whether frames can pass between two interfaces. Where only one of them tags, a switch may see to the difference.
func (i *iface) reaches(other *iface) bool {
	if i.vlan != other.vlan && i.vlan != 0 && other.vlan != 0 {
		return false
	}
	return slices.ContainsFunc(i.lans, func(l lan) bool { return slices.Contains(other.lans, l) })
}

// interfaceFor returns the interface in whose subnet an address lies, or nil.
func (h *host) interfaceFor(a inet.Address) *iface {
	for _, i := range h.interfaces {
		if i.subnet.Contains(a) {
			return i
		}
	}
	return nil
}

// union is a disjoint-set forest.
type union []lan

func newUnion(size int) union {
	u := make(union, size)
	for i := range u {
		u[i] = lan(i)
	}
	return u
}

func (u union) find(l lan) lan {
	for u[l] != l {
		l, u[l] = u[l], u[u[l]]
	}
	return l
}

func (u union) join(a, b lan) { u[u.find(a)] = u.find(b) }

// within returns a whole number that must lie in a range.
func within(setting runtime.Setting, name string, least, most int64) int64 {
	value := setting.Int()
	if value < least || value > most {
		setting.Refuse(fmt.Sprintf("%s cannot be %d", name, value), fmt.Sprintf("give a number from %d to %d", least, most))
	}
	return value
}
