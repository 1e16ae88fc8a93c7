// Package ring checks the settings of protocols that run on two ring ports of a switch.
package ring

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// CheckPorts refuses uses that do not each have two ports to themselves.
func CheckPorts(g *runtime.Graph, uses []runtime.Use) {
	taken := map[runtime.PortID]bool{}
	for _, use := range uses {
		for _, name := range []string{"primary", "secondary"} {
			port := use.Get(name).AsPort()
			if taken[port] {
				use.Refuse(g.Ports[port].Name+" serves as a ring port twice", "give each ring on a node its own primary and secondary, and each node one role in a ring")
			}
			taken[port] = true
		}
	}
}

// CheckRange refuses numbers outside a range. A parameter that the protocol lacks, or that is none, passes.
func CheckRange(use runtime.Use, least, most int64, names ...string) {
	for _, name := range names {
		if s := use.Get(name); !s.IsNone() && (s.Int() < least || s.Int() > most) {
			s.Refuse(fmt.Sprintf("%s cannot be %d", name, s.Int()), fmt.Sprintf("choose from %d to %d", least, most))
		}
	}
}

// CheckTimers refuses times that are not positive. A parameter that the protocol lacks passes.
func CheckTimers(use runtime.Use, names ...string) {
	for _, name := range names {
		if s := use.Get(name); !s.IsNone() && s.Time() <= 0 {
			s.Refuse(fmt.Sprintf("%s cannot be %v", name, s.Time()), "give it a time above 0s")
		}
	}
}
