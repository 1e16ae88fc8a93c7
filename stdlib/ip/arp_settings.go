package ip

import (
	"math/rand/v2"

	"github.com/netrial/netrial/runtime"
)

// arpSettings is the parameters of ARP on one host.
type arpSettings struct {
	probes   bool // keeps an old entry and tests it, instead of forgetting it
	confirms bool // any packet renews its sender's entry
	static   bool

	priority          uint8
	lifetime          runtime.Sampler[runtime.Time]
	tries, queue      int
	retry, probeDelay runtime.Time
}

// readARP returns the settings of a use, or without one the defaults that ip.net declares.
func readARP(g *runtime.Graph, h *host, use *runtime.Use) *arpSettings {
	s := &arpSettings{probes: true, tries: 3, queue: 101, retry: runtime.Second, probeDelay: 5 * runtime.Second}
	if use != nil {
		variant := use.Get("variant").Text()
		s.probes, s.confirms, s.static = variant != "plain", variant == "confirmed", variant == "static"
		s.priority = uint8(within(use.Get("priority"), "priority", 0, 7))
		s.tries = int(within(use.Get("tries"), "tries", 1, 1000))
		s.queue = int(within(use.Get("queue"), "queue", 0, 1_000_000))
		s.retry, s.probeDelay = use.Get("retry").Time(), use.Get("probe_delay").Time()
		if s.retry <= 0 {
			use.Get("retry").Refuse("retry must be above zero", "give the time to wait for an answer, such as 1s")
		}
	}
	switch {
	case use != nil && !use.Get("lifetime").IsNone():
		if s.lifetime = use.Get("lifetime").Times(); s.lifetime.Draw == nil && s.lifetime.Fixed <= 0 {
			use.Get("lifetime").Refuse("lifetime must be above zero", "give the time for which an answer holds, such as 30s")
		}
	case s.probes:
		s.lifetime.Stream = g.NewStream("the ARP lifetime of " + h.name)
		s.lifetime.Draw = func(r *rand.Rand) runtime.Time {
			return 15*runtime.Second + runtime.Time(r.Int64N(int64(30*runtime.Second)))
		}
	default:
		s.lifetime.Fixed = 30 * runtime.Second
	}
	return s
}
