package model

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// portType is the library's type that declares what a single port can set.
const portType = "_Port"

func (b builder) nodes(s *lang.Nodes, scope *eval.Scope) {
	var t *Type
	b.Guard(s.Span, func() { t = b.typeOf(s.Type, "node", s.Body, scope) })
	for _, name := range s.Names {
		b.Guard(s.Span, func() {
			b.declareEach(name, scope, func(name string) eval.Value {
				if t == nil {
					panic(eval.Poison{})
				}
				return b.node(t, name, s, scope)
			})
		})
	}
}

func (b builder) node(t *Type, name string, s *lang.Nodes, scope *eval.Scope) *Node {
	b.limitNodes(1, s.Span)
	holder, _ := b.owner.self.(*Node)
	if holder != nil && !holder.IsCompound() {
		eval.Fail(s.Span, "declare a compound node, which extends nothing, and put both inside it", "%s is a single device, and cannot hold nodes", holder.Type)
	}
	const deepest = 100
	if -b.rank >= deepest {
		b.halt(s.Span, "end the recursion with an if, or remove it", "node type %s contains itself: nodes nest more than %d deep, which is the limit", t, deepest)
	}
	n := &Node{Object: b.object(t, name, s.Body, scope), ID: runtime.None}
	n.self = n
	if t.Is("Device") {
		n.ID, b.Nodes = runtime.NodeID(len(b.Nodes)), append(b.Nodes, n)
	} else {
		b.Compounds = append(b.Compounds, n)
	}
	if holder != nil {
		holder.Parts = append(holder.Parts, n)
	}
	inside := builder{b.World, &n.Object, min(b.rank, networkRank) - 1}
	inside.run(&n.Object)
	for _, statement := range s.Body {
		if ports, ok := statement.(*lang.Ports); ok {
			inside.ports(ports, scope)
		}
	}
	return n
}

func (b builder) ports(s *lang.Ports, scope *eval.Scope) {
	n, _ := b.owner.self.(*Node)
	for _, name := range s.Names {
		b.declareEach(name, scope, func(name string) eval.Value {
			if s.Alias != nil {
				ends := b.ends(s.Alias, scope)
				if len(ends) != 1 {
					eval.Fail(s.Alias.Where(), "pick one with an index", "a port stands for one node or port, but this is %d of them", len(ends))
				}
				return ends[0]
			}
			if n == nil || n.IsCompound() {
				eval.Fail(s.Span, "say where it attaches, as in port uplink = sw; or let the node type extend Switch or Host", "only a host or a switch has ports of its own")
			}
			b.Spend(objectSteps, s.Span)
			return b.port(n, name)
		})
	}
}

func (b builder) port(n *Node, name string) *Port {
	p := &Port{Object: b.object(Library().types[portType], name, nil, nil), ID: runtime.None, Node: n}
	p.self, p.parent = p, &n.Object
	return p
}

// ends returns the nodes and ports at one end of a link.
func (b builder) ends(x lang.Expr, scope *eval.Scope) []eval.Value {
	parts := b.owner.Select(x, scope)
	for _, part := range parts {
		switch part := part.(type) {
		case *Port:
		case *Node:
			if part.IsCompound() {
				eval.Fail(x.Where(), eval.Suggest("", portsOf{part}.Names(), "link to a port or a node inside it, as in "+part.Name+".NAME; it has"),
					"%s is a compound node, with no ports of its own", part)
			}
		default:
			eval.Fail(x.Where(), "name a node or a port", "a link cannot end at %s, which is %s", part, part.What())
		}
	}
	return parts
}

func (b builder) link(s *lang.Link, scope *eval.Scope) {
	var group *eval.List
	if s.Name != nil {
		group = b.group(s.Name, "link", scope)
	}
	b.filling(group, func() {
		var from, to []eval.Value
		var t *Type
		sound := b.Guard(s.Span, func() { from = b.ends(s.A, scope) })
		sound = b.Guard(s.Span, func() { t = b.typeOf(s.Type, "channel", s.Body, scope) }) && sound
		if to = b.ends(s.B, scope); !sound {
			panic(eval.Poison{})
		}
		if len(from) > 1 && len(to) > 1 {
			eval.Fail(s.Span, "write a for loop that says which goes to which", "both ends of the link name several nodes")
		}
		for _, x := range from {
			for _, y := range to {
				l := b.connect(b.object(t, "", s.Body, scope), b.freePort(x, s.A), b.freePort(y, s.B))
				if group != nil {
					group.Items = append(group.Items, l)
				}
			}
		}
	})
}

