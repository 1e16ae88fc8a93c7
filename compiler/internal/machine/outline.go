package machine

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

// outline is the names that a protocol and its bases declare.
type outline struct {
	states, timers []string
	timerNames     []*lang.Name
	actions        map[string]action // a derived protocol's takes the place of its base's
}

type action struct {
	*lang.Action
	of *model.Type
}

func outlineOf(protocol *model.Type) *outline {
	o := &outline{actions: map[string]action{}}
	for _, t := range protocol.Lineage() {
		for _, statement := range t.Body {
			switch s := statement.(type) {
			case *lang.State:
				if !slices.Contains(o.states, s.Name.Text) {
					o.states = append(o.states, s.Name.Text)
				}
			case *lang.Action:
				if o.actions[s.Name.Text].of == t {
					eval.Fail(s.Name.Span, "rename one of them", "action %s is declared twice", s.Name.Text)
				}
				o.actions[s.Name.Text] = action{s, t}
			case *lang.Clause:
				for _, arg := range s.Args {
					name := plainName(arg)
					if slices.Contains(o.timers, name.Text) || slices.Contains(builtInEvents, name.Text) {
						eval.Fail(name.Span, "choose another name", "there is an event %s already", name.Text)
					}
					o.timers, o.timerNames = append(o.timers, name.Text), append(o.timerNames, name)
				}
			}
		}
	}
	return o
}

func plainName(x lang.Expr) *lang.Name {
	name, ok := x.(*lang.Name)
	if !ok {
		eval.Fail(x.Where(), "write a plain name", "expected a name")
	}
	return name
}

// Lint warns of states that cannot be reached, of timers that nothing handles and of handlers that never run.
func Lint(protocol *model.Type) (warnings lang.Diagnostics) {
	o := outlineOf(protocol)
	reached, called, handled := map[string]bool{}, map[string]bool{}, map[string]bool{}
	states := model.Statements[*lang.State](protocol)
	var follow func(body []lang.Stmt)
	follow = func(body []lang.Stmt) {
		for _, statement := range body {
			switch s := statement.(type) {
			case *lang.On:
				follow(s.Body)
			case *lang.If:
				follow(slices.Concat(s.Then, s.Else))
			case *lang.For:
				follow(s.Body)
			case *lang.Do:
				if name := s.Call.Func.Text; !called[name] && o.actions[name].Action != nil {
					called[name] = true
					follow(o.actions[name].Body)
				}
			case *lang.Clause:
				if name := plainName(s.Args[0]).Text; s.Kind == "goto" && !reached[name] {
					reached[name] = true
					for _, state := range states {
						if state.Name.Text == name {
							follow(state.Body)
						}
					}
				}
			}
		}
	}
	for _, on := range model.Statements[*lang.On](protocol) {
		follow(on.Body)
		handled[on.Event.Text] = true
	}
	warn := func(name *lang.Name, message, cure string) {
		if !model.InLibrary(name.Span) {
			warnings = append(warnings, &lang.Diagnostic{Span: name.Span, Message: message, Cure: cure, Warning: true})
		}
	}
	for _, state := range states {
		for _, on := range state.Body {
			handled[on.(*lang.On).Event.Text] = true
		}
		if name := state.Name; !reached[name.Text] {
			warn(name, "state "+name.Text+" cannot be reached", "add goto "+name.Text+" to a handler that can run, such as on start")
		}
	}
	for _, name := range o.timerNames {
		if !handled[name.Text] {
			warn(name, "nothing handles timer "+name.Text, "add on "+name.Text+" { ... }, or remove the timer")
		}
	}
	for _, handlers := range handlerGroups(protocol) {
		for i, on := range handlers {
			if j := slices.IndexFunc(handlers[:i], func(earlier *lang.On) bool { return o.shadows(protocol, earlier, on) }); j >= 0 {
				line, _ := handlers[j].Position()
				warn(on.Event, fmt.Sprintf("this handler never runs, since the one on line %d comes first and always matches", line),
					"move it above that one, or join the two")
			}
		}
	}
	return warnings
}

// handlerGroups returns a protocol's own handlers outside states, and those of each state, in the order in which they are tried.
func handlerGroups(protocol *model.Type) [][]*lang.On {
	groups, states := [][]*lang.On{nil}, []string{""}
	for _, statement := range protocol.Body {
		switch s := statement.(type) {
		case *lang.On:
			groups[0] = append(groups[0], s)
		case *lang.State:
			if !slices.Contains(states, s.Name.Text) {
				groups, states = append(groups, nil), append(states, s.Name.Text)
			}
			i := slices.Index(states, s.Name.Text)
			for _, on := range s.Body {
				groups[i] = append(groups[i], on.(*lang.On))
			}
		}
	}
	return groups
}

// shadows reports whether a handler takes every event that a later one could, and passes none on.
func (o *outline) shadows(protocol *model.Type, earlier, later *lang.On) bool {
	covers := func(x, y lang.Expr) bool { return x == nil || y != nil && lang.PrintExpr(x) == lang.PrintExpr(y) }
	sameEvent := earlier.Event.Text == later.Event.Text
	if base := protocol.Program().Type(earlier.Event.Text); base != nil && base.Kind == "message" {
		sameEvent = protocol.Program().Type(later.Event.Text).Extends(base)
	}
	return sameEvent && earlier.Guard == nil && covers(earlier.Port, later.Port) && !o.callsSuper(earlier.Body, map[string]bool{})
}

func (o *outline) callsSuper(body []lang.Stmt, called map[string]bool) bool {
	return slices.ContainsFunc(body, func(statement lang.Stmt) bool {
		switch s := statement.(type) {
		case *lang.If:
			return o.callsSuper(slices.Concat(s.Then, s.Else), called)
		case *lang.For:
			return o.callsSuper(s.Body, called)
		case *lang.Do:
			name := s.Call.Func.Text
			if a, declared := o.actions[name]; declared && !called[name] {
				called[name] = true
				return o.callsSuper(a.Body, called)
			}
			return name == "super"
		}
		return false
	})
}
