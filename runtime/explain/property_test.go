package explain_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/explain"
)

// randomNetwork is a busy tree of switches, some of which learn, with multicast, half duplex, losses and a fault.
func randomNetwork(r *rand.Rand) string {
	var b strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	cable := func() string {
		if r.IntN(8) == 0 {
			return `Eth100M { duplex = "half"; delay = 200ns }`
		}
		return fmt.Sprintf("Channel { rate = %dMbps; delay = %dns; loss = %d%% }", []int{100, 77, 1000}[r.IntN(3)], r.IntN(3000), r.IntN(12)/10)
	}
	switches, hosts := 1+r.IntN(5), 3+r.IntN(4)
	say("network N {\nnode h[%d]: Host", hosts)
	for i := range switches {
		say("node s%d: Switch { processing = %dus; learning = %v; capacity = %d }", i, r.IntN(4), r.IntN(2) == 0, 2+r.IntN(30))
		if i > 0 {
			say("s%d <--> %s <--> s%d", i, cable(), r.IntN(i))
		}
	}
	for i := range hosts {
		say("h[%d] <--> %s <--> s%d", i, cable(), r.IntN(switches))
	}
	for i := range 4 {
		from := r.IntN(hosts)
		to := []string{fmt.Sprintf("h[%d]", (from+1+r.IntN(hosts-1))%hosts), "h"}[r.IntN(2)]
		say("flow f%d: Poisson from h[%d] to %s { size = %dB; mean = 200us; priority = %d; multicast = %v }",
			i, from, to, 64+r.IntN(1400), r.IntN(8), r.IntN(2) == 0)
	}
	say("}\nexperiment E on N {\nduration = 8ms\nwarmup = %dms", r.IntN(3))
	say("at %dus fail s%d %s for 500us\n}", r.IntN(16000), r.IntN(switches), []string{"", "silently"}[r.IntN(2)])
	return b.String()
}

// doubler sends every frame of its node twice, as redundancy does.
type doubler struct{ agent *runtime.Agent }

func (doubler) Start()                                     {}
func (doubler) Timer(int)                                  {}
func (doubler) Link(runtime.PortID, bool)                  {}
func (doubler) Takes(*runtime.Frame, runtime.PortID) bool  { return false }
func (doubler) Receive(*runtime.Frame, runtime.PortID)     {}
func (d doubler) Up(f *runtime.Frame, port runtime.PortID) { d.agent.Up(f, port) }
func (d doubler) Down(f *runtime.Frame, port runtime.PortID) {
	d.agent.Down(d.agent.Copy(f), port)
	d.agent.Down(f, port)
}

func TestPartsAddUpOnRandomNetworks(t *testing.T) {
	seen := map[explain.Outcome]int{}
	for seed := range uint64(90) {
		source := randomNetwork(rand.New(rand.NewPCG(seed, 0)))
		run := runOf(t, source)
		if seed%3 == 0 {
			for _, source := range run.Graph.Sources[:2] {
				create := func(a *runtime.Agent) runtime.Protocol { return doubler{a} }
				run.Graph.Machines = append(run.Graph.Machines, runtime.Machine{Node: source.Node, Level: runtime.AboveRelay, New: create})
			}
		}
		options := run.Options
		options.Tables = []string{"flows"}
		result, err := runtime.Run(t.Context(), run.Graph, options)
		if err != nil {
			t.Fatal(err)
		}
		flows := result.Tables[0]
		for _, row := range flows.Rows {
			number := func(column string) int64 { return int64(row[flows.Column(column)].Number) }
			flow := row[flows.Column("flow")].Text
			found := find(t, run, flow)
			if found.Received != number("received") || found.Lost != number("lost") ||
				found.Worst != nil && int64(found.Worst.Age) != number("latency_max") || (found.OldestPending != nil) != (number("pending") > 0) {
				t.Fatalf("%s: found %+v, but the table has %v in\n%s", flow, found, row, source)
			}
			for _, c := range found.Cases() {
				seen[c.Outcome]++
				j, err := explain.Follow(t.Context(), c)
				if err == nil {
					err = audit(j)
				}
				if err != nil {
					t.Fatalf("%s: %v in\n%s", flow, err, source)
				}
			}
		}
	}
	if min(seen[explain.Received], seen[explain.Lost], seen[explain.Pending]) < 5 {
		t.Errorf("too few of some outcome: %v", seen)
	}
}

// audit checks a journey against the network's own figures.
func audit(j *explain.Journey) error {
	g := j.Run.Graph
	at, sum := g.Sources[j.Source].Node, runtime.Time(0)
	for i, hop := range j.Hops {
		sum += hop.Processing + hop.Waiting + hop.Wire + hop.Propagation
		behind := runtime.Time(0)
		for _, wait := range hop.Waits {
			if wait.Frames > 0 || g.Links[hop.Port.Link()].HalfDuplex {
				behind += wait.Time
			}
		}
		if hop.Node != at || behind != hop.Waiting {
			return fmt.Errorf("hop %d is at the wrong node, or waits for nothing: %+v", i, hop)
		}
		if j.Outcome != explain.Received && i == len(j.Hops)-1 {
			break
		}
		processing := g.Nodes[at].Processing.Fixed
		if hop.Processing != processing || hop.Wire != g.Links[hop.Port.Link()].Rate.TimeFor(8+j.Size) || hop.Propagation != g.Ports[hop.Port].Delay.Fixed {
			return fmt.Errorf("hop %d disagrees with its node or link: %+v", i, hop)
		}
		at = g.Ports[hop.Port.Peer()].Node
	}
	switch {
	case sum != j.Took, j.Outcome != explain.Lost && sum != j.Age:
		return fmt.Errorf("the parts add up to %v, not to %v or %v", sum, j.Took, j.Age)
	case j.Outcome == explain.Received && at != j.Receiver:
		return fmt.Errorf("the way ends at %s", g.Nodes[at].Name)
	case j.Outcome == explain.Lost && (j.End.Reason == "" || j.End.Reason == "not for this node"):
		return fmt.Errorf("the loss has no cause: %+v", j.End)
	}
	return nil
}
