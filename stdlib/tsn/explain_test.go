package tsn_test

import (
	"reflect"
	"testing"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/explain"
)

const ns = runtime.Nanosecond

// checkExplained follows the worst, the first lost and the oldest pending frame of a flow, whose parts must add up.
func checkExplained(t *testing.T, g *runtime.Graph, flow string) (journeys []*explain.Journey) {
	t.Helper()
	found, err := explain.Find(t.Context(), explain.Run{Graph: g, Options: runtime.Options{Seed: 1, Replication: 1}}, flow)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range found.Cases() {
		j, err := explain.Follow(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		var sum runtime.Time
		for _, hop := range j.Hops {
			sum += hop.Processing + hop.Waiting + hop.Wire + hop.Propagation
			if min(hop.Processing, hop.Waiting, hop.Wire, hop.Propagation) < 0 {
				t.Errorf("a part is negative: %+v", hop)
			}
			for _, wait := range hop.Waits {
				if wait.Cause == "while the port held it back" {
					t.Errorf("%s waits %v at %s without a cause", flow, wait.Time, g.Ports[hop.Port].Name)
				}
			}
		}
		if sum != j.Took || c.Outcome == explain.Received && sum != c.Age {
			t.Errorf("the parts of %s add up to %v, not %v", flow, sum, j.Took)
		}
		journeys = append(journeys, j)
	}
	return journeys
}

func TestExplainNamesEachWait(t *testing.T) {
	type waits = map[string]runtime.Time
	for name, c := range map[string]struct {
		lines string
		want  waits
	}{
		"gate": {`
			use Gates on a { entries = [{ open = [7]; length = 100us }, { open = [0]; length = 50us }, { open = []; length = 350us }, { open = [0]; length = 200us }] }
			flow other: One from a to b { priority = 7 }
			flow f: One from a to b`,
			waits{"for its gate to open": 450_000 * ns, "for its gate, which would have closed too soon": 50_000 * ns}},
		"too late for its window": {`
			use Gates on a { entries = [{ open = [0]; length = 100us }, { open = []; length = 400us }] }
			flow other: One from a to b
			flow f: One from a to b`,
			waits{"behind other": 19_360 * ns, "for its gate, which would have closed too soon": 80_640 * ns, "for its gate to open": 400_000 * ns}},
		"credit": {`
			use CreditShaper on a { class = 0; idle_slope = 10Mbps }
			flow other: One from a to b
			flow f: One from a to b
			flow high: One from a to b { priority = 7; start = 800us }`,
			waits{"behind other": 81_600 * ns, "for credit": 734_400 * ns, "behind high": 65_600 * ns}},
		"shaper": {`
			flow f: One from a to b { burst = 2; count = 2 }
			flow other: One from a to b { start = 800us }
			use AsyncShaper on a { rate = 10Mbps; burst = 1020B }`,
			waits{"for its shaper": 816_000 * ns, "behind other": 65_600 * ns}},
		"preempted": {`
			use Preemption on a { express = [7] }
			flow f: One from a to b
			flow alarm: One from a to b { size = 100B; priority = 7; start = 10us }`,
			waits{"while preempted": 10_560 * ns}},
		"preempting": {`
			use Preemption on a { express = [7] }
			flow bulk: One from a to b
			flow f: One from a to b { size = 100B; priority = 7; start = 10us }`,
			waits{"behind bulk": 1_280 * ns}},
		"inflow and slot": {`
			use Arbitration on a { inflow_rate = 8Mbps; inflow_cap = 1000B; high = [0]; high_slot = 900us; low_slot = 300us }
			flow other: One from a to b { priority = 1 }
			flow f: One from a to b`,
			waits{"for the inflow limit": 900_000 * ns, "for its time slot": 300_000 * ns}},
	} {
		t.Run(name, func(t *testing.T) {
			got := waits{}
			for _, wait := range checkExplained(t, compile(t, pair(c.lines)), "f")[0].Hops[0].Waits {
				got[wait.Cause] = wait.Time
			}
			if !reflect.DeepEqual(got, c.want) {
				t.Errorf("waits %v, want %v", got, c.want)
			}
		})
	}
}

func TestExplainUnderCutThrough(t *testing.T) {
	g := compile(t, `network Line {
		node a, b: Host
		node sw[2]: Switch { cut_through = 24B; processing = 1us }
		a <--> Eth100M { delay = 5us } <--> sw[0]
		sw[0] <--> Eth100M { delay = 200us } <--> sw[1]
		sw[1] <--> Eth1G <--> b
		flow f: Periodic from a to b { size = 1000B; every = 1s }
	}`)
	var got [][4]runtime.Time
	for _, hop := range checkExplained(t, g, "f")[0].Hops {
		got = append(got, [4]runtime.Time{hop.Processing, hop.Waiting, hop.Wire, hop.Propagation})
	}
	want := [][4]runtime.Time{{0, 0, 1920 * ns, 5000 * ns}, {1000 * ns, 0, 1920 * ns, 200_000 * ns}, {1000 * ns, 78_720 * ns, 8064 * ns, 0}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("hops %v, want %v", got, want)
	}
}
