package tsn_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

var rounds = flag.Int("rounds", 2, "random networks for each combination of features, up to 1000")

func compile(tb testing.TB, source string) *runtime.Graph {
	tb.Helper()
	return nettest.Setup(tb, source).Graph
}

// pair is two hosts on a link of 100 Mb/s, with some further statements.
func pair(lines string) string {
	return `traffic One extends Periodic { size = 1000B; every = 1s; count = 1 }
		network Pair {
			node a, b: Host
			a <--> Eth100M <--> b
			` + lines + "\n}"
}

func TestWarnings(t *testing.T) {
	// 1230 B each millisecond are 10 Mb/s on the wire.
	const flow = "flow f: Periodic from a to b { size = 1230B; every = 1ms }\n"
	const halfOpen = "use Gates on a { entries = [{ open = [0]; length = 500us }, { open = []; length = 500us }] }\n"
	for lines, want := range map[string]string{
		"use CreditShaper on a { class = 0; idle_slope = 9.9Mbps }":              "class 0, 10 Mb/s, exceeds the credit shaper's share of 9.9 Mb/s",
		"use CreditShaper on a { class = 0; idle_slope = 10Mbps }":               "",
		halfOpen + "use CreditShaper on a { class = 0; idle_slope = 16Mbps }":    "share of 8 Mb/s",
		halfOpen + "use CreditShaper on a { class = 0; idle_slope = 21Mbps }":    "",
		"use AsyncShaper on a { rate = 9Mbps; burst = 2kB }":                     "flow f, 10 Mb/s, exceeds the asynchronous shaper's share of 9 Mb/s",
		"use AsyncShaper on a { rate = 9Mbps; burst = 2kB; max_residence = 0s }": "exceeds the asynchronous shaper's share",
		"use AsyncShaper on a { rate = 10Mbps; burst = 2kB }":                    "",
		"use Arbitration on a { inflow_rate = 9Mbps; inflow_cap = 2kB }":         "own frames, 9.84 Mb/s, exceeds the inflow limit's share of 9 Mb/s",
		"use Policer on a -> b { max_size = 64B }":                               "its flows only leave by that port; use it on b -> a",
		"use Policer on ports { max_size = 1230B }":                              "",
		halfOpen + "at 500ms set links.rate = 10Mbps":                            "drops frames that it can never send, first 1230 B of f: fits no gate window",
	} {
		got := play(t, compile(t, pair(flow+lines)), nil).Warnings
		if want == "" && len(got) > 0 || want != "" && !slices.ContainsFunc(got, func(w string) bool { return strings.Contains(w, want) }) {
			t.Errorf("%s\nwarns %q, want %q", lines, got, want)
		}
	}
}

// reserver sets the idle slope of class 0 at port 0, to the next of its slopes each millisecond.
type reserver struct {
	runtime.Protocol
	agent  *runtime.Agent
	slopes []runtime.Rate
}

func (r *reserver) Start() { r.Timer(0) }

func (r *reserver) Timer(int) {
	r.agent.SetIdleSlope(0, 0, r.slopes[0])
	if r.slopes = r.slopes[1:]; len(r.slopes) > 0 {
		r.agent.StartTimer(0, runtime.Millisecond)
	}
}

func TestSetIdleSlope(t *testing.T) {
	g := compile(t, pair("flow f: One from a to b { size = 1230B; burst = 4; count = 4; start = 1us }"))
	g.Ports[0].Shape()
	g.Machines = append(g.Machines, runtime.Machine{Name: "reserver", New: func(a *runtime.Agent) runtime.Protocol {
		return &reserver{agent: a, slopes: []runtime.Rate{5e6, 10e6, 0}}
	}})
	var got []runtime.Time
	play(t, g, func(step runtime.Step) {
		if step.Kind == runtime.Sent {
			got = append(got, step.At)
		}
	})
	// A frame costs 10,000 bits. The first earns 4995 of them by 1 ms, and the rest in 500.5 us. The shaper goes at 2 ms.
	if want := []runtime.Time{1000 * ns, 1_500_500 * ns, 2_000_000 * ns, 2_100_000 * ns}; !slices.Equal(got, want) {
		t.Errorf("frames leave at %v, want %v", got, want)
	}
}
