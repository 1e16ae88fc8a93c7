package capture

import (
	"encoding/binary"

	"github.com/netrial/netrial/runtime"
)

// The EtherTypes of tags, and the suffix of PRP's trailer.
const (
	vlanType  = 0x8100
	hsrType   = 0x892F
	rTagType  = 0xF1C1
	prpSuffix = 0x88FB
)

const fcsSize = 4

// layOut returns the bytes of a frame. The FCS is left off: Wireshark would count it into HSR's size and miss PRP's trailer.
func layOut(f *runtime.Frame) []byte {
	size := int(f.Size) - fcsSize
	b := appendMAC(appendMAC(make([]byte, 0, size), f.Destination), f.Source)
	if f.Tagged {
		b = appendWords(b, vlanType, uint16(f.Priority)<<13|f.VLAN&0xFFF)
	}
	// HSR and PRP both state how many bytes follow the first EtherType after any VLAN tag.
	redundancy := f.Redundancy
	pathAndSize := uint16(redundancy.Path)<<12 | uint16(size-len(b)-2)&0xFFF
	switch redundancy.Kind {
	case runtime.HSRTag:
		b = appendWords(b, hsrType, pathAndSize, redundancy.Sequence)
	case runtime.RTag:
		b = appendWords(b, rTagType, 0, redundancy.Sequence)
	case runtime.PRPTrailer:
		size -= int(runtime.RedundancySize)
	}
	b = append(appendWords(b, f.EtherType), f.Payload...)
	b = append(b, make([]byte, max(size-len(b), 0))...)
	if redundancy.Kind == runtime.PRPTrailer {
		b = appendWords(b, redundancy.Sequence, pathAndSize, prpSuffix)
	}
	return b
}

func appendMAC(b []byte, address runtime.MAC) []byte {
	return appendWords(b, uint16(address>>32), uint16(address>>16), uint16(address))
}

func appendWords(b []byte, words ...uint16) []byte {
	for _, word := range words {
		b = binary.BigEndian.AppendUint16(b, word)
	}
	return b
}
