package msrp

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// outcomes watches a whole run, as no station can: a listener that is cut off goes on declaring Ready for seconds.
// It takes a listener as served while an unbroken chain of reservations leads to it. The stations decide nothing by it.
type outcomes struct {
	*plan
	agent    *runtime.Agent // any one
	agents   map[runtime.NodeID]*runtime.Agent
	states   []streamState
	ports    map[runtime.PortID]*portRecord
	faults   map[runtime.Target]int
	reported bool
}

type streamState struct {
	*stream
	route   map[runtime.PortID]bool             // the egress ports of the static route
	steered map[runtime.NodeID][]runtime.PortID // the ports that have reserved for it
	told    map[runtime.NodeID]value            // the talker attribute that each node knows
	records []visitRecord                       // one a visit
}

// visitRecord is what became of one visit of a listener. Times that have not come are Never.
type visitRecord struct {
	visit
	talker               value
	firstServed, brokeAt runtime.Time
	interruptions        int
	longest, downtime    runtime.Time // of the interruptions that have ended
}

// portLoad is the sum of a port's reservations.
type portLoad struct {
	streams   int
	bandwidth [classCount]runtime.Rate
	slopes    [8]runtime.Rate // by queue
}

type portRecord struct {
	portLoad
	share, peak float64
}

func joinOutcomes(agent *runtime.Agent, p *plan) *outcomes {
	o := runtime.Shared[outcomes](agent, p)
	if o.plan == nil {
		*o = outcomes{
			plan: p, agent: agent, agents: map[runtime.NodeID]*runtime.Agent{},
			ports: map[runtime.PortID]*portRecord{}, faults: map[runtime.Target]int{},
		}
		for _, st := range p.streams {
			o.states = append(o.states, newStreamState(agent.Graph(), st))
			o.follow(o.of(st))
		}
		agent.WatchFaults(o.fault)
	}
	o.agents[agent.Node()] = agent
	return o
}

func newStreamState(g *runtime.Graph, st *stream) streamState {
	s := streamState{st, map[runtime.PortID]bool{}, map[runtime.NodeID][]runtime.PortID{}, map[runtime.NodeID]value{}, nil}
	for _, port := range routeOf(g, st.source) {
		s.route[port] = true
	}
	for _, v := range st.visits {
		// A listener waits for a reservation only while there is a talker.
		if v.from, v.until = max(v.from, st.advertised.from), min(v.until, st.advertised.until, g.Duration); v.from < v.until {
			s.records = append(s.records, visitRecord{visit: v, firstServed: runtime.Never, brokeAt: runtime.Never})
		}
	}
	return s
}

func (o *outcomes) of(st *stream) *streamState { return &o.states[st.index] }

// note takes down what a station now knows of a stream, and where it sends it.
func (o *outcomes) note(st *stream, node runtime.NodeID, talker value, ports []runtime.PortID) {
	s := o.of(st)
	concerned := len(ports) > 0 || len(s.steered[node]) > 0 || node == st.talker || slices.Contains(st.listeners, node)
	if concerned {
		s.told[node], s.steered[node] = talker, ports
		o.follow(s)
	}
}

// book takes down a port's reservations, and returns those that it had.
func (o *outcomes) book(port runtime.PortID, load portLoad) portLoad {
	r := o.ports[port]
	if r == nil {
		if load.streams == 0 {
			return load
		}
		r = new(portRecord)
		o.ports[port] = r
	}
	before := r.portLoad
	r.portLoad, r.share = load, float64(load.bandwidth[classA]+load.bandwidth[classB])/float64(o.agent.Rate(port))
	r.peak = max(r.peak, r.share)
	return before
}

func (o *outcomes) fault(target runtime.Target, change int) {
	o.faults[target] += change
	if node := runtime.NodeID(target.Index); target.Kind == runtime.NodeTarget {
		for _, port := range o.agent.Graph().Nodes[node].Ports {
			o.book(port, portLoad{})
		}
		for i := range o.states {
			delete(o.states[i].steered, node)
			delete(o.states[i].told, node)
		}
	}
	for i := range o.states {
		o.follow(&o.states[i])
	}
}

// reach returns the nodes that a frame of the stream would get to now.
func (o *outcomes) reach(s *streamState) map[runtime.NodeID]bool {
	reached := map[runtime.NodeID]bool{s.talker: true}
	for open := []runtime.NodeID{s.talker}; len(open) > 0; open = open[1:] {
		for _, port := range s.steered[open[0]] {
			next := o.agent.Graph().Ports[port.Peer()].Node
			faults := o.faults[runtime.Target{Kind: runtime.PortTarget, Index: int32(port)}] + o.faults[runtime.Target{Kind: runtime.NodeTarget, Index: int32(next)}]
			if faults == 0 && o.agent.State(port.Peer()) == runtime.Forwarding && !reached[next] {
				reached[next], open = true, append(open, next)
			}
		}
	}
	return reached
}

// follow brings a stream's records up to date, and says for whom its frames count.
// They count for a listener from its first reservation until it leaves, so that an interruption shows as loss.
func (o *outcomes) follow(s *streamState) {
	now, reached := o.agent.Now(), o.reach(s)
	for _, node := range s.listeners {
		o.agent.Listen(s.source, node, false)
	}
	awaited := false
	for i := range s.records {
		r := &s.records[i]
		if !r.holds(now) {
			continue
		}
		r.talker = s.told[r.listener]
		if event := r.serve(reached[r.listener], now); event != "" {
			o.agents[r.listener].Log(event, s.name)
		}
		if r.firstServed != runtime.Never {
			awaited = true
			o.agent.Listen(s.source, r.listener, true)
		}
	}
	o.agent.Hold(s.source, !awaited && len(s.steered[s.talker]) == 0)
}

// serve takes down whether the listener is served now, and names the change if that is one.
func (r *visitRecord) serve(served bool, now runtime.Time) string {
	switch {
	case served == r.isServed():
		return ""
	case !served:
		r.brokeAt = now
		r.interruptions++
		return "interrupted"
	case r.firstServed == runtime.Never:
		r.firstServed = now
	default:
		r.longest, r.downtime, r.brokeAt = max(r.longest, now-r.brokeAt), r.downtime+now-r.brokeAt, runtime.Never
	}
	return "reserved"
}

func (r *visitRecord) isServed() bool {
	return r.firstServed != runtime.Never && r.brokeAt == runtime.Never
}
