package tsn_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/netrial/netrial/runtime"
)

const (
	gates      = "use Gates on switches { entries = [{ open = [7]; length = 100us }, { open = [0, 5, 7]; length = 900us }] }\n"
	credit     = "use CreditShaper on switches { class = 5; idle_slope = 25Mbps }\n"
	preemption = "use Preemption on switches { express = [7] }\n"
	async      = "use AsyncShaper on switches { rate = 40Mbps; burst = 3000B }\n"
	policer    = "use Policer on switches { rate = 90Mbps; burst = 30kB }\n"
	zipper     = "use Arbitration on switches { order = \"zipper\" }\n"
	cutThrough = "set switches.cut_through = 24B\n"
	everything = gates + credit + preemption + async + policer + zipper + cutThrough
)

// line is three classes at half load over eight switches.
func line(features string) string {
	return `network Line {
		node a, b: Host
		node sw[8]: Switch { processing = 2us }
		a <--> Eth100M <--> sw[0]
		for i in 0..6 { sw[i] <--> Eth100M <--> sw[i + 1] }
		sw[7] <--> Eth100M <--> b
		flow control: Periodic from a to b { size = 128B; every = 250us; priority = 7 }
		flow video: Poisson from a to b { size = 800B; mean = 400us; priority = 5 }
		flow bulk: Poisson from a to b { size = intuniform(64B, 1500B); mean = 250us }
		` + features + "}"
}

func run(tb testing.TB, g *runtime.Graph) {
	if _, err := runtime.Run(tb.Context(), g, runtime.Options{}); err != nil {
		tb.Fatal(err)
	}
}

// BenchmarkAgainstPlain gives the cost of each feature, on every switch, as a ratio to plain ports.
func BenchmarkAgainstPlain(b *testing.B) {
	plain := compile(b, line(""))
	for _, c := range [][2]string{
		{"gates", gates}, {"credit", credit}, {"preemption", preemption}, {"async", async},
		{"policer", policer}, {"arbitration", zipper}, {"cut-through", cutThrough},
		{"gates+credit+preemption", gates + credit + preemption}, {"everything", everything},
	} {
		b.Run(c[0], func(b *testing.B) {
			graphs, best := [2]*runtime.Graph{plain, compile(b, line(c[1]))}, [2]time.Duration{time.Hour, time.Hour}
			// The best of many short runs is steady on a busy machine too.
			graphs[0].Duration, graphs[1].Duration = 100*runtime.Millisecond, 100*runtime.Millisecond
			for b.Loop() {
				for i, g := range graphs {
					began := time.Now()
					run(b, g)
					best[i] = min(best[i], time.Since(began))
				}
			}
			b.ReportMetric(float64(best[1])/float64(best[0]), "x-plain")
		})
	}
}

func TestNoAllocationPerFrame(t *testing.T) {
	g := compile(t, line(everything))
	allocations := func(d runtime.Time) float64 {
		g.Duration = d
		return testing.AllocsPerRun(1, func() { run(t, g) })
	}
	// The longer run has about 10,000 frames more.
	if more := allocations(1100*runtime.Millisecond) - allocations(100*runtime.Millisecond); more > 200 {
		t.Errorf("a second of traffic allocates %v times", more)
	}
}

// With an event for each entry, this run would take years.
func TestIdleGatesCostNothing(t *testing.T) {
	g := compile(t, pair(fmt.Sprint(
		"use Gates on a { entries = [{ open = [0]; length = 1ns }, { open = [0, 1]; length = 1ns }] }\n",
		"use CreditShaper on a { class = 0; idle_slope = 1Mbps }\n",
		"flow f: One from a to b { every = 1d; count = 50 }")))
	g.Duration = 50 * 86400 * runtime.Second
	run(t, g)
}
