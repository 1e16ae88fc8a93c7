package lower

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/runtime"
)

var patterns = map[string]runtime.PatternKind{
	"Periodic": runtime.Periodic, "Poisson": runtime.Poisson, "Burst": runtime.Spread, "OnOff": runtime.OnOff, "Trace": runtime.Replay,
}

const sourceSteps = 16

// flows makes a source for each sender and receiver, or for each sender of a multicast.
func (l *lowering) flows() {
	rows, alone := map[string]int{}, map[string]*model.Flow{}
	for _, f := range l.world.Flows {
		if _, known := rows[f.Name]; !known {
			rows[f.Name], l.graph.Flows = len(l.graph.Flows), append(l.graph.Flows, f.Name)
			if len(f.From) > 0 && len(f.To) > 0 {
				alone[f.Name] = f
			}
		}
		l.world.Guard(f.At, func() {
			// What goes to a stated IP address is sent once, however many receivers share that.
			multicast := l.settingsOf(&f.Object).get("multicast").Bool() || !l.settingsOf(&f.Object).get("address").IsNone()
			sources := len(f.From)
			if !multicast {
				sources *= len(f.To)
			}
			l.world.Spend(len(f.From)*len(f.To)+sources*sourceSteps, f.At)
			for _, from := range f.From {
				receivers := slices.DeleteFunc(slices.Clone(f.To), func(n *model.Node) bool { return n == from })
				together := 1
				if multicast {
					together = max(1, len(receivers))
				}
				for group := range slices.Chunk(receivers, together) {
					delete(alone, f.Name)
					l.source(f, rows[f.Name], from, group, multicast)
				}
			}
		})
		if len(l.sources[f]) == 0 {
			f.Check()
		}
	}
	for _, name := range l.graph.Flows {
		if f := alone[name]; f != nil && len(l.world.Faults) == 0 {
			l.world.Guard(f.At, func() { eval.Fail(f.At, "name another receiver", "flow %s goes from %s to itself", name, f.From[0]) })
		}
	}
}

func (l *lowering) source(f *model.Flow, row int, from *model.Node, to []*model.Node, multicast bool) {
	id := runtime.SourceID(len(l.graph.Sources))
	src := runtime.Source{Flow: row, Node: from.ID, Destination: id.Group(), Route: runtime.None, Pattern: runtime.Pattern{Burst: 1}}
	name := f.Name + " from " + from.Name
	if !multicast {
		name, src.Destination = name+" to "+to[0].Name, to[0].ID.Address()
	}
	src.Name = l.world.Unique(name)
	for _, n := range to {
		src.Receivers = append(src.Receivers, n.ID)
	}
	for _, t := range f.Type.Lineage() {
		if kind, ok := patterns[t.Name.Text]; ok && t.InLibrary() {
			src.Pattern.Kind = kind
		}
	}
	if src.Pattern.Kind == runtime.Spread {
		src.Pattern.Stream = l.graph.NewStream("times of " + src.Name)
	}
	instance := f.Instance(src.Name)
	faults := len(l.world.Faults)
	sound := instance.Check()
	fill(&src, sourceFields, l.settingsOf(instance))
	l.graph.Sources, l.instances, l.sources[f] = append(l.graph.Sources, src), append(l.instances, instance), append(l.sources[f], id)
	l.warnOfFixedJitter(instance, src.Pattern.Jitter)
	const manyFrames = 1e11
	if every := src.Pattern.Every.Fixed; every > 0 && src.Count < 0 && (min(src.Stop, l.graph.Duration)-src.Start)/every > manyFrames && len(l.world.Faults) == 0 {
		l.world.Warn(instance.Where("every"), "check the units of the period and the duration", "flow %s makes over 10^11 frames, which takes hours", f.Name)
	}
	if !sound || len(l.world.Faults) > faults {
		panic(eval.Poison{}) // its other sources would only say the same
	}
}

func poissonGaps(s setting) times {
	s.positiveTime()
	mean := s.Float()
	return times{Stream: s.stream(s.owner.Stream("mean")), Draw: func(r *rand.Rand) runtime.Time { return roundTime(mean * r.ExpFloat64()) }}
}

const udpOverIPv4 runtime.Size = 28

// sizing is the parameter that gives a flow's frames their size.
type sizing struct {
	setting
	headers runtime.Size // what is added to a payload; 0 for a size
}

