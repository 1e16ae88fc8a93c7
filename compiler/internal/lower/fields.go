package lower

import (
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// field carries parameters of a library type onto a vertex of the graph.
// It returns the edit instead of making it, so that a timed set can make it during the run.
type field[T any] struct {
	params []string // it applies to objects that have the first
	lower  func(object setting) func(*T)
	fixed  bool // it cannot change during a run
}

// plain is a field that one parameter fills.
func plain[T, V any](param string, read func(setting) V, slot func(*T) *V) field[T] {
	return field[T]{params: []string{param}, lower: func(object setting) func(*T) {
		value := read(object.get(param))
		return func(vertex *T) { *slot(vertex) = value }
	}}
}

func fixed[T any](f field[T]) field[T] {
	f.fixed = true
	return f
}

type (
	times  = runtime.Sampler[runtime.Time]
	node   = runtime.Node
	port   = runtime.Port
	link   = runtime.Link
	source = runtime.Source
)

var nodeFields = []field[node]{
	fixed(plain("forwarding", setting.Bool, func(n *node) *bool { return &n.Forwards })),
	fixed(plain("learning", setting.Bool, func(n *node) *bool { return &n.Learning })),
	plain("ageing", setting.positiveTime, func(n *node) *runtime.Time { return &n.Ageing }),
	plain("processing", setting.Times, func(n *node) *times { return &n.Processing }),
	plain("buffer", buffer, func(n *node) *int64 { return &n.Buffer }),
	plain("reserved", func(s setting) uint8 { return uint8(s.bits(0, 7)) }, func(n *node) *uint8 { return &n.Reserved }),
	plain("processor", func(s setting) bool { return s.Text() == "shared" }, func(n *node) *bool { return &n.OneProcessor }),
	plain("table_size", setting.limit, func(n *node) *int32 { return &n.TableSize }),
	plain("cut_through", cutThrough, func(n *node) *runtime.Size { return &n.CutThrough }),
}

var portFields = []field[port]{
	{params: []string{"queues", "classes"}, lower: queues},
	plain("capacity", func(s setting) int32 { return int32(s.between(1, math.MaxInt32)) }, func(p *port) *int32 { return &p.Capacity }),
	plain("scheduler", func(s setting) bool { return s.Text() == "wrr" }, func(p *port) *bool { return &p.Weighted }),
	plain("weights", weights, func(p *port) *[8]int32 { return &p.Weights }),
	plain("mtu", mtu, func(p *port) *runtime.Size { return &p.MTU }),
	plain("state", func(s setting) runtime.PortState { return portStates[s.Text()] }, func(p *port) *runtime.PortState { return &p.State }),
	plain("locked", addresses, func(p *port) *[]runtime.MAC { return &p.Locked }),
	plain("pvid", pvid, func(p *port) *uint16 { return &p.PVID }),
	plain("tagged_vlans", vlans, func(p *port) *[]uint16 { return &p.TaggedVLANs }),
	plain("untagged_vlans", vlans, func(p *port) *[]uint16 { return &p.UntaggedVLANs }),
	plain("port_vlans", portVLANs, func(p *port) *uint64 { return &p.PortVLANs }),
	plain("priority_from", func(s setting) runtime.PrioritySource { return prioritySources[s.Text()] }, func(p *port) *runtime.PrioritySource { return &p.PriorityFrom }),
	{params: []string{"default_priority"}, lower: defaultPriority},
}

// linkFields lacks the delay, which each direction draws for itself.
var linkFields = []field[link]{
	plain("rate", rate, func(l *link) *runtime.Rate { return &l.Rate }),
	plain("length", propagation, func(l *link) *runtime.Time { return &l.Length }),
	plain("detect", setting.Time, func(l *link) *runtime.Time { return &l.Detect }),
	plain("loss", setting.chance, func(l *link) *float64 { return &l.Loss }),
	plain("ber", setting.chance, func(l *link) *float64 { return &l.BER }),
	plain("drop_every", func(s setting) int64 { return s.between(0, math.MaxInt64) }, func(l *link) *int64 { return &l.DropEvery }),
	fixed(plain("duplex", func(s setting) bool { return s.Text() == "half" }, func(l *link) *bool { return &l.HalfDuplex })),
	plain("attempts", setting.limit, func(l *link) *int32 { return &l.Attempts }),
}

var sourceFields = []field[source]{
	{params: []string{"size", "payload"}, lower: frameSize},
	plain("priority", func(s setting) uint8 { return uint8(s.between(0, 7)) }, func(s *source) *uint8 { return &s.Priority }),
	{params: []string{"vlan"}, lower: vlan, fixed: true},
	fixed(plain("start", setting.Time, func(s *source) *runtime.Time { return &s.Start })),
	fixed(plain("stop", setting.timeOrNever, func(s *source) *runtime.Time { return &s.Stop })),
	fixed(plain("count", count, func(s *source) *int64 { return &s.Count })),
	fixed(plain("deadline", setting.timeOrNever, func(s *source) *runtime.Time { return &s.Deadline })),

	plain("every", setting.periods, func(s *source) *times { return &s.Pattern.Every }),
	plain("jitter", setting.Times, func(s *source) *times { return &s.Pattern.Jitter }),
	plain("burst", func(s setting) int32 { return int32(s.between(1, 1e6)) }, func(s *source) *int32 { return &s.Pattern.Burst }),
	plain("mean", poissonGaps, func(s *source) *times { return &s.Pattern.Every }),
	fixed(plain("span", setting.Time, func(s *source) *runtime.Time { return &s.Pattern.Span })),
	plain("on", setting.periods, func(s *source) *times { return &s.Pattern.On }),
	plain("off", setting.Times, func(s *source) *times { return &s.Pattern.Off }),
	{params: []string{"frames"}, lower: trace, fixed: true},
}

// fill lowers an object onto its vertex. Each field that is at fault gets its own diagnostic.
func fill[T any](vertex *T, fields []field[T], object setting) {
	for _, f := range fields {
		if object.owner.Has(f.params[0]) {
			object.world.Guard(object.owner.At, func() { f.lower(object)(vertex) })
		}
	}
}

func queues(object setting) func(*port) {
	count := object.get("queues").between(1, 8)
	var classes [8]uint8
	for priority := range classes {
		classes[priority] = uint8(int64(priority) * count / 8)
	}
	if given := object.get("classes"); !given.IsNone() {
		items := given.items()
		given.require(len(items) == 8, "a list of 8 classes, one a priority")
		for priority, class := range items {
			classes[priority] = uint8(class.between(0, count-1))
		}
	}
	return func(p *port) { p.Queues, p.Classes = uint8(count), classes }
}

func weights(s setting) [8]int32 {
	turns := [8]int32(slices.Repeat([]int32{1}, 8))
	if !s.IsNone() {
		items, count := s.items(), s.settingsOf(s.owner).get("queues")
		s.require(int64(len(items)) == count.between(1, 8), "a list of "+count.Text()+" weights, one a queue")
		for class, weight := range items {
			turns[class] = int32(weight.between(1, 1e6))
		}
	}
	return turns
}

const (
	standardMTU runtime.Size = 1522
	largestMTU  runtime.Size = 65535
)

func mtu(s setting) runtime.Size {
	s.require(s.Size() >= runtime.MinFrame && s.Size() <= largestMTU, "from 64B to 65535B")
	return s.Size()
}

func cutThrough(s setting) runtime.Size {
	s.require(s.Size() == 0 || s.Size() >= 14, "0B, or at least the 14B of preamble and destination address")
	return s.Size()
}

func rate(s setting) runtime.Rate {
	s.require(s.Float() > 0 && s.Rate() > 0, "above 0bps")
	return s.Rate()
}

func propagation(s setting) runtime.Time {
	s.require(s.Float() >= 0, "at least 0m")
	return roundTime(s.Float() * float64(5*runtime.Nanosecond))
}

func vlan(object setting) func(*source) {
	given, id := object.get("vlan"), int64(0)
	if !given.IsNone() {
		id = given.between(0, 4094)
	}
	return func(s *source) { s.Tagged, s.VLAN = !given.IsNone(), uint16(id) }
}

func count(s setting) int64 {
	if s.IsNone() {
		if s.owner.Type.Is("Burst") {
			s.Refuse("a Burst needs a count", "add count = ... in the braces")
		}
		return runtime.None
	}
	return s.between(0, math.MaxInt64)
}
