package lower

import (
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/machine"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/runtime"
)

// placed is what has become of one use of a protocol.
type placed struct {
	machines []runtime.MachineID
	// For a protocol written in Go: its part, and what that was given.
	part runtime.Part
	uses []runtime.Use
	// For a protocol written in .net: the parameters that timed events set, and its program.
	variable []string
	program  *machine.Program
	machine  runtime.MachineID
}

// protocols puts every use on the graph.
func (l *lowering) protocols(parts []runtime.Part) {
	w := l.world
	byPart := make([][]runtime.Use, len(parts))
	compiler := machine.NewCompiler(w, l.graph)
	for _, u := range w.Uses {
		if !u.Check() {
			continue
		}
		w.Guard(u.At, func() {
			if part, protocol := partOf(u.Type, parts); part != runtime.None {
				p := l.uses[u]
				p.part, p.uses = parts[part], l.usesOf(u, protocol)
				byPart[part] = append(byPart[part], p.uses...)
			}
			if machine.HasHandlers(u.Type) {
				l.compile(u, compiler)
				// The part that knows this name gives the node an IP stack.
				const ipUser = "_IPMessages"
				if part := slices.IndexFunc(parts, func(p runtime.Part) bool { return slices.Contains(p.Protocols, ipUser) }); l.uses[u].program.NeedsIP {
					byPart[part] = append(byPart[part], l.usesOf(u, ipUser)...)
				}
			}
		})
	}
	// Parts trust the graph, so they see only a sound one.
	for i, part := range parts {
		if uses := byPart[i]; len(uses) > 0 && len(w.Faults) == 0 {
			if part.Install != nil {
				w.Guard(uses[0].Setting.(setting).where(), func() { part.Install(l.graph, uses) })
			}
			if part.Check != nil {
				l.checks = append(l.checks, func() { part.Check(l.graph, uses) })
			}
		}
	}
}

// partOf returns the part that implements a type or the nearest of its bases, and the name by which it knows that.
func partOf(t *model.Type, parts []runtime.Part) (part int, protocol string) {
	for ; t != nil; t = t.Base {
		for i, part := range slices.Backward(parts) {
			// A user's type may hide the library's, but does not thereby get its Go.
			if name := t.Name.Text; slices.Contains(part.Protocols, name) && (t.InLibrary() || model.Library().Type(name) == nil) {
				return i, name
			}
		}
	}
	return runtime.None, ""
}

func (l *lowering) usesOf(u *model.Use, protocol string) (uses []runtime.Use) {
	add := func(own, target *model.Object, node runtime.NodeID, port runtime.PortID, source runtime.SourceID) {
		settings := l.settingsOf(own)
		uses = append(uses, runtime.Use{
			Protocol: protocol, Node: node, Port: port, Source: source, Setting: settings, Target: l.settingsOf(target),
			Later: func(step func()) { l.afterUses = append(l.afterUses, step) },
			Flow:  func(id runtime.SourceID) runtime.Setting { return l.settingsOf(l.instances[id]) },
			Run: func(node runtime.NodeID, level runtime.Level, create func(*runtime.Agent) runtime.Protocol) {
				l.addMachine(u, settings, node, level, create)
			},
		})
	}
	switch target := u.Target.(type) {
	case *model.Node:
		add(&u.Object, &target.Object, target.ID, runtime.None, runtime.None)
	case *model.Port:
		add(&u.Object, &target.Object, target.Node.ID, target.ID, runtime.None)
	case *model.Flow:
		for _, id := range l.sources[target] {
			src := &l.graph.Sources[id]
			add(u.Instance(u.Name+" for "+src.Name), l.instances[id], src.Node, runtime.None, id)
		}
	}
	return uses
}

func (l *lowering) addMachine(u *model.Use, settings setting, node runtime.NodeID, level runtime.Level, create func(*runtime.Agent) runtime.Protocol) runtime.MachineID {
	id := runtime.MachineID(len(l.graph.Machines))
	latency := settings.get("latency").timesFor(func() string {
		return l.world.Unique(settings.owner.Stream("latency") + " at " + l.graph.Nodes[node].Name)
	})
	l.graph.Machines = append(l.graph.Machines, runtime.Machine{Name: u.Title, Node: node, Level: level, Latency: latency, New: create})
	l.uses[u].machines = append(l.uses[u].machines, id)
	return id
}

func (l *lowering) compile(u *model.Use, compiler *machine.Compiler) {
	host, ok := u.Target.(*model.Node)
	if !ok {
		eval.Fail(u.At, "use it on a node, and give it the port as a parameter", "%s has handlers, so it runs on a node, not on %s", u.Type, u.Target.What())
	}
	p := l.uses[u]
	p.program = compiler.Compile(u, host, p.variable)
	p.machine = l.addMachine(u, l.settingsOf(&u.Object), host.ID, runtime.Control, p.program.New)
	l.graph.Machines[p.machine].OnlyMessages = true
}
