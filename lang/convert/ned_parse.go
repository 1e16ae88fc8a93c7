package convert

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

// The NED parser reads structure only. Expressions stay runs of tokens until
// one is needed, so the many that have no bearing on topology cannot stop it.

type nedToken struct {
	at   lang.Span
	text string
}

type nedExpr []nedToken

func (x nedExpr) span() lang.Span {
	return lang.Span{Source: x[0].at.Source, Start: x[0].at.Start, End: x[len(x)-1].at.End}
}

// nedType is a network, module, simple module or channel.
type nedType struct {
	nedBody
	kind       string
	name, base nedToken
	owner      *nedType // of an inner type
	end        int      // of its text
}

type nedBody struct {
	parameters  []nedParameter
	gateVectors bool
	submodules  []nedSubmodule
	connections []nedConnection
}

// nedParameter declares a parameter, where kind is set, or assigns to one or to a pattern.
type nedParameter struct {
	name       nedToken
	kind, unit string
	volatile   bool
	value      nedExpr
}

type nedSubmodule struct {
	name, kind      nedToken
	size, condition nedExpr
	parameters      []nedParameter
}

// nedConnection is a connection, or a group of them, under any loops and conditions.
type nedConnection struct {
	at      lang.Span
	clauses []nedClause
	group   []nedConnection

	from, to   *nedGate
	oneWay     bool
	channel    nedToken
	parameters []nedParameter
}

// nedClause is "for variable = first..last", or "if first".
type nedClause struct {
	variable    string
	first, last nedExpr
}

// nedGate is module[index].gate[gateIndex]. The enclosing module's own gates have no module.
type nedGate struct {
	module, gate     nedToken
	index, gateIndex nedExpr
}

var nedTokens = regexp.MustCompile(`\A(?s:\s+|//[^\n]*|/\*.*?(?:\*/|\z)|("(?:[^"\\]|\\.)*"|'(?:[^'\\\n]|\\.)*'|0[xX][[:xdigit:]]+|(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?|` +
	`[\pL_][\pL\p{Nd}_]*|<-->|-->|<--|\+\+|\.\.|\*\*|[=!<>]=|&&|\|\||<<|>>|.))`)

type nedParser struct {
	*importer
	tokens []nedToken // the unread ones; the last has no text and marks the end
	depth  int
	failed bool
}

func (m *importer) readNED(source *lang.Source) {
	p := &nedParser{importer: m}
	for at := 0; at < len(source.Text); {
		match := nedTokens.FindStringSubmatchIndex(source.Text[at:])
		if span := (lang.Span{Source: source, Start: at, End: at + match[1]}); match[2] >= 0 {
			p.tokens = append(p.tokens, nedToken{span, span.Text()})
		}
		at += match[1]
	}
	end := len(strings.TrimRight(source.Text, " \t\n"))
	p.tokens = append(p.tokens, nedToken{at: lang.Span{Source: source, Start: end, End: end}})
	for p.peek(0) != "" {
		switch p.peek(0) {
		case "package", "import", ";":
			p.until(";")
			p.expect(";")
		case "@":
			p.property()
		default:
			p.definition(nil)
		}
	}
}

func (p *nedParser) peek(ahead int) string { return p.tokens[min(ahead, len(p.tokens)-1)].text }

func (p *nedParser) next() nedToken {
	t := p.tokens[0]
	if len(p.tokens) > 1 {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *nedParser) accept(text string) bool {
	found := p.peek(0) == text
	if found {
		p.next()
	}
	return found
}

// stop skips to the end of the file, which ends every loop of the parser.
func (p *nedParser) stop() { p.failed, p.tokens = true, p.tokens[len(p.tokens)-1:] }

func (p *nedParser) unexpected(wanted string) {
	if found := fmt.Sprintf("%q", p.peek(0)); !p.failed {
		if p.peek(0) == "" {
			found = "the end of the file"
		}
		p.fail(p.tokens[0].at, "found "+found+" where NED needs "+wanted, "check that OMNeT++ 4 or later accepts the file")
	}
	p.stop()
}

func (p *nedParser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(text)
	}
}

