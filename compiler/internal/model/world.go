package model

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// World is the network of one run: one experiment, at one sweep point, in one replication.
type World struct {
	Program          *Program
	Root, Experiment *Object
	Nodes            []*Node // hosts and switches
	Compounds        []*Node
	Links            []*Link
	Flows            []*Flow
	Uses             []*Use
	Timed            []Later[*lang.At]
	Expects          []Later[*lang.Expect]
	Faults           lang.Diagnostics // errors
	Warnings         lang.Diagnostics
	// Drew says that building took random numbers, so another replication may give another network.
	Drew bool

	plan        *Plan
	point       []int // the index into each sweep; None where the plan has not got that far
	probing     bool  // the plan is finding out what a sweep depends on
	sweepLists  []*eval.List
	swept       []bool // which sweeps have been read
	replication int
	globals     map[*Program]*eval.Scope
	constants   map[*Param]eval.Value // defaults that are the same for every object
	lookups     int                   // grows whenever a value depends on its object
	streams     map[string]*rand.Rand
	negative    map[string]int
	byName      map[string]*Node
	equals      map[string]int
	parallel    map[[2]runtime.NodeID]int

	deferred     []func() // what needs all nodes and links
	sets         []pendingSet
	pins         map[string]*setting
	pinned       []slot
	wholes       map[string]wholeUse
	linked       bool // all nodes and links exist
	built        bool // and all settings are in place
	failed       map[lang.Stmt]bool
	site         lang.Span // the innermost of the user's statements that is being carried out
	steps, depth int
	halted       bool
}

// Later is a statement that waits, with the names that it saw.
type Later[S lang.Stmt] struct {
	Statement S
	Scope     *eval.Scope
	Owner     *Object
}

func newWorld(plan *Plan, point []int, replication int, pins map[string]*setting) *World {
	p := plan.Type.program
	w := &World{
		Program: p, plan: plan, point: point, replication: replication, pins: pins,
		sweepLists: make([]*eval.List, len(point)), swept: make([]bool, len(point)),
		constants: map[*Param]eval.Value{}, streams: map[string]*rand.Rand{},
		negative: map[string]int{}, wholes: map[string]wholeUse{}, failed: map[lang.Stmt]bool{},
		equals: map[string]int{}, parallel: map[[2]runtime.NodeID]int{},
	}
	library := (*eval.Scope)(nil).Within(wholeNetwork{w}).Within(&globals{w, p.library, map[string]eval.Value{}})
	w.globals = map[*Program]*eval.Scope{p.library: library}
	// The network's program is another only in a trial, or if it is the library.
	for _, own := range []*Program{p, plan.Type.Network.program} {
		if w.globals[own] == nil {
			w.globals[own] = library.Within(&globals{w, own, map[string]eval.Value{}})
		}
	}
	w.Root = &Object{Type: plan.Type.Network, At: plan.Type.Name.Span, world: w}
	w.Experiment = &Object{Type: plan.Type, At: plan.Type.Name.Span, world: w}
	w.Root.self, w.Experiment.self = w.Root, w.Root
	return w
}

// Guard runs a step and notes what goes wrong in it. A fault inside the library is shown where the user set it off.
func (w *World) Guard(at lang.Span, step func()) bool {
	if w.halted {
		return false
	}
	outer := w.site
	if at.Source != outer.Source && InLibrary(at) {
		at = outer
	}
	w.site = at
	faults, ok := eval.Catch(step)
	w.site = outer
	for _, fault := range faults {
		if InLibrary(fault.Span) && at.Source != nil {
			fault = &lang.Diagnostic{Span: at, Message: fault.Message, Cure: fault.Cure}
		}
		if !slices.ContainsFunc(w.Faults, func(known *lang.Diagnostic) bool { return known.Span == fault.Span }) {
			w.Faults = append(w.Faults, fault)
		}
	}
	const enough = 30
	w.halted = w.halted || len(w.Faults) >= enough
	return ok
}

// Warn notes something doubtful, once a place.
func (w *World) Warn(at lang.Span, cure, format string, args ...any) {
	if !InLibrary(at) && !slices.ContainsFunc(w.Warnings, func(known *lang.Diagnostic) bool { return known.Span == at }) {
		w.Warnings = append(w.Warnings, &lang.Diagnostic{Span: at, Message: fmt.Sprintf(format, args...), Cure: cure, Warning: true})
	}
}

