package model

import (
	"slices"
	"sync"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Plan is an experiment with its sweeps.
type Plan struct {
	Type   *Type
	Sweeps []*lang.Bind

	commands []*lang.Set
	loading  sync.Mutex
	data     map[string]*lang.Source
}

// Point is one combination of the sweeps' values.
type Point struct {
	Indexes []int
	Labels  []runtime.Cell
}

// ExperimentOn returns the experiment that runs a network as it is.
func ExperimentOn(network *Type) *Type {
	base := Library().types["Experiment"]
	decl := &lang.Decl{Span: network.Span, Doc: network.Doc, Kind: "experiment", Name: network.Name}
	return &Type{Decl: decl, Base: base, Params: base.Params, Network: network, program: network.program, named: base.named, state: resolved}
}

// Statements returns those of one sort at the top of a type's body and its bases'.
func Statements[S lang.Stmt](t *Type) (found []S) {
	for _, t := range t.Lineage() {
		for _, statement := range t.Body {
			if s, ok := statement.(S); ok {
				found = append(found, s)
			}
		}
	}
	return found
}

// Bindings returns an experiment's sweeps or windows. One with the name of an inherited one takes its place.
func Bindings(t *Type, kind string) (found []*lang.Bind) {
	for _, t := range t.Lineage() {
		own := map[string]lang.Span{}
		for _, statement := range t.Body {
			s, ok := statement.(*lang.Bind)
			if !ok || s.Kind != kind {
				continue
			}
			if first, twice := own[s.Name.Text]; twice {
				declaredTwice(s.Name.Text, s.Name.Span, first)
			}
			own[s.Name.Text] = s.Name.Span
			if i := slices.IndexFunc(found, func(b *lang.Bind) bool { return b.Name.Text == s.Name.Text }); i >= 0 {
				found[i] = s
			} else {
				found = append(found, s)
			}
		}
	}
	return found
}

// NewPlan prepares an experiment. A command, which is a --set, that names a sweep leaves it that one value.
func NewPlan(t *Type, commands []*lang.Set) *Plan {
	p := &Plan{Type: t, Sweeps: Bindings(t, "sweep"), data: map[string]*lang.Source{}}
	for _, s := range p.Sweeps {
		if name := s.Name.Text; name == "run" || name == "window" {
			eval.Fail(s.Name.Span, "choose another name", "every table has a column %s already", name)
		}
	}
	for _, s := range commands {
		name, _ := s.Target.(*lang.Name)
		i := slices.IndexFunc(p.Sweeps, func(b *lang.Bind) bool { return name != nil && b.Name.Text == name.Text })
		if i < 0 {
			p.commands = append(p.commands, s)
			continue
		}
		value := s.Value
		if param := t.Network.Param(name.Text); param != nil {
			value = unquoted(value, param.Type, nil)
		} else if isListOfStrings(p.Sweeps[i].Value) {
			value = unquoted(value, &lang.Type{Name: "string"}, nil)
		}
		p.Sweeps[i] = &lang.Bind{Span: s.Span, Kind: "sweep", Name: name, Value: &lang.List{Span: value.Where(), Items: []lang.Expr{value}}}
	}
	return p
}

func isListOfStrings(x lang.Expr) bool {
	list, ok := x.(*lang.List)
	return ok && !slices.ContainsFunc(list.Items, func(item lang.Expr) bool {
		_, isString := item.(*lang.String)
		return !isString
	})
}

// Points lists every combination of the sweeps' values.
func (p *Plan) Points() (points []Point, faults lang.Diagnostics) {
	start := Point{slices.Repeat([]int{runtime.None}, len(p.Sweeps)), make([]runtime.Cell, len(p.Sweeps))}
	faults, _ = eval.Catch(func() {
		if p.extend(start, 1, &points); len(points) == 0 {
			eval.Fail(p.Sweeps[0].Span, "give each sweep at least one value", "the sweeps of %s leave nothing to run", p.Type)
		}
	})
	return points, faults
}

// extend adds the points that complete a partial one, of which there are about so many.
func (p *Plan) extend(partial Point, like int, points *[]Point) {
	if !slices.Contains(partial.Indexes, runtime.None) {
		*points = append(*points, partial)
		return
	}
	sweep, list := p.nextSweep(partial.Indexes)
	if limit := p.Type.program.Limits.Runs; list.Len() > limit/like || len(*points) > limit {
		p.TooManyRuns(p.Sweeps[sweep].Span)
	}
	for i := range list.Len() {
		point := Point{slices.Clone(partial.Indexes), slices.Clone(partial.Labels)}
		point.Indexes[sweep], point.Labels[sweep] = i, Label(list.At(i))
		p.extend(point, like*list.Len(), points)
	}
}

// TooManyRuns refuses an experiment past the limit.
func (p *Plan) TooManyRuns(at lang.Span) {
	eval.Fail(at, "sweep or repeat less, or raise --max-runs", "experiment %s has more than %d runs, which is the limit", p.Type, p.Type.program.Limits.Runs)
}

// nextSweep picks a sweep that is still open. Those that need no network come first, as they may shape it.
func (p *Plan) nextSweep(indexes []int) (sweep int, list *eval.List) {
	for i, index := range indexes {
		if index == runtime.None {
			w := newWorld(p, indexes, 1, nil)
			w.probing = true
			w.applyOwnSets()
			if _, ok := eval.Catch(func() { list = w.sweepList(i) }); ok {
				return i, list
			}
		}
	}
	sweep = slices.Index(indexes, runtime.None)
	w := p.Build(indexes, 1)
	if !w.Guard(p.Sweeps[sweep].Span, func() { list = w.sweepList(sweep) }) {
		panic(w.Faults)
	}
	return sweep, list
}

// Label turns a value into the cell by which tables show it.
func Label(v eval.Value) runtime.Cell {
	switch v := v.(type) {
	case eval.Number:
		return v.Cell()
	case eval.None:
		return runtime.Cell{}
	}
	return runtime.Cell{Unit: runtime.Text, Text: v.String()}
}

func (w *World) sweepList(i int) *eval.List {
	s := w.plan.Sweeps[i]
	if w.sweepLists[i] == nil {
		defer w.descend(s.Span)()
		// A draw stays open, so that a sweep can go over distributions.
		e := eval.Evaluator{Scope: w.Experiment.Scope(w.plan.Type), World: w, Volatile: true}
		v := e.Eval(s.Value)
		if ObjectOf(v) != nil {
			v = eval.NewList(v)
		}
		w.sweepLists[i] = e.WantList(v, s.Value.Where())
	}
	return w.sweepLists[i]
}

// CheckPoint makes sure that the sweeps have the values here that the plan has labelled the point with.
func (w *World) CheckPoint(point Point) {
	for i, s := range w.plan.Sweeps {
		w.Guard(s.Span, func() {
			if list := w.sweepList(i); point.Indexes[i] >= list.Len() || Label(list.At(point.Indexes[i])) != point.Labels[i] {
				eval.Fail(s.Span, "make the network the same in every run, or fail a random part with choice(...)", "the values of sweep %s differ from run to run", s.Name.Text)
			}
		})
	}
}

// sweepScope resolves the sweep variables.
type sweepScope struct{ world *World }

func (r sweepScope) Lookup(name string, at lang.Span) eval.Value {
	w := r.world
	i := slices.IndexFunc(w.plan.Sweeps, func(s *lang.Bind) bool { return s.Name.Text == name })
	if i < 0 {
		return nil
	}
	w.lookups++
	// A parameter takes the sweep's value whether or not anything uses it. The experiment's settings are always used.
	if w.Root.Type.Param(name) == nil && (w.Experiment.Type.Param(name) == nil || w.Experiment.Has(name)) {
		w.swept[i] = true
	}
	if w.probing && w.point[i] == runtime.None {
		return eval.Poison{}
	}
	list, index := w.sweepList(i), max(w.point[i], 0)
	if index >= list.Len() {
		eval.Fail(w.plan.Sweeps[i].Span, "declare what it goes over before "+at.Place()+" needs it", "sweep %s has no value for this run", name)
	}
	return list.At(index)
}

func (r sweepScope) Names() (names []string) {
	for _, s := range r.world.plan.Sweeps {
		names = append(names, s.Name.Text)
	}
	return names
}

// IsSweep reports whether a name is a sweep variable.
func (w *World) IsSweep(name string) bool { return slices.Contains(sweepScope{w}.Names(), name) }

func (w *World) noteSwept(name string) {
	for i, s := range w.plan.Sweeps {
		w.swept[i] = w.swept[i] || s.Name.Text == name
	}
}

// Swept reports for each sweep whether anything has read its value so far.
func (w *World) Swept() []bool { return slices.Clone(w.swept) }

// SweptDistribution returns the text of a sweep variable's value if that is a distribution, and else nil.
func (w *World) SweptDistribution(name string, at lang.Span) eval.Value {
	if v := (sweepScope{w}).Lookup(name, at); eval.IsTerm(v) {
		return eval.String(v.String())
	}
	return nil
}

// experimentScope resolves what the body of an experiment sees.
type experimentScope struct{ world *World }

func (r experimentScope) Lookup(name string, at lang.Span) eval.Value {
	w := r.world
	// The network's names hide the library's settings of an experiment, but not what the experiment declares itself.
	if p := w.Experiment.Type.named[name]; p != nil && !p.Owner.InLibrary() {
		return w.Experiment.Lookup(name, at)
	}
	if w.Root.Type.Param(name) == nil && w.Experiment.Type.Param(name) == nil {
		if v := (sweepScope{w}).Lookup(name, at); v != nil {
			return v
		}
	}
	if v := w.Root.Lookup(name, at); v != nil {
		return v
	}
	return w.Experiment.Lookup(name, at)
}

func (r experimentScope) Names() []string {
	return slices.Concat(sweepScope(r).Names(), r.world.Root.Names(), r.world.Experiment.Names())
}
