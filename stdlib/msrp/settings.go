package msrp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
)

const (
	defaultVLAN = 2
	leastMTU    = 200 // holds a LeaveAll of each kind and the largest attribute
	longestTime = 24 * 3600 * runtime.Second
)

// settings is MSRP's parameters on one node. See msrp.net.
type settings struct {
	limit      float64
	priorities [classCount]uint8
	hopLatency runtime.Time // None for the estimate

	joinTime, leaveTime, leaveAllTime, periodicTime runtime.Time

	random runtime.Stream
	agenda []runtime.Time // when its talkers and listeners come and go, in order
}

// pause returns the time within which a port sends at most three PDUs.
func (s *settings) pause() runtime.Time { return s.joinTime * 3 / 2 }

func readSettings(g *runtime.Graph, use runtime.Use) *settings {
	s := &settings{
		limit: use.Get("limit").Float(), priorities: readPriorities(use), hopLatency: runtime.None,
		joinTime: readTime(use, "join_time", runtime.Microsecond), leaveTime: readTime(use, "leave_time", runtime.Microsecond),
		leaveAllTime: readTime(use, "leave_all_time", runtime.Microsecond), periodicTime: readTime(use, "periodic_time", 0),
		random: g.NewStream("MSRP on " + g.Nodes[use.Node].Name),
	}
	if s.limit <= 0 || s.limit > 0.99 {
		use.Get("limit").Refuse(fmt.Sprintf("limit is %g%%", 100*s.limit), "give a share above 0% and up to 99%, as in limit = 75%")
	}
	if s.periodicTime != 0 {
		readTime(use, "periodic_time", runtime.Microsecond)
	}
	if !use.Get("hop_latency").IsNone() {
		s.hopLatency = readTime(use, "hop_latency", 0)
	}
	return s
}

func readTime(use runtime.Use, name string, least runtime.Time) runtime.Time {
	t := use.Get(name).Time()
	if t < least || t > longestTime {
		use.Get(name).Refuse(fmt.Sprintf("%s is %v", name, t), fmt.Sprintf("give a time from %v to a day", least))
	}
	return t
}

func readPriorities(use runtime.Use) (priorities [classCount]uint8) {
	for c, name := range []string{"priority_a", "priority_b"} {
		priority := use.Get(name).Int()
		if priority < 0 || priority >= pduPriority || slices.Contains(priorities[:c], uint8(priority)) {
			use.Get(name).Refuse(fmt.Sprintf("%s is %d", name, priority), "give classes A and B different priorities from 0 to 6; MSRP's own frames have 7")
		}
		priorities[c] = uint8(priority)
	}
	return priorities
}

// stream is a source of Stream traffic.
type stream struct {
	index      int
	name       string
	source     runtime.SourceID
	class      class
	value      value // what its talker advertises
	pinned     bool  // to a path
	talker     runtime.NodeID
	advertised period
	listeners  []runtime.NodeID
	visits     []visit
}

// period includes its start and not its end.
type period struct{ from, until runtime.Time }

func (p period) holds(t runtime.Time) bool { return p.from <= t && t < p.until }

// visit is a period in which a listener asks for a stream.
type visit struct {
	listener runtime.NodeID
	period
}

func (st *stream) isWanted(node runtime.NodeID, now runtime.Time) bool {
	return slices.ContainsFunc(st.visits, func(v visit) bool { return v.listener == node && v.holds(now) })
}

func readStream(g *runtime.Graph, use runtime.Use, id uint64) *stream {
	source, flow := &g.Sources[use.Source], use.Target
	st := &stream{
		name: flowOf(g, use.Source), source: use.Source, pinned: !flow.Get("path").IsNone(),
		talker: source.Node, advertised: period{source.Start, source.Stop}, listeners: source.Receivers,
	}
	var audience []runtime.NodeID // of all sources of the flow
	for i := range g.Sources {
		if other := &g.Sources[i]; other.Flow == source.Flow {
			audience = append(audience, other.Receivers...)
		}
	}
	if len(audience) > len(source.Receivers) {
		st.name = source.Name
	}
	if flow.Get("class").Text() == "B" {
		st.class = classB
	}
	if !source.Tagged {
		flow.Get("vlan").Refuse("stream "+st.name+" has no VLAN, but the tag carries its class", "leave vlan at 2, or give another number")
	}
	st.value = value{
		kind: talkerAdvertise, id: id, destination: source.Destination, vlan: source.VLAN, priority: source.Priority, rank: normal,
		frameSize: uint16(min(source.MaxSize-headers, math.MaxUint16)), frames: readFrames(flow, &source.Pattern, st.class),
	}
	if flow.Get("rank").Text() == "emergency" {
		st.value.rank = emergency
	}
	st.readVisits(g, flow, audience)
	return st
}

// readFrames returns how many frames to reserve in a class interval.
func readFrames(flow runtime.Setting, pattern *runtime.Pattern, c class) uint16 {
	if stated := flow.Get("frames"); !stated.IsNone() {
		if stated.Int() < 1 || stated.Int() > math.MaxUint16 {
			stated.Refuse(fmt.Sprintf("frames is %d", stated.Int()), "give a number from 1 to 65535")
		}
		return uint16(stated.Int())
	}
	if pattern.Every.Draw != nil {
		flow.Get("every").Refuse("the period of this stream is random, so it does not say how much to reserve", "state the frames per class interval, as in frames = 1")
	}
	frames := (runtime.Time(pattern.Burst)*c.interval()-1)/pattern.Every.Fixed + 1
	if frames > math.MaxUint16 {
		flow.Get("every").Refuse(fmt.Sprintf("this stream makes %d frames in a class interval, but at most 65535 can be reserved", frames), "give it a longer period")
	}
	return uint16(frames)
}

func (st *stream) readVisits(g *runtime.Graph, flow runtime.Setting, audience []runtime.NodeID) {
	listed := map[runtime.NodeID][]visit{}
	for _, item := range flow.Get("visits").Items() {
		v := visit{item.Get("listener").AsNode(), readPeriod(item)}
		name := g.Nodes[v.listener].Name
		if !slices.Contains(audience, v.listener) {
			item.Refuse(name+" is no listener of stream "+st.name, "add it to the nodes after `to`, or remove its visit")
		}
		if slices.ContainsFunc(listed[v.listener], func(other visit) bool { return v.from < other.until && other.from < v.until }) {
			item.Refuse("two visits of "+name+" overlap", "let it leave before it joins again")
		}
		listed[v.listener] = append(listed[v.listener], v)
	}
	usual := readPeriod(flow)
	for _, node := range st.listeners {
		if len(listed[node]) == 0 {
			st.visits = append(st.visits, visit{node, usual})
		}
		slices.SortFunc(listed[node], func(a, b visit) int { return cmp.Compare(a.from, b.from) })
		st.visits = append(st.visits, listed[node]...)
	}
}

func readPeriod(s runtime.Setting) period {
	p := period{0, runtime.Never}
	if join := s.Get("join"); !join.IsNone() {
		if p.from = join.Time(); p.from < 0 {
			join.Refuse(fmt.Sprintf("join is %v", p.from), "give a time of zero or more")
		}
	}
	if leave := s.Get("leave"); !leave.IsNone() {
		if p.until = leave.Time(); p.until <= p.from {
			leave.Refuse(fmt.Sprintf("the listener leaves at %v, but joins at %v", p.until, p.from), "let it leave later than it joins")
		}
	}
	return p
}
