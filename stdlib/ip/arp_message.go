package ip

import (
	"encoding/binary"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib/internal/inet"
)

const (
	arpEtherType = 0x0806
	arpSize      = 28
	// arpPreamble says that Ethernet addresses of 6 bytes stand for IPv4 addresses of 4.
	arpPreamble = "\x00\x01\x08\x00\x06\x04"
)

type operation uint16

const (
	request operation = 1 + iota
	reply
)

// arpMessage is a packet of RFC 826.
type arpMessage struct {
	operation            operation
	senderMAC, targetMAC runtime.MAC
	sender, target       inet.Address
}

func isARP(f *runtime.Frame) bool {
	return f.EtherType == arpEtherType && len(f.Payload) >= arpSize && string(f.Payload[:len(arpPreamble)]) == arpPreamble
}

func (m arpMessage) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, arpPreamble...), uint16(m.operation))
	b = m.sender.Append(appendMAC(b, m.senderMAC))
	return m.target.Append(appendMAC(b, m.targetMAC))
}

func appendMAC(b []byte, mac runtime.MAC) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(b, uint16(mac>>32)), uint32(mac))
}

func parseARP(b []byte) arpMessage {
	macAt := func(at int) runtime.MAC { return runtime.MAC(binary.BigEndian.Uint64(b[at:]) >> 16) }
	return arpMessage{operation(binary.BigEndian.Uint16(b[6:])), macAt(8), macAt(18), inet.AddressAt(b[14:]), inet.AddressAt(b[24:])}
}
