package frer

import "github.com/netrial/netrial/runtime"

// layer is what the machines of a service have in common.
type layer struct {
	*runtime.Agent
	*service
	run     *runState
	timers  []func()
	numbers map[*stream]uint16 // the next of each stream that is numbered here
}

// runState is what a service knows during one run, at all of its nodes and through their failures.
type runState struct {
	entries     map[runtime.HopID]entry // of the routes that controllers have laid
	controllers map[*stream]*controller
	shown       map[*stream]bool // its first paths are in the table
}

func newLayer(a *runtime.Agent, s *service) layer {
	run := runtime.Shared[runState](a, s)
	if run.entries == nil {
		*run = runState{map[runtime.HopID]entry{}, map[*stream]*controller{}, map[*stream]bool{}}
	}
	return layer{Agent: a, service: s, run: run, numbers: map[*stream]uint16{}}
}

func (l *layer) Timer(id int)                              { l.timers[id]() }
func (l *layer) Link(runtime.PortID, bool)                 {}
func (l *layer) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (l *layer) Receive(*runtime.Frame, runtime.PortID)    {}

func (l *layer) newTimer(ring func()) int {
	l.timers = append(l.timers, ring)
	return len(l.timers) - 1
}

func (l *layer) counter(name string) *runtime.Metric { return l.Metric(name, runtime.Cell{}) }

// entryOf returns the entry of the hop that a frame is about to take. There is none at its talker.
func (l *layer) entryOf(f *runtime.Frame) (entry, bool) {
	e, ok := l.entries[f.Hop()]
	if !ok {
		e, ok = l.run.entries[f.Hop()]
	}
	return e, ok
}

// startNumbering counts the reset of a stream's sequence generation, if that is here.
func (l *layer) startNumbering(st *stream) {
	if st.tagger == l.Node() {
		l.counter("generation_resets").Count()
	}
}

// number gives a frame its tag, if that happens here.
func (l *layer) number(st *stream, f *runtime.Frame) {
	if st.tagger == l.Node() {
		f.Redundancy = runtime.Redundancy{Kind: runtime.RTag, Sequence: l.numbers[st]}
		f.Size += runtime.RedundancySize
		l.numbers[st]++
	}
}

// talker sees the frames of one stream as its node makes them, before the relay copies them.
type talker struct {
	layer
	stream *stream
}

func (t *talker) Concerns(f *runtime.Frame) bool {
	id, _ := f.Origin()
	return id == t.stream.id
}

func (t *talker) Start() {
	st := t.stream
	t.startNumbering(st)
	if !t.run.shown[st] {
		t.run.shown[st] = true
		for r, paths := range st.paths {
			show(t.Agent, st, r, paths)
		}
		if st.policy != nil {
			t.run.controllers[st] = newController(t.Agent, st)
		}
	}
	if st.policy != nil {
		t.run.controllers[st].attach(&t.layer)
	}
}

func (t *talker) Up(f *runtime.Frame, port runtime.PortID) { t.Agent.Up(f, port) }

func (t *talker) Down(f *runtime.Frame, port runtime.PortID) {
	t.number(t.stream, f)
	if t.stream.policy != nil {
		f.Reroute(t.run.controllers[t.stream].first)
	}
	t.Agent.Down(f, port)
}
