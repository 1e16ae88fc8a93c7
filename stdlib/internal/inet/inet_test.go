package inet

import (
	"encoding/hex"
	"testing"
)

// For IPv4: 4500+0073+4000+4011 + C0A8+0001+C0A8+00C7 = 2479C, which folds to 479E, whose complement is B861.
// For UDP: C0A8+0001+C0A8+00C7 + 0011+005F + 0035+E97C+005F + AB00 = 31798, which folds to 179B, whose complement is E864.
func TestDatagram(t *testing.T) {
	d := Datagram{Source: 0xC0A80001, Destination: 0xC0A800C7, SourcePort: 0x35, DestinationPort: 0xE97C, TTL: 64}
	got := hex.EncodeToString(d.Append([]byte{0xFF}, []byte{0xAB}, 87))
	if want := "ff" + "45000073000040004011b861c0a80001c0a800c7" + "0035e97c005fe864" + "ab"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAddresses(t *testing.T) {
	a, subnet, ok := ParsePrefix("239.192.1.32/20")
	if got, want := a.String()+" "+subnet.String()+" "+subnet.Last.String()+" "+a.GroupMAC().String(),
		"239.192.1.32 239.192.0.0/20 239.192.15.255 01:00:5E:40:01:20"; !ok || got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, text := range []string{"", "10.0.0", "10.0.0.256", "::1", "::ffff:10.0.0.1", "10.0.0.1/24"} {
		if _, ok := ParseAddress(text); ok {
			t.Errorf("%q passes as an address", text)
		}
	}
}