func (p *nedParser) name() nedToken {
	if !word.MatchString(p.peek(0)) {
		p.unexpected("a name")
	}
	return p.next()
}

// typeName reads a name and drops its package.
func (p *nedParser) typeName() nedToken {
	last := p.name()
	for p.accept(".") {
		last = p.name()
	}
	return last
}

// until reads up to the first of the given tokens that lies outside all brackets.
func (p *nedParser) until(ends ...string) nedExpr {
	start, depth := p.tokens, 0
	for p.peek(0) != "" && (depth > 0 || !slices.Contains(ends, p.peek(0))) {
		switch p.peek(0) {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			if depth--; depth < 0 {
				p.unexpected(ends[0])
			}
		}
		p.next()
	}
	return start[:len(start)-len(p.tokens)]
}

func (p *nedParser) expression(ends ...string) nedExpr {
	x := p.until(ends...)
	if len(x) == 0 {
		p.unexpected("a value")
	}
	return x
}

// bracketed reads [x] or the like, if it is there.
func (p *nedParser) bracketed(opener, closer string) nedExpr {
	if !p.accept(opener) {
		return nil
	}
	x := p.until(closer)
	p.expect(closer)
	if len(x) == 0 {
		return nil
	}
	return x
}

// block calls item until the closing brace.
func (p *nedParser) block(item func()) {
	p.expect("{")
	if p.depth++; !p.failed && p.tooDeep(p.tokens[0].at, p.depth) {
		p.stop()
	}
	for p.peek(0) != "}" && p.peek(0) != "" {
		if !p.accept(";") {
			item()
		}
	}
	p.depth--
	p.expect("}")
}

// property reads @name[index](value) and returns the unit, if it gives one.
func (p *nedParser) property() (unit string) {
	p.next()
	title := p.name()
	p.bracketed("[", "]")
	value := p.bracketed("(", ")")
	if title.text == "unit" && value != nil {
		return strings.Trim(value.span().Text(), `"`)
	}
	p.note(title.at, "left out the property @"+title.text, "")
	return ""
}

func (p *nedParser) definition(owner *nedType) {
	if !slices.Contains(strings.Fields("network module simple channel moduleinterface channelinterface"), p.peek(0)) {
		p.unexpected("network, module, simple or channel")
	}
	t := &nedType{kind: p.next().text, name: p.name(), owner: owner}
	if p.accept("extends") {
		t.base = p.typeName()
	}
	p.until("{", ";")
	if !p.accept(";") {
		t.nedBody = p.body(t)
	}
	t.end = p.tokens[0].at.Start
	p.nedTypes = append(p.nedTypes, t)
}

func (p *nedParser) body(owner *nedType) nedBody {
	var b nedBody
	section := "parameters"
	p.block(func() {
		switch first := p.peek(0); {
		case first == "connections" && p.peek(1) == "allowunconnected", p.peek(1) == ":" && slices.Contains(strings.Fields("parameters gates types submodules connections"), first):
			section = p.next().text
			p.accept("allowunconnected")
			p.expect(":")
		case first == "@":
			p.property()
		case section == "parameters":
			b.parameters = append(b.parameters, p.parameter())
		case section == "gates":
			b.gateVectors = slices.ContainsFunc(p.until(";"), func(t nedToken) bool { return t.text == "[" }) || b.gateVectors
		case section == "types":
			p.definition(owner)
		case section == "submodules":
			b.submodules = append(b.submodules, p.submodule())
		default:
			b.connections = append(b.connections, p.connection())
		}
	})
	return b
}

func (p *nedParser) parameter() nedParameter {
	parameter := nedParameter{volatile: p.accept("volatile")}
	if slices.Contains(strings.Fields("int double bool string xml object"), p.peek(0)) && word.MatchString(p.peek(1)) {
		parameter.kind, parameter.name = p.next().text, p.name()
	} else if pattern := p.expression("=", ";", "@"); len(pattern) > 0 {
		parameter.name = nedToken{pattern.span(), oneLine(pattern.span().Text())}
	}
	for p.peek(0) == "@" || p.peek(0) == "=" {
		if p.accept("=") {
			parameter.value = p.expression(";", "@")
		} else if unit := p.property(); unit != "" {
			parameter.unit = unit
		}
	}
	p.expect(";")
	return parameter
}

