package spanning_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

func TestWiresharkReadsBPDUs(t *testing.T) {
	graph := nettest.Setup(t, `
		network Line {
			node a, b, c: Switch { learning = true }
			a <--> Eth1G <--> b
			b <--> Eth100M <--> c
			use RSTP on a { priority = 4096; max_age = 10s; forward_delay = 6.5s }
			use RSTP on b
			use STP on c
			use SpanningTreePort on b -> c { priority = 32 }
			node host: Host
			host <--> Eth100M <--> c
		}
		experiment Start on Line { duration = 40s }`).Graph
	rows := capturetest.Dissect(t, graph, "stp", "frame.interface_name", "eth.len", "stp.version", "stp.type", "stp.flags",
		"stp.root.prio", "stp.root.hw", "stp.root.cost", "stp.bridge.hw", "stp.port", "stp.msg_age", "stp.max_age", "stp.hello", "stp.forward")
	var seen []string
	for _, row := range rows {
		seen = append(seen, strings.TrimSpace(strings.Join(row, " ")))
	}
	for _, want := range []string{
		"a -> b 39 2 0x02 0x0e 4096 02:00:00:00:00:01 0 02:00:00:00:00:01 0x8001 0 10 2 6.5",     // designated, proposing
		"b -> a 39 2 0x02 0x79 4096 02:00:00:00:00:01 20000 02:00:00:00:00:02 0x8001 1 10 2 6.5", // root, agreeing, forwarding, changed
		"b -> c 38 0 0x00 0x00 4096 02:00:00:00:00:01 20000 02:00:00:00:00:02 0x2002 1 10 2 6.5", // fallen back to STP
		"c -> host 38 0 0x00 0x00 4096 02:00:00:00:00:01 220000 02:00:00:00:00:03 0x8002 2 10 2 6.5",
		"c -> b 7 0 0x80",
		"b -> c 38 0 0x00 0x81 4096 02:00:00:00:00:01 20000 02:00:00:00:00:02 0x2002 1 10 2 6.5", // and its acknowledgement
	} {
		if !slices.Contains(seen, want) {
			t.Errorf("no frame reads %s", want)
		}
	}
	if t.Failed() {
		t.Log(strings.Join(slices.Compact(slices.Sorted(slices.Values(seen))), "\n"))
	}
}
