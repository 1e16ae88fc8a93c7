package machine

import (
	"maps"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// block is where a statement of a handler stands.
type block struct {
	*unit
	occasion
	of      *model.Type
	scope   *eval.Scope
	calling []string // the actions that are being inlined
}

func (u *unit) block(of *model.Type) block {
	return block{unit: u, of: of, scope: u.use.Scope(of).Within(u)}
}

func (b block) evaluator() eval.Evaluator {
	e := b.world.Evaluator(b.scope, func() string { return "once in " + b.use.Name })
	e.Volatile, e.Call = true, b.function
	return e
}

func (b block) eval(x lang.Expr) eval.Value { return b.evaluator().Eval(x) }

func (b block) statements(body []lang.Stmt) step {
	var steps []step
	for _, statement := range body {
		let, isLet := statement.(*lang.Bind)
		isLet = isLet && let.Kind == "let"
		ok := b.guard(statement, func() {
			b.world.Spend(1, statement.Where())
			if !isLet {
				steps = append(steps, b.statement(statement))
				return
			}
			v, captures := b.capture(b.eval(let.Value), let.Span)
			steps, b.scope = append(steps, captures...), b.scope.With(let.Name.Text, v)
		})
		if isLet && !ok {
			b.scope = b.scope.With(let.Name.Text, eval.Poison{})
		}
	}
	return sequence(steps)
}

func (b block) statement(statement lang.Stmt) step {
	switch s := statement.(type) {
	case *lang.Assign:
		return b.assign(s)
	case *lang.If:
		return b.branch(s)
	case *lang.For:
		return b.loop(s)
	case *lang.Send:
		if s.Message == nil {
			return b.forward(s)
		}
		return b.send(s)
	case *lang.StartTimer:
		return b.startTimer(s)
	case *lang.Bind:
		return b.record(s)
	case *lang.Clause:
		steps := make([]step, len(s.Args))
		for i, arg := range s.Args {
			if s.Kind == "goto" && i > 0 {
				eval.Fail(arg.Where(), "name one state", "goto leads to one state")
			}
			steps[i] = b.clause(s.Kind, plainName(arg))
		}
		return sequence(steps)
	}
	return b.call(statement.(*lang.Do).Call)
}

func (b block) branch(s *lang.If) step {
	condition := b.eval(s.Condition)
	eval.Want(eval.BoolKind, condition, s.Condition.Where())
	switch condition {
	case eval.Bool(true):
		return b.statements(s.Then)
	case eval.Bool(false):
		return b.statements(s.Else)
	}
	holds, then, otherwise := b.codes.Bool(condition, s.Span), b.statements(s.Then), b.statements(s.Else)
	return func(m *machine) {
		if holds(m.env) {
			then(m)
		} else {
			otherwise(m)
		}
	}
}

func indexOf(name *lang.Name, names []string, what string) int {
	i := slices.Index(names, name.Text)
	if i < 0 {
		eval.Fail(name.Span, eval.Suggest(name.Text, names, "the "+what+"s are"), "unknown %s %s", what, name.Text)
	}
	return i
}

func (b block) startTimer(s *lang.StartTimer) step {
	id, v, at := indexOf(s.Timer, b.timers, "timer"), b.eval(s.After), s.After.Where()
	b.of.Conform(b.evaluator(), v, &lang.Param{Name: &lang.Name{Text: "timer " + s.Timer.Text}, Type: &lang.Type{Name: "time"}}, at)
	if _, high := eval.Bounds(v); high < 0 {
		eval.Fail(at, "give a time of at least 0s", "a timer cannot run out in the past")
	}
	after, negative := b.codes.Value(v, at), "a negative time for timer "+s.Timer.Text+" counted as zero"
	return func(m *machine) {
		d := runtime.Time(after(m.env))
		if d < 0 {
			m.Agent.Warn(negative)
		}
		m.Agent.StartTimer(id, d)
	}
}

func (b block) clause(kind string, name *lang.Name) step {
	switch kind {
	case "stop":
		id := indexOf(name, b.timers, "timer")
		return func(m *machine) { m.Agent.StopTimer(id) }
	case "goto":
		state := 1 + indexOf(name, b.outline.states, "state")
		return func(m *machine) { m.next = state }
	}
	i := b.metric(name, runtime.Cell{})
	return func(m *machine) { m.metrics[i].Count() }
}

func (b block) metric(name *lang.Name, unit runtime.Cell) int {
	i := slices.IndexFunc(b.metrics, func(m metric) bool { return m.name == name.Text })
	if i < 0 {
		i, b.metrics = len(b.metrics), append(b.metrics, metric{name.Text, unit})
	}
	if b.metrics[i].unit != unit {
		eval.Fail(name.Span, "give each a name of its own", "%s is counted or recorded elsewhere with another unit", name.Text)
	}
	return i
}

func (b block) record(s *lang.Bind) step {
	v, at := b.eval(s.Value), s.Value.Where()
	if eval.ShapeOf(v).Kind == eval.BoolKind {
		v = eval.Apply("?", at, v, eval.Int(1), eval.Int(0))
	}
	eval.Want(eval.NumberKind, v, at)
	dim := eval.ShapeOf(v).Dim
	unit := dim.Cell(1)
	scale := unit.Number
	unit.Number = 0
	i, value := b.metric(s.Name, unit), b.codes.Float(v, at)
	return func(m *machine) { m.metrics[i].Record(scale * value(m.env)) }
}

var builtInActions = []string{"block", "unblock", "flush", "claim", "release", "super"}

func (b block) call(call *lang.Call) step {
	name := call.Func.Text
	if a, declared := b.actions[name]; declared {
		return b.inline(a, call)
	}
	indexOf(call.Func, slices.Concat(builtInActions, slices.Sorted(maps.Keys(b.actions))), "action")
	if name == "claim" || name == "release" {
		return b.claim(call)
	}
	if name == "super" {
		if eval.WantArgs(call, 0); b.of.Base == nil || !HasHandlers(b.of.Base) {
			eval.Fail(call.Span, "let the protocol extend one that has handlers, or remove the call", "there is no handler for super() to run")
		}
		return func(m *machine) { m.try(m.untried) }
	}
	if !b.graph.Nodes[b.host.ID].Learning {
		cure := "set learning = true on it, or make it a RingSwitch"
		if !b.host.Has("learning") {
			cure = "run the protocol on a switch with learning = true"
		}
		eval.Fail(call.Span, cure, "%s calls %s(), but %s does not learn addresses", b.use.Type, name, b.host)
	}
	if name == "flush" && len(call.Args) == 0 {
		return func(m *machine) { m.Agent.Flush(runtime.None) }
	}
	eval.WantArgs(call, 1)
	return b.forPorts(call.Args[0], map[string]func(*machine, runtime.PortID){
		"block":   func(m *machine, p runtime.PortID) { m.Agent.SetState(p, runtime.Blocking) },
		"unblock": func(m *machine, p runtime.PortID) { m.Agent.SetState(p, runtime.Forwarding) },
		"flush":   func(m *machine, p runtime.PortID) { m.Agent.Flush(p) },
	}[name])
}

func (b block) inline(a action, call *lang.Call) step {
	if slices.Contains(b.calling, a.Name.Text) {
		eval.Fail(call.Span, "use a loop or a timer instead", "action %s calls itself, and actions cannot recurse", a.Name.Text)
	}
	eval.WantArgs(call, len(a.Params))
	inner := b.block(a.of)
	inner.occasion, inner.calling = b.occasion, append(slices.Clip(b.calling), a.Name.Text)
	inner.scope = inner.scope.Within(b.occasion)
	var steps []step
	for i, p := range a.Params {
		at := call.Args[i].Where()
		v, captures := b.capture(a.of.Conform(b.evaluator(), b.eval(call.Args[i]), p, at), at)
		steps, inner.scope = append(steps, captures...), inner.scope.With(p.Name.Text, v)
	}
	return sequence(append(steps, inner.statements(a.Body)))
}

// function adds what only a protocol can ask.
func (b block) function(_ eval.Evaluator, call *lang.Call) eval.Value {
	switch name := call.Func.Text; name {
	case "ipv4", "own_address":
		return b.addressFunction(call)
	case "running":
		eval.WantArgs(call, 1)
		id := indexOf(plainName(call.Args[0]), b.timers, "timer")
		return test(call, func(env eval.Env) bool { return env.State.Agent.TimerRuns(id) })
	case "up", "blocked":
		eval.WantArgs(call, 1)
		ports := b.ports(call.Args[0])
		if len(ports) != 1 {
			eval.Fail(call.Span, "name one port", "%s asks about one port, not %d", name, len(ports))
		}
		port := b.codes.Value(ports[0], call.Span)
		if name == "up" {
			return test(call, func(env eval.Env) bool { return env.State.Agent.IsUp(runtime.PortID(port(env))) })
		}
		return test(call, func(env eval.Env) bool { return env.State.Agent.State(runtime.PortID(port(env))) != runtime.Forwarding })
	}
	return nil
}

func test(call *lang.Call, holds func(eval.Env) bool) eval.Value {
	return leaf(call.Func.Text, boolShape, call.Span, func(env eval.Env) int64 {
		if holds(env) {
			return 1
		}
		return 0
	})
}

// ports returns the ports that an expression stands for. A port that is none counts as no port.
func (b block) ports(x lang.Expr) (ports []eval.Value) {
	for _, v := range b.evaluator().Flatten(b.eval(x), x.Where()) {
		if v != (eval.None{}) {
			eval.Want(eval.PortKind, v, x.Where())
			ports = append(ports, b.own(v, x.Where()))
		}
	}
	return ports
}

// own refuses a port of another node.
func (u *unit) own(v eval.Value, at lang.Span) eval.Value {
	if p, ok := v.(*model.Port); ok && p.Connected(at).Node != u.host {
		eval.Fail(at, "name a port of "+u.host.Name, "%s runs on %s, and cannot use the port %s", u.use.Type, u.host, p)
	}
	return v
}

// forPorts compiles doing something at each of some ports.
func (b block) forPorts(x lang.Expr, do func(*machine, runtime.PortID)) step {
	var ports []func(eval.Env) int64
	for _, port := range b.ports(x) {
		ports = append(ports, b.codes.Int(port, x.Where()))
	}
	return func(m *machine) {
		for _, port := range ports {
			if id := port(m.env); id != eval.NoneCode {
				do(m, runtime.PortID(id))
			}
		}
	}
}
