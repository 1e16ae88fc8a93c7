package msrp

import (
	"cmp"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// station is MSRP on one node. Whenever a registration, a port or the wish of a local talker or listener
// changes, it works out afresh what each port should declare and reserve.
type station struct {
	*settings
	agent    *runtime.Agent
	plan     *plan
	outcomes *outcomes
	ports    []*participant
}

// The timers of a station. Those of its ports follow, so that at one instant PDUs are sent after the update.
const (
	agendaTimer = iota
	updateTimer
	stationTimers
)

func newStation(agent *runtime.Agent, plan *plan) *station {
	s := &station{settings: plan.nodes[agent.Node()], agent: agent, plan: plan, outcomes: joinOutcomes(agent, plan)}
	for i, port := range s.node().Ports {
		s.ports = append(s.ports, &participant{station: s, port: port, firstTimer: stationTimers + i*portTimers, leaveAll: passive, periodic: passive})
	}
	return s
}

func (s *station) node() *runtime.Node { return &s.agent.Graph().Nodes[s.agent.Node()] }

func (s *station) at(port runtime.PortID) *participant {
	return s.ports[slices.Index(s.node().Ports, port)]
}

func (s *station) Start()        { s.Timer(agendaTimer) }
func (s *station) PortsChanged() { s.reconsider() }
func (s *station) Finish()       { s.outcomes.report() }

func (s *station) Timer(id int) {
	switch id {
	case agendaTimer:
		now := s.agent.Now()
		if i, _ := slices.BinarySearch(s.agenda, now+1); i < len(s.agenda) {
			s.agent.StartTimer(agendaTimer, s.agenda[i]-now)
		}
		s.reconsider()
	case updateTimer:
		s.update()
	default:
		s.ports[(id-stationTimers)/portTimers].timer((id - stationTimers) % portTimers)
	}
}

func (s *station) Link(port runtime.PortID, up bool) {
	if p := s.at(port); !up {
		p.close()
	} else if s.canRun(p) {
		p.open(false)
	}
	s.reconsider()
}

func (s *station) Takes(f *runtime.Frame, _ runtime.PortID) bool {
	return f.EtherType == etherType && f.Destination == groupAddress
}

func (s *station) Receive(f *runtime.Frame, port runtime.PortID) {
	if message, err := parse(f.Payload); err != nil {
		s.agent.Log("malformed PDU", s.at(port).spec().Name)
	} else if p := s.at(port); p.up {
		p.receive(message)
	}
}

func (s *station) canRun(p *participant) bool {
	return s.agent.IsUp(p.port) && s.agent.State(p.port) != runtime.Disabled
}

// reconsider asks for an update, once all that happens at this instant is known.
func (s *station) reconsider() { s.agent.StartTimer(updateTimer, 0) }

// offer is a talker as the station knows it: registered at a port, or with from nil its own.
type offer struct {
	value
	from *participant
}

// wish is a listener as the station knows it: beyond a port, or with from nil its own.
type wish struct {
	readiness
	from *participant
}

func (s *station) update() {
	var forwarding []*participant
	for _, p := range s.ports {
		if runs := s.canRun(p); runs && !p.up {
			p.open(s.agent.Now() > 0)
		} else if !runs && p.up {
			p.close()
		}
		if p.heard && s.agent.State(p.port) == runtime.Forwarding {
			forwarding = append(forwarding, p)
		}
	}
	offers := make([][]offer, len(s.plan.streams))
	wishes := make([][]wish, len(s.plan.streams))
	for i, st := range s.plan.streams {
		offers[i] = s.offers(st, forwarding)
		if len(offers[i]) > 0 && st.isWanted(s.agent.Node(), s.agent.Now()) {
			wishes[i] = []wish{{readiness: answer(offers[i][0].value, ready)}}
		}
	}
	// Talkers go outwards, and what each port's listeners make of them comes back.
	declarations := map[*participant][]value{}
	for _, p := range s.ports {
		var talkers []value
		if slices.Contains(forwarding, p) {
			talkers = s.talkersFor(p, offers)
		}
		declarations[p] = p.admit(talkers)
		for _, talker := range declarations[p] {
			i := s.plan.byID[talker.id].index
			wishes[i] = append(wishes[i], wish{answer(talker, p.registration(key{listener, talker.id}).readiness), p})
		}
	}
	for i, st := range s.plan.streams {
		for _, o := range offers[i] {
			if merged := merge(wishes[i], o.from); o.from != nil && merged != ignore {
				declarations[o.from] = append(declarations[o.from], value{kind: listener, id: o.id, readiness: merged})
			}
		}
		s.forward(st, offers[i], wishes[i])
	}
	for _, p := range s.ports {
		if p.up {
			p.declare(append(declarations[p], s.domain(classA), s.domain(classB)))
		}
	}
}

// offers returns where a stream's talker is, the best first. While a network heals, it can seem to be in two directions.
func (s *station) offers(st *stream, forwarding []*participant) (offers []offer) {
	if st.talker == s.agent.Node() {
		if st.advertised.holds(s.agent.Now()) {
			offers = append(offers, offer{value: st.value})
		}
		return offers
	}
	for _, p := range forwarding {
		if v := p.registration(st.value.key()); v.kind != 0 && s.allows(st, p.port.Peer()) {
			offers = append(offers, offer{v, p})
		}
	}
	slices.SortStableFunc(offers, func(a, b offer) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.latency, b.latency)) })
	return offers
}

// allows reports whether a stream may cross a link next to the station, from the given end.
// A node that does not learn has no spanning tree to keep it out of loops, and follows the static route.
func (s *station) allows(st *stream, from runtime.PortID) bool {
	return s.node().Learning && !st.pinned || s.outcomes.of(st).route[from]
}

// talkersFor returns the talkers to pass on by a port.
func (s *station) talkersFor(p *participant, offers [][]offer) (talkers []value) {
	for i, st := range s.plan.streams {
		best := slices.IndexFunc(offers[i], func(o offer) bool { return o.from == nil || o.from != p && s.node().Forwards })
		if best >= 0 && s.allows(st, p.port) {
			talkers = append(talkers, offers[i][best].value)
		}
	}
	return talkers
}

// answer returns what a listener's declaration is worth once it is known what it gets.
func answer(talker value, asked readiness) readiness {
	if talker.kind == talkerFailed && asked != ignore {
		return askingFailed
	}
	return asked
}

func merge(wishes []wish, except *participant) (merged readiness) {
	for _, w := range wishes {
		if w.from != except {
			merged |= w.readiness
		}
	}
	return merged
}

// forward sends a stream by the ports that have reserved for it.
func (s *station) forward(st *stream, offers []offer, wishes []wish) {
	var ports []runtime.PortID
	for _, w := range wishes {
		if w.from != nil && w.isReady() {
			ports = append(ports, w.from.port)
		}
	}
	s.agent.Steer(st.value.destination, ports)
	var talker value
	if len(offers) > 0 {
		talker = offers[0].value
	}
	s.outcomes.note(st, s.agent.Node(), talker, ports)
}

func (s *station) domain(c class) value {
	return value{kind: domain, id: c.id(), priority: s.priorities[c], vlan: defaultVLAN}
}
