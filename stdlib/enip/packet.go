package enip

import (
	"encoding/binary"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

// The two items of a class 1 packet, in the common packet format.
const (
	sequencedAddress = 0x8002
	connectedData    = 0x00B1

	itemsSize   runtime.Size = 18 // up to where the second item's data begins
	countSize   runtime.Size = 2
	runIdleSize runtime.Size = 4
)

// headerSize returns what lies between the UDP header and the I/O data.
func (c *connection) headerSize() runtime.Size {
	if c.runIdle {
		return itemsSize + countSize + runIdleSize
	}
	return itemsSize + countSize
}

// writePacket puts CIP's headers, which are little-endian, into a frame that so far holds a datagram of zeros.
func (c *connection) writePacket(f *runtime.Frame, number int64, count uint16) {
	datagram, length := inet.Packet(f.Payload).Datagram()
	if length < c.headerSize() {
		panic(&runtime.Abort{Message: "the payload of " + c.String() + " has no room for its headers", Cure: "leave a connection's size and payload alone"})
	}
	var room [itemsSize + countSize + runIdleSize]byte
	order := binary.LittleEndian
	b := order.AppendUint16(room[:0], 2)
	b = order.AppendUint16(order.AppendUint16(b, sequencedAddress), 8)
	b = order.AppendUint32(order.AppendUint32(b, uint32(c.id)), uint32(number+1))
	b = order.AppendUint16(order.AppendUint16(b, connectedData), uint16(length-itemsSize))
	b = order.AppendUint16(b, count)
	if c.runIdle {
		const run = 1
		b = order.AppendUint32(b, run)
	}
	f.Payload = datagram.Append(f.Payload[:0], b, length)
}
