package convert

import (
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

// connect translates one block of connections.
func (s *nedScope) connect(connections []nedConnection) []lang.Stmt {
	var body []lang.Stmt
	// A one-way connection waits here for the way back, by its loops, conditions and ends.
	waiting := map[string][]oneWay{}
	var halves []oneWay
	for _, c := range connections {
		outer := len(s.variables)
		wrap, under := s.clauses(c.clauses)
		var inner []lang.Stmt
		switch {
		case wrap == nil:
		case c.from == nil:
			inner = s.connect(c.group)
		case c.from.module.text == "" || c.to.module.text == "":
			inner = s.passThrough(c)
		default:
			link := s.link(c)
			if link == nil {
				break
			}
			a, b := lang.PrintExpr(link.A), lang.PrintExpr(link.B)
			if there, back := under+a+" to "+b, under+b+" to "+a; c.oneWay && len(waiting[back]) > 0 {
				if first := waiting[back][0].link; spell(first.Type, first.Body) != spell(link.Type, link.Body) {
					s.note(c.at, "left out the channel of a connection that differs from the other direction's", "a cable has one rate and delay")
				}
				waiting[back] = waiting[back][1:]
				break
			} else if c.oneWay {
				half := oneWay{c.at, there, link}
				waiting[there], halves = append(waiting[there], half), append(halves, half)
			}
			inner = []lang.Stmt{link}
		}
		if s.variables = s.variables[:outer]; len(inner) > 0 {
			body = append(body, wrap(inner)...)
		}
	}
	for _, half := range halves {
		if slices.Contains(waiting[half.key], half) {
			s.note(half.at, "a one-way connection has no way back beside it; assumed a cable that carries both directions", "if another connection is its way back, remove one of the two links")
		}
	}
	return body
}

type oneWay struct {
	at   lang.Span
	key  string
	link *lang.Link
}

// clauses brings loop variables into scope. It returns a function that puts statements
// under the loops and conditions, or nil if one has no translation, and their text.
func (s *nedScope) clauses(clauses []nedClause) (wrap func([]lang.Stmt) []lang.Stmt, text string) {
	heads := make([]lang.Expr, len(clauses))
	for i, clause := range clauses {
		const what = "the connections under a loop or condition"
		if heads[i] = s.translate(clause.first, what); heads[i] == nil {
			return nil, ""
		}
		if clause.variable != "" {
			last := s.translate(clause.last, what)
			if last == nil {
				return nil, ""
			}
			heads[i], s.variables = &lang.Binary{Op: "..", X: heads[i], Y: last}, append(s.variables, clause.variable)
		}
		text += lang.PrintExpr(heads[i]) + ": "
	}
	return func(body []lang.Stmt) []lang.Stmt {
		for i, clause := range slices.Backward(clauses) {
			if clause.variable == "" {
				body = []lang.Stmt{&lang.If{Condition: heads[i], Then: body}}
			} else {
				body = []lang.Stmt{&lang.For{Name: name(identifier(clause.variable)), List: heads[i], Body: body}}
			}
		}
		return body
	}, text
}

func (s *nedScope) link(c nedConnection) *lang.Link {
	a, b := s.end(c.from), s.end(c.to)
	if a == nil || b == nil {
		return nil
	}
	instance := *s
	instance.inInstance = true
	channel := instance.channel(c.at, c.channel, c.parameters)
	return &lang.Link{A: a, Type: name(channel.name), Body: channel.settings, B: b}
}

// end returns the node that a gate belongs to, or a compound node's port, or nil.
func (s *nedScope) end(g *nedGate) lang.Expr {
	module := s.nodes[g.module.text]
	if module == nil {
		s.note(g.module.at, "left out a connection to "+g.module.text+", which is not among the nodes", "")
		return nil
	}
	var node lang.Expr = name(identifier(g.module.text))
	if g.index != nil {
		index := s.translate(g.index, "a connection")
		if index == nil {
			return nil
		}
		node = &lang.Index{X: node, At: index}
	}
	if module.scope == nil {
		return node
	}
	if port := module.scope.portFor(g); port != "" {
		return &lang.Dot{X: node, Name: name(port)}
	}
	s.note(g.gate.at, "left out a connection to the gate "+g.gate.text+" of "+module.name+", which leads to no single node inside", "link to the inner node by hand, as in "+g.module.text+".NODE")
	return nil
}

// portName gives each element of a gate vector that is named by a plain number a port of its own.
func portName(g *nedGate) string {
	if len(g.gateIndex) == 1 && strings.Trim(g.gateIndex[0].text, "0123456789") == "" {
		return g.gate.text + "_" + g.gateIndex[0].text
	}
	return identifier(g.gate.text)
}

// portFor returns the port that serves a gate from outside, or "".
func (s *nedScope) portFor(g *nedGate) string {
	if exact := portName(g); exact != identifier(g.gate.text) && s.ports[exact] != "" {
		return exact
	}
	// Any port will do if all the gate's elements lead to one node.
	var found string
	for _, port := range s.gates[g.gate.text] {
		if s.ports[port] == "" || found != "" && s.ports[port] != s.ports[found] {
			return ""
		}
		found = port
	}
	return found
}

// passThrough turns a connection between the module's own gate and a submodule into a port.
func (s *nedScope) passThrough(c nedConnection) []lang.Stmt {
	own, inner := c.from, c.to
	if own.module.text != "" {
		own, inner = inner, own
	}
	if c.channel.text != "" || c.parameters != nil {
		s.note(c.at, "left out the channel between a module's own gate and its inside", "set it on the link outside the module")
	}
	var target lang.Expr
	varies := slices.ContainsFunc(inner.index, func(t nedToken) bool { return slices.Contains(s.variables, t.text) })
	if inner.module.text != "" && !varies {
		target = s.end(inner)
	}
	port, text := portName(own), lang.PrintExpr(target)
	if !slices.Contains(s.gates[own.gate.text], port) {
		s.gates[own.gate.text] = append(s.gates[own.gate.text], port)
	}
	switch earlier, seen := s.ports[port]; {
	case target == nil, seen && earlier != text:
		s.ports[port] = ""
		s.note(c.at, "left out a connection of the gate "+own.gate.text+", which leads to no single node", "")
	case !seen:
		s.ports[port] = text
		alias := &lang.Ports{Names: []lang.Expr{name(port)}, Alias: target}
		if len(s.variables) == 0 {
			return []lang.Stmt{alias}
		}
		s.hoisted = append(s.hoisted, alias)
	}
	return nil
}
