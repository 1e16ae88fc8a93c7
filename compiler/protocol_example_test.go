package compiler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// beacon greets its neighbours at intervals, and counts their greetings.
type beacon struct {
	agent  *runtime.Agent
	period runtime.Time
	heard  *runtime.Metric
}

const beaconType = 0x88B5

func (b *beacon) Start() { b.agent.StartTimer(0, 0) }

func (b *beacon) Timer(id int) {
	for _, port := range b.agent.Graph().Nodes[b.agent.Node()].Ports {
		f := b.agent.NewFrame()
		f.Destination, f.EtherType = runtime.Broadcast, beaconType
		f.Payload = append(f.Payload, "hello"...)
		f.Fit()
		b.agent.Send(f, port)
	}
	b.agent.StartTimer(id, b.period)
}

func (b *beacon) Link(runtime.PortID, bool) {}

func (b *beacon) Takes(f *runtime.Frame, _ runtime.PortID) bool { return f.EtherType == beaconType }

func (b *beacon) Receive(*runtime.Frame, runtime.PortID) { b.heard.Count() }

func installBeacons(_ *runtime.Graph, uses []runtime.Use) {
	for _, use := range uses {
		period := use.Get("period").Time()
		if period <= 0 {
			use.Get("period").Refuse("a beacon needs time between its greetings", "give it a period above 0s")
		}
		use.Run(use.Node, runtime.Control, func(agent *runtime.Agent) runtime.Protocol {
			return &beacon{agent, period, agent.Metric("heard", runtime.Cell{})}
		})
	}
}

// A protocol written in Go is declared in .net with its parameters alone.
func Example_protocol() {
	file, err := lang.Parse(&lang.Source{Name: "beacon.net", Text: `
		protocol Beacon { param period: time = 100ms }

		network Pair {
			node a, b: Host
			a <--> Eth100M <--> b
			use Beacon on a
			use Beacon on b { period = 250ms }
		}`}, lang.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	part := runtime.Part{Protocols: []string{"Beacon"}, Install: installBeacons}
	program, err := compiler.Compile(file, compiler.Options{Parts: []runtime.Part{part}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := program.Experiments[0].Run(context.Background(), compiler.RunOptions{Tables: []string{"metrics"}})
	if err != nil {
		log.Fatal(err)
	}
	metrics := result.Tables[0]
	for _, row := range metrics.Rows {
		fmt.Println(row[metrics.Column("node")].Text, "heard", row[metrics.Column("count")].Number)
	}
	// Output:
	// a heard 4
	// b heard 10
}
