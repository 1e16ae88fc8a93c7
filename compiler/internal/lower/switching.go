package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

const highestVLAN = 4094

var (
	portStates = map[string]runtime.PortState{
		"forwarding": runtime.Forwarding, "learning": runtime.Learning, "blocking": runtime.Blocking, "disabled": runtime.Disabled,
	}
	prioritySources = map[string]runtime.PrioritySource{
		"frame": runtime.FromFrame, "tos": runtime.FromTOS, "tag": runtime.FromTag, "port": runtime.FromPort,
	}
)

// limit is for a count that may be left out, which gives 0.
func (s setting) limit() int32 {
	if s.IsNone() {
		return 0
	}
	s.require(s.Int() >= 1, "at least 1, or none for no limit")
	return int32(s.between(1, math.MaxInt32))
}

// bits turns a list of numbers into a set, with the lowest possible number as bit 0.
func (s setting) bits(low, high int64) (set uint64) {
	for _, item := range s.items() {
		set |= 1 << (item.between(low, high) - low)
	}
	return set
}

func buffer(s setting) int64 {
	if s.IsNone() {
		return 0
	}
	s.require(s.Size() >= runtime.MinFrame, "at least 64B, or none for no limit")
	return int64(s.Size())
}

func addresses(s setting) (list []runtime.MAC) {
	for _, item := range s.items() {
		if _, isNode := item.value.(*model.Node); isNode {
			list = append(list, item.AsNode().Address())
		} else {
			list = append(list, item.MAC())
		}
	}
	return list
}

func pvid(s setting) uint16 {
	if s.IsNone() {
		return 0
	}
	return uint16(s.between(1, highestVLAN))
}

func vlans(s setting) (list []uint16) {
	for _, item := range s.items() {
		list = append(list, uint16(item.between(1, highestVLAN)))
	}
	slices.Sort(list)
	return list
}

func portVLANs(s setting) uint64 {
	s.require(s.IsNone() || len(s.items()) > 0, "a list of at least one VLAN, or none for all")
	return s.bits(1, 64)
}

func defaultPriority(object setting) func(*port) {
	given, priority := object.get("default_priority"), int64(0)
	if !given.IsNone() {
		priority = given.between(0, 7)
	}
	return func(p *port) { p.StatesPriority, p.DefaultPriority = !given.IsNone(), uint8(priority) }
}

// misfit is a parameter whose value does not go with the rest of the network.
type misfit struct{ param, message, cure string }

// switching refuses the settings of switches and cables that would be ignored or cannot work, at the start or after a timed event.
func (l *lowering) switching() {
	w, g := l.world, l.graph
	check := func(m *misfit, where func(param string) lang.Span) {
		if m != nil {
			eval.Fail(where(m.param), m.cure, "%s", m.message)
		}
	}
	for i, n := range w.Nodes {
		check(nodeMisfit(g, &g.Nodes[i]), n.Where)
		for _, p := range n.Ports {
			check(portMisfit(g, &g.Ports[p.ID]), p.Where)
		}
	}
	for i, cable := range w.Links {
		check(linkMisfit(&g.Links[i]), cable.Where)
	}
	for i, at := range w.Timed {
		for _, action := range g.Timed[i].Actions {
			for _, c := range action.Changes {
				check(changeMisfit(g, &c), func(string) lang.Span { return at.Statement.Span })
			}
		}
	}
	if id, receiver := g.CutOff(); id != runtime.None {
		src := &g.Sources[id]
		eval.Fail(l.instances[id].At, "make every port on the way a member of the flow's VLAN, with pvid, tagged_vlans or port_vlans",
			"VLANs keep flow %s from getting from %s to %s", g.Flows[src.Flow], g.Nodes[src.Node].Name, g.Nodes[receiver].Name)
	}
}

func changeMisfit(g *runtime.Graph, c *runtime.Change) *misfit {
	switch c.Kind {
	case runtime.NodeTarget:
		return nodeMisfit(g, changed(g.Nodes[c.Index], c.Node))
	case runtime.PortTarget:
		return portMisfit(g, changed(g.Ports[c.Index], c.Port))
	case runtime.LinkTarget:
		return linkMisfit(changed(g.Links[c.Index], c.Link))
	}
	return nil
}

func changed[T any](vertex T, edit func(*T)) *T {
	edit(&vertex)
	return &vertex
}

// need is a parameter that only a switch heeds, or only one that learns.
type need struct {
	param           string
	given, learning bool
}

func unmet(n *node, needs ...need) *misfit {
	for _, need := range needs {
		switch {
		case !need.given:
		case !n.Forwards:
			return &misfit{need.param, fmt.Sprintf("%s is for switches, and %s does not forward", need.param, n.Name), "set it on the switch's side, as in `set (sw -> plc)." + need.param + " = ...`"}
		case need.learning && !n.Learning:
			return &misfit{need.param, fmt.Sprintf("this %s needs a switch that learns, and %s follows fixed routes", need.param, n.Name), "set learning = true on it"}
		}
	}
	return nil
}

func nodeMisfit(g *runtime.Graph, n *node) *misfit {
	if !n.Forwards && !n.OwnRelay && n.CutThrough > 0 {
		return &misfit{"cut_through", n.Name + " cannot cut through, since it is no ordinary switch that forwards", "leave cut_through out on this node"}
	}
	for _, id := range n.Ports {
		if cable := &g.Links[id.Link()]; n.CutThrough > 0 && (cable.HalfDuplex || g.Ports[id].Pausable) {
			return &misfit{"cut_through", fmt.Sprintf("%s cannot cut through, since %s has half duplex or Pause", n.Name, cable.Name), "leave cut_through out on this switch"}
		}
	}
	return unmet(n, need{"table_size", n.TableSize > 0, true})
}

func portMisfit(g *runtime.Graph, p *port) *misfit {
	for _, vlan := range p.UntaggedVLANs {
		if _, tagged := slices.BinarySearch(p.TaggedVLANs, vlan); tagged {
			return &misfit{"untagged_vlans", fmt.Sprintf("VLAN %d is both tagged and untagged at %s", vlan, p.Name), "list it in one of the two"}
		}
	}
	return unmet(&g.Nodes[p.Node],
		need{"state", p.State == runtime.Learning || p.State == runtime.Blocking, true},
		need{"locked", len(p.Locked) > 0, true},
		need{"pvid", p.PVID != 0, true},
		need{"tagged_vlans", len(p.TaggedVLANs) > 0, true},
		need{"untagged_vlans", len(p.UntaggedVLANs) > 0, true},
		need{"port_vlans", p.PortVLANs != 0, true},
		need{"priority_from", p.PriorityFrom != runtime.FromFrame, false},
		need{"default_priority", p.StatesPriority, false},
	)
}

func linkMisfit(cable *link) *misfit {
	if cable.HalfDuplex && cable.Rate > runtime.MaxHalfDuplexRate {
		return &misfit{"duplex", cable.Name + " is too fast for half duplex, which Ethernet has only up to 1Gbps", "lower the rate, or use full duplex"}
	}
	return nil
}
