package model

import (
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Select returns the nodes, ports, links, flows and uses that a value stands for, in order and each once.
func (w *World) Select(e eval.Evaluator, v eval.Value, at lang.Span) []eval.Value {
	if o := ObjectOf(v); o != nil && o.world == w {
		return []eval.Value{v}
	}
	var parts []eval.Value
	seen := map[eval.Value]bool{}
	for _, item := range e.Flatten(v, at) {
		named := item
		switch o := ObjectOf(item); {
		case o != nil && o.world != w:
			named = w.counterpart(e, item, at)
		case o == nil:
			if n, ok := item.(eval.Number); eval.ShapeOf(item).Kind != eval.StringKind && (!ok || n.Written == "") || eval.IsTerm(item) {
				eval.Fail(at, "name a node, port, link or flow", "expected a part of the network, but %s is %s", item, item.What())
			}
			named = w.Named(e, eval.NameOf(item, at), at)
		}
		for _, part := range e.Flatten(named, at) {
			if ObjectOf(part) == nil {
				eval.Fail(at, "name a node, port, link or flow", "expected a part of the network, but %s is %s", item, part.What())
			}
			if !seen[part] {
				seen[part], parts = true, append(parts, part)
			}
		}
	}
	return parts
}

// counterpart finds a node that a setting picked while the network was being built for the time before.
func (w *World) counterpart(e eval.Evaluator, v eval.Value, at lang.Span) eval.Value {
	if _, ok := v.(*Node); !ok {
		eval.Fail(at, "give it in the instance's braces instead", "a set that changes the network's structure cannot name %s", v.What())
	}
	return w.Named(e, v.String(), at)
}

// Named implements [eval.World]. Only declared parts and types count, so that a loop variable never captures a name from a data file.
func (w *World) Named(e eval.Evaluator, name string, at lang.Span) eval.Value {
	for r := range e.Scope.Resolvers {
		var members map[string]member
		switch r := r.(type) {
		case *Object:
			members = r.members
		case experimentScope:
			members = w.Root.members
		case portsOf:
			members = r.node.members
		case fallback:
			members = r.node.members
		}
		if m, ok := members[name]; ok {
			if _, poisoned := m.value.(eval.Poison); poisoned {
				panic(m.value)
			}
			return m.value
		}
	}
	if len(w.byName) != len(w.Nodes)+len(w.Compounds) {
		w.byName = map[string]*Node{}
		for _, n := range slices.Concat(w.Nodes, w.Compounds) {
			w.byName[n.Name] = n
		}
	}
	if n := w.byName[name]; n != nil {
		return n
	}
	eval.Fail(at, eval.Suggest(name, e.Scope.Names(), ""), "nothing in the network is named %q", name)
	return nil
}

// typeOf returns the type that a value is or names.
func (w *World) typeOf(v eval.Value, kind string, at lang.Span) *Type {
	switch v := v.(type) {
	case *Type:
		return v.want(kind, at)
	case eval.String:
		return w.Program.WantType(string(v), kind, at)
	}
	eval.Fail(at, eval.Suggest("", w.Program.TypeNames(kind), "the "+kind+" types are"), "expected a %s type, but %s is %s", kind, v, v.What())
	return nil
}

// Devices returns the hosts and switches of a selection, with those inside its compound nodes.
func Devices(parts []eval.Value, at lang.Span) (devices []*Node) {
	for _, part := range parts {
		n, ok := part.(*Node)
		if !ok {
			eval.Fail(at, "name a node", "expected a node, but %s is %s", part, part.What())
		}
		devices = append(devices, n.Devices()...)
	}
	return devices
}

// Between implements [eval.World].
func (w *World) Between(e eval.Evaluator, op string, x, y eval.Value, at lang.Span) eval.Value {
	from, to := w.side(e, x, at), w.side(e, y, at)
	// Going by the side with fewer ports keeps a loop over the leaves of a star linear.
	near, far := from, to
	if to.ports < from.ports {
		near, far = to, from
	}
	var ports []*Port
	for _, part := range near.parts {
		for _, p := range portsOfPart(part) {
			if far.has[p.Peer] || far.has[p.Peer.Node] {
				ports = append(ports, p)
			}
		}
	}
	w.Spend(near.ports/4, at)
	if len(ports) == 0 && len(from.parts) > 0 && len(to.parts) > 0 {
		if len(w.Faults) > 0 {
			panic(eval.Poison{})
		}
		var neighbours []string
		for _, p := range portsOfPart(from.parts[0]) {
			neighbours = append(neighbours, p.Peer.Node.Name)
		}
		eval.Fail(at, eval.Suggest("", neighbours, from.parts[0].String()+" is linked to"), "there is no link between %s and %s", x, y)
	}
	slices.SortFunc(ports, func(a, b *Port) int { return int(a.ID - b.ID) })
	found := eval.NewList()
	for _, p := range ports {
		switch {
		case op == "<-->":
			found.Items = append(found.Items, p.Link)
		case near == from:
			found.Items = append(found.Items, p)
		default:
			found.Items = append(found.Items, p.Peer)
		}
	}
	if found.Items = slices.Compact(found.Items); len(found.Items) == 1 {
		return found.Items[0]
	}
	return found
}

// side is the nodes and ports at one end of an arrow.
type side struct {
	parts []eval.Value
	has   map[eval.Value]bool
	ports int
}

func (w *World) side(e eval.Evaluator, v eval.Value, at lang.Span) *side {
	s := &side{has: map[eval.Value]bool{}}
	for _, part := range w.Select(e, v, at) {
		if p, ok := part.(*Port); ok {
			s.parts = append(s.parts, p.Connected(at))
		} else {
			s.parts = append(s.parts, values(Devices([]eval.Value{part}, at))...)
		}
	}
	for _, part := range s.parts {
		s.has[part], s.ports = true, s.ports+len(portsOfPart(part))
	}
	return s
}

func portsOfPart(part eval.Value) []*Port {
	if n, ok := part.(*Node); ok {
		return n.Ports
	}
	return []*Port{part.(*Port)}
}

// wholeNetwork resolves the names that select from the whole network.
type wholeNetwork struct{ world *World }

// wholeUse is the first use of such a name while the network was still growing.
type wholeUse struct {
	at    lang.Span
	count int
}

func (wholeNetwork) Names() []string {
	return []string{"nodes", "hosts", "switches", "links", "ports", "flows"}
}

func (r wholeNetwork) Lookup(name string, at lang.Span) eval.Value {
	w := r.world
	if !slices.Contains(r.Names(), name) {
		return nil
	}
	if w.probing {
		panic(eval.Poison{})
	}
	list := eval.NewList(w.whole(name)...)
	w.Spend(len(w.Nodes)/8, at)
	if _, used := w.wholes[name]; !used && !w.linked {
		w.wholes[name] = wholeUse{at, list.Len()}
	}
	return list
}

func (w *World) whole(name string) (parts []eval.Value) {
	switch name {
	case "links":
		return values(w.Links)
	case "flows":
		return values(w.Flows)
	case "ports":
		for _, l := range w.Links {
			parts = append(parts, l.Ends[0], l.Ends[1])
		}
		return parts
	}
	for _, n := range w.Nodes {
		if name == "nodes" || n.Type.Is("Switch") == (name == "switches") {
			parts = append(parts, n)
		}
	}
	return parts
}

func (w *World) warnOfEarlyWholes() {
	for _, name := range (wholeNetwork{}).Names() {
		if use, used := w.wholes[name]; used && len(w.whole(name)) > use.count {
			w.Warn(use.at, "move this below the last of them, or name the ones that you mean",
				"%s holds only the %d declared so far here, of %d in all", name, use.count, len(w.whole(name)))
		}
	}
}

// IsCompound reports whether the node only groups others.
func (n *Node) IsCompound() bool { return n.ID == runtime.None }
