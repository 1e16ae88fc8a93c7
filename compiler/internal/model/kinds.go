package model

import (
	"maps"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// The objects that a network is made of.
type (
	// Node is a host or a switch, or a compound node if its ID is None.
	Node struct {
		Object
		ID    runtime.NodeID
		Ports []*Port // those with a link
		Parts []*Node
	}
	// Port is one end of a link. A named port has the ID None until a link is made to it.
	Port struct {
		Object
		ID   runtime.PortID
		Node *Node
		Peer *Port
		Link *Link
	}
	// Link is a cable.
	Link struct {
		Object
		Ends [2]*Port
	}
	// Flow is one flow statement, carried out once.
	Flow struct {
		Object
		From, To []*Node
	}
	// Use is a protocol on one node, port or flow.
	Use struct {
		Object
		Title  string // its own name, or else its type's
		Target eval.Value
	}
)

func (*Node) What() string { return "a node" }
func (*Port) What() string { return "a port" }
func (*Link) What() string { return "a link" }
func (*Flow) What() string { return "a flow" }
func (*Use) What() string  { return "a use of a protocol" }

// ObjectOf returns the object behind a value, or nil.
func ObjectOf(v eval.Value) *Object {
	if holder, ok := v.(interface{ object() *Object }); ok {
		return holder.object()
	}
	return nil
}

// Devices returns the node itself, or all hosts and switches inside it.
func (n *Node) Devices() []*Node {
	if !n.IsCompound() {
		return []*Node{n}
	}
	var devices []*Node
	for _, part := range n.Parts {
		devices = append(devices, part.Devices()...)
	}
	return devices
}

// Member adds what every node has to its declared members.
func (n *Node) Member(name *lang.Name) eval.Value {
	if _, declared := n.members[name.Text]; !declared && n.Type.named[name.Text] == nil {
		switch {
		case name.Text == "ports":
			ports := eval.NewList()
			for _, device := range n.Devices() {
				ports.Items = append(ports.Items, values(device.Ports)...)
			}
			return ports
		case name.Text == "name":
			return eval.String(n.Name)
		case name.Text == "address" && !n.IsCompound():
			return eval.MAC(n.ID.Address())
		}
	}
	return n.Object.Member(name)
}

// Member adds a port's ends to its parameters.
func (p *Port) Member(name *lang.Name) eval.Value {
	switch name.Text {
	case "node":
		return p.Node
	case "peer":
		return p.Connected(name.Span).Peer.Node
	case "link":
		return p.Connected(name.Span).Link
	}
	return p.Object.Member(name)
}

// Member refuses a parameter that is drawn, since the flow's sources would each draw another value than the one read here.
func (f *Flow) Member(name *lang.Name) eval.Value {
	v := f.Object.Member(name)
	if f.drew && f.Type.named[name.Text] != nil {
		source := f.Instance(f.Name)
		if source.Get(name.Text); source.drew {
			eval.Fail(name.Span, "draw it in a let, and use that in both places", "%s.%s has no one value: each source of the flow draws its own", f, name.Text)
		}
	}
	return v
}

// Connected returns the port, which must have a link.
func (p *Port) Connected(at lang.Span) *Port {
	if p.Link == nil {
		if len(p.world.Faults) > 0 {
			panic(eval.Poison{})
		}
		eval.Fail(at, "connect it, as in "+p.Name+" <--> Eth100M <--> ...", "port %s has no link", p.Name)
	}
	return p
}

// Under returns the port as it is once its node has been changed.
func (p *Port) Under(node *Object) *Object {
	port := p.Instance(p.Name)
	port.parent = node
	return port
}

// Code implements [eval.Coded].
func (p *Port) Code() (eval.Kind, int64) { return eval.PortKind, int64(p.ID) }

// portsOf resolves the names that a protocol does not declare.
type portsOf struct{ node *Node }

func (r portsOf) Lookup(name string, at lang.Span) eval.Value {
	m := r.node.members[name]
	if port, ok := m.value.(*Port); ok {
		return port.Connected(at)
	}
	return m.value
}

// fallback adds a node's ports to a scope without hiding any of its names.
type fallback struct {
	scope *eval.Scope
	portsOf
}

func (r fallback) Lookup(name string, at lang.Span) eval.Value {
	if v := r.scope.Lookup(name, at); v != nil {
		return v
	}
	return r.portsOf.Lookup(name, at)
}

func (r portsOf) Names() []string { return slices.Sorted(maps.Keys(r.node.members)) }

func values[T eval.Value](items []T) []eval.Value {
	list := make([]eval.Value, len(items))
	for i, item := range items {
		list[i] = item
	}
	return list
}
