package convert

import (
	"slices"

	"github.com/netrial/netrial/lang"
)

// nedScope translates the body of one network, compound module or channel.
type nedScope struct {
	*nedTranslator
	nedBody
	owner *nedType

	// A parameter is translated when first used, so those of the applications and protocols drop out.
	params  map[string]*lang.Param
	nodes   map[string]*nedModule
	gates   map[string][]string // the ports that each gate became
	ports   map[string]string   // the inner node of each port, as text; "" if there is no single one
	hoisted []lang.Stmt         // ports that were connected in a loop, but are declared once

	variables  []string
	inInstance bool
	// index names the loop variable that stands for NED's index; used says whether it was needed.
	index struct {
		name string
		used bool
	}
}

func (n *nedTranslator) newScope(t *nedType, body nedBody) *nedScope {
	return &nedScope{
		nedTranslator: n, nedBody: body, owner: t,
		params: map[string]*lang.Param{}, nodes: map[string]*nedModule{}, gates: map[string][]string{}, ports: map[string]string{},
	}
}

// identifier keeps a NED name unless it is a word of our language.
func identifier(text string) string {
	if slices.Contains(operatorWords, text) {
		return text + "_"
	}
	return text
}

func (s *nedScope) declares(parameter string) bool { return s.params[parameter] != nil }

func (s *nedScope) lookup(text string) (nedValue, bool) {
	switch {
	case slices.Contains(s.variables, text):
		return nedValue{name(identifier(text)), true}, true
	case text == "index" && s.index.name != "":
		s.index.used = true
		return nedValue{name(s.index.name), true}, true
	}
	param := s.param(text)
	if param == nil {
		return nedValue{}, false
	}
	return nedValue{param.Name, param.Type.Name == "int"}, true
}

var nedKinds = map[string]string{"int": "int", "double": "float", "bool": "bool", "string": "string"}

// param declares a parameter with the last value that the type or its bases give it. It is nil if we have no such type.
func (s *nedScope) param(text string) *lang.Param {
	if s.declares(text) {
		return s.params[text]
	}
	var declared nedParameter
	for _, p := range s.parameters {
		if p.name.text == text && p.kind != "" {
			declared = p
		} else if p.name.text == text && p.value != nil {
			declared.value = p.value
		}
	}
	kind := nedKinds[declared.kind]
	if declared.unit != "" {
		unit, _ := lang.LookupUnit(unitNamed(declared.unit))
		kind = unit.Measures
	}
	if kind == "" {
		return nil
	}
	param := &lang.Param{Kind: "param", Volatile: declared.volatile && s.owner.kind == "channel", Name: name(identifier(text)), Type: &lang.Type{Name: kind}}
	if s.owner.kind == "channel" && slices.Contains(channelParameters, text) {
		param.Name.Text += "_"
	}
	s.params[text] = param
	if declared.volatile && !param.Volatile {
		s.note(declared.name.at, "left out that "+text+" is volatile: it is drawn once", "")
	}
	if declared.value != nil {
		param.Default = s.outside().translate(declared.value, "the value of "+text)
	}
	if param.Default == nil && s.owner.kind == "network" {
		s.note(declared.name.at, "the parameter "+text+" has no value in NED", "copy it from omnetpp.ini into the output, or run with --set "+text+"=VALUE")
	}
	return param
}

// outside is the scope as the type's own parameters see it, outside all loops and instances.
func (s *nedScope) outside() *nedScope {
	own := *s
	own.variables, own.inInstance, own.index.name = nil, false, ""
	return &own
}

// parameterStatements declares the parameters that were used and lists the others.
func (s *nedScope) parameterStatements() []lang.Stmt {
	var body []lang.Stmt
	written := names{}
	for _, p := range s.parameters {
		if text := p.name.text; !s.declares(text) {
			s.note(p.name.at, "left out the parameter "+text+", which the topology does not use", "")
		} else if !written[text] {
			body, written[text] = append(body, s.params[text]), true
		}
	}
	return body
}

func (s *nedScope) statements() []lang.Stmt {
	connected := names{}
	for _, c := range ungrouped(s.connections) {
		connected[c.from.module.text], connected[c.to.module.text] = true, true
	}
	var nodes []lang.Stmt
	for _, sub := range s.submodules {
		nodes = append(nodes, s.submodule(sub, connected[sub.name.text])...)
	}
	links := s.connect(s.connections)
	return slices.Concat(s.parameterStatements(), nodes, s.hoisted, links)
}

func (s *nedScope) submodule(sub nedSubmodule, connected bool) []lang.Stmt {
	what := "the submodule " + sub.name.text
	module := s.moduleNamed(sub.kind, s.owner)
	if !connected && (module == nil || !module.device) {
		s.note(sub.name.at, "left out "+what+", a "+sub.kind.text+" with no connections", "")
		return nil
	}
	if module == nil {
		module = &nedModule{name: hostOrSwitch(relayInName.MatchString(sub.kind.text))}
		s.note(sub.kind.at, "the module type "+sub.kind.text+" is not known; assumed a "+module.name, "import the file that defines it too, or correct the type in the output")
	}
	var declared, size, condition lang.Expr = name(identifier(sub.name.text)), nil, nil
	if sub.size != nil {
		if size = s.translate(sub.size, what); size == nil {
			return nil
		}
		declared = &lang.Index{X: declared, At: size}
	}
	if sub.condition != nil {
		if condition = s.translate(sub.condition, what); condition == nil {
			return nil
		}
	}
	s.nodes[sub.name.text] = module
	settings, byIndex := s.instanceSettings(sub, module)
	body := []lang.Stmt{&lang.Nodes{Names: []lang.Expr{declared}, Type: name(module.name), Body: settings}}
	if byIndex != nil {
		last := &lang.Binary{Op: "-", X: size, Y: number("1", "")}
		body = append(body, &lang.For{Name: name("index"), List: &lang.Binary{Op: "..", X: number("0", ""), Y: last}, Body: byIndex})
	}
	if condition != nil {
		return []lang.Stmt{&lang.If{Condition: condition, Then: body}}
	}
	return body
}

// instanceSettings returns the settings that a vector's elements share, and those that depend on the index.
func (s *nedScope) instanceSettings(sub nedSubmodule, module *nedModule) (shared, byIndex []lang.Stmt) {
	instance := *s
	instance.inInstance = true
	if sub.size != nil {
		instance.index.name = "index"
	}
	for _, p := range sub.parameters {
		if module.scope == nil || !module.scope.declares(p.name.text) || p.value == nil {
			s.note(p.name.at, "left out the setting "+p.name.text+" of a "+sub.kind.text, "")
			continue
		}
		instance.index.used = false
		switch value := instance.translate(p.value, "the setting "+p.name.text); {
		case value == nil:
		case instance.index.used:
			element := &lang.Index{X: name(identifier(sub.name.text)), At: name("index")}
			byIndex = append(byIndex, &lang.Set{Target: &lang.Dot{X: element, Name: name(identifier(p.name.text))}, Value: value})
		default:
			shared = append(shared, assign(identifier(p.name.text), value))
		}
	}
	return shared, byIndex
}
