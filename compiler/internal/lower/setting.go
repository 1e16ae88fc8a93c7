package lower

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// setting is an object, one of its parameters, or a piece of one. It implements [runtime.Setting].
type setting struct {
	*lowering
	owner *model.Object
	param string // empty for the object itself
	name  string // of the piece, for messages
	value eval.Value
}

func (l *lowering) settingsOf(o *model.Object) setting { return setting{lowering: l, owner: o} }

func (s setting) where() lang.Span {
	if s.param == "" {
		return s.owner.At
	}
	return s.owner.Where(s.param)
}

func (s setting) Refuse(message, cure string) {
	if s.param != "" {
		s.owner.Refuse(s.param, message, cure)
	}
	eval.Fail(s.owner.At, cure, "%s", message)
}

// require refuses a value that is not as it must be.
func (s setting) require(holds bool, must string) {
	if !holds {
		s.Refuse(fmt.Sprintf("%s must be %s, but is %s", s.name, must, eval.Show(s.value)), "give it a value that is "+must)
	}
}

func (s setting) get(name string) setting {
	if record, ok := s.value.(*eval.Record); ok {
		s.name, s.value = s.name+"."+name, record.Get(name)
		return s
	}
	if s.value != nil {
		s.owner = model.ObjectOf(s.value)
	}
	s.param, s.name, s.value = name, name, eval.None{}
	if s.owner.Type.Param(name) == nil {
		s.param = ""
	} else {
		s.value = s.owner.Get(name)
	}
	return s
}

func (s setting) items() []setting {
	list, _ := s.value.(*eval.List)
	if list == nil {
		return nil
	}
	items := make([]setting, list.Len())
	for i := range items {
		items[i] = s
		items[i].name, items[i].value = fmt.Sprintf("%s[%d]", s.name, i), list.At(i)
	}
	return items
}

func (s setting) Get(name string) runtime.Setting { return s.get(name) }

func (s setting) Items() (items []runtime.Setting) {
	for _, item := range s.items() {
		items = append(items, item)
	}
	return items
}

func (s setting) IsNone() bool { return s.value == eval.None{} }

func (s setting) IsList() bool {
	_, ok := s.value.(*eval.List)
	return ok
}

func (s setting) number() eval.Number {
	n, known := s.value.(eval.Number)
	s.require(known, "a fixed number")
	return n
}

func (s setting) Bool() bool             { return s.value == eval.Bool(true) }
func (s setting) Int() int64             { return s.number().Round(s.where()) }
func (s setting) Float() float64         { return s.number().Float() }
func (s setting) Text() string           { return s.value.String() }
func (s setting) MAC() runtime.MAC       { return runtime.MAC(s.value.(eval.MAC)) }
func (s setting) AsPort() runtime.PortID { return s.value.(*model.Port).Connected(s.where()).ID }

func (s setting) AsNode() runtime.NodeID {
	n := s.value.(*model.Node)
	s.require(!n.IsCompound(), "a host or a switch, not a compound node")
	return n.ID
}

func (s setting) Sources() (ids []runtime.SourceID) {
	for _, flow := range (eval.Evaluator{World: s.world}).Flatten(s.value, s.where()) {
		ids = append(ids, s.sources[flow.(*model.Flow)]...)
	}
	return ids
}

func (s setting) between(low, high int64) int64 {
	n := s.Int()
	s.require(low <= n && n <= high, fmt.Sprintf("from %d to %d", low, high))
	return n
}

func (s setting) chance() float64 {
	p := s.Float()
	s.require(0 <= p && p <= 1, "from 0 to 1 (100%)")
	return p
}

func (s setting) Time() runtime.Time {
	s.require(s.Float() >= 0, "at least 0s")
	return runtime.Time(s.Int())
}

// timeOrNever is for a time that may be left out.
func (s setting) timeOrNever() runtime.Time {
	if s.IsNone() {
		return runtime.Never
	}
	return s.Time()
}

func (s setting) positiveTime() runtime.Time {
	s.require(s.Float() > 0 && s.Time() > 0, "above 0s")
	return s.Time()
}

func (s setting) Times() runtime.Sampler[runtime.Time] {
	return s.timesFor(func() string { return s.owner.Stream(s.name) })
}

func (s setting) timesFor(stream func() string) runtime.Sampler[runtime.Time] {
	if !eval.IsTerm(s.value) {
		return runtime.Sampler[runtime.Time]{Fixed: s.Time()}
	}
	return s.timeSampler(s.value, stream(), s.where())
}

// stream returns the random stream of a name. After a timed set, a parameter goes on with the one that it had:
// a new one would repeat the same numbers.
func (l *lowering) stream(name string) runtime.Stream {
	if _, known := l.streams[name]; !known {
		l.streams[name] = l.graph.NewStream(name)
	}
	return l.streams[name]
}

func (l *lowering) timeSampler(v eval.Value, stream string, at lang.Span) runtime.Sampler[runtime.Time] {
	draw := new(eval.Codes).Float(v, at)
	return runtime.Sampler[runtime.Time]{Stream: l.stream(stream), Draw: func(r *rand.Rand) runtime.Time {
		return roundTime(draw(eval.Env{Random: r}))
	}}
}

// roundTime keeps a huge draw from wrapping round.
func roundTime(x float64) runtime.Time {
	const bound = 0.99 * math.MaxInt64
	return runtime.Time(math.Round(max(min(x, bound), -bound)))
}

// periods is Times for what repeats, and so must take some time.
func (s setting) periods() runtime.Sampler[runtime.Time] {
	_, high := eval.Bounds(s.value)
	s.require(high >= 0.5, "above 0s")
	return s.Times()
}

func (s setting) Size() runtime.Size {
	bytes := s.Float() / 8
	s.require(bytes == math.Trunc(bytes), "a whole number of bytes")
	s.require(0 <= bytes && bytes <= math.MaxInt32, "from 0B to 2047MiB")
	return runtime.Size(bytes)
}

func (s setting) Rate() runtime.Rate {
	rate := math.Round(s.number().Cell().Number)
	s.require(0 <= rate && rate <= 8e12, "from 0bps to 8000Gbps")
	return runtime.Rate(rate)
}
