package runtime

import (
	"math"
	"slices"
)

// Pattern says when a source makes frames. Which fields count depends on its Kind.
type Pattern struct {
	Kind    PatternKind
	Every   Sampler[Time] // Periodic, Poisson, OnOff: from one frame to the next
	Jitter  Sampler[Time] // Periodic: added to each frame's time, without moving the next
	Burst   int32         // frames made at once
	Span    Time          // Spread: the source's Count of frames fall at random within this time
	Stream  Stream        // Spread
	On, Off Sampler[Time] // OnOff
	Trace   []Sample      // Replay, in order of time
}

// PatternKind is a way to time frames.
type PatternKind uint8

// The kinds of pattern.
const (
	Driven   PatternKind = iota // only a protocol makes its frames
	Periodic                    // the first frame comes at the start
	Poisson                     // the first frame comes one gap after the start
	Spread
	OnOff
	Replay
)

// Sample is one frame of a trace. Its time counts from the source's start; a zero Size leaves that to the source.
type Sample struct {
	At   Time
	Size Size
}

// source is the state of a [Source].
type source struct {
	*Source
	id     SourceID
	host   *node
	made   int64
	ticks  int64
	held   bool
	onEnds Time
	watch  func(*Frame) // sees the copies that are dropped
	// Frames whose outcome still matters for the outage, in order of creation.
	oldest, newest *packet
	pairs          []pair // one a receiver
	byNode         map[NodeID]int
}

func (s *sim) buildSources() {
	s.sources = make([]source, len(s.graph.Sources))
	spans, pairCount := len(s.ledger.spans), 0
	for i := range s.graph.Sources {
		pairCount += len(s.graph.Sources[i].Receivers)
	}
	pairs, tallies := make([]pair, pairCount), make([]pairTally, pairCount*spans)
	for i := range tallies {
		tallies[i].lostSince = Never
	}
	for i := range pairs {
		pairs[i].spans = tallies[i*spans : (i+1)*spans]
	}
	for i := range s.sources {
		spec := &s.graph.Sources[i]
		src := &s.sources[i]
		*src = source{Source: spec, id: SourceID(i), host: &s.nodes[spec.Node], pairs: pairs[:len(spec.Receivers)]}
		pairs = pairs[len(spec.Receivers):]
		for r := 1; spec.Anycast && r < len(src.pairs); r++ {
			src.pairs[r].absent = true
		}
		if len(spec.Receivers) > 8 {
			src.byNode = make(map[NodeID]int, len(spec.Receivers))
			for r, n := range spec.Receivers {
				src.byNode[n] = r
			}
		}
	}
}

// receiver returns a node's place among the source's receivers, or None.
func (src *source) receiver(n NodeID) int {
	if src.byNode == nil {
		return slices.Index(src.Receivers, n)
	}
	if r, ok := src.byNode[n]; ok {
		return r
	}
	return None
}

func (s *sim) firstTick(src *source) Time {
	switch pattern := &src.Pattern; pattern.Kind {
	case Periodic:
		return src.Start
	case OnOff:
		src.onEnds = src.Start.after(sample(s, &pattern.On))
		return src.Start
	default:
		return s.nextTick(src, src.Start)
	}
}

func (s *sim) nextTick(src *source, now Time) Time {
	switch pattern := &src.Pattern; pattern.Kind {
	case Periodic, Poisson:
		return now.after(sample(s, &pattern.Every))
	case OnOff:
		if next := now.after(sample(s, &pattern.Every)); next < src.onEnds {
			return next
		}
		next := src.onEnds.after(sample(s, &pattern.Off))
		src.onEnds = next.after(sample(s, &pattern.On))
		return next
	case Spread:
		if left := src.Count - src.ticks; left > 0 {
			// The earliest of the frames left, each uniform over the rest of the span.
			share := -math.Expm1(-s.random(pattern.Stream).ExpFloat64() / float64(left))
			rest := src.Start.after(pattern.Span) - now
			return now + min(Time(share*float64(rest)), max(rest-1, 0))
		}
	case Replay:
		if src.ticks < int64(len(pattern.Trace)) {
			return src.Start.after(pattern.Trace[src.ticks].At)
		}
	}
	return Never
}

func (s *sim) scheduleTick(src *source, at Time) {
	if at < src.Stop && at < s.graph.Duration && src.made != src.Count {
		s.events.add(at, keyOf(creationPhase, int32(src.id), patternEvent), int32(src.id))
	}
}

func (s *sim) tick(src *source) {
	if jitter := sample(s, &src.Pattern.Jitter); jitter > 0 {
		s.events.add(s.now.after(jitter), keyOf(creationPhase, int32(src.id), jitterEvent), int32(src.id))
	} else {
		s.emit(src)
	}
	src.ticks++
	s.scheduleTick(src, s.nextTick(src, s.now))
}

func (s *sim) emit(src *source) {
	for range src.Pattern.Burst {
		f := s.create(src)
		if f == nil {
			return
		}
		s.submit(src.host, f)
	}
}

// submit sends a frame that a node's application has made.
func (s *sim) submit(n *node, f *Frame) {
	if n.plain && f.hop != None {
		s.follow(f)
	} else {
		s.originate(n, len(n.upper), f, None)
	}
}

// create makes a source's next frame, or returns nil if it may make none now.
func (s *sim) create(src *source) *Frame {
	if src.made == src.Count || src.held || src.host.faults > 0 || s.now >= src.Stop {
		return nil
	}
	f := s.newFrame(src.Node)
	f.Destination, f.Source, f.EtherType = src.Destination, src.Node.Address(), dataEtherType
	f.Priority, f.Tagged, f.VLAN = src.Priority, src.Tagged, src.VLAN
	bare := false
	if trace := src.Pattern.Trace; src.ticks < int64(len(trace)) && trace[src.ticks].Size != 0 {
		f.Size = trace[src.ticks].Size
	} else {
		f.Size, bare = sample(s, &src.Size), src.Bare
	}
	if src.Headers != nil {
		src.addHeaders(f, bare)
	}
	if (!src.host.Learning || src.Pinned) && !src.Steered {
		f.hop = src.Route
	}
	f.packet = s.newPacket(src, f.Size)
	if s.trace != nil {
		s.traceAt(Made, f, atNode(src.Node), "")
	}
	return f
}
