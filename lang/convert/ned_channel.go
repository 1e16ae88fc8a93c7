package convert

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

// channelType is a channel type of ours with the settings that make it equal to one of NED.
type channelType struct {
	name     string
	settings []lang.Stmt
	hasRate  bool
	// INET derives a cable's delay from its length unless a delay is given; we add the two.
	delayFromLength bool
	scope           *nedScope // of a type that the files define
}

var channelSettings = map[string]setting{
	"datarate": {name: "rate", measures: "rate"},
	"delay":    {name: "delay", measures: "time"},
	"length":   {name: "length", measures: "length"},
	"ber":      {name: "ber"},
	"per":      {name: "loss"},
}

// channelParameters are ours, whose names a NED channel's own parameters cannot keep.
var channelParameters = strings.Fields("rate length duplex loss drop_every detect")

// channelNamed returns what a channel type of the files, of NED or of INET becomes. Its name is "" if it lacks a rate.
func (n *nedTranslator) channelNamed(kind nedToken, user *nedType) channelType {
	if t := n.resolve(kind, user, "channel"); t != nil {
		return *n.declareChannel(t)
	}
	if match := inetCable.FindStringSubmatch(kind.text); match != nil {
		c := channelType{name: channelNamed(kind.text), hasRate: match[1] != "", delayFromLength: true}
		if c.name == "" && c.hasRate {
			c.name, c.settings = "Channel", []lang.Stmt{assign("rate", number(match[1], match[2]+"bps"))}
		}
		c.settings = append(c.settings, assign("length", number("10", "m")))
		return c
	}
	if !nedChannel.MatchString(kind.text) {
		return channelType{name: n.standIn(kind.at, kind.text), hasRate: true}
	}
	return channelType{}
}

func (n *nedTranslator) declareChannel(t *nedType) *channelType {
	if c, ok := n.channels[t]; ok {
		if c == nil {
			n.fail(t.base.at, t.name.text+" extends itself", "remove one extends of the circle")
			return &channelType{}
		}
		return c
	}
	n.channels[t] = nil
	// The settings that we know are no parameters of the type, even where it declares them anew.
	var own nedBody
	var given []nedParameter
	for _, p := range t.parameters {
		if _, known := channelSettings[p.name.text]; p.kind != "" && (!known || p.name.text == "length") {
			own.parameters = append(own.parameters, p)
		} else {
			given = append(given, p)
		}
	}
	scope := n.newScope(t, own)
	c := scope.channel(t.name.at, t.base, given)
	decl := &lang.Decl{Kind: "channel", Name: name(n.typeNames.fresh(t.name.text)), Extends: name(c.name)}
	decl.Body = append(scope.parameterStatements(), c.settings...)
	n.decls = append(n.decls, decl)
	n.channels[t] = &channelType{name: decl.Name.Text, hasRate: true, delayFromLength: c.delayFromLength, scope: scope}
	return n.channels[t]
}

// channel applies a type's or a connection's parameters to the channel type that it names.
func (s *nedScope) channel(at lang.Span, kind nedToken, parameters []nedParameter) channelType {
	c := s.channelNamed(kind, s.owner)
	set := func(setting string, value lang.Expr) {
		c.settings = append(slices.DeleteFunc(c.settings, func(old lang.Stmt) bool {
			return lang.PrintExpr(old.(*lang.Assign).Target) == setting
		}), assign(setting, value))
	}
	hadLength := c.delayFromLength
	for _, p := range parameters {
		ours, known := channelSettings[p.name.text]
		switch {
		case c.scope != nil && c.scope.declares(p.name.text):
			ours = setting{name: c.scope.params[p.name.text].Name.Text}
		case !known, ours.name == "length" && !c.delayFromLength:
			s.note(p.name.at, "left out the channel parameter "+p.name.text, "")
			continue
		}
		if p.value == nil {
			continue
		}
		value := s.translate(p.value, "the channel's "+p.name.text)
		if zero, ok := value.(*lang.Number); ok && magnitude(zero) == 0 {
			if value = number("0", exampleUnit[ours.measures]); ours.name == "rate" {
				continue // NED's way to say that frames take no time
			}
		}
		if value != nil {
			set(ours.name, value)
			c.hasRate = c.hasRate || ours.name == "rate"
			c.delayFromLength = c.delayFromLength && ours.name != "delay"
		}
	}
	if hadLength && !c.delayFromLength {
		set("length", number("0", "m"))
	}
	if !c.hasRate {
		if rate := s.bitrate(); rate != nil {
			set("rate", rate.Name)
		} else {
			c.name = s.standIn(at, "")
		}
	}
	c.name = cmp.Or(c.name, "Channel")
	return c
}

var everyBitrate = regexp.MustCompile(`^(\*\*?\.eth\[\*\]|\*\*)\.bitrate$`)

// bitrate makes a parameter of the rate that INET's networks give to all interfaces and to no cable. It may be nil.
func (s *nedScope) bitrate() *lang.Param {
	for _, p := range slices.Backward(s.parameters) {
		if !everyBitrate.MatchString(p.name.text) || p.value == nil {
			continue
		}
		if !s.declares(p.name.text) {
			rate := s.outside().translate(p.value, "the bitrate")
			if rate == nil {
				return nil
			}
			taken := names{}
			for _, other := range s.parameters {
				taken[other.name.text] = true
			}
			s.params[p.name.text] = &lang.Param{Kind: "param", Name: name(taken.fresh("bitrate")), Type: &lang.Type{Name: "rate"}, Default: rate}
		}
		return s.params[p.name.text]
	}
	return nil
}
