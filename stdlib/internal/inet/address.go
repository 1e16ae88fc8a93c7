// Package inet holds the addresses, headers and checksums of IPv4 and UDP, for the parts of the library that send them.
package inet

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"net/netip"

	"github.com/netrial/netrial/runtime"
)

// Address is an IPv4 address, with its first byte highest.
type Address uint32

// Broadcast is the address of all hosts on a link.
const Broadcast Address = 1<<32 - 1

// ParseAddress reads a text such as "10.0.0.1".
func ParseAddress(text string) (Address, bool) {
	parsed, err := netip.ParseAddr(text)
	if err != nil || !parsed.Is4() {
		return 0, false
	}
	return AddressAt(parsed.AsSlice()), true
}

// AddressAt reads the address with which some bytes begin.
func AddressAt(b []byte) Address { return Address(binary.BigEndian.Uint32(b)) }

// Append adds the address's four bytes.
func (a Address) Append(b []byte) []byte { return binary.BigEndian.AppendUint32(b, uint32(a)) }

func (a Address) String() string {
	return fmt.Sprintf("%d.%d.%d.%d", byte(a>>24), byte(a>>16), byte(a>>8), byte(a))
}

// IsGroup reports whether the address is multicast or [Broadcast].
func (a Address) IsGroup() bool { return a>>28 == 0xE || a == Broadcast }

// GroupMAC returns the Ethernet address of a group. As RFC 1112 keeps only 23 bits, 32 groups share each.
func (a Address) GroupMAC() runtime.MAC {
	if a == Broadcast {
		return runtime.Broadcast
	}
	return 0x01_00_5E_00_00_00 | runtime.MAC(a&(1<<23-1))
}

// Subnet is the addresses from First to Last: a power of two of them, aligned.
type Subnet struct{ First, Last Address }

// SubnetOf returns the addresses that share a number of leading bits with one.
func SubnetOf(a Address, length int) Subnet {
	hosts := Broadcast >> length
	return Subnet{a &^ hosts, a | hosts}
}

// ParsePrefix reads a text such as "10.0.0.1/24".
func ParsePrefix(text string) (Address, Subnet, bool) {
	parsed, err := netip.ParsePrefix(text)
	if err != nil || !parsed.Addr().Is4() {
		return 0, Subnet{}, false
	}
	a := AddressAt(parsed.Addr().AsSlice())
	return a, SubnetOf(a, parsed.Bits()), true
}

// Contains reports whether an address lies in the subnet.
func (s Subnet) Contains(a Address) bool { return s.First <= a && a <= s.Last }

// Overlaps reports whether one subnet lies in the other.
func (s Subnet) Overlaps(other Subnet) bool { return s.First <= other.Last && other.First <= s.Last }

// Bits returns the length of the subnet's prefix.
func (s Subnet) Bits() int { return bits.LeadingZeros32(uint32(s.Last - s.First)) }

func (s Subnet) String() string { return fmt.Sprintf("%v/%d", s.First, s.Bits()) }
