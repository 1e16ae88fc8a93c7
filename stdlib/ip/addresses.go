package ip

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// Automatic subnets begin at 10.0.0.0, and are /24 unless they need more room.
const (
	firstAutomatic inet.Address = 10 << 24
	automaticBits               = 24
)

func readAddress(setting runtime.Setting) inet.Address {
	a, ok := inet.ParseAddress(setting.Text())
	if !ok || a == 0 {
		setting.Refuse(fmt.Sprintf("%q is no IPv4 address", setting.Text()), `write four numbers from 0 to 255, as in "192.168.1.5"`)
	}
	return a
}

func readPrefix(setting runtime.Setting, example string) (inet.Address, inet.Subnet) {
	a, subnet, ok := inet.ParsePrefix(setting.Text())
	if !ok {
		setting.Refuse(fmt.Sprintf("%q is no IPv4 address with a prefix length", setting.Text()), fmt.Sprintf("write it as in %q", example))
	}
	return a, subnet
}

func readSubnet(setting runtime.Setting) inet.Subnet {
	a, subnet := readPrefix(setting, "192.168.1.0/24")
	if a != subnet.First {
		setting.Refuse(setting.Text()+" is an address within a subnet", fmt.Sprintf("write the subnet as %q", subnet))
	}
	return subnet
}

// assignable returns the addresses of a subnet that interfaces may have: all but its first and last, unless that leaves none (RFC 3021).
func assignable(s inet.Subnet) inet.Subnet {
	if s.Last-s.First < 2 {
		return s
	}
	return inet.Subnet{First: s.First + 1, Last: s.Last - 1}
}

// stateAddress gives an interface whatever its use says of its address and subnet.
func (n *network) stateAddress(i *iface, use *runtime.Use) {
	address, subnet := use.Get("address"), use.Get("subnet")
	where := address
	switch {
	case address.IsNone() && subnet.IsNone():
		return
	case address.IsNone():
		i.subnet, where = readSubnet(subnet), subnet
	case subnet.IsNone() || strings.Contains(address.Text(), "/"):
		i.address, i.subnet = readPrefix(address, "192.168.1.5/24")
		if !subnet.IsNone() && readSubnet(subnet) != i.subnet {
			subnet.Refuse(address.Text()+" has another subnet than "+subnet.Text(), "leave the subnet out")
		}
	default:
		i.address, i.subnet = readAddress(address), readSubnet(subnet)
	}
	if i.subnet.First>>24 == 0 || i.subnet.Last>>24 >= 224 {
		where.Refuse(fmt.Sprintf("%v is no subnet for hosts", i.subnet), "keep it between 1.0.0.0 and 223.255.255.255")
	}
	if !address.IsNone() {
		n.own(i, i.address, address)
	}
}

// own books a stated address.
func (n *network) own(i *iface, a inet.Address, where runtime.Setting) {
	if usable := assignable(i.subnet); !usable.Contains(a) {
		where.Refuse(fmt.Sprintf("%v is no host address of %v", a, i.subnet), fmt.Sprintf("give one from %v to %v", usable.First, usable.Last))
	}
	for _, other := range n.owners[a] {
		if other.address == a || other.host == i.host {
			where.Refuse(fmt.Sprintf("%s cannot have the address %v: %s has it already", i.host.name, a, other.host.name),
				"give each its own, or state only the subnet")
		}
	}
	n.owners[a] = append(n.owners[a], i)
}

// addVirtualAddress books an address that a node's protocol may claim.
func (n *network) addVirtualAddress(use *runtime.Use) {
	h, setting := n.hosts[use.Node], use.Get("address")
	a := readAddress(setting)
	i := h.interfaceFor(a)
	if i == nil {
		setting.Refuse(fmt.Sprintf("the virtual address %v lies in no subnet of %s", a, h.name),
			fmt.Sprintf("state that subnet, as in: use IPv4 on %s { subnet = %q }", h.name, inet.SubnetOf(a, automaticBits)))
	}
	n.own(i, a, setting)
	h.virtual = append(h.virtual, a)
}

