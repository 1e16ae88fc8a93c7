package spanning

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// bridge is what both protocols share: what each port has heard, and the roles that follow from it.
type bridge struct {
	*settings
	agent    *runtime.Agent
	ports    []port
	root     bridgeID
	rootCost uint32
	rootPort *port // nil at the root
	times    times // the root's
	changes  *runtime.Metric
	warned   bool
}

type role uint8

const (
	disabled role = iota
	root
	designated
	alternate
	backup
)

func (r role) String() string {
	return [...]string{"disabled", "root", "designated", "alternate", "backup"}[r]
}

// inTree reports whether a port of this role is meant to forward.
func (r role) inTree() bool { return r == root || r == designated }

// origin says where the information that a port holds has come from.
type origin uint8

const (
	linkDown origin = iota
	nobody
	thisBridge
	neighbour
)

type port struct {
	*portSettings
	cost   uint32
	edge   bool
	role   role
	origin origin
	best   vector // the best offer on the port's link
	times  times  // that came with it

	tooOldSince runtime.Time // all BPDUs have been too old since then, or 0
}

func newBridge(a *runtime.Agent, s *settings) bridge {
	b := bridge{settings: s, agent: a, ports: make([]port, len(s.ports)), times: s.own}
	b.changes = a.Metric("topology_changes", runtime.Cell{})
	for i := range b.ports {
		b.ports[i].portSettings = &s.ports[i]
	}
	return b
}

func (b *bridge) indexOf(at runtime.PortID) int {
	return slices.IndexFunc(b.ports, func(p port) bool { return p.at == at })
}

// reset makes a port start afresh, as its link has come or gone.
func (b *bridge) reset(p *port, up bool) {
	const costOfOneBitPerSecond = 20_000_000_000_000
	byRate := uint32(min(max(costOfOneBitPerSecond/b.agent.Rate(p.at), 1), maxCost))
	p.cost, p.edge, p.origin = cmp.Or(p.fixedCost, byRate), p.adminEdge, linkDown
	if up {
		p.origin = nobody
	}
	b.agent.SetState(p.at, runtime.Blocking)
}

// chooseRoot finds the best path to the best root that any port has heard of.
func (b *bridge) chooseRoot() {
	best := vector{root: b.id, bridge: b.id}
	b.rootPort, b.times = nil, b.own
	for i := range b.ports {
		p := &b.ports[i]
		if p.origin != neighbour || p.best.bridge.address() == b.id.address() {
			continue
		}
		path := p.best
		path.cost += min(p.cost, math.MaxUint32-path.cost)
		if order := path.compare(best); order < 0 || order == 0 && p.id < b.rootPort.id {
			best, b.rootPort, b.times = path, p, p.times
		}
	}
	if best.root != b.root {
		b.agent.Log("root", b.nameOf(best.root))
	}
	b.root, b.rootCost = best.root, best.cost
}

func (b *bridge) nameOf(id bridgeID) string {
	nodes := b.agent.Graph().Nodes
	if i := id.address() - runtime.NodeID(0).Address(); i < runtime.MAC(len(nodes)) {
		return nodes[i].Name
	}
	return id.address().String()
}

func (b *bridge) offer(p *port) vector { return vector{b.root, b.rootCost, b.id, p.id} }

// assignRole gives a port its role, once the root is chosen.
func (b *bridge) assignRole(p *port) {
	before := p.role
	switch {
	case p.origin == linkDown:
		p.role = disabled
	case p == b.rootPort:
		p.role = root
	case p.origin != neighbour || b.offer(p).compare(p.best) < 0:
		p.role = designated
	case p.best.bridge.address() == b.id.address():
		p.role = backup
	default:
		p.role = alternate
	}
	if p.role != before {
		b.agent.Log("role", b.agent.Graph().Ports[p.at].Name+": "+p.role.String())
	}
}

func (b *bridge) send(p *port, m bpdu) {
	f := b.agent.NewFrame()
	f.Destination, f.Priority = bridgeGroup, 7
	f.Payload = m.appendTo(f.Payload)
	f.EtherType = uint16(len(f.Payload))
	b.agent.Send(f, p.at)
}

// Takes claims all that is sent to the bridges' group address.
func (b *bridge) Takes(f *runtime.Frame, _ runtime.PortID) bool { return f.Destination == bridgeGroup }

func (b *bridge) noteChange(p *port) {
	b.changes.Count()
	b.agent.Log("topology change", b.agent.Graph().Ports[p.at].Name)
}

// watchAge warns if BPDUs keep arriving too old to be of use. The tree is then in pieces, as a real one would be.
// For a while such BPDUs are normal: that is how stale news of the root dies out.
func (b *bridge) watchAge(p *port, m *bpdu, tooOld bool, patience runtime.Time) {
	switch now := b.agent.Now(); {
	case !tooOld:
		p.tooOldSince = 0
	case p.tooOldSince == 0:
		p.tooOldSince = now
	case now-p.tooOldSince >= patience && !b.warned:
		b.warned = true
		b.agent.Warn(fmt.Sprintf("the root %s is too many hops away for its max_age of %v, so the tree is split and may loop; raise max_age", b.nameOf(m.root), m.maxAge))
	}
}
