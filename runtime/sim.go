package runtime

import (
	"cmp"
	"context"
	"fmt"
)

// Options says how to run a graph.
type Options struct {
	Seed        int64
	Replication int // from 1
	Tables      []string
	Limits      Limits
	// Trace, if set, sees every step of every frame. The run then takes no shortcut, and gives the same tables.
	Trace func(Step)
}

// Limits bound a run. A zero field stands for its default.
type Limits struct {
	Frames  int // under way at once; 4 million
	Instant int // events at one instant; 5 million
	Events  int // rows of the events table; 5 million
}

// Abort is the error of a run that could not go on. A protocol or a sampler may panic with one.
type Abort struct {
	At            Time
	Message, Cure string
}

func (a *Abort) Error() string {
	if a.Cure == "" {
		return fmt.Sprintf("aborted at %v: %s", a.At, a.Message)
	}
	return fmt.Sprintf("aborted at %v: %s\n      = %s", a.At, a.Message, a.Cure)
}

// sim is the state of one run.
type sim struct {
	now    Time
	events calendar
	serial uint32 // of the latest event with a frame
	span   int32  // the one that holds now
	ready  []*port
	ports  []port
	hops   []Hop
	frames framePool
	trace  func(Step)
	warmer warmer

	graph    *Graph
	options  Options
	nodes    []node
	links    []link
	sources  []source
	agents   []Agent
	timers   []*timer
	idle     []*timer // used by later, and free again
	streams  []stream
	packets  *packet // free ones
	faults   map[Target][]*fault
	rejoin   map[arrivalOf]HopID
	towards  map[NodeID][]PortID
	shared   map[any]any
	buffers  cellPool
	stations stations
	ledger   ledger

	faultWatchers []func(Target, int)

	cutsThrough bool // some switch does
	steers      bool // some source is Steered
}

// Run plays a graph from time zero to its duration. The error is an [*Abort] or the context's.
func Run(ctx context.Context, graph *Graph, options Options) (result *Result, err error) {
	limits := &options.Limits
	*limits = Limits{cmp.Or(limits.Frames, 4e6), cmp.Or(limits.Instant, 5e6), cmp.Or(limits.Events, 5e6)}
	s := &sim{
		graph: graph, options: options, trace: options.Trace, hops: graph.Hops,
		events: newCalendar(), streams: make([]stream, len(graph.Streams)), faults: map[Target][]*fault{},
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Abort:
			cause.At = s.now
			result, err = nil, cause
		default:
			panic(cause)
		}
	}()
	s.openLedger()
	s.openSeries()
	s.buildNodes()
	s.buildPorts()
	s.buildSources()
	s.scheduleTimed()
	s.buildAgents()
	for _, island := range s.islands() {
		if err := s.playIsland(ctx, island); err != nil {
			return nil, err
		}
	}
	return s.result(), nil
}

func (s *sim) playIsland(ctx context.Context, at island) error {
	s.now, s.span = 0, 0
	s.events.add(s.graph.Duration, keyOf(timedPhase, 0, endEvent), 0)
	s.scheduleSpans(at.ports)
	for _, src := range at.sources {
		s.scheduleTick(src, s.firstTick(src))
	}
	since, serial := s.now, s.serial
	for batch := 512; s.play(batch); batch = min(4*batch, max(1<<16, 64*s.events.size())) {
		if err := ctx.Err(); err != nil {
			return err
		}
		pace, eventPace := (s.now-since)/Time(batch), Time(None)
		if len(at.ports) >= shelveFrom {
			eventPace = (s.now - since) / max(Time(batch), Time((s.serial-serial)&(1<<serialBits-1)))
		}
		s.events.retune(s.now, pace, eventPace)
		since, serial = s.now, s.serial
	}
	if s.ledger.series != nil {
		s.ledger.series.turn()
	}
	s.closeSpan(at.ports)
	s.events.drain()
	return ctx.Err()
}

// eventKey orders the events of one instant: by phase, then by vertex, then by kind, then as they were made.
type eventKey uint64

type phase uint8

const (
	timedPhase   phase = iota
	arrivalPhase       // the vertex is the ingress port
	creationPhase
	protocolPhase
	portPhase
)

type eventKind uint8

const (
	shelfEvent eventKind = iota // the next of the calendar's shelves begins
	endEvent
	resumeEvent  // a frame has waited inside a node
	followEvent  // a frame has arrived and waited, and takes its next hop
	arriveEvent  // a frame's last bit has arrived
	jitterEvent  // a source's delayed frames are due
	patternEvent // a source's next frames are due
	wakeEvent    // a port is free again, and something waits
	timerEvent
)

const serialBits = 30

func keyOf(p phase, vertex int32, kind eventKind) eventKey {
	return eventKey(p)<<61 | eventKey(uint32(vertex)&(1<<27-1))<<34 | eventKey(kind)<<serialBits
}

func (k eventKey) kind() eventKind { return eventKind(k >> serialBits & 15) }
func (k eventKey) serial() uint32  { return uint32(k) & (1<<serialBits - 1) }

// schedule gives a frame its one pending event. Changing the frame's ticket cancels it.
func (s *sim) schedule(f *Frame, at Time, kind eventKind) {
	s.serial = (s.serial + 1) & (1<<serialBits - 1)
	f.ticket = s.serial
	s.events.add(at, keyOf(arrivalPhase, int32(f.ingress), kind)|eventKey(s.serial), f.index)
}

// play runs a number of instants, and reports whether the run goes on.
func (s *sim) play(instants int) bool {
	for crowd := 0; ; {
		if len(s.ready) > 0 && !s.events.due(s.now) {
			s.letPortsChoose()
		}
		at, key, arg := s.events.take()
		if at != s.now {
			if instants--; instants < 0 {
				s.now = at
				s.events.add(at, key, arg)
				return true
			}
			s.now, crowd = at, 0
		} else if crowd++; crowd > s.options.Limits.Instant {
			s.abortInstant(key, arg)
		}
		switch kind := key.kind(); kind {
		case followEvent, arriveEvent, resumeEvent:
			switch f := s.frames.at(arg); {
			case f.ticket != key.serial():
			case kind == followEvent:
				s.follow(f)
			case kind == arriveEvent:
				s.arrive(f)
			default:
				s.resume(f)
			}
		case patternEvent:
			s.tick(&s.sources[arg])
		case jitterEvent:
			s.emit(&s.sources[arg])
		case wakeEvent:
			s.choose(&s.ports[arg])
		case timerEvent:
			s.timers[arg].expire()
		case shelfEvent:
			s.warm(s.events.openShelf())
		case endEvent:
			return false
		}
	}
}

func (s *sim) abortInstant(key eventKey, arg int32) {
	var place string
	switch key.kind() {
	case timerEvent:
		place = s.timers[arg].owner
	case patternEvent, jitterEvent:
		place = "flow " + s.sources[arg].Name
	case wakeEvent:
		place = s.ports[arg].spec.Name
	default:
		place = s.placeName(s.placeOf(s.frames.at(arg)))
	}
	panic(&Abort{
		Message: fmt.Sprintf("%s loops without time passing: more than %d events at one instant", place, s.options.Limits.Instant),
		Cure:    "give its timer or period a time above zero, or raise --max-instant",
	})
}
