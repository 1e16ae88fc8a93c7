package frer

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// settings is how the frames of a stream are tagged and recovered. See frer.net.
type settings struct {
	history                  int
	reset                    runtime.Time
	match, individual, proxy bool

	latentPeriod, latentReset runtime.Time
	latentDifference          int64 // None to follow the history
}

func readSettings(use runtime.Use) settings {
	s := settings{history: int(between(use.Get("history"), "history", 2, 1<<15)), reset: positive(use, "reset")}
	if use.Protocol != "FRER" {
		return s
	}
	s.match, s.individual, s.proxy = use.Get("recovery").Text() == "match", use.Get("individual").Bool(), use.Get("proxy").Bool()
	s.latentPeriod, s.latentReset, s.latentDifference = use.Get("latent_period").Time(), positive(use, "latent_reset"), runtime.None
	if difference := use.Get("latent_difference"); !difference.IsNone() {
		s.latentDifference = between(difference, "latent_difference", 0, 1e9)
	}
	return s
}

func readPolicy(use runtime.Use, priority uint8) *policy {
	targets := use.Get("targets").Items()
	if len(targets) != 8 {
		use.Get("targets").Refuse(fmt.Sprintf("targets has %d values", len(targets)), "give one for each priority from 0 to 7")
	}
	for _, target := range targets {
		chance(target, "a target")
	}
	return &policy{
		target:        targets[priority].Float(),
		bridgeFailure: chance(use.Get("bridge_failure"), "bridge_failure"),
		linkFailure:   chance(use.Get("link_failure"), "link_failure"),
		losses:        between(use.Get("losses"), "losses", 1, 1000),
		reaction:      use.Get("reaction").Time(),
		retry:         positive(use, "retry"),
	}
}

// checkTarget refuses a use on something whose frames it cannot steer.
func checkTarget(t topology, use runtime.Use) {
	if use.Source == runtime.None {
		use.Refuse(use.Protocol+" works on flows", fmt.Sprintf("name a flow, as in `use %s on control`", use.Protocol))
	}
	source := &t.Sources[use.Source]
	switch flow := t.Flows[source.Flow]; {
	case source.Engineered:
		use.Refuse("flow "+flow+" is replicated twice", "use either FRER or FRERController on it, once")
	case !use.Target.Get("path").IsNone():
		use.Target.Get("path").Refuse(fmt.Sprintf("flow %s has a path of its own, but %s chooses its paths", flow, use.Protocol), "remove it, or list it among FRER's `paths`")
	case source.Route != runtime.None || source.Unrouted:
		use.Refuse(fmt.Sprintf("%s cannot replicate flow %s, which another protocol steers", use.Protocol, flow), "use only one of them on this flow")
	}
}

func between(s runtime.Setting, name string, least, most int64) int64 {
	if s.Int() < least || s.Int() > most {
		s.Refuse(fmt.Sprintf("%s is %d", name, s.Int()), fmt.Sprintf("give a number from %d to %d", least, most))
	}
	return s.Int()
}

func chance(s runtime.Setting, name string) float64 {
	if s.Float() < 0 || s.Float() > 1 {
		s.Refuse(fmt.Sprintf("%s is %v, which is no probability", name, s.Float()), "give a value from 0 to 1, or a percentage, as in 99.9%")
	}
	return s.Float()
}

func positive(use runtime.Use, name string) runtime.Time {
	s := use.Get(name)
	if s.Time() <= 0 {
		s.Refuse(fmt.Sprintf("%s is %v", name, s.Time()), "give a time above zero")
	}
	return s.Time()
}
