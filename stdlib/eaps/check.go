// Package eaps checks the settings of Ethernet Automatic Protection Switching. The protocol itself is in eaps.net.
package eaps

import (
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/ring"
)

// Parts holds the checks of EAPSMaster and EAPSTransit.
var Parts = []runtime.Part{{Protocols: []string{"_EAPSNode"}, Check: check}}

func check(g *runtime.Graph, uses []runtime.Use) {
	ring.CheckPorts(g, uses)
	for _, use := range uses {
		ring.CheckTimers(use, "hello", "fail", "preforward")
		ring.CheckRange(use, 0, 7, "priority")
		ring.CheckRange(use, 1, 4094, "control_vlan")
		if fail := use.Get("fail"); !fail.IsNone() && fail.Time() <= use.Get("hello").Time() {
			fail.Refuse("the ring would fail between two health frames", "make fail longer than hello")
		}
	}
}
