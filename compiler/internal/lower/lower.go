// Package lower turns a built network into the runtime's graph.
package lower

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// lowering is a graph in the making.
type lowering struct {
	world     *model.World
	graph     *runtime.Graph
	widestMTU runtime.Size
	sources   map[*model.Flow][]runtime.SourceID
	instances []*model.Object // one a source
	uses      map[*model.Use]*placed
	afterUses []func() // what timed events can finish only once the machines exist
	checks    []func() // of the parts, which wait for the routes
	setBy     map[timedField]string
	streams   map[string]runtime.Stream
}

// Graph lowers a world. It adds what goes wrong to the world's faults; if there are any, the graph is unfinished.
func Graph(w *model.World, parts []runtime.Part) *runtime.Graph {
	l := &lowering{
		world: w, graph: &runtime.Graph{Duration: runtime.Never}, widestMTU: standardMTU,
		sources: map[*model.Flow][]runtime.SourceID{}, uses: map[*model.Use]*placed{}, setBy: map[timedField]string{},
		streams: map[string]runtime.Stream{},
	}
	for _, u := range w.Uses {
		l.uses[u] = &placed{}
	}
	l.experiment()
	l.nodesAndLinks()
	l.flows()
	l.timed()
	l.protocols(parts)
	whileSound := func(steps ...func()) {
		for _, step := range steps {
			if len(w.Faults) == 0 {
				w.Guard(w.Experiment.At, step)
			}
		}
	}
	whileSound(l.afterUses...)
	whileSound(l.routes, l.switching)
	whileSound(l.checks...)
	l.graph.Warnings = append(l.graph.Warnings, w.NegativeDraws()...)
	return l.graph
}

// longestRun leaves room to add times without overflow.
const longestRun = 100 * 86400 * runtime.Second

func (l *lowering) experiment() {
	w, g := l.world, l.graph
	w.Root.Check()
	w.Experiment.Check()
	settings := l.settingsOf(w.Experiment)
	sound := w.Guard(w.Experiment.At, func() {
		duration, warmup := settings.get("duration"), settings.get("warmup")
		duration.require(duration.positiveTime() <= longestRun, "at most 100d")
		warmup.require(warmup.Time() < duration.Time(), "shorter than the duration of "+duration.Text()+", which includes it")
		g.Duration, g.Warmup, g.Storm = duration.Time(), warmup.Time(), min(duration.Time()/4, 3*runtime.Second)
		if storm := settings.get("storm"); !storm.IsNone() {
			g.Storm = storm.Time()
		}
		if interval := settings.get("interval"); !interval.IsNone() {
			g.Interval = interval.positiveTime()
		}
	})
	w.Guard(w.Experiment.At, func() {
		repeat, confidence := settings.get("repeat"), settings.get("confidence")
		repeat.require(repeat.Int() >= 1, "at least 1")
		confidence.require(0 < confidence.Float() && confidence.Float() < 1, "between 0% and 100%")
	})
	w.Guard(w.Experiment.At, func() {
		for _, s := range model.Bindings(w.Experiment.Type, "window") {
			if sound {
				w.Guard(s.Span, func() { l.window(s) })
			}
		}
	})
}

func (l *lowering) window(s *lang.Bind) {
	span, ok := s.Value.(*lang.Binary)
	if !ok || span.Op != ".." {
		eval.Fail(s.Value.Where(), "write it as in 50s..170s", "a window is a range of times")
	}
	o, g := l.world.Experiment, l.graph
	edge := func(x lang.Expr) runtime.Time {
		v, _ := o.Eval(x, o.Scope(o.Type))
		return wantTime(v, x.Where())
	}
	window := runtime.Window{Name: s.Name.Text, Start: edge(span.X), End: edge(span.Y)}
	if max(window.Start, g.Warmup) >= min(window.End, g.Duration) {
		eval.Fail(span.Span, fmt.Sprintf("let it cover some of the time from %v to %v", g.Warmup, g.Duration), "window %s holds no time that counts", window.Name)
	}
	if window.End > g.Duration {
		l.world.Warn(span.Span, "lengthen the duration, or end the window sooner", "window %s is cut short by the end of the run at %v", window.Name, g.Duration)
	}
	g.Windows = append(g.Windows, window)
}

func wantTimeShape(v eval.Value, at lang.Span) {
	if shape := eval.ShapeOf(v); shape.Kind != eval.NumberKind || shape.Dim != eval.Time {
		cure := "write a number with a unit, as in 10ms"
		if _, isList := v.(*eval.List); isList {
			cure = "take the times one by one, as in for t in [1s, 2s] { at t ... }"
		}
		eval.Fail(at, cure, "expected a time, but %s is %s", eval.Show(v), v.What())
	}
}

func wantTime(v eval.Value, at lang.Span) runtime.Time {
	wantTimeShape(v, at)
	t := runtime.Time(v.(eval.Number).Round(at))
	if t < 0 {
		eval.Fail(at, "give a time of at least 0s", "the time %v is negative", t)
	}
	return t
}

func (l *lowering) nodesAndLinks() {
	w, g := l.world, l.graph
	for _, n := range w.Compounds {
		n.Check()
	}
	g.Nodes, g.Ports, g.Links = make([]node, len(w.Nodes)), make([]port, 2*len(w.Links)), make([]link, len(w.Links))
	for i, n := range w.Nodes {
		n.Check()
		g.Nodes[i] = node{Name: n.Name, Type: n.Type.Name.Text, Ports: make([]runtime.PortID, len(n.Ports))}
		fill(&g.Nodes[i], nodeFields, l.settingsOf(&n.Object))
		var usual port
		fill(&usual, portFields, l.settingsOf(&n.Object))
		for j, p := range n.Ports {
			own := &g.Ports[p.ID]
			if *own = usual; !p.IsPlain() {
				p.Check()
				fill(own, portFields, l.settingsOf(&p.Object))
			}
			if !own.Weighted && slices.Max(own.Weights[:]) > 1 {
				l.warnOfIdleWeights(&p.Object)
			}
			own.Name, own.Node, g.Nodes[i].Ports[j] = p.Name, n.ID, p.ID
			l.widestMTU = max(l.widestMTU, own.MTU)
		}
	}
	for i, cable := range w.Links {
		cable.Check()
		g.Links[i].Name = cable.Name
		fill(&g.Links[i], linkFields, l.settingsOf(&cable.Object))
		w.Guard(cable.At, func() {
			for _, p := range cable.Ends {
				g.Ports[p.ID].Delay, g.Ports[p.ID].Errors = l.delay(&cable.Object, p), g.NewStream("errors of "+p.Name)
			}
		})
	}
}

func (l *lowering) delay(cable *model.Object, from *model.Port) times {
	return l.settingsOf(cable).get("delay").timesFor(func() string { return "delay of " + from.Name })
}
