package ip

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// route leads to a subnet through a router.
type route struct {
	to  inet.Subnet
	via inet.Address
}

var everywhere = inet.SubnetOf(0, 0)

// nextHop returns to whom a host hands a packet, and by which interface. That is nil if it has no route.
func (h *host) nextHop(to inet.Address) (inet.Address, *iface) {
	direct := h.interfaceFor(to)
	for _, r := range h.routes {
		if r.to.Contains(to) && (direct == nil || r.to.Bits() > direct.subnet.Bits()) {
			return r.via, h.interfaceFor(r.via)
		}
	}
	return to, direct
}

func (h *host) addStatedRoutes(use *runtime.Use) {
	for _, r := range use.Get("routes").Items() {
		h.addStatedRoute(readSubnet(r.Get("to")), r.Get("via"))
	}
	if gateway := use.Get("gateway"); !gateway.IsNone() {
		h.addStatedRoute(everywhere, gateway)
	}
}

func (h *host) addStatedRoute(to inet.Subnet, setting runtime.Setting) {
	via := readAddress(setting)
	if h.interfaceFor(via) == nil {
		setting.Refuse(fmt.Sprintf("the router %v lies in no subnet of %s", via, h.name), "give an address in "+h.interfaces[0].subnet.String())
	}
	if slices.ContainsFunc(h.routes, func(r route) bool { return r.to == to && r.via != via }) {
		setting.Refuse(fmt.Sprintf("%s has two routes to %v", h.name, to), "keep one of them")
	}
	h.routes = append(h.routes, route{to, via})
}

// addAutomaticRoutes gives each host without a stated route one to every subnet, through the fewest routers.
func (n *network) addAutomaticRoutes() {
	var subnets []inet.Subnet
	members := map[inet.Subnet][]*iface{}
	for i := range n.eachInterface {
		if members[i.subnet] == nil {
			subnets = append(subnets, i.subnet)
		}
		members[i.subnet] = append(members[i.subnet], i)
	}
	found := map[*host][]route{}
	for _, goal := range subnets {
		var open []*host
		reached := map[*host]bool{}
		reach := func(h *host) {
			if reached[h] = true; h.router {
				open = append(open, h)
			}
		}
		for _, i := range members[goal] {
			reach(i.host)
		}
		for ; len(open) > 0; open = open[1:] {
			for _, gate := range open[0].interfaces {
				for _, i := range members[gate.subnet] {
					if !reached[i.host] && i.reaches(gate) {
						found[i.host] = append(found[i.host], route{goal, gate.addressFor(i.host)})
						reach(i.host)
					}
				}
			}
		}
	}
	for h := range n.eachHost {
		if h.routes == nil {
			h.routes = found[h]
		}
		slices.SortStableFunc(h.routes, func(a, b route) int { return cmp.Compare(b.to.Bits(), a.to.Bits()) })
	}
}

// addressFor returns the address by which a host best knows a router's interface: a virtual one, which outlives the router.
func (gate *iface) addressFor(h *host) inet.Address {
	for _, a := range gate.host.virtual {
		if gate.subnet.Contains(a) && !slices.Contains(h.virtual, a) {
			return a
		}
	}
	return gate.address
}

// trace follows the routes from the last of some hosts to an address, through every router that may hold a virtual one.
// It returns the number of steps, or why a packet would not arrive.
func (n *network) trace(path []*host, to inet.Address) (steps int, obstacle string) {
	h := path[len(path)-1]
	next, out := h.nextHop(to)
	switch {
	case out == nil:
		return 0, fmt.Sprintf("%s has no route to %v", h.name, to)
	case n.owners[next] == nil:
		return 0, fmt.Sprintf("the route of %s leads to %v, which no node has", h.name, next)
	case len(path) > inet.DefaultTTL:
		return 0, fmt.Sprintf("the time to live runs out at %s", h.name)
	}
	for _, in := range n.owners[next] {
		further := 0
		switch {
		case !out.reaches(in):
			obstacle = fmt.Sprintf("%s looks for %v in its own subnet, but %s has it in another LAN or VLAN", h.name, next, in.host.name)
		case next == to:
		case slices.ContainsFunc(n.owners[to], func(i *iface) bool { return i.host == in.host }):
			further = 1
		case !in.host.router:
			obstacle = fmt.Sprintf("the route of %s leads to %s, which is no Router", h.name, in.host.name)
		case slices.Contains(path, in.host):
			obstacle = fmt.Sprintf("the route of %s leads back to %s", h.name, in.host.name)
		default:
			further, obstacle = n.trace(append(path, in.host), to)
		}
		if obstacle != "" {
			return 0, obstacle
		}
		steps = max(steps, 1+further)
	}
	return steps, ""
}
