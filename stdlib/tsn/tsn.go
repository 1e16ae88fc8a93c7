// Package tsn puts the library's time-sensitive networking onto the ports of a graph.
package tsn

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Parts implements Gates, CreditShaper, Preemption, AsyncShaper, Arbitration and Policer.
var Parts = []runtime.Part{
	settable(onPorts("Gates", installGates, checkGates), setGates),
	settable(onPorts("CreditShaper", installCreditShaper, nil), setCreditShaper),
	onPorts("Preemption", installPreemption, nil),
	onPorts("AsyncShaper", installAsyncShaper, checkAsyncShaper),
	onPorts("Arbitration", installArbitration, checkArbitration),
	{Protocols: []string{"Policer"}, Install: installPolicers, Check: checkPolicers},
}

// site is one use of a protocol at one egress port.
type site struct {
	runtime.Use
	*runtime.Shaping
	graph *runtime.Graph
	port  *runtime.Port
	link  *runtime.Link
}

func siteOf(g *runtime.Graph, use runtime.Use, id runtime.PortID) site {
	return site{use, g.Ports[id].Shape(), g, &g.Ports[id], &g.Links[id.Link()]}
}

// onPorts makes the part of a protocol that changes how ports send. Its check sees each source whose route leaves by the port.
func onPorts(protocol string, install func(site), check func(site, runtime.Crossing)) runtime.Part {
	return runtime.Part{
		Protocols: []string{protocol},
		Install: func(g *runtime.Graph, uses []runtime.Use) {
			for _, use := range uses {
				checkUse(use)
				for _, id := range portsOf(g, use) {
					install(siteOf(g, use, id))
				}
			}
		},
		Check: func(g *runtime.Graph, uses []runtime.Use) {
			var crossings [][]runtime.Crossing
			if check != nil {
				crossings = crossingsByPort(g)
			}
			for _, use := range uses {
				for _, id := range portsOf(g, use) {
					at := siteOf(g, use, id)
					at.checkWire()
					if check == nil {
						continue
					}
					for _, c := range crossings[id] {
						check(at, c)
					}
				}
			}
		},
	}
}

// checkUse refuses what makes no sense for any of these protocols.
func checkUse(use runtime.Use) {
	if use.Source != runtime.None {
		use.Refuse(use.Protocol+" goes on ports or nodes, not on a flow", "name a port, as in `on sw -> drive`")
	}
	if latency := use.Get("latency").Times(); latency.Fixed != 0 || latency.Draw != nil {
		use.Get("latency").Refuse(use.Protocol+" handles no messages, so `latency` would do nothing", "set the node's `processing` instead")
	}
}

func portsOf(g *runtime.Graph, use runtime.Use) []runtime.PortID {
	if use.Port != runtime.None {
		return []runtime.PortID{use.Port}
	}
	return g.Nodes[use.Node].Ports
}

func (at site) checkWire() {
	switch {
	case at.link.HalfDuplex:
		at.Refuse(fmt.Sprintf("%s needs full duplex, and %s is half duplex", at.Protocol, at.link.Name), "use it on full-duplex ports only")
	case at.port.Pausable:
		at.Refuse(fmt.Sprintf("%s does not work with Pause, which is on %s", at.Protocol, at.link.Name), "keep the two on different links")
	}
}

func (at site) refuseSecond(cure string) {
	at.Refuse(fmt.Sprintf("%s is used twice on %s", at.Protocol, at.port.Name), cure)
}

// crossingsByPort returns the frames whose routes leave by each port.
func crossingsByPort(g *runtime.Graph) [][]runtime.Crossing {
	crossings := make([][]runtime.Crossing, len(g.Ports))
	g.WalkRoutes(func(c runtime.Crossing) bool {
		crossings[c.Out] = append(crossings[c.Out], c)
		return true
	})
	return crossings
}

// traffic returns the name, class and largest frame of a source at the port.
func (at site) traffic(c runtime.Crossing) (flow string, class uint8, size runtime.Size) {
	return at.graph.Flows[at.graph.Sources[c.Source].Flow], at.port.Classes[c.Priority], c.Size
}

// class reads the number of one of the port's classes.
func (at site) class(setting runtime.Setting) uint8 {
	class, queues := setting.Int(), int64(at.port.Queues)
	if class < 0 || class >= queues {
		setting.Refuse(fmt.Sprintf("%s has no class %d", at.port.Name, class), fmt.Sprintf("give 0 to %d, since it has %d queues", queues-1, queues))
	}
	return uint8(class)
}

// classes reads a list of classes as a set.
func (at site) classes(list runtime.Setting) (set uint8) {
	for _, item := range list.Items() {
		set |= 1 << at.class(item)
	}
	return set
}

// streams reads a list of flows as their sources, in rising order. Nil stands for all.
func streams(list runtime.Setting) []runtime.SourceID {
	if list.IsNone() {
		return nil
	}
	sources := []runtime.SourceID{}
	for _, flow := range list.Items() {
		sources = append(sources, flow.Sources()...)
	}
	slices.Sort(sources)
	return sources
}

// positive reads a parameter or field that must be above zero.
func positive[T ~int32 | ~int64](of runtime.Setting, name string, read func(runtime.Setting) T) T {
	setting := of.Get(name)
	value := read(setting)
	if value <= 0 {
		setting.Refuse(fmt.Sprintf("`%s` must be above zero", name), "give it a positive value")
	}
	return value
}

// together reports whether some parameters are set, and refuses a use that sets only some of them.
func together(use runtime.Use, names ...string) bool {
	set := slices.IndexFunc(names, func(name string) bool { return !use.Get(name).IsNone() })
	unset := slices.IndexFunc(names, func(name string) bool { return use.Get(name).IsNone() })
	if set >= 0 && unset >= 0 {
		use.Get(names[set]).Refuse(fmt.Sprintf("`%s` needs `%s`", names[set], names[unset]), fmt.Sprintf("set `%s` too", names[unset]))
	}
	return set >= 0
}

// longestCycle keeps sums of cycles far from overflow.
const longestCycle = 86400 * runtime.Second

// entryEnds reads the lengths of a cycle's entries, and returns when each ends.
func entryEnds(list runtime.Setting) (ends []runtime.Time) {
	var cycle runtime.Time
	for _, entry := range list.Items() {
		length := positive(entry, "length", runtime.Setting.Time)
		if length > longestCycle-cycle {
			list.Refuse("the cycle is longer than a day", "shorten its entries")
		}
		cycle += length
		ends = append(ends, cycle)
	}
	if cycle == 0 {
		list.Refuse("a cycle needs at least one entry", "list what is open, and for how long")
	}
	return ends
}
