package build

import "github.com/netrial/netrial/lang"

// Network is the body of a network. The names of its nodes, links and flows may hold any text.
type Network struct {
	file *File
	decl *lang.Decl
}

func (n *Network) add(statements ...lang.Stmt) { n.decl.Body = append(n.decl.Body, statements...) }

// Add appends statements written in the language.
func (n *Network) Add(text string) { n.add(n.file.site(called()).parse(text)...) }

// Param declares a parameter, for experiments to set or sweep. Its default, made by [Of], gives its type.
func (n *Network) Param(name string, value Expr) Expr {
	at := n.file.site(called())
	if value.typeName == "" {
		at.fail("the type of this parameter cannot be told from its default", `pass a plain value, as in Of(8), or use Add("param NAME: TYPE = DEFAULT")`)
	}
	typ := &lang.Type{Span: at.Span, Name: value.typeName}
	n.add(&lang.Param{Span: at.Span, Kind: "param", Name: at.identifier(name), Type: typ, Default: at.expr(value)})
	return Named(name)
}

// Node adds a node of a type, such as "Host" or "Switch".
func (n *Network) Node(name, nodeType string, settings ...Setting) Expr {
	at := n.file.site(called())
	n.nodes(at, at.name(name), nodeType, settings)
	return Named(name)
}

// Nodes adds a vector of nodes, indexed from 0.
func (n *Network) Nodes(name string, count int, nodeType string, settings ...Setting) Expr {
	at := n.file.site(called())
	n.nodes(at, &lang.Index{Span: at.Span, X: at.identifier(name), At: at.expr(Of(count))}, nodeType, settings)
	return Named(name)
}

func (n *Network) nodes(at site, name lang.Expr, nodeType string, settings []Setting) {
	n.add(&lang.Nodes{Span: at.Span, Names: []lang.Expr{name}, Type: at.name(nodeType), Body: n.file.assignments(settings)})
}

// Link joins two nodes or ports by a channel, such as "Eth100M".
func (n *Network) Link(a Expr, channel string, b Expr, settings ...Setting) {
	n.link(n.file.site(called()), nil, a, channel, b, settings)
}

// NamedLink is Link with a name. It returns the list of all links that share the name, in the order made.
func (n *Network) NamedLink(name string, a Expr, channel string, b Expr, settings ...Setting) Expr {
	at := n.file.site(called())
	n.link(at, at.name(name), a, channel, b, settings)
	return Named(name)
}

func (n *Network) link(at site, name lang.Expr, a Expr, channel string, b Expr, settings []Setting) {
	n.add(&lang.Link{Span: at.Span, Name: name, A: at.expr(a), Type: at.name(channel), B: at.expr(b), Body: n.file.assignments(settings)})
}

// Flow adds traffic of a type, such as "Periodic", from each node of from to each other node of to.
func (n *Network) Flow(name, traffic string, from, to Expr, settings ...Setting) Expr {
	at := n.file.site(called())
	n.add(&lang.Flow{
		Span: at.Span, Name: at.name(name), Type: at.name(traffic),
		From: at.expr(from), To: at.expr(to), Body: n.file.assignments(settings),
	})
	return Named(name)
}

// Use runs a protocol on each node, port or flow of a selection.
func (n *Network) Use(protocol string, on Expr, settings ...Setting) {
	n.use(n.file.site(called()), nil, protocol, on, settings)
}

// NamedUse is Use with a name, by which the protocol can be set, failed and restored.
func (n *Network) NamedUse(name, protocol string, on Expr, settings ...Setting) Expr {
	at := n.file.site(called())
	n.use(at, at.name(name), protocol, on, settings)
	return Named(name)
}

func (n *Network) use(at site, name lang.Expr, protocol string, on Expr, settings []Setting) {
	n.add(&lang.Use{Span: at.Span, Name: name, Type: at.name(protocol), On: at.expr(on), Body: n.file.assignments(settings)})
}

// Set overrides settings of everything in a selection.
func (n *Network) Set(target Expr, settings ...Setting) {
	n.add(n.file.overrides(called(), target, settings)...)
}

func (f *File) overrides(c caller, target Expr, settings []Setting) []lang.Stmt {
	var body []lang.Stmt
	for _, s := range settings {
		at := f.site(s.caller)
		parameter := &lang.Dot{Span: at.Span, X: f.site(c).expr(target), Name: at.identifier(s.name)}
		body = append(body, &lang.Set{Span: at.Span, Target: parameter, Value: at.expr(s.value)})
	}
	return body
}
