package model

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// Object is an instance of a type. Its parameters are worked out when they are first read.
type Object struct {
	Type *Type
	Name string    // in full, as in cell[2].drive[0]; it names the object's random streams
	At   lang.Span // where the user made it

	world   *World
	self    eval.Value
	braces  []lang.Stmt
	outer   *eval.Scope // which the braces see
	host    *Node       // whose ports a protocol sees
	parent  *Object     // that a port takes its values from
	sets    map[string]*setting
	values  map[string]eval.Value
	members map[string]member
	drew    bool // a parameter has been drawn at random
}

// member is a node, port, link, flow or use that was declared inside an object.
type member struct {
	value eval.Value
	at    lang.Span
}

// setting is a value that comes from outside an object's braces.
type setting struct {
	value lang.Expr
	scope *eval.Scope
	rank  int
	order int    // among settings of one rank
	event string // for a timed set, tells its draws from those of other events
}

// Ranks of settings. One inside a compound node ranks below the network's, by its depth.
const (
	networkRank = iota
	experimentRank
	sweepRank
	commandRank
	timedRank
)

func (s *setting) beats(other *setting) bool {
	return s != nil && (other == nil || s.rank > other.rank || s.rank == other.rank && s.order > other.order)
}

// inProgress marks a value that is being worked out.
type inProgress struct{ eval.Poison }

func (o *Object) object() *Object { return o }
func (o *Object) String() string  { return o.Name }
func (o *Object) What() string    { return "the " + o.Type.Kind }

// World returns the network that the object is part of.
func (o *Object) World() *World { return o.world }

// Scope returns what the body of one of the object's types sees.
func (o *Object) Scope(of *Type) *eval.Scope {
	w := o.world
	scope := w.globals[of.program]
	switch {
	case o == w.Experiment:
		return scope.Within(experimentScope{w})
	case o.host != nil:
		scope = scope.Within(portsOf{o.host})
	}
	return scope.Within(o)
}

// Lookup implements [eval.Resolver].
func (o *Object) Lookup(name string, at lang.Span) eval.Value {
	o.world.lookups++
	if name == "self" {
		if o.host != nil && o.Type.Kind == "protocol" {
			return o.host
		}
		return o.self
	}
	// In `param east: port = east`, the second is the node's.
	if _, busy := o.values[name].(inProgress); busy && o.host != nil {
		return nil
	}
	return o.find(name)
}

func (o *Object) find(name string) eval.Value {
	if m, ok := o.members[name]; ok {
		return m.value
	}
	if o.Type.named[name] != nil {
		if w := o.world; o == w.Root || o == w.Experiment {
			w.noteSwept(name)
		}
		return o.Get(name)
	}
	return nil
}

// Names implements [eval.Resolver].
func (o *Object) Names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(o.members)), slices.Sorted(maps.Keys(o.Type.named)))
}

// Member implements [eval.Thing].
func (o *Object) Member(name *lang.Name) eval.Value {
	v := o.find(name.Text)
	switch v.(type) {
	case nil:
		eval.Fail(name.Span, eval.Suggest(name.Text, o.Names(), "it has"), "%s has no %s", o.title(), name.Text)
	case eval.Poison:
		panic(v)
	}
	return v
}

func (o *Object) title() string {
	if o.Name == "" || o.Name == o.Type.Name.Text {
		return o.Type.Name.Text
	}
	return o.Name + " (" + o.Type.title() + ")"
}

// Has reports whether the object has a parameter that the library declares.
func (o *Object) Has(name string) bool {
	p := o.Type.Param(name)
	return p != nil && p.Owner.InLibrary()
}

// Get returns the value of a parameter.
func (o *Object) Get(name string) eval.Value {
	if o.parent != nil && !o.setting(name).beats(o.parent.setting(name)) {
		return o.parent.Get(name)
	}
	w, p := o.world, o.Type.named[name]
	switch v := o.values[name].(type) {
	case nil:
	case inProgress:
		eval.Fail(o.Where(name), "give one of them a value of its own", "%s depends on itself", name)
	case eval.Poison:
		panic(v)
	default:
		return v
	}
	expr, scope := o.origin(p)
	if v := w.constants[p]; v != nil && scope == nil && w.built {
		return v
	}
	if o.values == nil {
		o.values = map[string]eval.Value{}
	}
	o.values[name] = inProgress{}
	defer func() {
		if _, failed := o.values[name].(inProgress); failed {
			o.values[name] = eval.Poison{}
		}
	}()
	lookups := w.lookups
	v := o.work(p, expr, scope)
	o.values[name] = v
	if scope == nil && lookups == w.lookups {
		w.constants[p] = v
	}
	return v
}

func (o *Object) setting(name string) *setting {
	s := o.sets[name]
	if len(o.world.pins) == 0 || o.world.built {
		return s
	}
	pin := o.world.pins[o.pinKey(name)]
	if !pin.beats(s) || s != nil && s.value == pin.value {
		return s
	}
	o.world.pinned = append(o.world.pinned, slot{o, name})
	return pin
}

// origin returns the strongest expression for a parameter. The scope is nil if that is the type's default.
func (o *Object) origin(p *Param) (lang.Expr, *eval.Scope) {
	if s := o.setting(p.Name.Text); s != nil {
		return s.value, s.scope
	}
	for _, statement := range o.braces {
		if s, ok := statement.(*lang.Assign); ok && s.Target.(*lang.Name).Text == p.Name.Text {
			return s.Value, o.outer
		}
	}
	return p.Value, nil
}

