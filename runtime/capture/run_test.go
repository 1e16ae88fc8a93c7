package capture_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

func TestDataAndVLANFrames(t *testing.T) {
	graph := nettest.Setup(t, `network N {
		node a, b: Host
		node sw: Switch { processing = 3us }
		for h in hosts { h <--> Eth100M { delay = 7ns } <--> sw }
		flow plain: Periodic from a to b { size = 117B; every = 1s; priority = 3 }
		flow tagged: Periodic from b to a { payload = 100B; every = 1s; start = 1ms; priority = 5; vlan = 4094; multicast = true }
	}`).Graph
	// 117 B and the preamble take 10 us. A payload of 100 B makes a tagged frame of 122 B, which takes 10.4 us.
	want(t, capturetest.Dissect(t, graph, "", "frame.time_epoch", "frame.interface_name", "frame.len", "eth.src", "eth.dst",
		"eth.type", "vlan.priority", "vlan.id", "vlan.etype", "data.len", "frame.comment"),
		"0.000000000 a -> sw 113 02:00:00:00:00:01 02:00:00:00:00:02 0x88b6 99 flow plain, frame 1",
		"0.000013007 sw -> b 113 02:00:00:00:00:01 02:00:00:00:00:02 0x88b6 99 flow plain, frame 1",
		"0.001000000 b -> sw 118 02:00:00:00:00:02 03:4e:00:00:00:02 0x8100 5 4094 0x88b6 100 flow tagged, frame 1",
		"0.001013407 sw -> a 118 02:00:00:00:00:02 03:4e:00:00:00:02 0x8100 5 4094 0x88b6 100 flow tagged, frame 1")
}

func TestCollidingFramesAppearOnceAndInOrder(t *testing.T) {
	const source = `network N {
		node a, b, c, d: Host
		a <--> Eth10M { duplex = "half" } <--> b
		c <--> Eth1G <--> d
		flow clash: Periodic from [a, b] to [a, b] { size = 1500B; every = 10ms; count = 10 }
		flow beside: Periodic from c to d { size = 64B; every = 500us; count = 200 }
	}
	experiment E on N { expect collisions >= 10 for ports where node == "a" }`
	nettest.Run(t, source)
	rows := capturetest.Dissect(t, nettest.Setup(t, source).Graph, "", "frame.time_epoch")
	if inOrder := slices.IsSortedFunc(rows, func(a, b []string) int { return strings.Compare(a[0], b[0]) }); len(rows) != 220 || !inOrder {
		t.Errorf("%d frames, want 220; in order: %v", len(rows), inOrder)
	}
}
