package lower

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// event is an at statement that is being lowered.
type event struct {
	*lowering
	owner *model.Object
	index int
	name  string // of its random streams
}

func (l *lowering) timed() {
	for _, at := range l.world.Timed {
		s := at.Statement
		text := strings.Join(strings.Fields(lang.Print(&lang.File{Body: []lang.Stmt{s}})), " ")
		e := event{l, at.Owner, len(l.graph.Timed), l.world.Unique(at.Owner.Stream(text))}
		l.graph.Timed = append(l.graph.Timed, runtime.Timed{Repeats: s.Every != nil})
		l.world.Guard(s.Span, func() { e.schedule(s, at.Scope) })
		if at.Owner.Walk(s.Body, at.Scope, e.action); s.Every != nil {
			e.warnOfFixedDraws(s.Body)
		}
	}
}

func (e event) evaluator(scope *eval.Scope) eval.Evaluator {
	return e.world.Evaluator(scope, func() string { return e.name })
}

func (e event) schedule(s *lang.At, scope *eval.Scope) {
	timed := &e.graph.Timed[e.index]
	evaluator, drawn := e.evaluator(scope), false
	random := evaluator.Random
	evaluator.Random = func() *rand.Rand {
		drawn = true
		return random()
	}
	v := evaluator.Eval(s.Time)
	if n, ok := v.(eval.Number); ok && drawn && n.Dim == eval.Time && n.Float() < 0 {
		e.world.CountNegative(s.Time.Where())
	} else {
		timed.At = wantTime(v, s.Time.Where())
	}
	if timed.At >= e.graph.Duration && !drawn {
		e.world.Warn(s.Time.Where(), "lengthen the duration, or make it happen sooner", "nothing happens at %v, since the run ends at %v", timed.At, e.graph.Duration)
	}
	if s.Every != nil {
		var high float64
		if timed.Every, high = e.times(s.Every, scope, "every"); high < 0.5 {
			eval.Fail(s.Every.Where(), "give it a value that is above 0s", "the period must be above 0s")
		}
		const manyTimes = 1e9
		if float64(e.graph.Duration-timed.At)/high > manyTimes && e.graph.Duration != runtime.Never {
			e.world.Warn(s.Every.Where(), "check the units of the period and the duration", "this happens over 10^9 times, which takes very long")
		}
	}
}

// times lowers a time that is drawn anew whenever the event happens, and returns the most that it can be.
func (e event) times(x lang.Expr, scope *eval.Scope, role string) (times, float64) {
	evaluator := e.evaluator(scope)
	evaluator.Volatile = true
	v := evaluator.Eval(x)
	wantTimeShape(v, x.Where())
	_, high := eval.Bounds(v)
	if eval.IsTerm(v) {
		return e.timeSampler(v, e.world.Unique(role+" of "+e.name), x.Where()), high
	}
	return times{Fixed: wantTime(v, x.Where())}, high
}

func (e event) action(statement lang.Stmt, scope *eval.Scope) {
	timed := &e.graph.Timed[e.index]
	index := len(timed.Actions)
	timed.Actions = append(timed.Actions, runtime.Action{For: times{Fixed: runtime.Never}})
	action := func() *runtime.Action { return &e.graph.Timed[e.index].Actions[index] }
	switch s := statement.(type) {
	case *lang.Fail:
		action().Verb, action().Silently = runtime.Fail, s.Silently
		if s.For != nil {
			action().For, _ = e.times(s.For, scope, "for")
		}
		e.victims(action, s.Target, scope)
	case *lang.Restore:
		action().Verb = runtime.Restore
		e.victims(action, s.Target, scope)
	case *lang.Set:
		action().Verb = runtime.Set
		e.set(action, s, scope)
	}
}

// alternatives returns what an action may fall on. Of several, one is picked each time that it happens.
func (e event) alternatives(x lang.Expr, scope *eval.Scope) ([]eval.Value, func(*rand.Rand) int64) {
	evaluator := e.evaluator(scope)
	switch x := x.(type) {
	case *lang.Paren:
		return e.alternatives(x.X, scope)
	case *lang.Call:
		if x.Func.Text == "choice" {
			items, sums := evaluator.Choices(evaluator.Args(x), x.Span)
			return items, eval.Chooser(sums)
		}
	case *lang.Index:
		open := evaluator
		open.Volatile = true
		if _, all := x.At.(*lang.Star); !all && e.graph.Timed[e.index].Repeats {
			if key := open.Eval(x.At); eval.IsTerm(key) {
				list := evaluator.WantList(evaluator.Eval(x.X), x.X.Where())
				pick := new(eval.Codes).Int(list.Position(key, x.Span), x.Span)
				return evaluator.Items(list, x.Span), func(r *rand.Rand) int64 { return pick(eval.Env{Random: r}) }
			}
		}
	}
	return []eval.Value{evaluator.Eval(x)}, nil
}

