package machine

import (
	"maps"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Compiler compiles the protocols of one network.
type Compiler struct {
	world    *model.World
	graph    *runtime.Graph
	messages []*model.Type // by number; 0 is for frames that are no message
	layouts  map[*model.Type]*layout
	failed   map[lang.Stmt]bool
}

// NewCompiler prepares to compile protocols for a graph whose nodes and ports are in place.
func NewCompiler(w *model.World, g *runtime.Graph) *Compiler {
	c := &Compiler{w, g, []*model.Type{nil}, map[*model.Type]*layout{}, map[lang.Stmt]bool{}}
	for _, t := range slices.Concat(model.Library().Types, w.Program.Types) {
		if t.Kind == "message" {
			c.messages = append(c.messages, t)
		}
	}
	return c
}

// HasHandlers reports whether a protocol is, at least in part, written in .net.
func HasHandlers(t *model.Type) bool {
	return len(model.Statements[*lang.On](t))+len(model.Statements[*lang.State](t)) > 0
}

// unit is one use while it is being compiled.
type unit struct {
	*Compiler
	*Program
	*outline
	use       *model.Use
	host      *model.Node
	variables map[string]eval.Value
	declared  map[int]*lang.Param // of each slot that may be assigned
}

// Compile compiles a use on a node. The parameters named as changing may be set while the run goes on.
func (c *Compiler) Compile(use *model.Use, host *model.Node, changing []string) *Program {
	o := outlineOf(use.Type)
	p := &Program{
		states: append([]string{""}, o.states...), firstMail: firstTimer + len(o.timers), at: use.At,
		stream: c.graph.NewStream("draws of " + use.Name), codes: new(eval.Codes), changing: map[string]eval.Value{},
	}
	p.events = make([]event, p.firstMail+len(c.messages))
	for _, t := range c.messages {
		p.overIP = append(p.overIP, t.Is(model.IPv4Message))
	}
	u := &unit{c, p, o, use, host, map[string]eval.Value{}, map[int]*lang.Param{}}
	u.declareVariables(changing)
	// The most derived type's handlers are tried first, and of each type the current state's.
	for _, t := range slices.Backward(use.Type.Lineage()) {
		for _, statement := range t.Body {
			if state, ok := statement.(*lang.State); ok {
				for _, on := range state.Body {
					u.handler(t, on.(*lang.On), slices.Index(p.states, state.Name.Text))
				}
			}
		}
		for _, statement := range t.Body {
			if on, ok := statement.(*lang.On); ok {
				u.handler(t, on, runtime.None)
			}
		}
	}
	return p
}

// Lookup implements [eval.Resolver].
func (u *unit) Lookup(name string, at lang.Span) eval.Value {
	if v := u.variables[name]; v != nil {
		return relocated(v, at)
	}
	if name == "now" {
		return leaf(name, timeShape, at, func(env eval.Env) int64 { return int64(env.State.Agent.Now()) })
	}
	return nil
}

// Names implements [eval.Resolver].
func (u *unit) Names() []string { return append(slices.Sorted(maps.Keys(u.variables)), "now") }

// guard compiles one statement. Its faults are the same for every use, so only the first is heard.
func (u *unit) guard(s lang.Stmt, compile func()) bool {
	u.failed[s] = u.failed[s] || !u.world.Guard(s.Where(), compile)
	return !u.failed[s]
}

func (u *unit) handler(of *model.Type, on *lang.On, state int) {
	u.guard(on, func() {
		b := u.block(of)
		var events []int
		switch name := on.Event.Text; {
		case name == "start" && state != runtime.None:
			eval.Fail(on.Event.Span, "write on enter, or move it out of the state", "a protocol starts in no state")
		case slices.Contains(builtInEvents, name):
			events = []int{slices.Index(builtInEvents, name)}
			b.hasIngress = events[0] >= linkDownEvent
		case slices.Contains(u.timers, name):
			events = []int{firstTimer + slices.Index(u.timers, name)}
		default:
			t := of.Program().Type(name)
			if t == nil || t.Kind != "message" {
				known := slices.Concat(builtInEvents, u.timers, of.Program().TypeNames("message"))
				eval.Fail(on.Event.Span, eval.Suggest(name, known, "declare it as a timer or a message; the events are"), "unknown event %s", name)
			}
			b.message, b.hasIngress = u.layout(of.Program().WantType(name, "message", on.Event.Span)), true
			u.NeedsIP = u.NeedsIP || b.message.overIP
			for number, other := range u.messages {
				if other.Extends(t) {
					events = append(events, u.firstMail+number)
				}
			}
		}
		b.scope = b.scope.Within(b.occasion)
		h := &handler{applies: b.applies(on), body: b.statements(on.Body)}
		for _, index := range events {
			if u.events[index] == nil {
				u.events[index] = make(event, len(u.Program.states))
			}
			for s := range u.events[index] {
				if state == runtime.None || state == s {
					u.events[index][s] = append(u.events[index][s], h)
				}
			}
		}
	})
}

var builtInEvents = []string{startEvent: "start", enterEvent: "enter", linkDownEvent: "link_down", linkUpEvent: "link_up"}

// applies compiles a handler's port and guard.
func (b block) applies(on *lang.On) func(eval.Env) bool {
	var holds eval.Value = eval.Bool(true)
	if on.Port != nil {
		at := on.Port.Where()
		if !b.hasIngress {
			eval.Fail(at, "remove the port", "%s comes from no port", on.Event.Text)
		}
		holds = eval.Bool(false)
		for _, port := range b.ports(on.Port) {
			holds = eval.Apply("or", at, holds, eval.Apply("==", at, b.occasion.Lookup("ingress", at), port))
		}
	}
	if on.Guard != nil {
		holds = eval.Apply("and", on.Guard.Where(), holds, b.eval(on.Guard))
	}
	if holds == eval.Bool(true) {
		return nil
	}
	return b.codes.Bool(holds, on.Span)
}

// occasion resolves what a handler knows of its event.
type occasion struct {
	message    *layout
	hasIngress bool
}

func (o occasion) Lookup(name string, at lang.Span) eval.Value {
	switch {
	case name == "msg" && o.message != nil:
		return o.message
	case name == "ingress" && o.hasIngress:
		return leaf(name, eval.Shape{Kind: eval.PortKind}, at, func(env eval.Env) int64 { return int64(env.State.Ingress) })
	}
	return nil
}

func (o occasion) Names() []string { return nil }
