package runtime

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
)

// lan builds a graph by hand.
type lan struct{ Graph }

func newLAN(duration Time) *lan { return &lan{Graph{Duration: duration, Storm: duration}} }

func (l *lan) host() NodeID {
	l.Nodes = append(l.Nodes, Node{Name: fmt.Sprint("n", len(l.Nodes))})
	return NodeID(len(l.Nodes) - 1)
}

func (l *lan) learningSwitch() NodeID {
	id := l.host()
	n := &l.Nodes[id]
	n.Forwards, n.Learning, n.Ageing = true, true, 300*Second
	return id
}

// cable returns a's new port.
func (l *lan) cable(a, b NodeID, link Link) PortID {
	link.Name = fmt.Sprint("link", len(l.Links))
	l.Links = append(l.Links, link)
	for _, n := range []NodeID{a, b} {
		name := fmt.Sprint("port", len(l.Ports))
		l.Nodes[n].Ports = append(l.Nodes[n].Ports, PortID(len(l.Ports)))
		l.Ports = append(l.Ports, Port{
			Name: name, Node: n, Errors: l.NewStream(name), MTU: 1522, Capacity: 1000, Queues: 8, Classes: [8]uint8{0, 1, 2, 3, 4, 5, 6, 7},
		})
	}
	return PortID(len(l.Ports) - 2)
}

func (l *lan) flow(from NodeID, size Size, pattern Pattern, to ...NodeID) *Source {
	name := fmt.Sprint("flow", len(l.Flows))
	pattern.Burst = max(pattern.Burst, 1)
	source := Source{
		Name: name, Flow: len(l.Flows), Node: from, Receivers: to, Destination: to[0].Address(), Size: Sampler[Size]{Fixed: size},
		Stop: Never, Count: -1, Deadline: Never, Pattern: pattern, Route: None, Unrouted: true,
	}
	if len(to) > 1 {
		source.Destination = SourceID(len(l.Sources)).Group()
	}
	l.Flows, l.Sources = append(l.Flows, name), append(l.Sources, source)
	return &l.Sources[len(l.Sources)-1]
}

func (l *lan) poisson(mean, grain Time) Pattern {
	draw := func(r *rand.Rand) Time { return Time(r.ExpFloat64()*float64(mean)) / grain * grain }
	return Pattern{Kind: Poisson, Every: Sampler[Time]{Stream: l.NewStream(fmt.Sprint(len(l.Streams))), Draw: draw}}
}

func (l *lan) run(t testing.TB, trace func(Step)) *Result {
	t.Helper()
	result, err := Run(context.Background(), &l.Graph, Options{Tables: []string{"pairs", "ports", "drops"}, Trace: trace})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func columnSum(table *Table, column string) (sum float64) {
	for _, row := range table.Rows {
		sum += row[table.Column(column)].Number
	}
	return sum
}
