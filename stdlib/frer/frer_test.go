package frer_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

// diamond has two ways from first to last, and a flow that waits for its settings and its use.
func diamond(flow, use string) string {
	return fmt.Sprintf(`network Diamond {
		node talker, listener: Host
		node first, upper, lower, last: Switch
		talker <--> Eth1G <--> first
		first <--> Eth1G <--> [upper, lower]
		[upper, lower] <--> Eth1G <--> last
		last <--> Eth1G <--> listener
		flow stream: Periodic from talker to listener { size = 100B; every = 10us; %s }
		%s
	}`, flow, use)
}

func TestWiresharkReadsTheTag(t *testing.T) {
	for _, flow := range []string{"count = 3", "count = 3; vlan = 7; priority = 5"} {
		graph := nettest.Setup(t, diamond(flow, "use FRER on stream")).Graph
		var got []string
		for _, row := range capturetest.Dissect(t, graph, "ieee8021cb", "ieee8021cb.seq", "ieee8021cb.etype") {
			got = append(got, strings.Join(row, " "))
		}
		var want []string
		for number := range 3 {
			want = append(want, slices.Repeat([]string{fmt.Sprintf("0x%04x 0x88b6", number)}, 6)...) // one a link
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: tags %q, want %q", flow, got, want)
		}
	}
}

func TestFramesAllocateNothing(t *testing.T) {
	for _, use := range []string{"use FRER on stream { individual = true; proxy = true }", "use FRERController on stream"} {
		allocations := func(frames int) float64 {
			graph := nettest.Setup(t, diamond(fmt.Sprint("priority = 5; count = ", frames), use)).Graph
			return testing.AllocsPerRun(1, func() {
				if _, err := runtime.Run(t.Context(), graph, runtime.Options{}); err != nil {
					t.Fatal(err)
				}
			})
		}
		if few, many := allocations(1000), allocations(21_000); many > few+200 {
			t.Errorf("%s: %v allocations for 1,000 frames, and %v for 21,000", use, few, many)
		}
	}
}

func TestControllerWarnsOfWhatThePathsShare(t *testing.T) {
	const bridge, link = 0.01, 0.001
	outcome := nettest.Run(t, diamond("priority = 4; count = 1", "use FRERController on stream { bridge_failure = 1%; link_failure = 0.1% }"))
	branch := (1 - bridge) * (1 - link) * (1 - link)
	onePath, ends := 3*bridge+4*link, (1-bridge)*(1-link)
	estimate, exact := 1-onePath*onePath, ends*ends*(1-(1-branch)*(1-branch))
	if row := outcome.Rows["paths"][1]; math.Abs(row["estimate"].Number-estimate) > 1e-12 || math.Abs(row["reliability"].Number-exact) > 1e-12 {
		t.Errorf("%v, want an estimate of %v and a reliability of %v", row, estimate, exact)
	}
	if warnings := fmt.Sprint(outcome.Report.Warnings); !strings.Contains(warnings, "misses its reliability target of 99%") {
		t.Errorf("warnings %s", warnings)
	}
}

func TestTooFewPathsDrawAWarning(t *testing.T) {
	outcome := nettest.Run(t, diamond("count = 1", "use FRER on stream { paths = 3 }"))
	if warnings := fmt.Sprint(outcome.Report.Warnings); !strings.Contains(warnings, "only 2 of 3 paths") {
		t.Errorf("warnings %s", warnings)
	}
}

// stutter is a faulty switch that sends each frame twice.
type stutter struct {
	runtime.Protocol
	*runtime.Agent
}

func (stutter) Start()                                    {}
func (stutter) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (s stutter) Down(f *runtime.Frame, port runtime.PortID) {
	s.Agent.Down(s.Copy(f), port)
	s.Agent.Down(f, port)
}

func TestIndividualRecoveryStopsRepeats(t *testing.T) {
	graph := nettest.Setup(t, diamond("count = 50", "use FRER on stream { individual = true }")).Graph
	upper := slices.IndexFunc(graph.Nodes, func(n runtime.Node) bool { return n.Name == "upper" })
	graph.Machines = append(graph.Machines, runtime.Machine{Node: runtime.NodeID(upper), Level: runtime.BelowRelay,
		New: func(a *runtime.Agent) runtime.Protocol { return stutter{Agent: a} }})
	result, err := runtime.Run(t.Context(), graph, runtime.Options{Tables: []string{"metrics"}})
	if err != nil {
		t.Fatal(err)
	}
	metrics, counts := result.Tables[0], map[string]float64{}
	for _, row := range metrics.Rows {
		counts[row[metrics.Column("metric")].Text] = row[metrics.Column("count")].Number
	}
	if counts["individual_discarded"] != 50 || counts["discarded"] != 50 || counts["passed"] != 50 {
		t.Errorf("counters %v, want 50 repeats, 50 duplicates and 50 frames passed", counts)
	}
}
