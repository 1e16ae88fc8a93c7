// Package seamless implements HSR and PRP (IEC 62439-3).
//
// Every kind of node is one [device]: a layer that takes the place of the node's relay, offers each frame to the
// outputs that it may take, and remembers which have had it. The kinds differ only in their ports.
package seamless

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Parts implements HSRNode, PRPNode, RedBox and QuadBox.
var Parts = []runtime.Part{{Protocols: []string{"_HSR", "_PRP"}, Install: install}}

// outputs is a set of a device's ports, one bit each in their order, and of its application.
type outputs uint8

const (
	// A RedBox's interlink follows its pair of ports.
	interlinkIndex         = 2
	interlink      outputs = 1 << interlinkIndex
	application    outputs = 1 << 4
	// local stands for the port of a frame that the node itself has made.
	local = 4
)

// attachment is a port of a device.
type attachment struct {
	id   runtime.PortID
	tag  runtime.RedundancyKind // that frames carry here
	lane uint8                  // 0 for east and LAN A, 1 for west and LAN B
}

// device is what is fixed about a node.
type device struct {
	runtime.Use
	name  string
	ports []attachment
	// reach holds the ports by which a frame may leave, for each that it may come by.
	reach  [local + 1]outputs
	redBox bool
	netID  uint8 // of the PRP network at its interlink, or 0

	entryForget, lifeCheck, ageing runtime.Time
	// quickestWrap is the least time in which the wires let any node use up all sequence numbers.
	quickestWrap runtime.Time
	phase        runtime.Stream
	// serves holds the ordinary receivers of each source for which this is the last device on the way.
	serves map[runtime.SourceID][]runtime.NodeID
}

func (d *device) index(port runtime.PortID) int {
	for i := range d.ports {
		if d.ports[i].id == port {
			return i
		}
	}
	return local
}

func (d *device) isHSR() bool { return d.ports[0].tag == runtime.HSRTag }

// proxies reports whether the device stands in for ordinary hosts.
func (d *device) proxies() bool { return d.redBox && d.netID == 0 }

// network is a graph with its devices.
type network struct {
	*runtime.Graph
	devices []*device
	at      []*device // by node; nil for an ordinary one
	// segments joins the ports of each ordinary LAN, and those of each ring with the rings coupled to it.
	segments sets
}

func install(g *runtime.Graph, uses []runtime.Use) {
	n := &network{Graph: g, at: make([]*device, len(g.Nodes))}
	fastest := runtime.Rate(1)
	for _, use := range uses {
		d := newDevice(g, use)
		n.devices, n.at[use.Node] = append(n.devices, d), d
		for _, p := range d.ports {
			fastest = max(fastest, g.Links[p.id.Link()].Rate)
		}
	}
	n.checkWiring()
	n.checkChanges()
	f := &flood{network: n, sent: make([]int, len(g.Ports)), had: make([]int, len(g.Nodes))}
	f.findStandIns()
	uses[0].Later(func() { f.layRoutes(uses[0].Flow) })
	for _, d := range n.devices {
		const shortestOnWire = runtime.MinFrame + runtime.RedundancySize + 20
		d.quickestWrap = fastest.TimeFor(sequenceNumbers * shortestOnWire)
		d.Run(d.Node, runtime.BelowRelay, func(a *runtime.Agent) runtime.Protocol { return newEntity(a, d) })
	}
}

func newDevice(g *runtime.Graph, use runtime.Use) *device {
	node := &g.Nodes[use.Node]
	d := &device{
		Use: use, name: node.Name, ageing: node.Ageing, phase: g.NewStream("supervision of " + node.Name),
		entryForget: positive(use.Target, "entry_forget"),
	}
	if !use.Target.Get("life_check").IsNone() {
		d.lifeCheck = positive(use.Target, "life_check")
	}
	d.refuseBridging(node)
	node.OwnRelay = true

	tag := runtime.HSRTag
	if use.Protocol == "_PRP" {
		tag = runtime.PRPTrailer
	}
	for i, port := range use.Get("pairs").Items() {
		d.ports = append(d.ports, attachment{port.AsPort(), tag, uint8(i % 2)})
		g.Ports[port.AsPort()].Pair = uint8(1 + i/2)
	}
	d.attachOthers(g, slices.DeleteFunc(slices.Clone(node.Ports), func(p runtime.PortID) bool { return d.index(p) != local }))
	d.checkCutThrough(node)

	for in := range d.reach {
		d.reach[in] = (1<<len(d.ports) - 1) &^ (1 << in)
		if !d.isHSR() && in < interlinkIndex {
			d.reach[in] &= interlink // nothing passes between the LANs
		}
	}
	return d
}

// attachOthers makes the one port outside a RedBox's pair its interlink. No other device may have any.
func (d *device) attachOthers(g *runtime.Graph, others []runtime.PortID) {
	mode := d.Get("mode")
	d.redBox = !mode.IsNone()
	switch {
	case !d.redBox && len(others) > 0:
		d.Target.Refuse(fmt.Sprintf("%s has the link %s outside its named ports", d.name, g.Links[others[0].Link()].Name),
			"link it by its named ports alone, and attach ordinary nodes through a RedBox")
	case !d.redBox:
		return
	case len(others) != 1:
		d.Target.Refuse(fmt.Sprintf("%s has %d interlinks, and a RedBox has one", d.name, len(others)),
			"link one host to it, or one switch with several hosts")
	}
	port := attachment{id: others[0]}
	if lane := slices.Index([]string{"hsr_prp_a", "hsr_prp_b"}, mode.Text()); lane >= 0 {
		id := d.Target.Get("net_id")
		if id.Int() < 1 || id.Int() > 7 {
			id.Refuse(fmt.Sprintf("net_id %d does not fit the HSR tag", id.Int()), "give 1 to 7")
		}
		d.netID, port.tag, port.lane = uint8(id.Int()), runtime.PRPTrailer, uint8(lane)
	}
	d.ports = append(d.ports, port)
}

// refuseBridging refuses the settings of a switch's relay, which the device replaces.
func (d *device) refuseBridging(node *runtime.Node) {
	for _, setting := range []struct {
		name  string
		given bool
	}{
		{"forwarding", node.Forwards}, {"learning", node.Learning},
		{"buffer", node.Buffer > 0}, {"processor", node.OneProcessor},
	} {
		if setting.given {
			d.Target.Get(setting.name).Refuse(
				fmt.Sprintf("%s is for ordinary switches, and %s is of the type %s", setting.name, d.name, node.Type), "set it on those alone")
		}
	}
}

// checkChanges refuses the timed settings that a device would not heed.
func (n *network) checkChanges() {
	for _, timed := range n.Timed {
		for _, action := range timed.Actions {
			for _, change := range action.Changes {
				if change.Kind != runtime.NodeTarget || n.at[change.Index] == nil {
					continue
				}
				d, node := n.at[change.Index], n.Nodes[change.Index]
				change.Node(&node)
				d.checkCutThrough(&node)
				if d.refuseBridging(&node); node.Ageing != d.ageing {
					d.Target.Refuse("the ageing of "+d.name+" cannot change during a run", "set it without `at`")
				}
			}
		}
	}
}

func positive(of runtime.Setting, name string) runtime.Time {
	setting := of.Get(name)
	if setting.Time() == 0 {
		setting.Refuse(name+" must be above 0s", "give it a positive time")
	}
	return setting.Time()
}