// Where returns the place that gave a parameter its value, or the object's own if that is in the library.
func (o *Object) Where(name string) lang.Span {
	if o.parent != nil && !o.setting(name).beats(o.parent.setting(name)) {
		return o.parent.Where(name)
	}
	if expr, _ := o.origin(o.Type.named[name]); expr != nil && !InLibrary(expr.Where()) {
		return expr.Where()
	}
	return o.At
}

// Refuse fails at the place that gave a parameter its value.
func (o *Object) Refuse(name, message, cure string) {
	if o.parent != nil && !o.setting(name).beats(o.parent.setting(name)) {
		o.parent.Refuse(name, message, cure)
	}
	_, scope := o.origin(o.Type.named[name])
	defer scope.BlameCells()
	eval.Fail(o.Where(name), cure, "%s", message)
}

// IsDefault reports whether a parameter has the value that the library gives it, because nothing sets it.
func (o *Object) IsDefault(name string) bool {
	expr, _ := o.origin(o.Type.named[name])
	return (expr == nil || InLibrary(expr.Where())) && (o.parent == nil || o.parent.IsDefault(name))
}

// Stream names the random stream of a parameter.
func (o *Object) Stream(name string) string {
	if o.Name == "" {
		return name
	}
	return name + " of " + o.Name
}

func (o *Object) work(p *Param, expr lang.Expr, scope *eval.Scope) eval.Value {
	w, name := o.world, p.Name.Text
	if expr == nil {
		if !p.Type.Optional {
			cure := "give it in the braces: { " + name + " = ... }"
			if o == w.Root || o == w.Experiment {
				cure = "write set " + name + " = ... in the experiment, or give it a default"
			}
			eval.Fail(o.At, cure, "%s needs a value for %s, which is of type %s", o.title(), name, TypeText(p.Type))
		}
		return eval.None{}
	}
	defer w.descend(expr.Where())()
	if scope == nil {
		scope = o.Scope(p.from)
	} else if o.host != nil {
		scope = scope.Within(fallback{scope, portsOf{o.host}})
	}
	if port, ok := expr.(*lang.Name); ok && o.host != nil && InLibrary(port.Span) && p.Type != nil && p.Type.Name == "port" && scope.Lookup(port.Text, port.Span) == nil {
		eval.Fail(port.Span, "make it a RingSwitch and link that port, or set "+name+" to another, as in "+name+" = "+o.host.Name+" -> NEIGHBOUR",
			"%s needs the port %s, which %s does not have", o.Type, port.Text, o.host.Name)
	}
	if word, ok := expr.(*lang.Name); ok && p.Type != nil && offers(p.Type, word.Text) && !slices.Contains(scope.Names(), word.Text) {
		eval.Fail(word.Span, `write it in double quotes: "`+word.Text+`"`, "unknown name %s", word.Text)
	}
	defer scope.BlameCells()
	var numbers *rand.Rand
	e := eval.Evaluator{Scope: scope, World: w, Volatile: p.Volatile, Random: func() *rand.Rand {
		if numbers == nil {
			stream := o.Stream(name) + ", once"
			if s := o.sets[name]; s != nil && s.event != "" {
				stream += " " + s.event
			}
			numbers, o.drew = w.newStream(stream), true
		}
		return numbers
	}}
	v := e.Eval(expr)
	if p.Type == nil {
		return v
	}
	v = conformer{e, p.Owner.program, name, expr.Where(), numbers != nil}.conform(v, p.Type)
	if n, ok := v.(eval.Number); ok && numbers != nil && n.Dim == eval.Time && n.Float() < 0 {
		w.negative[expr.Where().Place()+" ("+name+")"]++
		return eval.Whole(0, eval.Time)
	}
	return v
}

// Check reads every parameter, so that a fault shows even in one that nothing uses. It reports whether all are sound.
func (o *Object) Check() bool {
	sound := true
	for _, p := range o.Type.Params {
		sound = o.world.Guard(o.At, func() { o.Get(p.Name.Text) }) && sound
	}
	return sound
}

// IsPlain reports whether nothing was set on the object itself.
func (o *Object) IsPlain() bool { return len(o.sets) == 0 && len(o.braces) == 0 }

// Instance returns a copy with draws of its own.
func (o *Object) Instance(name string) *Object {
	instance := *o
	instance.Name, instance.values, instance.drew = name, nil, false
	return &instance
}

// Changed returns a copy in which a timed event has given a parameter another value, and the parameters and lets that this affects.
func (o *Object) Changed(event string, name *lang.Name, value lang.Expr, scope *eval.Scope) (changed *Object, affected []string) {
	changed = o.Instance(o.Name)
	changed.sets = map[string]*setting{}
	maps.Copy(changed.sets, o.sets)
	changed.sets[name.Text] = &setting{value: value, scope: scope, rank: timedRank, event: event}
	for _, other := range slices.Sorted(maps.Keys(o.Type.named)) {
		changed.values = nil
		if changed.Get(other); changed.values[name.Text] != nil {
			affected = append(affected, other)
		}
	}
	return changed, affected
}
