package runtime

import (
	"cmp"
	"slices"
)

// PrioritySource says where a switch finds the priority of an arriving frame.
type PrioritySource uint8

// The sources of a priority. Where a frame lacks one, the next in this list applies.
const (
	FromFrame PrioritySource = iota // what the frame came with, tagged or not
	FromTOS                         // the top three bits of an IPv4 header's TOS field
	FromTag
	FromPort
)

const (
	defaultVLAN        = 1
	vlanTag       Size = 4
	ipv4EtherType      = 0x0800

	notInVLAN = "not in VLAN"
)

func (r *Rules) statesVLANs() bool {
	return r.PVID != 0 || len(r.TaggedVLANs) > 0 || len(r.UntaggedVLANs) > 0
}

// carries reports whether the port is a member of an 802.1Q VLAN, and whether its frames leave with a tag.
func (r *Rules) carries(vlan uint16) (member, tagged bool) {
	if _, tagged = slices.BinarySearch(r.TaggedVLANs, vlan); tagged || vlan == cmp.Or(r.PVID, defaultVLAN) {
		return true, tagged
	}
	_, member = slices.BinarySearch(r.UntaggedVLANs, vlan)
	return member, false
}

// Carries reports whether a switch sends the frames of a VLAN by a port, and whether a tag is on them then.
func (g *Graph) Carries(port PortID, vlan uint16) (member, tagged bool) {
	if !slices.ContainsFunc(g.Nodes[g.Ports[port].Node].Ports, func(p PortID) bool { return g.Ports[p].statesVLANs() }) {
		return true, true
	}
	return g.Ports[port].carries(vlan)
}

func (r *Rules) sharesPortVLAN(other *Rules) bool {
	return r.PortVLANs == 0 || other.PortVLANs == 0 || r.PortVLANs&other.PortVLANs != 0
}

// classify gives an arriving frame its priority and VLAN, and reports whether its port is a member of that.
func (b *bridge) classify(in *Rules, f *Frame) bool {
	switch from := in.PriorityFrom; {
	case from == FromFrame && !in.StatesPriority:
	case from == FromTOS && f.EtherType == ipv4EtherType && len(f.Payload) > 1:
		f.Priority = f.Payload[1] >> 5
	case from == FromPort || !f.Tagged:
		f.Priority = in.DefaultPriority
	}
	if !b.readsTags {
		return true
	}
	if !f.Tagged || f.VLAN == 0 {
		f.VLAN = cmp.Or(in.PVID, defaultVLAN)
	}
	member, _ := in.carries(f.VLAN)
	return member
}

// vlanOf returns the VLAN of a frame inside the switch. One that the switch has made itself may not have been given any.
func (b *bridge) vlanOf(f *Frame) uint16 {
	if b.readsTags && f.VLAN == 0 {
		return defaultVLAN
	}
	return f.VLAN
}

// dress adds or removes the tag of a frame that is to leave by a port, or reports that the port is not in its VLAN.
func (s *sim) dress(n *node, f *Frame, port PortID) bool {
	out := &s.ports[port].spec.Rules
	if f.ingress != None && !out.sharesPortVLAN(&s.ports[f.ingress].spec.Rules) {
		return false
	}
	return n.bridge.retag(out, f)
}

func (b *bridge) retag(out *Rules, f *Frame) bool {
	if !b.readsTags {
		return true
	}
	vlan := b.vlanOf(f)
	member, tagged := out.carries(vlan)
	switch {
	case !member:
		return false
	case tagged && !f.Tagged:
		f.Size += vlanTag
	case !tagged && f.Tagged:
		f.Size -= min(vlanTag, max(f.bareSize()-MinFrame, 0))
	}
	if f.Tagged, f.VLAN = tagged, vlan; !tagged {
		f.VLAN = 0
	}
	return true
}
