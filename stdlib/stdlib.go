// Package stdlib is the standard library: one folder a subject, with its .net
// source, and Go only where a state machine in .net will not do.
package stdlib

import (
	"embed"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/alarm"
	"github.com/netrial/netrial/stdlib/eaps"
	"github.com/netrial/netrial/stdlib/enip"
	"github.com/netrial/netrial/stdlib/ethernet"
	"github.com/netrial/netrial/stdlib/frer"
	"github.com/netrial/netrial/stdlib/ip"
	"github.com/netrial/netrial/stdlib/mrp"
	"github.com/netrial/netrial/stdlib/msrp"
	"github.com/netrial/netrial/stdlib/seamless"
	"github.com/netrial/netrial/stdlib/spanning"
	"github.com/netrial/netrial/stdlib/tsn"
)

// Sources holds the .net files, which every program sees without an import.
//
//go:embed */*.net
var Sources embed.FS

// Parts returns the Go behind the library's protocols, in the order in which it is installed.
func Parts() []runtime.Part {
	return slices.Concat(
		ethernet.Parts, // first, so that the others can refuse a port that has Pause
		tsn.Parts,
		spanning.Parts,
		msrp.Parts,
		frer.Parts,
		mrp.Parts,
		eaps.Parts,
		seamless.Parts, // before IP, whose subnets reach through its nodes
		ip.Parts,
		enip.Parts, // above IPv4
		alarm.Parts,
	)
}
