package ip

import (
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// notForThisNode is the runtime's own reason for the end of a flooded copy.
const notForThisNode = "not for this node"

// passive ignores every event.
type passive struct{}

func (passive) Start()                                    {}
func (passive) Timer(int)                                 {}
func (passive) Link(runtime.PortID, bool)                 {}
func (passive) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (passive) Receive(*runtime.Frame, runtime.PortID)    {}

// stack is the IPv4 layer of a host. It hands unicast frames down to ARP with the next hop's IP address in place of their destination.
type stack struct {
	*runtime.Agent
	passive
	network *network
	host    *host
}

// carries reports whether a frame is a packet of ours. Other parts of the library send some that need no stack.
func (n *network) carries(f *runtime.Frame) bool {
	if !inet.IsPacket(f) {
		return false
	}
	if source, _ := f.Origin(); source != runtime.None {
		return int(source) < len(n.carried) && n.carried[source]
	}
	return f.Message != 0
}

func (s *stack) Concerns(f *runtime.Frame) bool { return s.network.carries(f) }

// answersTo reports whether an address is the host's own, or one of its protocols has claimed it.
func (h *host) answersTo(a *runtime.Agent, address inet.Address) bool {
	i := h.interfaceFor(address)
	return i != nil && (i.address == address || a.Claimed(uint32(address)))
}

func (s *stack) Up(f *runtime.Frame, port runtime.PortID) {
	packet := inet.Packet(f.Payload)
	switch to := packet.Destination(); {
	case to.IsGroup() || s.host.answersTo(s.Agent, to):
		if f.Message != 0 {
			s.Offer(f)
		}
		s.Agent.Up(f, port)
	case !s.host.router:
		s.Drop(f, "address not held")
	case !packet.Age():
		s.Drop(f, "TTL expired")
	default:
		f.Source = s.Node().Address()
		f.Unroute()
		if out := s.route(f, to); out != nil {
			out.dress(f)
			s.ForwardDown(f, out.port)
		}
	}
}

func (s *stack) Down(f *runtime.Frame, port runtime.PortID) {
	packet := inet.Packet(f.Payload)
	from, to := packet.Source(), packet.Destination()
	var out *iface
	if to.IsGroup() {
		f.Destination, out = to.GroupMAC(), s.interfaceOf(from, f.VLAN, port)
	} else if out = s.route(f, to); out == nil {
		return
	}
	if f.Message != 0 {
		if from == 0 {
			packet.SetSource(out.address)
		}
		packet.Seal()
		out.dress(f)
	}
	if port == runtime.None {
		port = out.portFor(f)
	}
	s.Agent.Down(f, port)
}

// portFor returns the port by which a frame leaves an interface, or None to leave that to its route or the relay.
func (i *iface) portFor(f *runtime.Frame) runtime.PortID {
	if f.Hop() != runtime.None {
		return runtime.None
	}
	return i.port
}

// route addresses a frame to its next hop and returns the interface to that, or drops it and returns nil.
func (s *stack) route(f *runtime.Frame, to inet.Address) *iface {
	next, out := s.host.nextHop(to)
	if out == nil {
		s.Drop(f, "no IP route")
		return nil
	}
	f.Destination = runtime.MAC(next)
	return out
}

// interfaceOf returns the interface for a packet to a group: that of its source address, or else of its VLAN and port, or else the first.
func (s *stack) interfaceOf(from inet.Address, vlan uint16, port runtime.PortID) *iface {
	if i := s.host.interfaceFor(from); i != nil {
		return i
	}
	for _, i := range s.host.interfaces {
		if i.vlan == vlan && (port == runtime.None || i.covers(port)) {
			return i
		}
	}
	return s.host.interfaces[0]
}

// AddressTowards returns the host's address on the way to another, or 0 if it has no route there.
func (s *stack) AddressTowards(towards uint32) uint32 {
	if _, out := s.host.nextHop(inet.Address(towards)); out != nil {
		return uint32(out.address)
	}
	return 0
}

// dress gives a packet the interface's tag, and the size that follows.
func (i *iface) dress(f *runtime.Frame) {
	f.Tagged, f.VLAN = i.vlan != 0, i.vlan
	f.Size = inet.FrameSize(inet.Packet(f.Payload).Length(), f.Tagged)
}

var interfacesTable = runtime.Table{Name: "interfaces", Columns: []runtime.Column{
	{Name: "node", Unit: runtime.Text}, {Name: "port", Unit: runtime.Text}, {Name: "vlan", Unit: runtime.Number},
	{Name: "address", Unit: runtime.Text}, {Name: "subnet", Unit: runtime.Text},
}}

// Finish lists the host's interfaces.
func (s *stack) Finish() {
	text := func(s string) runtime.Cell { return runtime.Cell{Unit: runtime.Text, Text: s} }
	for _, i := range s.host.interfaces {
		var port, vlan runtime.Cell
		if i.port != runtime.None {
			port = text(s.Graph().Ports[i.port].Name)
		}
		if i.vlan != 0 {
			vlan = runtime.Cell{Unit: runtime.Number, Number: float64(i.vlan)}
		}
		s.Row(interfacesTable.Name, text(s.host.name), port, vlan, text(i.address.String()), text(i.subnet.String()))
	}
}
