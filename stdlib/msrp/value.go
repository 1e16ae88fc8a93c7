package msrp

import (
	"cmp"

	"github.com/netrial/netrial/runtime"
)

// kind is an attribute type, by its number on the wire.
type kind uint8

const (
	talkerAdvertise kind = 1 + iota
	talkerFailed
	listener
	domain
)

// value is the content of an attribute. What its kind does not use is zero.
type value struct {
	kind kind
	id   uint64 // of the stream, or of a domain's class

	destination       runtime.MAC
	vlan              uint16
	frameSize, frames uint16 // the largest payload, and how many of them in a class interval
	priority          uint8
	rank              rank
	latency           uint32 // accumulated, in nanoseconds

	bridge  uint64 // that has refused a talker
	failure failure

	readiness readiness
}

// key names an attribute. Talker Advertise and Talker Failed share one, since each replaces the other at once.
type key struct {
	kind kind
	id   uint64
}

func (v value) key() key {
	if v.kind == talkerFailed {
		return key{talkerAdvertise, v.id}
	}
	return key{v.kind, v.id}
}

func (k key) compare(other key) int {
	return cmp.Or(cmp.Compare(k.kind, other.kind), cmp.Compare(k.id, other.id))
}

// next returns the value that follows in a vector.
func (v value) next() value {
	v.id++
	switch v.kind {
	case talkerAdvertise, talkerFailed:
		v.destination++
	case domain:
		v.priority++
	}
	return v
}

// What a frame takes on the wire besides its payload.
const (
	headers        = 22 // with the tag and the FCS
	preambleAndGap = 20
	gap            = 12
)

// wireBytes returns how long a talker's largest frame holds the wire.
func (v value) wireBytes() runtime.Size {
	return max(runtime.Size(v.frameSize)+headers, runtime.MinFrame) + preambleAndGap
}

// bandwidth returns what a talker reserves.
func (v value) bandwidth(c class) runtime.Rate {
	return 8 * runtime.Rate(v.wireBytes()) * runtime.Rate(v.frames) * runtime.Rate(runtime.Second/c.interval())
}

type rank uint8

const (
	emergency rank = iota
	normal
)

// class is a stream reservation class.
type class uint8

const (
	classA class = iota
	classB
	classCount
)

func (c class) id() uint64             { return 6 - uint64(c) }
func (c class) interval() runtime.Time { return 125 * runtime.Microsecond << c }
func (c class) String() string         { return "AB"[c : c+1] }

// readiness is what a listener declares. Its values merge by bitwise or.
type readiness uint8

const (
	ignore readiness = iota
	askingFailed
	ready
	readyFailed
)

func (r readiness) isReady() bool { return r&ready != 0 }

// failure is the code of a Talker Failed.
type failure uint8

const (
	noBandwidth   failure = 1
	evicted       failure = 6
	notCapable    failure = 8
	noSuchClass   failure = 13
	frameTooLarge failure = 14
	vlanForbidden failure = 17
	vlanUntagged  failure = 18
)

var reasons = map[failure]string{
	noBandwidth:   "not enough bandwidth",
	evicted:       "evicted by a higher rank",
	notCapable:    "egress port not AVB capable",
	noSuchClass:   "priority belongs to no class",
	frameTooLarge: "frame too large for the port",
	vlanForbidden: "VLAN forbidden on the egress port",
	vlanUntagged:  "VLAN untagged on the egress port",
}

// bridgeID is the node's address under the default bridge priority.
func bridgeID(n runtime.NodeID) uint64 { return 0x8000<<48 | uint64(n.Address()) }