func (e event) victims(action func() *runtime.Action, x lang.Expr, scope *eval.Scope) {
	at := x.Where()
	alternatives, pick := e.alternatives(x, scope)
	if pick != nil {
		action().Choice = runtime.Sampler[int64]{Stream: e.graph.NewStream(e.world.Unique("choice of " + e.name)), Draw: pick}
	}
	action().Choices = make([][]runtime.Target, len(alternatives))
	for i, alternative := range alternatives {
		add := func(kind runtime.TargetKind, index int32) {
			action().Choices[i] = append(action().Choices[i], runtime.Target{Kind: kind, Index: index})
		}
		if alternative == (eval.None{}) {
			eval.Fail(at, "write the empty list [] for no fault", "none cannot fail")
		}
		for _, part := range e.world.Select(e.evaluator(scope), alternative, at) {
			switch part := part.(type) {
			case *model.Node:
				for _, n := range part.Devices() {
					add(runtime.NodeTarget, int32(n.ID))
				}
			case *model.Link:
				add(runtime.LinkTarget, int32(part.Ends[0].ID.Link()))
			case *model.Port:
				add(runtime.PortTarget, int32(part.Connected(at).ID))
			case *model.Use:
				e.afterUses = append(e.afterUses, func() {
					if len(e.uses[part].machines) == 0 {
						eval.Fail(at, "fail the node, link or module that it belongs to instead", "%s is a feature of something else, not a running protocol, and cannot fail by itself", part.Type)
					}
					for _, id := range e.uses[part].machines {
						add(runtime.MachineTarget, int32(id))
					}
				})
			default:
				eval.Fail(at, "name a link, a port, a node or a named use; a flow ends by its stop", "%s is %s, which cannot fail", part, part.What())
			}
		}
	}
}

// timedField is a field of a vertex that a timed event changes.
type timedField struct {
	target runtime.Target
	field  string
}

// change is one timed set on one object.
type change struct {
	event
	statement *lang.Set
	scope     *eval.Scope
	name      *lang.Name
	action    func() *runtime.Action
}

func (e event) set(action func() *runtime.Action, s *lang.Set, scope *eval.Scope) {
	targets, name := e.owner.Targets(s, scope)
	c := change{e, s, scope, name, action}
	if e.graph.Timed[e.index].Repeats && len(targets) > 0 {
		e.warnOfFixedValue(s, model.ObjectOf(targets[0]).Type.Param(name.Text).Volatile)
	}
	for _, target := range targets {
		switch target := target.(type) {
		case *model.Node:
			c.node(target)
		case *model.Port:
			c.port(target.Connected(s.Span), name)
		case *model.Link:
			c.link(target)
		case *model.Flow:
			for _, id := range e.sources[target] {
				changed, affected := c.apply(e.instances[id])
				edit(c, runtime.SourceTarget, int32(id), sourceFields, changed, affected, func(c *runtime.Change, f func(*source)) { c.Source = f })
			}
		case *model.Use:
			c.use(target)
		default:
			c.refuse(name.Text)
		}
	}
	var names []string
	for _, target := range targets[:min(len(targets), 3)] {
		names = append(names, target.String())
	}
	if len(targets) > len(names) {
		names = append(names, "...")
	}
	action().Detail = name.Text + " = " + lang.PrintExpr(s.Value) + " on " + strings.Join(slices.Compact(names), ", ")
}

func (c change) refuse(param string) {
	eval.Fail(c.statement.Target.Where(), "set it before the run, or sweep over it; of a network or a compound node, set what uses it",
		"%s cannot change while the run goes on", param)
}

// apply returns an object with the new value, and those of the library's parameters that change with it.
func (c change) apply(o *model.Object) (*model.Object, []string) {
	changed, affected := o.Changed(c.event.name, c.name, c.statement.Value, c.scope)
	if affected = slices.DeleteFunc(affected, func(name string) bool { return !o.Has(name) }); len(affected) == 0 {
		c.refuse(c.name.Text)
	}
	return changed, affected
}