func (b builder) freePort(end eval.Value, x lang.Expr) *Port {
	if n, ok := end.(*Node); ok {
		return b.port(n, "")
	}
	p := end.(*Port)
	if p.Link != nil {
		eval.Fail(x.Where(), "a port takes one link; the first is made at "+p.Link.At.Place(), "%s is already linked to %s", lang.PrintExpr(x), p.Peer.Node)
	}
	return p
}

func (b builder) connect(o Object, x, y *Port) *Link {
	b.Spend(3*objectSteps, o.At) // the link and its two ports
	if x.Node == y.Node {
		eval.Fail(o.At, "link two different nodes", "%s is linked to itself", x.Node)
	}
	// Parallel links are numbered, so that each has a name of its own.
	pair := [2]runtime.NodeID{min(x.Node.ID, y.Node.ID), max(x.Node.ID, y.Node.ID)}
	b.parallel[pair]++
	suffix := ""
	if n := b.parallel[pair]; n > 1 {
		suffix = fmt.Sprintf(" #%d", n)
	}
	l := &Link{Object: o, Ends: [2]*Port{x, y}}
	l.self, l.Name = l, x.Node.Name+" <--> "+y.Node.Name+suffix
	for i, p := range l.Ends {
		p.ID, p.Link, p.Peer = runtime.PortID(2*len(b.Links)+i), l, l.Ends[1-i]
		p.Name = p.Node.Name + " -> " + p.Peer.Node.Name + suffix
		p.Node.Ports = append(p.Node.Ports, p)
	}
	b.Links = append(b.Links, l)
	return l
}

func (b builder) flow(s *lang.Flow, scope *eval.Scope) {
	b.Spend(objectSteps, s.Span)
	group := b.group(s.Name, "flow", scope)
	f := &Flow{}
	b.later(func() { f.From = b.endpoints(s.From, scope) })
	b.later(func() { f.To = b.endpoints(s.To, scope) })
	b.filling(group, func() {
		f.Object = b.object(b.typeOf(s.Type, "traffic", s.Body, scope), group.Name, s.Body, scope)
		f.self, group.Items, b.Flows = f, append(group.Items, f), append(b.Flows, f)
	})
}

// endpoints returns the nodes at one end of a flow. A compound node stands for the hosts inside it.
func (b builder) endpoints(x lang.Expr, scope *eval.Scope) (nodes []*Node) {
	seen := map[*Node]bool{}
	for _, part := range b.owner.Select(x, scope) {
		for _, n := range Devices([]eval.Value{part}, x.Where()) {
			if !seen[n] && (n == part || !n.Type.Is("Switch")) {
				seen[n], nodes = true, append(nodes, n)
			}
		}
	}
	return nodes
}

func (b builder) use(s *lang.Use, scope *eval.Scope) {
	var group *eval.List
	if s.Name != nil {
		group = b.group(s.Name, "use", scope)
	}
	b.later(func() {
		b.filling(group, func() {
			t := b.typeOf(s.Type, "protocol", s.Body, scope)
			title := t.Name.Text
			if group != nil {
				title = group.Name[len(b.full("")):]
			}
			for _, target := range b.targets(s.On, scope) {
				b.Spend(objectSteps, s.Span)
				u := &Use{Object: b.object(t, b.Unique(title+" on "+target.String()), s.Body, scope), Title: title, Target: target}
				switch target := target.(type) {
				case *Node:
					u.host = target
				case *Port:
					u.host = target.Node
				}
				if u.self, b.Uses = u, append(b.Uses, u); group != nil {
					group.Items = append(group.Items, u)
				}
			}
		})
	})
}

// targets returns the nodes, ports and flows that a protocol is used on. A link stands for its two ports.
func (b builder) targets(x lang.Expr, scope *eval.Scope) (targets []eval.Value) {
	for _, part := range b.owner.Select(x, scope) {
		switch part := part.(type) {
		case *Node:
			targets = append(targets, values(part.Devices())...)
		case *Link:
			targets = append(targets, part.Ends[0], part.Ends[1])
		case *Port:
			targets = append(targets, part.Connected(x.Where()))
		case *Flow:
			targets = append(targets, part)
		default:
			eval.Fail(x.Where(), "name nodes, ports or flows", "a protocol cannot be used on %s", part.What())
		}
	}
	return slices.Compact(targets)
}

// Unique returns a name as it is the first time, and then with its number among equals.
func (w *World) Unique(name string) string {
	if w.equals[name]++; w.equals[name] > 1 {
		return fmt.Sprintf("%s #%d", name, w.equals[name])
	}
	return name
}
