package convert

import (
	"regexp"
	"slices"

	"github.com/netrial/netrial/lang"
)

// INET's types, by their names in versions 3 and 4.
var (
	inetHost    = regexp.MustCompile(`^(StandardHost6?|EthernetHost2?|EtherHost2?|TsnDevice|TsnClock|NodeBase|LinkLayerNodeBase|ApplicationLayerNodeBase)$`)
	inetSwitch  = regexp.MustCompile(`^(EthernetSwitch|EtherSwitch|TsnSwitch|MrpSwitch)$`)
	inetRelay   = regexp.MustCompile(`^(Router6?|EthernetHub|EtherHub|EtherBus|WireJunction)$`)
	inetCable   = regexp.MustCompile(`^(?:Eth(\d+)([MG])|EthernetLink|EtherLink)$`)
	nedChannel  = regexp.MustCompile(`^(|DatarateChannel|DelayChannel|IdealChannel|ThruputMeteringChannel|Cable)$`)
	relayInName = regexp.MustCompile(`(?i)switch|bridge|router|hub`)
)

// nedModule is what a module type becomes.
type nedModule struct {
	name string
	// device tells a host or switch, or a compound of them, from a part inside one.
	device bool
	scope  *nedScope // of a compound node; nil for a host or switch
}

// nedTranslator translates each type once, before the first type that uses it.
type nedTranslator struct {
	*importer
	byName   map[string][]*nedType
	modules  map[*nedType]*nedModule
	channels map[*nedType]*channelType
	parts    names // the types that some submodule has
	decls    []lang.Stmt
}

// translateNED returns the declarations of all NED files and the last network among them.
func (m *importer) translateNED() ([]lang.Stmt, *lang.Decl) {
	n := &nedTranslator{importer: m, byName: map[string][]*nedType{}, modules: map[*nedType]*nedModule{}, channels: map[*nedType]*channelType{}, parts: names{}}
	for _, t := range m.nedTypes {
		n.byName[t.name.text] = append(n.byName[t.name.text], t)
		for _, s := range t.submodules {
			n.parts[s.kind.text] = true
		}
	}
	for _, t := range m.nedTypes {
		switch t.kind {
		case "channel":
			n.declareChannel(t)
		case "network", "module", "simple":
			n.declareModule(t)
		default:
			m.note(t.name.at, "left out the interface "+t.name.text, "")
		}
	}
	for _, decl := range slices.Backward(n.decls) {
		if decl := decl.(*lang.Decl); decl.Kind == "network" {
			return n.decls, decl
		}
	}
	return n.decls, nil
}

// resolve finds the definition nearest to its user: an inner type, one in the same file, or any. It may be nil.
func (n *nedTranslator) resolve(use nedToken, user *nedType, kinds ...string) *nedType {
	var best *nedType
	bestRank := 0
	for _, t := range n.byName[use.text] {
		rank := 1
		if t.name.at.Source == use.at.Source {
			rank++
		}
		if t.owner != nil && t.owner.holds(use.at) {
			rank += 2
		} else if t.owner != nil {
			rank = 1
		}
		if rank > bestRank && slices.Contains(kinds, t.kind) && (t != user || use != user.base) {
			best, bestRank = t, rank
		}
	}
	return best
}

func (t *nedType) holds(at lang.Span) bool {
	return at.Source == t.name.at.Source && t.name.at.Start < at.Start && at.Start < t.end
}

// flatten merges a module with those it extends, and returns the first base that no file defines.
func (n *nedTranslator) flatten(t *nedType) (body nedBody, outside nedToken) {
	var chain []*nedType
	for link := t; link != nil; link = n.resolve(link.base, link, "network", "module", "simple") {
		if slices.Contains(chain, link) {
			n.fail(t.base.at, t.name.text+" extends itself", "remove one extends of the circle")
			break
		}
		if chain, outside = append(chain, link), link.base; n.tooDeep(t.name.at, len(chain)) {
			break
		}
	}
	for _, link := range slices.Backward(chain) {
		body.parameters = append(body.parameters, link.parameters...)
		body.submodules = append(body.submodules, link.submodules...)
		body.connections = append(body.connections, link.connections...)
		body.gateVectors = body.gateVectors || link.gateVectors
	}
	return body, outside
}

// inetModule maps a module type of INET to ours, or returns nil.
func (n *nedTranslator) inetModule(kind nedToken) *nedModule {
	switch {
	case inetHost.MatchString(kind.text):
		return &nedModule{name: "Host", device: true}
	case inetRelay.MatchString(kind.text):
		n.note(kind.at, "there is no "+kind.text+" here; assumed a Switch", "")
		fallthrough
	case inetSwitch.MatchString(kind.text):
		return &nedModule{name: "Switch", device: true}
	}
	return nil
}

// moduleNamed returns what a submodule's type becomes, or nil if nothing is known of it.
func (n *nedTranslator) moduleNamed(kind nedToken, user *nedType) *nedModule {
	if t := n.resolve(kind, user, "network", "module", "simple"); t != nil {
		return n.declareModule(t)
	}
	return n.inetModule(kind)
}

func (n *nedTranslator) declareModule(t *nedType) *nedModule {
	if module, ok := n.modules[t]; ok {
		return module
	}
	module := &nedModule{name: n.typeNames.fresh(t.name.text)}
	n.modules[t] = module
	body, outside := n.flatten(t)
	decl := &lang.Decl{Kind: "node", Name: name(module.name)}
	if t.kind == "network" && !n.parts[t.name.text] {
		decl.Kind = "network"
	}
	if base := n.inetModule(outside); base != nil {
		module.device, decl.Extends = true, name(base.name)
		if len(body.parameters)+len(body.submodules) > 0 {
			n.note(t.name.at, "left out the parameters and parts that "+t.name.text+" adds to "+outside.text, "")
		}
	} else if t.kind == "network" || n.isTopology(t, body) {
		if outside.text != "" {
			n.note(outside.at, "left out what "+t.name.text+" inherits from "+outside.text, "import the file that defines it too, if it holds nodes")
		}
		module.device, module.scope = true, n.newScope(t, body)
		decl.Body = module.scope.statements()
	} else {
		decl.Extends = name(hostOrSwitch(body.gateVectors || relayInName.MatchString(t.name.text)))
		n.note(t.name.at, "left out the behaviour of "+t.name.text+"; assumed a "+decl.Extends.Text, "correct node "+module.name+" in the output")
	}
	n.decls = append(n.decls, decl)
	return module
}

func hostOrSwitch(relays bool) string {
	if relays {
		return "Switch"
	}
	return "Host"
}

// isTopology tells a module that holds devices or cables from one that models the inside of a device.
func (n *nedTranslator) isTopology(t *nedType, body nedBody) bool {
	return slices.ContainsFunc(ungrouped(body.connections), func(c nedConnection) bool { return c.channel.text != "" || c.parameters != nil }) ||
		slices.ContainsFunc(body.submodules, func(s nedSubmodule) bool {
			if part := n.resolve(s.kind, t, "network", "module", "simple"); part != nil {
				return n.declareModule(part).device
			}
			return inetHost.MatchString(s.kind.text) || inetSwitch.MatchString(s.kind.text) || inetRelay.MatchString(s.kind.text)
		})
}

func ungrouped(connections []nedConnection) []nedConnection {
	var all []nedConnection
	for _, c := range connections {
		if all = append(all, ungrouped(c.group)...); c.from != nil {
			all = append(all, c)
		}
	}
	return all
}
