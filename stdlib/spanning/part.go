// Package spanning implements the spanning tree protocols of IEEE 802.1D:
// STP as of 1998, and RSTP as of 2004.
package spanning

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Parts holds the Go behind STP, RSTP and SpanningTreePort.
var Parts = []runtime.Part{{Protocols: []string{"STP", "RSTP", portProtocol}, Install: install}}

const (
	portProtocol = "SpanningTreePort"
	maxPorts     = 1<<12 - 1
	maxCost      = 200_000_000
)

// settings is the configuration of one bridge, which all its lives and runs share.
type settings struct {
	id        bridgeID
	own       times
	autoEdge  bool
	holdCount int
	ports     []portSettings
}

type portSettings struct {
	at         runtime.PortID
	id         portID
	fixedCost  uint32 // 0 to go by the link's rate
	adminEdge  bool
	configured bool // by a SpanningTreePort
}

func install(g *runtime.Graph, uses []runtime.Use) {
	bridges := map[runtime.NodeID]*settings{}
	for _, use := range uses {
		if use.Protocol == portProtocol {
			continue
		}
		checkPlace(g, use)
		if bridges[use.Node] != nil {
			use.Refuse(g.Nodes[use.Node].Name+" already runs a spanning tree protocol", "leave it out of one of the two selections")
		}
		s := readBridge(g, use)
		bridges[use.Node] = s
		create := newClassic
		if use.Protocol == "RSTP" {
			create = newRapid
		}
		use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol { return create(a, s) })
	}
	for _, use := range uses {
		if use.Protocol == portProtocol {
			readPort(g, use, bridges[use.Node])
		}
	}
}

func checkPlace(g *runtime.Graph, use runtime.Use) {
	switch node := &g.Nodes[use.Node]; {
	case use.Port != runtime.None || use.Source != runtime.None:
		use.Refuse(use.Protocol+" runs on whole switches", "use it on nodes, and "+portProtocol+" for the settings of a port")
	case !node.Forwards:
		use.Refuse(fmt.Sprintf("%s needs a switch, and %s does not forward", use.Protocol, node.Name), "use it on switches only")
	case !node.Learning:
		use.Refuse(fmt.Sprintf("%s needs a switch that learns, and %s does not", use.Protocol, node.Name), "set learning = true on it, or make it a RingSwitch")
	case len(node.Ports) > maxPorts:
		use.Refuse(fmt.Sprintf("%s has more than the %d ports that a BPDU can number", node.Name, maxPorts), "divide it into several switches")
	}
}

func readBridge(g *runtime.Graph, use runtime.Use) *settings {
	s := &settings{
		id: bridgeID(stepped(use.Setting, "priority", 0, 61440, 4096))<<48 | bridgeID(use.Node.Address()),
		own: times{
			hello:        timerValue(use.Setting, "hello"),
			maxAge:       timerValue(use.Setting, "max_age"),
			forwardDelay: timerValue(use.Setting, "forward_delay"),
		},
	}
	if least := 2 * (s.own.hello + runtime.Second); s.own.maxAge < least {
		use.Refuse("max_age is so short that one lost BPDU would end the tree", fmt.Sprintf("make it at least 2 * (hello + 1s), which is %v", least))
	}
	if least := s.own.maxAge/2 + runtime.Second; s.own.forwardDelay < least {
		use.Get("forward_delay").Refuse("forward_delay is so short that a port could open on stale information",
			fmt.Sprintf("make it at least max_age / 2 + 1s, which is %v, or lower max_age", least))
	}
	if use.Protocol == "RSTP" {
		s.autoEdge = use.Get("auto_edge").Bool()
		s.holdCount = int(stepped(use.Setting, "hold_count", 1, 1000, 1))
	}
	for i, at := range g.Nodes[use.Node].Ports {
		s.ports = append(s.ports, portSettings{at: at, id: newPortID(128, i)})
	}
	return s
}

func readPort(g *runtime.Graph, use runtime.Use, bridge *settings) {
	if use.Port == runtime.None {
		use.Refuse(portProtocol+" is for ports", "select them, as in sw -> plc or sw.ports")
	}
	if bridge == nil {
		use.Refuse(g.Nodes[use.Node].Name+" runs no spanning tree protocol", "use RSTP or STP on it; a -> b is the port of a")
	}
	i := slices.Index(g.Nodes[use.Node].Ports, use.Port)
	p := &bridge.ports[i]
	if p.configured {
		use.Refuse(g.Ports[use.Port].Name+" already has a "+portProtocol, "give all settings of a port in one use")
	}
	p.configured = true
	p.id = newPortID(stepped(use.Setting, "priority", 0, 240, 16), i)
	p.adminEdge = use.Get("edge").Bool()
	if !use.Get("cost").IsNone() {
		p.fixedCost = uint32(stepped(use.Setting, "cost", 1, maxCost, 1))
	}
}

// stepped reads a number that must be one of least, least + step, ... most.
func stepped(of runtime.Setting, name string, least, most, step int64) int64 {
	setting := of.Get(name)
	n := setting.Int()
	if n < least || n > most || n%step != 0 {
		cure := fmt.Sprintf("choose from %d to %d", least, most)
		if step > 1 {
			cure += fmt.Sprintf(" in steps of %d", step)
		}
		setting.Refuse(fmt.Sprintf("%s cannot be %d", name, n), cure)
	}
	return n
}

// timerValue reads a time that must fit a BPDU.
func timerValue(of runtime.Setting, name string) runtime.Time {
	setting := of.Get(name)
	t := setting.Time()
	if t < wireTick || t > 255*runtime.Second {
		setting.Refuse(fmt.Sprintf("a BPDU cannot carry a %s of %v", name, t), "choose from 4ms to 255s")
	}
	return t
}
