package model

import (
	"maps"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// A set can name only what has been built, yet may change what is built:
// `set cell[2].drives = 5`. So the network is built, the sets are applied, and
// if one changes a value that building has read, it is pinned and all is built again.

type pendingSet struct {
	Later[*lang.Set]
	rank int
}

// slot is one parameter of one object.
type slot struct {
	object *Object
	name   string
}

func (o *Object) pinKey(name string) string { return o.self.What() + " " + o.Stream(name) }

// isOwn reports whether a set is about a parameter of the network itself.
func isOwn(s *lang.Set) bool {
	_, ok := s.Target.(*lang.Name)
	return ok
}

// Targets returns the objects that a set in the body of an object is about, and the parameter.
func (o *Object) Targets(s *lang.Set, scope *eval.Scope) (targets []eval.Value, name *lang.Name) {
	w := o.world
	switch target := s.Target.(type) {
	case *lang.Name:
		if o == w.Root && o.Type.Param(target.Text) == nil && w.Experiment.Type.Param(target.Text) != nil {
			return []eval.Value{w.Experiment}, target
		}
		o.Type.WantParam(target)
		return []eval.Value{o}, target
	case *lang.Dot:
		parts := o.Select(target.X, scope)
		if targets = having(target.Name.Text, parts); len(targets) == 0 && len(parts) > 0 {
			refuseParam(parts[0], target.Name)
		}
		return targets, target.Name
	}
	eval.Fail(s.Target.Where(), "write set X.parameter = value", "this names no parameter")
	return nil, nil
}

// having returns the parts that have a parameter: in `set nodes.processing = 2us`, the hosts are not meant.
// A compound node that lacks it stands for the nodes inside.
func having(name string, parts []eval.Value) (found []eval.Value) {
	for _, part := range parts {
		if ObjectOf(part).Type.Param(name) != nil {
			found = append(found, part)
		} else if n, ok := part.(*Node); ok {
			found = append(found, having(name, values(n.Parts))...)
		}
	}
	return found
}

// refuseParam says that a part lacks a parameter, and where it is if a link has been mixed up with its ports.
func refuseParam(part eval.Value, name *lang.Name) {
	switch part := part.(type) {
	case *Port:
		if part.Link != nil && part.Link.Type.Param(name.Text) != nil {
			eval.Fail(name.Span, "it belongs to the link, for both directions: set ("+part.Node.Name+" <--> "+part.Peer.Node.Name+")."+name.Text,
				"a port has no parameter %s", name.Text)
		}
	case *Link:
		if end := part.Ends[0]; end.Type.Param(name.Text) != nil {
			eval.Fail(name.Span, "it belongs to a port or a node: set ("+end.Node.Name+" -> "+end.Peer.Node.Name+")."+name.Text,
				"a link has no parameter %s", name.Text)
		}
	}
	ObjectOf(part).Type.WantParam(name)
}

func (w *World) applySet(s pendingSet, order int) (slots []slot) {
	w.Guard(s.Statement.Span, func() {
		targets, name := s.Owner.Targets(s.Statement, s.Scope)
		for _, target := range targets {
			o := ObjectOf(target)
			value := s.Statement.Value
			// A network's `set duration` gives way to an experiment that states its own.
			if o == w.Experiment && s.rank == networkRank && !o.Type.Param(name.Text).from.InLibrary() {
				continue
			}
			if s.rank == commandRank {
				value = unquoted(value, o.Type.Param(name.Text).Type, s.Scope)
			}
			if given := (&setting{value: value, scope: s.Scope, rank: s.rank, order: order}); given.beats(o.sets[name.Text]) {
				if o.sets == nil {
					o.sets = map[string]*setting{}
				}
				o.sets[name.Text], slots = given, append(slots, slot{o, name.Text})
			}
		}
	})
	return slots
}

// unquoted takes a bare word for a string, since shells eat the quotes of --set name="ring".
func unquoted(value lang.Expr, t *lang.Type, scope *eval.Scope) lang.Expr {
	word, bare := value.(*lang.Name)
	isText := func(t *lang.Type) bool { return t.Name == "string" || t.Choice != nil }
	if bare && word.Text != "none" && (isText(t) || slices.ContainsFunc(t.OneOf, isText)) && !slices.Contains(scope.Names(), word.Text) {
		return &lang.String{Span: word.Span, Value: word.Text}
	}
	return value
}

// applyOwnSets puts the settings of the network's own parameters in place, before anything reads them.
// Building applies the sets again, in their order among those that stand in a for or an if.
func (w *World) applyOwnSets() {
	order := -1 << 30
	apply := func(s *lang.Set, scope *eval.Scope, rank int) {
		if order++; isOwn(s) {
			w.applySet(pendingSet{Later[*lang.Set]{s, scope, w.Root}, rank}, order)
		}
	}
	for rank, o := range []*Object{networkRank: w.Root, experimentRank: w.Experiment} {
		for _, t := range o.Type.Lineage() {
			for _, statement := range t.Body {
				if s, ok := statement.(*lang.Set); ok {
					apply(s, o.Scope(t), rank)
				}
			}
		}
	}
	for _, sweep := range w.plan.Sweeps {
		if name := sweep.Name.Text; w.Root.Type.Param(name) != nil || w.Experiment.Type.Param(name) != nil {
			value := &lang.Name{Span: sweep.Value.Where(), Text: name}
			apply(&lang.Set{Span: sweep.Span, Target: sweep.Name, Value: value}, (*eval.Scope)(nil).Within(sweepScope{w}), sweepRank)
		}
	}
	for _, s := range w.plan.commands {
		apply(s, w.Experiment.Scope(w.plan.Type), commandRank)
	}
}

// build makes the network once. It returns the pins for another try, or nil if this one stands.
func (w *World) build() map[string]*setting {
	w.applyOwnSets()
	builder{w, w.Root, networkRank}.run(w.Root)
	builder{w, w.Root, experimentRank}.run(w.Experiment)
	w.linked = true
	w.runDeferred()
	for _, s := range w.plan.commands {
		if !isOwn(s) {
			w.sets = append(w.sets, pendingSet{Later[*lang.Set]{s, w.Experiment.Scope(w.plan.Type), w.Root}, commandRank})
		}
	}
	// A limit may have been broken by a size that a set is about to lower.
	halted := w.halted
	w.halted, w.steps = false, 0
	var slots []slot
	for order, s := range w.sets {
		slots = append(slots, w.applySet(s, order)...)
	}
	if pins, stands := w.pinsFor(slots); !stands {
		return pins
	}
	w.halted, w.built = w.halted || halted, true
	for _, f := range w.Flows {
		w.Guard(f.At, func() { builder{w, &f.Object, networkRank}.run(&f.Object) })
	}
	w.runDeferred()
	w.warnOfEarlyWholes()
	w.warnOfHiddenParams()
	return nil
}

// warnOfHiddenParams catches a let or param that was meant to set the network's parameter of its name.
func (w *World) warnOfHiddenParams() {
	for _, p := range w.Root.Type.Params {
		name := p.Name.Text
		if own := w.Experiment.Type.named[name]; own != nil && w.Root.sets[name] == nil {
			w.Warn(own.Name.Span, "write set "+name+" = ... to change that, or choose another name", "this hides the parameter %s of %s, and does not set it", name, w.Root.Type)
		}
	}
}

func (w *World) runDeferred() {
	for i := 0; i < len(w.deferred); i++ {
		w.deferred[i]()
	}
	w.deferred = nil
}

// pinsFor returns the settings of all that has been read already, and whether it was read as they say.
func (w *World) pinsFor(slots []slot) (pins map[string]*setting, stands bool) {
	pins, stands = map[string]*setting{}, true
	for _, s := range slots {
		o := s.object
		read, given := o.values[s.name], o.sets[s.name]
		if read == nil {
			continue
		}
		pins[o.pinKey(s.name)] = given
		var now eval.Value = eval.Poison{}
		_, _ = eval.Catch(func() { now = o.work(o.Type.named[s.name], given.value, given.scope) }) // the next try reports a fault
		stands = stands && eval.Equal(read, now)
	}
	for _, s := range w.pinned {
		stands = stands && s.object.sets[s.name] != nil
	}
	return pins, stands
}

// Build makes the network of one sweep point and replication. Its Faults say whether that went well.
func (p *Plan) Build(point []int, replication int) *World {
	var pins map[string]*setting
	for try := 1; ; try++ {
		w := newWorld(p, point, replication, pins)
		if pins = w.build(); pins == nil {
			return w
		}
		const mostTries = 32
		if try == mostTries {
			at := p.Type.Name.Span
			if keys := slices.Sorted(maps.Keys(pins)); len(keys) > 0 {
				at = pins[keys[0]].value.Where()
			}
			w.Guard(at, func() {
				w.halt(at, "give it a value that does not depend on what it changes", "this set changes the network that it depends on, and that never settles")
			})
			return w
		}
	}
}
