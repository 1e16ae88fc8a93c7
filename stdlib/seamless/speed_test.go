package seamless_test

import (
	"testing"
	"time"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

const flows = `
	flow samples: Periodic from n[0..3] to n[4..7] { size = 160B; every = 250us; priority = 4; multicast = true }
	flow bulk: Poisson from n[0..1] to n[5..6] { size = intuniform(64B, 1500B); mean = 2ms }
}`

// Each network has a plain twin of switches and hosts, with the same flows.
var twins = []struct{ name, seamless, plain string }{
	{"HSR", `network Ring {
		node n[16]: HSRNode
		for i in 0..15 { n[i].east <--> Eth100M <--> n[(i + 1) % 16].west }` + flows, `network Line {
		node n[8]: Host
		node sw[16]: Switch
		for i in 0..14 { sw[i] <--> Eth100M <--> sw[i + 1] }
		for i in 0..7 { n[i] <--> Eth100M <--> sw[2 * i] }` + flows},
	{"PRP", `network Two {
		node n[8]: PRPNode
		node left, right: Switch
		for i in 0..7 { n[i].a <--> Eth100M <--> left; n[i].b <--> Eth100M <--> right }` + flows, `network One {
		node n[8]: Host
		node sw: Switch
		for i in 0..7 { n[i] <--> Eth100M <--> sw }` + flows},
}

// hops runs a graph for a time and returns how many frames its ports have sent.
func hops(tb testing.TB, g *runtime.Graph, d runtime.Time) (frames float64) {
	g.Duration = d
	result, err := runtime.Run(tb.Context(), g, runtime.Options{Tables: []string{"ports"}})
	if err != nil {
		tb.Fatal(err)
	}
	for _, table := range result.Tables {
		if table.Name == "ports" {
			for _, row := range table.Rows {
				frames += row[table.Column("frames")].Number
			}
		}
	}
	return frames
}

// BenchmarkAgainstPlain gives the cost of a hop as a ratio to that between plain switches.
func BenchmarkAgainstPlain(b *testing.B) {
	for _, twin := range twins {
		b.Run(twin.name, func(b *testing.B) {
			graphs := [2]*runtime.Graph{nettest.Setup(b, twin.plain).Graph, nettest.Setup(b, twin.seamless).Graph}
			best := [2]float64{1e9, 1e9}
			for b.Loop() {
				for i, g := range graphs {
					began := time.Now()
					frames := hops(b, g, runtime.Second) // long enough to fill the records
					best[i] = min(best[i], float64(time.Since(began))/frames)
				}
			}
			b.ReportMetric(best[1], "ns/hop")
			b.ReportMetric(best[1]/best[0], "x-plain")
		})
	}
}

func TestNoAllocationPerFrame(t *testing.T) {
	for _, twin := range twins {
		g := nettest.Setup(t, twin.seamless).Graph
		allocations := func(d runtime.Time) float64 { return testing.AllocsPerRun(1, func() { hops(t, g, d) }) }
		// The longer run has 7,000 frames more, each with many copies.
		if more := allocations(900*runtime.Millisecond) - allocations(500*runtime.Millisecond); more > 100 {
			t.Errorf("%s: 400 ms of traffic allocate %v times", twin.name, more)
		}
	}
}
