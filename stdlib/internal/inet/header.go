package inet

import (
	"encoding/binary"

	"github.com/netrial/netrial/runtime"
)

// EtherType marks a frame that holds IPv4.
const EtherType = 0x0800

// The sizes of the headers. We send no IP options.
const (
	HeaderSize runtime.Size = 20
	UDPSize    runtime.Size = 8
)

// DefaultTTL is the time to live with which Linux sends.
const DefaultTTL = 64

const (
	udpProtocol  = 17
	dontFragment = 0x4000
)

// Datagram is what the IPv4 and UDP headers of a datagram say.
type Datagram struct {
	Source, Destination         Address
	SourcePort, DestinationPort uint16
	TOS, TTL                    uint8
	ID                          uint16
}

// Append adds both headers and a length of data. Only the start of the data need be given: the rest is zeros, and is not added.
func (d *Datagram) Append(b, data []byte, length runtime.Size) []byte {
	start, udpLength := len(b), uint16(UDPSize+length)
	b = appendWords(b, 0x4500|uint16(d.TOS), uint16(HeaderSize)+udpLength, d.ID, dontFragment, uint16(d.TTL)<<8|udpProtocol, 0)
	b = d.Destination.Append(d.Source.Append(b))
	b = append(appendWords(b, d.SourcePort, d.DestinationPort, udpLength, 0), data...)
	Packet(b[start:]).Seal()

	// UDP's checksum also covers the protocol, the length and the addresses, which lie just before it. Zero would mean none.
	sum := checksum(udpProtocol+uint32(udpLength), b[start+sourceAt:])
	if sum == 0 {
		sum = 0xFFFF
	}
	binary.BigEndian.PutUint16(b[start+udpChecksumAt:], sum)
	return b
}

func appendWords(b []byte, words ...uint16) []byte {
	for _, word := range words {
		b = binary.BigEndian.AppendUint16(b, word)
	}
	return b
}

// checksum is that of RFC 1071, over some bytes and a sum of further words.
func checksum(sum uint32, b []byte) uint16 {
	for ; len(b) > 1; b = b[2:] {
		sum += uint32(binary.BigEndian.Uint16(b))
	}
	if len(b) == 1 {
		sum += uint32(b[0]) << 8
	}
	for sum > 0xFFFF {
		sum = sum>>16 + sum&0xFFFF
	}
	return ^uint16(sum)
}

// Packet is bytes that begin with an IPv4 header.
type Packet []byte

// Offsets in a packet.
const (
	tosAt         = 1
	lengthAt      = 2
	idAt          = 4
	ttlAt         = 8
	checksumAt    = 10
	sourceAt      = 12
	destinationAt = 16
	udpChecksumAt = 26
)

// IsPacket reports whether a frame's payload is a [Packet].
func IsPacket(f *runtime.Frame) bool {
	return f.EtherType == EtherType && len(f.Payload) >= int(HeaderSize) && f.Payload[0] == 0x45
}

// Length returns the size of header and data.
func (p Packet) Length() runtime.Size { return runtime.Size(binary.BigEndian.Uint16(p[lengthAt:])) }

// Source returns the address of the sender.
func (p Packet) Source() Address { return AddressAt(p[sourceAt:]) }

// Destination returns the address of the receiver or group.
func (p Packet) Destination() Address { return AddressAt(p[destinationAt:]) }

// Datagram returns the headers of a packet that holds UDP, and the length of its data.
func (p Packet) Datagram() (Datagram, runtime.Size) {
	word := func(at runtime.Size) uint16 { return binary.BigEndian.Uint16(p[at:]) }
	return Datagram{
		Source: p.Source(), Destination: p.Destination(), SourcePort: word(HeaderSize), DestinationPort: word(HeaderSize + 2),
		TOS: p[tosAt], TTL: p[ttlAt], ID: word(idAt),
	}, p.Length() - HeaderSize - UDPSize
}

// SetSource changes the address of the sender, and the header's checksum with it.
func (p Packet) SetSource(a Address) {
	binary.BigEndian.PutUint32(p[sourceAt:], uint32(a))
	p.Seal()
}

// Age takes one off the time to live, as a router does, and reports whether any is left.
func (p Packet) Age() bool {
	if p[ttlAt] <= 1 {
		return false
	}
	p[ttlAt]--
	p.Seal()
	return true
}

// Seal writes the header's checksum.
func (p Packet) Seal() {
	clear(p[checksumAt:sourceAt])
	binary.BigEndian.PutUint16(p[checksumAt:], checksum(0, p[:HeaderSize]))
}

// FrameSize returns the size of the frame that holds a length of bytes after its EtherType, padding included.
func FrameSize(length runtime.Size, tagged bool) runtime.Size {
	return max(length+Framing(tagged), runtime.MinFrame)
}

// Framing returns what Ethernet adds to a packet: addresses, any VLAN tag, EtherType and FCS.
func Framing(tagged bool) runtime.Size {
	if tagged {
		return 22
	}
	return 18
}
