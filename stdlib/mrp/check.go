// Package mrp checks the settings of the Media Redundancy Protocol. The protocol itself is in the .net files.
package mrp

import (
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/ring"
)

// Parts holds the checks of MRPManager and MRPClient.
var Parts = []runtime.Part{{Protocols: []string{"_MRPNode"}, Check: check}}

const ms = runtime.Millisecond

var profiles = []runtime.Time{500 * ms, 200 * ms, 30 * ms, 10 * ms}

func check(g *runtime.Graph, uses []runtime.Use) {
	ring.CheckPorts(g, uses)
	for _, use := range uses {
		if profile := use.Get("profile"); !slices.Contains(profiles, profile.Time()) {
			profile.Refuse(fmt.Sprintf("MRP has no profile of %v", profile.Time()), "choose 500ms, 200ms, 30ms or 10ms, and set single timers if you need others")
		}
		ring.CheckTimers(use, "test_interval", "short_interval", "change_interval", "down_interval", "up_interval")
		ring.CheckRange(use, 0, 7, "priority", "test_priority")
		ring.CheckRange(use, 0, 4094, "vlan")
		ring.CheckRange(use, 0, math.MaxUint16, "domain", "manager_priority", "change_count", "link_count")
		ring.CheckRange(use, 1, math.MaxUint16, "test_count")
	}
}
