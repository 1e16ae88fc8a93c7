package lsp

import (
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// scope works out which names may stand at a cursor. Completion offers them; hover and definition pick one.
type scope struct {
	cursor
	*outline
	within *model.Type // whose body holds the cursor, or nil
	tables []*runtime.Table
	hops   int // from name to name, which a cycle of lets would never end
}

var kinds = []string{"channel", "node", "traffic", "protocol", "message", "network", "experiment"}

func (d *document) scopeAt(at protocol.Position) *scope {
	o := d.outline()
	s := &scope{cursor: cursorAt(o.text, d.offset(at)), outline: o, tables: standardTables()}
	if tables := d.tables.Load(); tables != nil {
		s.tables = *tables
	}
	for _, head := range s.heads {
		if head.declaresType() {
			s.within = o.program.Type(head.word(1))
		}
	}
	return s
}

func (p phrase) declaresType() bool {
	return slices.Contains(kinds, p.word(0)) && p.index(":") < 0 && p.index("=") < 0 && p.index("<-->") < 0
}

// instanceType returns the kind of type that a statement makes an instance of, and the index of that type's name.
func (p phrase) instanceType() (kind string, index int) {
	colon := p.index(":")
	switch first := p.word(0); {
	case first == "node" && colon > 0:
		return "node", colon + 1
	case first == "flow" && colon > 0:
		return "traffic", colon + 1
	case first == "use" && (colon < 0 || p.index("on") > 0 && p.index("on") < colon):
		return "protocol", 1
	case first == "use":
		return "protocol", colon + 1
	case first == "send":
		return "message", 1
	case slices.Contains([]string{"at", "fail", "restore", "set", "let", "sweep", "for", "if"}, first):
	case p.index("<-->") > 0 && p.index("=") < 0:
		return "channel", p.index("<-->") + 1
	}
	return "", -1
}

func (s *scope) head() phrase {
	if len(s.heads) == 0 {
		return nil
	}
	return s.heads[len(s.heads)-1]
}

// symbols returns what may stand at the cursor. Of two with one name, the first hides the second.
func (s *scope) symbols() []symbol {
	first, last := s.before.word(0), s.before.word(-1)
	kind, index := s.before.instanceType()
	switch {
	case s.at.isComment() || s.at.isNumber():
		return nil
	case s.at.isString():
		return s.choices()
	case last == ".":
		return s.afterDot()
	case len(s.before) == 0:
		return s.settings(len(s.heads))
	case last == "extends" && s.before.declaresType():
		return s.types(first)
	case last == "on" && first == "experiment":
		return s.types("network")
	case index == len(s.before):
		return append(s.typeParams(kind), s.types(kind)...)
	case last == "type":
		return s.types("")
	case last == ":" && s.before.index("=") < 0 && slices.Contains([]string{"param", "volatile", "var"}, first):
		return valueTypes()
	case last == "from" && first == "report", last == "for" && first == "expect":
		return tableSymbols(s.tables)
	case last == "set" && s.within != nil:
		return slices.Concat(members(networkOf(s.within), -1), s.names(s.within))
	}
	names := s.names(s.within)
	sweeps := slices.DeleteFunc(slices.Clone(names), func(n symbol) bool { return !strings.HasPrefix(n.signature, "sweep ") })
	return slices.Concat(s.choices(), sweeps, columnSymbols(s.tables, s.table()), names, s.types(""))
}

// names returns what expressions in the body of a type can see.
func (s *scope) names(t *model.Type) []symbol {
	offset := -1
	if t == s.within {
		offset = s.offset
	}
	names := members(t, offset)
	if network := networkOf(t); network != t {
		names = append(names, members(network, -1)...)
	}
	return append(names, s.globals()...)
}

// settings returns what a statement may start with inside so many of the open braces.
func (s *scope) settings(depth int) []symbol {
	if depth == 0 {
		return nil
	}
	head := s.heads[depth-1]
	if _, index := head.instanceType(); index > 0 {
		var symbols []symbol
		for _, t := range s.typesNamed(&lang.Name{Text: head.word(index)}, s.within) {
			symbols = append(symbols, params(t)...)
		}
		return symbols
	}
	if head.word(1) == "=" {
		// A record in the value of a parameter.
		outer, ok := find(s.settings(depth-1), head.word(0))
		if !ok || outer.param == nil {
			return nil
		}
		var fields []symbol
		for t := outer.param.Type; t != nil; t = t.Item {
			for _, field := range t.Fields {
				fields = append(fields, paramSymbol(field, nil, outer.owner))
			}
		}
		return fields
	}
	if head.word(0) == "report" {
		return nil
	}
	if types := lineage(s.within); head.declaresType() && len(types) > 1 {
		return append(params(types[1]), s.names(s.within)...) // an override shows the default that it replaces
	}
	return s.names(s.within)
}

// typeParams returns the parameters that name a type of some kind.
func (s *scope) typeParams(kind string) []symbol {
	return slices.DeleteFunc(s.names(s.within), func(n symbol) bool {
		if n.param == nil || n.param.Type.Extends == nil {
			return true
		}
		base := n.owner.Program().Type(n.param.Type.Extends.Text)
		return base == nil || base.Kind != kind
	})
}

// choices returns the strings that the parameter being set allows.
func (s *scope) choices() (symbols []symbol) {
	if s.before.word(-1) != "=" || len(s.before) < 2 {
		return nil
	}
	target := *s
	target.before, target.at = s.before[:len(s.before)-2], s.before[len(s.before)-2]
	if p, ok := find(target.symbols(), target.at.text); ok && p.param != nil {
		for _, option := range p.param.Type.OneOf {
			if option.Choice != nil {
				name := lang.PrintExpr(option.Choice)
				symbols = append(symbols, symbol{name: name, kind: protocol.CompletionItemKindEnumMember, signature: p.signature, doc: p.doc, at: option.Span})
			}
		}
	}
	return symbols
}

// table names the table whose columns the statement reads, if any.
func (s *scope) table() string {
	if s.before.word(0) == "expect" {
		return slices.Concat(s.before, s.rest).after("for")
	}
	if head := s.head(); head.word(0) == "report" {
		return head.after("from")
	}
	return ""
}

func (s *scope) afterDot() (symbols []symbol) {
	chain := s.before[:len(s.before)-1]
	if len(chain) == 0 {
		return nil
	}
	if chain.word(-1) == "msg" {
		for _, head := range s.heads {
			if head.word(0) == "on" {
				symbols = params(s.program.Type(head.word(1)))
			}
		}
		return symbols
	}
	file, err := lang.Parse(&lang.Source{Text: "x = " + s.text[chain.selection():chain[len(chain)-1].end()]}, reading)
	if err != nil || len(file.Body) != 1 {
		return nil
	}
	assign, ok := file.Body[0].(*lang.Assign)
	if !ok {
		return nil
	}
	for _, t := range s.typesIn(assign.Value, s.within) {
		if first := s.before.word(0); t.Kind == "traffic" && (first == "expect" || first == "until") {
			symbols = append(symbols, columnSymbols(s.tables, "flows")...)
		}
		symbols = append(symbols, members(t, -1)...)
	}
	return symbols
}

// wholeNetwork maps the built-in selections to the type that all their parts share.
var wholeNetwork = map[string]string{
	"nodes": "Device", "hosts": "Host", "switches": "Switch", "links": "Channel", "ports": portType.Text, "flows": "Traffic",
}

func libraryType(name string) []*model.Type {
	if t := model.Library().Type(name); t != nil {
		return []*model.Type{t}
	}
	return nil
}

func (s *scope) tired() bool {
	const mostHops = 50
	s.hops++
	return s.hops > mostHops
}

// typesNamed resolves what stands in the place of a type: its name, or a parameter that holds one.
func (s *scope) typesNamed(x lang.Expr, owner *model.Type) []*model.Type {
	name, ok := x.(*lang.Name)
	if !ok || s.tired() {
		return nil
	}
	if p, ok := find(params(networkOf(owner)), name.Text); ok && p.param.Type.Extends != nil {
		if types := s.typesNamed(p.sameAs, owner); types != nil {
			return types
		}
		name = p.param.Type.Extends
	}
	if t := s.program.Type(name.Text); t != nil {
		return []*model.Type{t}
	}
	return nil
}

// typesIn returns the types of what a selection holds.
func (s *scope) typesIn(selection lang.Expr, owner *model.Type) (types []*model.Type) {
	if s.tired() {
		return nil
	}
	switch x := selection.(type) {
	case *lang.Name:
		if named, ok := find(s.names(owner), x.Text); ok {
			return s.typesOf(named, owner)
		}
		return libraryType(wholeNetwork[x.Text])
	case *lang.Dot:
		if x.Name.Text == "ports" {
			return libraryType(portType.Text)
		}
		for _, t := range s.typesIn(x.X, owner) {
			if member, ok := find(members(t, -1), x.Name.Text); ok {
				types = append(types, s.typesOf(member, t)...)
			}
		}
	case *lang.Index:
		return s.typesIn(x.X, owner)
	case *lang.Paren:
		return s.typesIn(x.X, owner)
	case *lang.List:
		for _, item := range x.Items {
			types = append(types, s.typesIn(item, owner)...)
		}
	case *lang.Binary:
		return libraryType(map[string]string{"->": portType.Text, "<-->": "Channel"}[x.Op])
	}
	return types
}

func (s *scope) typesOf(named symbol, owner *model.Type) []*model.Type {
	if named.instanceOf != nil {
		return s.typesNamed(named.instanceOf, owner)
	}
	return s.typesIn(named.sameAs, owner)
}
