package machine

import (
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

// Lint warns of states that cannot be reached and of timers that nothing handles.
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
	return warnings
}