func (p *nedParser) submodule() nedSubmodule {
	s := nedSubmodule{name: p.name(), size: p.bracketed("[", "]")}
	p.expect(":")
	s.kind = p.instanceType()
	if p.accept("if") {
		s.condition = p.expression("{", ";")
	}
	if !p.accept(";") {
		s.parameters = p.body(nil).parameters
	}
	return s
}

// instanceType reads a type's name, or <choice> like Interface.
func (p *nedParser) instanceType() nedToken {
	if p.peek(0) != "<" {
		return p.typeName()
	}
	choice := p.bracketed("<", ">")
	p.expect("like")
	kind := p.typeName()
	literals := slices.DeleteFunc(slices.Clone(choice), func(t nedToken) bool { return slices.Contains([]string{"default", "(", ")"}, t.text) })
	if len(literals) == 1 && strings.HasPrefix(literals[0].text, `"`) {
		if text := strings.Trim(literals[0].text[strings.LastIndex(literals[0].text, ".")+1:], `"`); word.MatchString(text) {
			kind.text = text
		}
	}
	p.note(kind.at, "a type is chosen when the network is set up; assumed "+kind.text, "")
	return kind
}

func (p *nedParser) clauses() []nedClause {
	var clauses []nedClause
	for {
		switch {
		case p.accept("for"):
			loop := nedClause{variable: p.name().text}
			p.expect("=")
			loop.first = p.expression("..", ";")
			p.expect("..")
			loop.last = p.expression("{", ",", ";")
			clauses = append(clauses, loop)
		case p.accept("if"):
			clauses = append(clauses, nedClause{first: p.expression("{", ",", ";")})
		default:
			return clauses
		}
		if !p.failed && p.tooDeep(p.tokens[0].at, p.depth+len(clauses)) {
			p.stop()
		}
		p.accept(",")
	}
}

func (p *nedParser) connection() nedConnection {
	c := nedConnection{at: p.tokens[0].at, clauses: p.clauses()}
	if c.clauses != nil {
		p.block(func() { c.group = append(c.group, p.connection()) })
		return c
	}
	c.from = p.gate()
	arrow := p.peek(0)
	if c.oneWay = arrow != "<-->"; c.oneWay && arrow != "-->" && arrow != "<--" {
		p.unexpected("<-->, --> or <--")
	}
	p.next()
	rest := p.tokens
	p.until(";", arrow)
	hasChannel := p.peek(0) == arrow
	if p.tokens = rest; p.failed {
		p.stop()
	} else if hasChannel {
		p.channel(&c)
		p.expect(arrow)
	}
	if c.to = p.gate(); arrow == "<--" {
		c.from, c.to = c.to, c.from
	}
	c.clauses = p.clauses()
	p.expect(";")
	return c
}

func (p *nedParser) channel(c *nedConnection) {
	if p.peek(1) == ":" && p.peek(0) != "{" {
		p.note(p.next().at, "left out the name of a connection's channel", "")
		p.next()
	}
	if p.peek(0) == "<" || word.MatchString(p.peek(0)) {
		c.channel = p.instanceType()
	}
	if p.peek(0) == "{" {
		c.parameters = p.body(nil).parameters
	}
}

func (p *nedParser) gate() *nedGate {
	g := &nedGate{gate: p.name(), gateIndex: p.bracketed("[", "]")}
	if p.accept(".") {
		g = &nedGate{module: g.gate, index: g.gateIndex, gate: p.name()}
	}
	if p.accept("$") {
		p.name()
	}
	if g.gateIndex == nil {
		g.gateIndex = p.bracketed("[", "]")
	}
	p.accept("++")
	return g
}
