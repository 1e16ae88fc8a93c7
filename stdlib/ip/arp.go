package ip

import (
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// lockTime is how long Linux keeps an entry from being changed by what it did not ask for.
const lockTime = runtime.Second

// state is what a host knows of a neighbour, as in Linux's table. Plain ARP has only the first three.
type state uint8

const (
	unknown    state = iota
	incomplete       // requests are being broadcast
	reachable
	stale   // usable, but to be probed once it is used
	delayed // used while stale, and waiting for its probe
	probing // requests are being sent to its known address
	permanent
)

// neighbour is an entry of the ARP table.
type neighbour struct {
	address     inet.Address
	out         *iface
	mac         runtime.MAC
	state       state
	timer       int
	tries       int
	usedUntil   runtime.Time // it counts as in use up to here
	lockedUntil runtime.Time
	asked       runtime.Time // when its resolution began
	waiting     []*runtime.Frame
}

// resolver is the ARP layer of a host. It also keeps frames for other stations from the layers above.
type resolver struct {
	*runtime.Agent
	passive
	*arpSettings
	network *network
	host    *host
	table   map[inet.Address]*neighbour
	byTimer []*neighbour

	requests, replies, resolutions, probesBegun, failures, resolutionTime *runtime.Metric
}

func newResolver(a *runtime.Agent, n *network, h *host, settings *arpSettings) *resolver {
	counter := func(name string) *runtime.Metric { return a.Metric(name, runtime.Cell{}) }
	return &resolver{
		Agent: a, arpSettings: settings, network: n, host: h, table: map[inet.Address]*neighbour{},
		requests: counter("requests"), replies: counter("replies"),
		resolutions: counter("resolutions"), probesBegun: counter("probes"), failures: counter("failures"),
		resolutionTime: a.Metric("resolution_time", runtime.Cell{Unit: runtime.Picoseconds}),
	}
}

func (r *resolver) Concerns(f *runtime.Frame) bool { return isARP(f) || r.network.carries(f) }

// neighbour returns the entry of an address in one of the host's subnets, which it makes if need be.
func (r *resolver) neighbour(address inet.Address) *neighbour {
	n := r.table[address]
	if n == nil {
		n = &neighbour{address: address, out: r.host.interfaceFor(address), timer: len(r.byTimer)}
		r.table[address], r.byTimer = n, append(r.byTimer, n)
		if owners := r.network.owners[address]; r.static && owners != nil && owners[0].address == address {
			n.state, n.mac = permanent, owners[0].host.id.Address()
		}
	}
	return n
}

// Down gives a packet its next hop's Ethernet address, or keeps it until that is known.
func (r *resolver) Down(f *runtime.Frame, port runtime.PortID) {
	if f.EtherType == arpEtherType || f.Destination.IsGroup() {
		r.Agent.Down(f, port)
		return
	}
	n := r.neighbour(inet.Address(f.Destination))
	n.usedUntil = r.Now() + r.probeDelay
	switch n.state {
	case unknown:
		r.resolutions.Count()
		n.state, n.tries, n.asked = incomplete, 0, r.Now()
		r.ask(n)
		fallthrough
	case incomplete:
		r.Await(f, "an answer to ARP")
		if n.waiting = append(n.waiting, f); len(n.waiting) > r.queue {
			r.Drop(n.waiting[0], "ARP queue full")
			n.waiting = slices.Delete(n.waiting, 0, 1)
		}
		return
	case stale:
		r.delay(n)
	}
	f.Destination = n.mac
	r.Agent.Down(f, port)
}

func (r *resolver) delay(n *neighbour) {
	n.state = delayed
	r.StartTimer(n.timer, r.probeDelay)
}

func (r *resolver) Timer(id int) {
	switch n := r.byTimer[id]; {
	case n.state == reachable && !r.probes:
		n.state = unknown
	case n.state == reachable && r.Now() <= n.usedUntil:
		r.delay(n)
	case n.state == reachable:
		n.state = stale
	case n.state == delayed:
		r.probesBegun.Count()
		n.state, n.tries = probing, 0
		r.ask(n)
	case n.tries < r.tries:
		r.ask(n)
	default:
		r.failures.Count()
		for _, f := range n.waiting {
			r.Drop(f, "ARP failed")
		}
		n.state, n.waiting = unknown, n.waiting[:0]
	}
}

func (r *resolver) ask(n *neighbour) {
	to := runtime.Broadcast
	if n.state == probing {
		to = n.mac
	}
	n.tries++
	r.requests.Count()
	r.send(arpMessage{operation: request, sender: n.out.address, target: n.address}, to, n.out)
	r.StartTimer(n.timer, r.retry)
}

// Announce broadcasts a gratuitous request for an address that the node has claimed.
func (r *resolver) Announce(claimed uint32) {
	address := inet.Address(claimed)
	if out := r.host.interfaceFor(address); out != nil {
		r.Metric("announcements", runtime.Cell{}).Count()
		r.send(arpMessage{operation: request, sender: address, target: address}, runtime.Broadcast, out)
	}
}

func (r *resolver) send(m arpMessage, to runtime.MAC, out *iface) {
	f := r.NewFrame()
	m.senderMAC = f.Source
	f.Destination, f.EtherType, f.Payload = to, arpEtherType, m.append(f.Payload)
	f.Priority, f.Tagged, f.VLAN = r.priority, out.vlan != 0, out.vlan
	r.Agent.Down(f, out.port)
}

func (r *resolver) Up(f *runtime.Frame, port runtime.PortID) {
	mine := f.Destination == r.Node().Address()
	heard := (mine || f.Destination.IsGroup()) && slices.ContainsFunc(r.host.interfaces, func(i *iface) bool { return i.hears(f, port) })
	switch {
	case mine && !heard:
		r.Discard(f, "no interface in VLAN")
	case !heard:
		r.Discard(f, notForThisNode)
	case f.EtherType == arpEtherType:
		r.Take(f)
	default:
		if r.confirms {
			r.confirm(f)
		}
		r.Agent.Up(f, port)
	}
}

// hears reports whether a frame is for an interface. All ports of a node share one Ethernet address, so unicast may come by any.
func (i *iface) hears(f *runtime.Frame, port runtime.PortID) bool {
	// A switch has put even untagged frames into a VLAN.
	inVLAN := f.VLAN == i.vlan || !f.Tagged && i.vlan == 0
	return inVLAN && (i.covers(port) || !f.Destination.IsGroup())
}

// confirm renews the entry of the neighbour that has handed over a packet, even one that has failed or is not yet resolved.
func (r *resolver) confirm(f *runtime.Frame) {
	source := inet.Packet(f.Payload).Source()
	from, _ := r.host.nextHop(source)
	switch n := r.table[from]; {
	case n == nil:
	case n.state >= reachable && n.mac == f.Source:
		r.learn(n, n.mac, reachable)
	case n.state < reachable && from == source: // a routed packet may have come by another router than ours
		r.learn(n, f.Source, reachable)
	}
}

// Receive handles an ARP message once the protocol's latency has passed.
func (r *resolver) Receive(f *runtime.Frame, port runtime.PortID) {
	m := parseARP(f.Payload)
	in := r.host.interfaceFor(m.sender)
	if m.senderMAC == r.Node().Address() {
		return
	}
	gratuitous := m.sender == m.target
	asked := m.operation == request && !gratuitous && r.host.answersTo(r.Agent, m.target)
	if asked {
		if out := r.host.interfaceFor(m.target); out.hears(f, port) {
			r.replies.Count()
			r.send(arpMessage{operation: reply, sender: m.target, target: m.sender, targetMAC: m.senderMAC}, m.senderMAC, out)
		}
	}
	if in == nil || !in.hears(f, port) {
		return
	}
	n := r.table[m.sender]
	// An answer counts even after its resolution has failed. Linux keeps the failed entry, so there any message does.
	if asked || m.operation == reply && !f.Destination.IsGroup() {
		n = r.neighbour(m.sender)
	} else if n == nil || n.state == unknown && !r.probes {
		return
	}
	differs := n.state < reachable || n.mac != m.senderMAC
	switch {
	case !r.probes:
		r.learn(n, m.senderMAC, reachable)
	case differs && n.state >= reachable && r.Now() < n.lockedUntil && !asked && !gratuitous:
	case m.operation == reply && !f.Destination.IsGroup():
		r.learn(n, m.senderMAC, reachable)
	case differs:
		r.learn(n, m.senderMAC, stale)
	}
}

// learn stores a neighbour's Ethernet address, as reachable or stale, and sends what has waited for it.
func (r *resolver) learn(n *neighbour, mac runtime.MAC, next state) {
	if n.state == permanent {
		return
	}
	if n.state == incomplete {
		r.resolutionTime.Record(float64(r.Now() - n.asked))
	}
	n.mac, n.state, n.lockedUntil = mac, next, r.Now()+lockTime
	if next == reachable {
		r.StartTimer(n.timer, r.Sample(&r.lifetime))
	} else {
		r.StopTimer(n.timer)
	}
	if next == stale && len(n.waiting) > 0 {
		r.delay(n)
	}
	for _, f := range n.waiting {
		r.Await(f, "")
		f.Destination = mac
		r.Agent.Down(f, n.out.portFor(f))
	}
	n.waiting = n.waiting[:0]
}