// edit adds the changes of some parameters to one vertex.
func edit[T any](c change, kind runtime.TargetKind, index int32, fields []field[T], changed *model.Object, affected []string, store func(*runtime.Change, func(*T))) {
	target := runtime.Target{Kind: kind, Index: index}
	fieldOf := func(param string) int {
		return slices.IndexFunc(fields, func(f field[T]) bool { return slices.Contains(f.params, param) && !f.fixed })
	}
	if name := c.name.Text; slices.Contains(affected, name) && fieldOf(name) < 0 {
		c.refuse(name)
	}
	for _, param := range affected {
		i := fieldOf(param)
		if i < 0 {
			c.refuse(param + ", which depends on " + c.name.Text + ",")
		}
		// Each change is worked out from the values at the start, so a second would undo the first.
		key := timedField{target, fields[i].params[0]}
		if other, set := c.setBy[key]; set && other != c.name.Text {
			eval.Fail(c.statement.Span, "let all timed events set the same one of them", "timed events set both %s and %s, which both decide %s", other, c.name.Text, param)
		}
		c.setBy[key] = c.name.Text
		edit := runtime.Change{Target: target}
		store(&edit, fields[i].lower(c.settingsOf(changed)))
		c.action().Changes = append(c.action().Changes, edit)
	}
}

func storePort(c *runtime.Change, f func(*port)) { c.Port = f }

func (c change) node(n *model.Node) {
	if n.IsCompound() {
		c.refuse(c.name.Text)
	}
	changed, affected := c.apply(&n.Object)
	var ofNode, ofPorts []string
	for _, param := range affected {
		if slices.ContainsFunc(portFields, func(f field[port]) bool { return slices.Contains(f.params, param) }) {
			ofPorts = append(ofPorts, param)
		} else {
			ofNode = append(ofNode, param)
		}
	}
	edit(c, runtime.NodeTarget, int32(n.ID), nodeFields, changed, ofNode, func(c *runtime.Change, f func(*node)) { c.Node = f })
	for _, p := range n.Ports {
		edit(c, runtime.PortTarget, int32(p.ID), portFields, p.Under(changed), ofPorts, storePort)
	}
}

func (c change) port(p *model.Port, name *lang.Name) {
	changed, _ := p.Changed(c.event.name, name, c.statement.Value, c.scope)
	edit(c, runtime.PortTarget, int32(p.ID), portFields, changed, []string{name.Text}, storePort)
}

func (c change) link(cable *model.Link) {
	changed, affected := c.apply(&cable.Object)
	if i := slices.Index(affected, "delay"); i >= 0 {
		affected = slices.Delete(affected, i, i+1)
		for _, p := range cable.Ends {
			delay := plain("delay", func(s setting) times { return c.delay(s.owner, p) }, func(p *port) *times { return &p.Delay })
			edit(c, runtime.PortTarget, int32(p.ID), []field[port]{delay}, changed, delay.params, storePort)
		}
	}
	edit(c, runtime.LinkTarget, int32(cable.Ends[0].ID.Link()), linkFields, changed, affected, func(c *runtime.Change, f func(*link)) { c.Link = f })
}

// use changes parameters of a protocol. One written in .net then holds them as variables.
func (c change) use(u *model.Use) {
	changed, affected := u.Changed(c.event.name, c.name, c.statement.Value, c.scope)
	p := c.uses[u]
	p.variable = append(p.variable, affected...)
	c.afterUses = append(c.afterUses, func() {
		name := c.name.Text + " of " + u.Type.Name.Text
		if slices.Contains(affected, "latency") {
			c.refuse(name)
		}
		ofLibrary := slices.DeleteFunc(slices.Clone(affected), func(param string) bool { return !changed.Has(param) })
		if p.part.Set != nil && len(ofLibrary) > 0 {
			c.part(p, name, changed, ofLibrary)
		} else if p.program == nil {
			c.refuse(name)
		}
		if p.program == nil {
			return
		}
		if p.part.Check != nil {
			use := p.uses[0]
			use.Setting = c.settingsOf(changed)
			c.checks = append(c.checks, func() { p.part.Check(c.graph, []runtime.Use{use}) })
		}
		for _, param := range affected {
			target := runtime.Target{Kind: runtime.MachineTarget, Index: int32(p.machine)}
			c.action().Changes = append(c.action().Changes, runtime.Change{Target: target, Protocol: p.program.Setter(param, changed.Get(param), c.statement.Span)})
		}
	})
}

// part lets the Go behind a protocol say what new values change.
func (c change) part(p *placed, name string, changed *model.Object, affected []string) {
	for _, use := range p.uses {
		use.Setting = c.settingsOf(changed)
		for _, param := range affected {
			changes := p.part.Set(c.graph, use, param)
			if changes == nil {
				c.refuse(name)
			}
			c.action().Changes = append(c.action().Changes, changes...)
		}
	}
}
