package mrp_test

import (
	goruntime "runtime"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

// A ring that does nothing but test itself. Every switch handles each test frame once.
const (
	busySwitches = 50
	busyRing     = `
		network Ring {
			node sw[50]: RingSwitch { processing = 10us }
			for i in 0..49 { sw[i].east <--> Eth100M <--> sw[(i + 1) % 50].west }
			use MRPManager on sw[0] { profile = 10ms }
			use MRPClient on sw[1..49] { profile = 10ms }
		}`
)

// handle runs the busy ring for a time, and returns how many test frames its machines have handled in whole laps.
func handle(tb testing.TB, g *runtime.Graph, d runtime.Time) float64 {
	tb.Helper()
	g.Duration = d
	result, err := runtime.Run(tb.Context(), g, runtime.Options{Tables: []string{"metrics"}})
	if err != nil {
		tb.Fatal(err)
	}
	metrics := result.Tables[0]
	for _, row := range metrics.Rows {
		if row[metrics.Column("metric")].Text == "lap" {
			return busySwitches * row[metrics.Column("count")].Number
		}
	}
	tb.Fatal("no test frame came back")
	return 0
}

// BenchmarkBusyProtocol gives the cost of a message to a protocol written in .net, with its hop and a share of the run's set-up.
func BenchmarkBusyProtocol(b *testing.B) {
	g, messages := nettest.Setup(b, busyRing).Graph, 0.0
	var before, after goruntime.MemStats
	goruntime.ReadMemStats(&before)
	for b.Loop() {
		messages += handle(b, g, 10*runtime.Second)
	}
	goruntime.ReadMemStats(&after)
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/messages, "ns/message")
	b.ReportMetric(float64(after.Mallocs-before.Mallocs)/messages, "allocs/message")
}

func TestNoAllocationPerMessage(t *testing.T) {
	g := nettest.Setup(t, busyRing).Graph
	allocations := func(d runtime.Time) float64 { return testing.AllocsPerRun(1, func() { handle(t, g, d) }) }
	if more := allocations(runtime.Second) - allocations(500*runtime.Millisecond); more > 100 {
		t.Errorf("50,000 messages allocate %v times", more)
	}
}
