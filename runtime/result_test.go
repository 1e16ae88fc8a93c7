package runtime

import "testing"

func TestJitterSpansSourcesOfOnePair(t *testing.T) {
	port := func(node NodeID) Port { return Port{Node: node, MTU: 1522, Capacity: 10, Queues: 1} }
	oneFrame := func(size Size, at Time) Source {
		return Source{
			Receivers: []NodeID{1}, Size: Sampler[Size]{Fixed: size}, Start: at, Stop: Never, Count: 1, Deadline: Never,
			Pattern: Pattern{Kind: Periodic, Burst: 1},
		}
	}
	g := &Graph{
		Nodes: []Node{{Ports: []PortID{0}}, {Ports: []PortID{1}}}, Ports: []Port{port(0), port(1)}, Links: []Link{{Rate: 1e9}},
		Hops:  []Hop{{Out: 0, Then: 1, Also: None}, {Out: None, Also: None}},
		Flows: []string{"mixed"}, Sources: []Source{oneFrame(100, 0), oneFrame(225, Millisecond)}, Duration: Second,
	}
	result, err := Run(t.Context(), g, Options{Tables: []string{"flows", "pairs"}})
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range result.Tables {
		if got := table.Rows[0][table.Column("jitter")]; got != duration(Microsecond) {
			t.Errorf("%s: 125 B more at 1 Gb/s make a jitter of %v ps", table.Name, got.Number)
		}
	}
}