// NegativeDraws tells of the times that were drawn below zero while building.
func (w *World) NegativeDraws() (warnings []string) {
	for _, place := range slices.Sorted(maps.Keys(w.negative)) {
		warnings = append(warnings, fmt.Sprintf("%d negative draws at %s counted as zero", w.negative[place], place))
	}
	return warnings
}

// CountNegative notes that a time was drawn below zero.
func (w *World) CountNegative(at lang.Span) { w.negative[at.Place()]++ }

// halt ends all building, since what follows a broken limit would only break it again.
func (w *World) halt(at lang.Span, cure, format string, args ...any) {
	w.halted = true
	eval.Fail(at, cure, format, args...)
}

// Spend implements [eval.World].
func (w *World) Spend(steps int, at lang.Span) {
	select {
	case <-w.Program.Limits.Cancel:
		w.halt(at, "", "building the network was called off")
	default:
	}
	limit := w.Program.Limits.Steps
	if w.steps += steps; steps < 0 || steps > limit || w.steps > limit {
		w.halt(at, "check the bounds of loops and ranges, or raise --max-steps", "building the network takes more than %d steps, which is the limit", limit)
	}
}

// Rest forgets the steps spent so far, for a world that answers the queries of many runs.
func (w *World) Rest() { w.steps = 0 }

// Single returns an instance of a type that takes no settings, such as a message.
func (w *World) Single(t *Type) *Object {
	o := &Object{Type: t, Name: t.Name.Text, At: t.Name.Span, world: w}
	o.self = o
	return o
}

// objectSteps is the cost of a link, flow or use, which takes memory as well as time.
const objectSteps = 8

// descend counts one level of nesting until its result is called.
func (w *World) descend(at lang.Span) func() {
	const deepest = 2000
	if w.depth >= deepest {
		w.halt(at, "shorten the chain", "values and nodes depend on one another more than %d deep, which is the limit", deepest)
	}
	w.depth++
	return func() { w.depth-- }
}

// Load implements [eval.World].
func (w *World) Load(format, path string, at lang.Span) eval.Value {
	file := w.Program.load(eval.Evaluator{World: w}, format, path, at)
	w.plan.note(path, at, file.source)
	return file.value
}

// Seed returns the experiment's seed.
func (w *World) Seed() int64 {
	return eval.WantInt(w.Experiment.Get("seed"), w.Experiment.Where("seed"))
}

func (w *World) newStream(owner string) *rand.Rand {
	w.Drew = true
	w.lookups++
	return runtime.Random(w.Seed(), w.replication, owner)
}

// Evaluator works out the expressions of a statement. Its draws come from a stream that goes on from one pass of a loop to the next.
func (w *World) Evaluator(scope *eval.Scope, stream func() string) eval.Evaluator {
	return eval.Evaluator{Scope: scope, World: w, Random: func() *rand.Rand {
		name := stream()
		if w.streams[name] == nil {
			w.streams[name] = w.newStream(name)
		}
		return w.streams[name]
	}}
}

// Eval works out one expression of a statement in the body of an object.
func (o *Object) Eval(x lang.Expr, scope *eval.Scope) (eval.Value, eval.Evaluator) {
	e := o.world.Evaluator(scope, func() string { return o.Stream(lang.PrintExpr(x)) })
	return e.Eval(x), e
}

// Select works out a selection in the body of an object.
func (o *Object) Select(x lang.Expr, scope *eval.Scope) []eval.Value {
	defer scope.BlameCells()
	v, e := o.Eval(x, scope)
	return o.world.Select(e, v, x.Where())
}

// globals resolves the names at the top of a program's files.
type globals struct {
	world   *World
	program *Program
	values  map[string]eval.Value
}

func (g *globals) Lookup(name string, _ lang.Span) eval.Value {
	if t := g.program.types[name]; t != nil {
		return t
	}
	let := g.program.lets[name]
	switch g.values[name].(type) {
	case inProgress:
		eval.Fail(let.Span, "give it a value of its own", "%s depends on itself", name)
	case nil:
		if let != nil {
			g.work(let)
		}
	}
	return g.values[name]
}

func (g *globals) work(let *lang.Bind) {
	w, name := g.world, let.Name.Text
	defer w.descend(let.Span)()
	var result eval.Value = eval.Poison{}
	g.values[name] = inProgress{}
	defer func() { g.values[name] = result }()
	result = w.Evaluator(w.globals[g.program], func() string { return "let " + name }).Eval(let.Value)
}

func (g *globals) Names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(g.program.types)), slices.Sorted(maps.Keys(g.program.lets)))
}