func sizingOf(object setting) sizing {
	size, payload := object.get("size"), object.get("payload")
	switch {
	case payload.IsNone():
		return sizing{size, 0}
	case !size.IsNone():
		payload.Refuse("the flow has both a size and a payload", "give one of them; size = none takes back an inherited size")
	}
	headers := runtime.Size(18)
	if !object.get("vlan").IsNone() {
		headers += 4
	}
	if object.get("ip").Bool() {
		headers += udpOverIPv4
	}
	return sizing{payload, headers}
}

// frame returns the size of the frame for a number of bits.
func (s sizing) frame(bits float64) float64 {
	if bytes := math.Round(bits / 8); s.headers == 0 || bytes < 0 {
		return bytes
	}
	return max(math.Round(bits/8)+float64(s.headers), float64(runtime.MinFrame))
}

// refuse tells that a frame does not fit a port, or with no port named, any.
func (s sizing) refuse(frame float64, mtu runtime.Size, port string) {
	low, high, cure := runtime.MinFrame, mtu, "a size counts the header and the FCS; payload = ... adds them and pads"
	if s.headers > 0 {
		low, high = 0, mtu-s.headers
	}
	if frame > float64(mtu) {
		cure = "send smaller frames, or for jumbo frames raise mtu on every port of the path"
	}
	if port != "" {
		port = " at port " + port
	}
	s.Refuse(fmt.Sprintf("%s %s is out of range%s: it must be from %dB to %dB", s.name, s.value, port, low, high), cure)
}

func (s sizing) check(frame float64) {
	if frame < float64(runtime.MinFrame) || frame > float64(s.widestMTU) {
		s.refuse(frame, s.widestMTU, "")
	}
}

func frameSize(object setting) func(*source) {
	given := sizingOf(object)
	if given.IsNone() {
		if !object.owner.Type.Is("Trace") {
			object.Refuse("the flow needs a size or a payload", "add size = 128B, or payload = 100B, in the braces")
		}
		return func(*source) {}
	}
	low, high := eval.Bounds(given.value)
	for _, bound := range []float64{low, high} {
		if !math.IsInf(bound, 0) {
			given.check(given.frame(bound))
		}
	}
	largest := runtime.Size(min(given.frame(high), float64(object.widestMTU)))
	// UDP's header tells the data from the padding, so there the runtime adds headers and padding itself.
	bare := given.headers > 0 && object.get("ip").Bool()
	size := runtime.Sampler[runtime.Size]{Fixed: largest}
	if !eval.IsTerm(given.value) {
		if data := given.Size(); bare {
			size.Fixed = data
		}
	} else {
		at, name, frame := given.where(), given.name, sizing{headers: given.headers}.frame
		draw := new(eval.Codes).Float(given.value, at)
		size.Stream = object.stream(object.owner.Stream(name))
		size.Draw = func(r *rand.Rand) runtime.Size {
			bits := draw(eval.Env{Random: r})
			bytes := frame(bits)
			if bytes < float64(runtime.MinFrame) || bytes > float64(largest) {
				eval.Abort(at, "bound it, as in min(max(x, 64B), 1518B)", "the %s drawn gives a frame of %vB, out of the range from 64B to %dB", name, bytes, largest)
			}
			if bare {
				bytes = math.Round(bits / 8)
			}
			return runtime.Size(bytes)
		}
	}
	return func(s *source) { s.Size, s.MaxSize, s.Bare = size, largest, bare }
}

func trace(object setting) func(*source) {
	var samples []runtime.Sample
	var largest runtime.Size
	for _, item := range object.get("frames").items() {
		sample := runtime.Sample{At: item.get("time").Time()}
		if size := item.get("size"); !size.IsNone() {
			sample.Size = size.Size()
			sizing{size, 0}.check(float64(sample.Size))
		} else if sizingOf(object).IsNone() {
			item.Refuse(item.name+" has no size, nor has the flow", "give it one, or add size = 128B in the braces")
		}
		samples, largest = append(samples, sample), max(largest, sample.Size)
	}
	slices.SortStableFunc(samples, func(a, b runtime.Sample) int { return cmp.Compare(a.At, b.At) })
	return func(s *source) { s.Pattern.Trace, s.MaxSize = samples, max(s.MaxSize, largest) }
}
