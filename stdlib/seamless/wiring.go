package seamless

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// sets is a partition of the ports: each points to another of its set, and one to itself.
type sets []runtime.PortID

func newSets(ports int) sets {
	s := make(sets, ports)
	for i := range s {
		s[i] = runtime.PortID(i)
	}
	return s
}

func (s sets) find(p runtime.PortID) runtime.PortID {
	for s[p] != p {
		s[p] = s[s[p]]
		p = s[p]
	}
	return p
}

// join reports whether the two were in different sets.
func (s sets) join(a, b runtime.PortID) bool {
	a, b = s.find(a), s.find(b)
	s[b] = a
	return a != b
}

func (n *network) checkWiring() {
	n.segments = newSets(len(n.Ports))
	for id := range n.segments {
		port := runtime.PortID(id)
		n.segments.join(port, port.Peer())
		if node := &n.Nodes[n.Ports[port].Node]; node.Forwards {
			n.segments.join(node.Ports[0], port)
		}
	}
	for _, d := range n.devices {
		for _, p := range d.ports {
			if p.tag == runtime.HSRTag {
				n.checkRingPort(d, p.id)
				n.segments.join(d.ports[0].id, p.id)
			}
		}
	}
	n.checkLANs()
	n.checkCouplings()
}

func (n *network) checkRingPort(d *device, port runtime.PortID) {
	link, peer := &n.Links[port.Link()], n.Ports[port.Peer()].Node
	switch other := n.at[peer]; {
	case other == nil || other.ports[other.index(port.Peer())].tag != runtime.HSRTag:
		d.Target.Refuse(fmt.Sprintf("the ring port %s does not lead to a ring port of %s", n.Ports[port].Name, n.Nodes[peer].Name),
			"link east and west to those of an HSRNode, RedBox or QuadBox; other nodes join a ring at a RedBox's interlink")
	case link.HalfDuplex:
		d.Target.Refuse(fmt.Sprintf("HSR needs full duplex, and %s is half duplex", link.Name), "make the links of the ring full duplex")
	}
}

// checkLANs makes sure that each LAN of PRP is either A or B.
func (n *network) checkLANs() {
	first := map[runtime.PortID]attachment{}
	for _, d := range n.devices {
		for _, p := range d.ports {
			if p.tag != runtime.PRPTrailer {
				continue
			}
			lan := n.segments.find(p.id)
			if other, known := first[lan]; !known {
				first[lan] = p
			} else if other.lane != p.lane {
				d.Target.Refuse(
					fmt.Sprintf("%s is for LAN %c and %s for LAN %c, but they are on one LAN", n.Ports[other.id].Name, 'A'+other.lane, n.Ports[p.id].Name, 'A'+p.lane),
					"link every port a to one LAN and every port b to another, with no link between the two")
			}
		}
	}
}

// checkCouplings makes sure that RedBoxes join rings, PRP networks and ordinary LANs into a tree.
// Round a loop a frame would be numbered anew or come back into its LAN, and no node would know it again.
func (n *network) checkCouplings() {
	type coupling struct {
		ring        runtime.PortID
		netID, lane uint8
	}
	joined, couplers := append(sets(nil), n.segments...), map[coupling]*device{}
	var boxes []*device
	for _, d := range n.devices {
		if !d.isHSR() {
			joined.join(d.ports[0].id, d.ports[1].id)
		}
		if d.proxies() {
			boxes = append(boxes, d)
		}
		if d.netID == 0 {
			continue
		}
		port := d.ports[interlinkIndex]
		key := coupling{n.segments.find(d.ports[0].id), d.netID, port.lane}
		if other := couplers[key]; other != nil {
			d.Target.Refuse(fmt.Sprintf("%s and %s both couple LAN %c of PRP network %d to the same ring", other.name, d.name, 'A'+port.lane, d.netID),
				"give each LAN one RedBox, and each PRP network its own net_id")
		}
		couplers[key] = d
		key.lane ^= 1
		if twin := couplers[key]; twin != nil {
			joined.join(port.id, twin.ports[interlinkIndex].id) // the two are one coupling
		} else {
			boxes = append(boxes, d)
		}
	}
	for _, d := range boxes {
		if !joined.join(d.ports[0].id, d.ports[interlinkIndex].id) {
			d.Target.Refuse(d.name+" closes a loop: its two sides are already joined by another RedBox",
				"join them once; a PRP network takes one RedBox a LAN, in the modes hsr_prp_a and hsr_prp_b and with the same net_id")
		}
	}
}
