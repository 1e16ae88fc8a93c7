package spanning

import (
	"cmp"
	"encoding/binary"

	"github.com/netrial/netrial/runtime"
)

const (
	bridgeGroup runtime.MAC = 0x01_80_C2_00_00_00
	// header is LLC's two service access points and control byte, then the protocol identifier.
	header = "\x42\x42\x03\x00\x00"
	// wireTick is the unit of the times in a BPDU.
	wireTick = runtime.Second / 256
	// agePerHop is what each bridge adds to the age of the root's information.
	agePerHop = runtime.Second
)

// bridgeID is a priority of 16 bits above an address.
type bridgeID uint64

func (id bridgeID) address() runtime.MAC { return runtime.MAC(id) & runtime.Broadcast }

// portID is a priority of 4 bits above a number from 1.
type portID uint16

func newPortID(priority int64, index int) portID { return portID(priority<<8) | portID(index+1) }

// vector is a path to the root, as a port of a bridge offers it.
type vector struct {
	root   bridgeID
	cost   uint32
	bridge bridgeID
	port   portID
}

// compare is negative if v is the better path.
func (v vector) compare(w vector) int {
	return cmp.Or(cmp.Compare(v.root, w.root), cmp.Compare(v.cost, w.cost), cmp.Compare(v.bridge, w.bridge), cmp.Compare(v.port, w.port))
}

// times travel from the root with its vector.
type times struct {
	age, maxAge, hello, forwardDelay runtime.Time
}

type kind uint8

const (
	configuration kind = 0x00
	rapidTree     kind = 0x02
	notification  kind = 0x80 // of a topology change
)

type flags uint8

const (
	changeFlag      flags = 0x01
	proposalFlag    flags = 0x02
	alternateFlags  flags = 0x04
	rootFlags       flags = 0x08
	designatedFlags flags = 0x0C
	roleFlags       flags = 0x0C
	learningFlag    flags = 0x10
	forwardingFlag  flags = 0x20
	agreementFlag   flags = 0x40
	changeAckFlag   flags = 0x80
)

func (f flags) has(flag flags) bool { return f&flag != 0 }

func (f flags) when(condition bool) flags {
	if condition {
		return f
	}
	return 0
}

// bpdu is a bridge protocol data unit. A notification has only its kind.
type bpdu struct {
	kind  kind
	flags flags
	vector
	times
}

func (m *bpdu) appendTo(b []byte) []byte {
	version := byte(0)
	if m.kind == rapidTree {
		version = 2
	}
	b = append(append(b, header...), version, byte(m.kind))
	if m.kind == notification {
		return b
	}
	b = append(b, byte(m.flags))
	b = binary.BigEndian.AppendUint64(b, uint64(m.root))
	b = binary.BigEndian.AppendUint32(b, m.cost)
	b = binary.BigEndian.AppendUint64(b, uint64(m.bridge))
	b = binary.BigEndian.AppendUint16(b, uint16(m.port))
	for _, t := range [...]runtime.Time{m.age, m.maxAge, m.hello, m.forwardDelay} {
		b = binary.BigEndian.AppendUint16(b, uint16(min((t+wireTick/2)/wireTick, 0xFFFF)))
	}
	if m.kind == rapidTree {
		b = append(b, 0) // no version 1 information follows
	}
	return b
}

// parse reads what follows the length field of a frame.
func parse(b []byte) (m bpdu, ok bool) {
	if len(b) < len(header)+2 || string(b[:len(header)]) != header {
		return m, false
	}
	m.kind, b = kind(b[len(header)+1]), b[len(header)+2:]
	if m.kind == notification {
		return m, true
	}
	if len(b) < 31 || m.kind != configuration && m.kind != rapidTree {
		return m, false
	}
	be := binary.BigEndian
	timeAt := func(i int) runtime.Time { return runtime.Time(be.Uint16(b[i:])) * wireTick }
	m.flags = flags(b[0])
	m.vector = vector{bridgeID(be.Uint64(b[1:])), be.Uint32(b[9:]), bridgeID(be.Uint64(b[13:])), portID(be.Uint16(b[21:]))}
	m.times = times{timeAt(23), timeAt(25), timeAt(27), timeAt(29)}
	return m, true
}