// segments returns the sets of interfaces that share a LAN and a VLAN, in the order of their first nodes.
func (n *network) segments() [][]*iface {
	// A host with one interface on two LANs, as with PRP, makes them one segment.
	joined := newUnion(len(n.graph.Ports))
	for i := range n.eachInterface {
		for _, l := range i.lans {
			joined.join(l, i.lans[0])
		}
	}
	type key struct {
		lan  lan
		vlan uint16
	}
	var segments [][]*iface
	index := map[key]int{}
	for i := range n.eachInterface {
		k := key{lan(^i.host.id), i.vlan} // a node without links is alone
		if len(i.lans) > 0 {
			k.lan = joined.find(i.lans[0])
		}
		if _, known := index[k]; !known {
			index[k], segments = len(segments), append(segments, nil)
		}
		segments[index[k]] = append(segments[index[k]], i)
	}
	return segments
}

func (i *iface) hasSubnet() bool { return i.subnet != inet.Subnet{} }

// assignSubnets gives each interface without a subnet the first that is stated in its segment, or else a free one.
func (n *network) assignSubnets() {
	var stated []inet.Subnet
	for i := range n.eachInterface {
		if i.hasSubnet() && !slices.Contains(stated, i.subnet) {
			stated = append(stated, i.subnet)
		}
	}
	next := firstAutomatic
	for _, segment := range n.segments() {
		var subnet inet.Subnet
		if at := slices.IndexFunc(segment, (*iface).hasSubnet); at >= 0 {
			subnet = segment[at].subnet
		} else {
			subnet = freeSubnet(next, len(segment), stated)
			next = subnet.Last + 1
		}
		if subnet.Last>>24 >= 224 {
			segment[0].cause.Refuse("no subnet is free for "+segment[0].host.name, "state one, or make the stated ones smaller")
		}
		for _, i := range segment {
			if !i.hasSubnet() {
				i.subnet = subnet
			}
		}
	}
	for h := range n.eachHost {
		h.checkSubnets()
	}
}

// freeSubnet returns the first subnet from an address on that has room for some interfaces and overlaps none of those taken.
func freeSubnet(from inet.Address, interfaces int, taken []inet.Subnet) inet.Subnet {
	const spare = 10 // the first and last address, and a few virtual ones
	length := min(automaticBits, 32-bits.Len(uint(interfaces+spare-1)))
	for {
		subnet := inet.SubnetOf(inet.SubnetOf(from-1, length).Last+1, length)
		at := slices.IndexFunc(taken, subnet.Overlaps)
		if at < 0 {
			return subnet
		}
		from = max(taken[at].Last, subnet.Last) + 1
	}
}

// checkSubnets makes sure that an address tells which of a host's interfaces leads to it.
func (h *host) checkSubnets() {
	for at, i := range h.interfaces {
		for _, earlier := range h.interfaces[:at] {
			if i.subnet.Overlaps(earlier.subnet) {
				i.cause.Refuse(fmt.Sprintf("two interfaces of %s have subnets that overlap: %v and %v", h.name, earlier.subnet, i.subnet),
					"use IPv4 once on each node, or give each interface a subnet of its own")
			}
		}
	}
}

// assignAddresses gives each interface without an address the lowest that is free in its subnet.
func (n *network) assignAddresses() {
	next := map[inet.Subnet]inet.Address{}
	for i := range n.eachInterface {
		if i.address != 0 {
			continue
		}
		usable := assignable(i.subnet)
		a := max(next[i.subnet], usable.First)
		for n.owners[a] != nil {
			a++
		}
		if a > usable.Last {
			i.cause.Refuse(fmt.Sprintf("subnet %v has no address left for %s", i.subnet, i.host.name), "give the subnet a shorter prefix")
		}
		i.address, n.owners[a], next[i.subnet] = a, []*iface{i}, a+1
	}
}
