package msrp

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/netrial/netrial/runtime"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// The bytes are worked out from the layout in IEEE 802.1Q, 10.8 and 35.2.2.
func TestPDULayout(t *testing.T) {
	talker := value{
		kind: talkerAdvertise, id: 0x0200000000010001, destination: 0x91E0F0000001, vlan: 2,
		frameSize: 224, frames: 1, priority: 3, rank: normal, latency: 0x01020304,
	}
	failed := talker
	failed.kind, failed.bridge, failed.failure = talkerFailed, 0x8000020000000002, noBandwidth
	listeners := func(declared ...readiness) (records []record) {
		for i, r := range declared {
			records = append(records, record{value{kind: listener, id: uint64(7 + i), readiness: r}, code(i)})
		}
		return records
	}
	const talkerBytes = "0200000000010001 91E0F0000001 0002 00E0 0001 70 01020304"
	for name, c := range map[string]struct {
		records []record
		bytes   string
	}{
		"ready":     {listeners(ready), "00 03 08 000E 0001 0000000000000007 00 80 0000 0000"},
		"advertise": {[]record{{talker, codeJoinMt}}, "00 01 19 001E 0001" + talkerBytes + "6C 0000 0000"},
		"failed":    {[]record{{failed, codeLv}}, "00 02 22 0027 0001" + talkerBytes + "8000020000000002 01 B4 0000 0000"},
		// Codes 0 1 2 | 3 4 pack as 8 and 132; declarations 2 1 3 2 | 1 as 0x9E and 0x40.
		"five listeners": {listeners(ready, askingFailed, readyFailed, ready, askingFailed), "00 03 08 0010 0005 0000000000000007 0884 9E40 0000 0000"},
		"both domains": {
			[]record{{value{kind: domain, id: 5, priority: 2, vlan: 2}, codeJoinIn}, {value{kind: domain, id: 6, priority: 3, vlan: 2}, codeJoinIn}},
			"00 04 04 0009 0002 05020002 2A 0000 0000",
		},
	} {
		p := newPacker(largestPDU, false)
		for _, r := range c.records {
			p.add(r)
		}
		want := unhex(t, c.bytes)
		if got := p.appendTo(nil); !slices.Equal(got, want) {
			t.Errorf("%s: packed % X, want % X", name, got, want)
		}
		if got, err := parse(want); err != nil || !slices.Equal(got.records, c.records) {
			t.Errorf("%s: parsed %v, %v", name, got, err)
		}
	}
}

func drawValue(t *rapid.T) value {
	v := value{kind: kind(rapid.Uint8Range(1, 4).Draw(t, "kind")), id: rapid.Uint64().Draw(t, "id")}
	if v.kind == listener {
		return v
	}
	v.vlan, v.priority = rapid.Uint16().Draw(t, "vlan"), rapid.Uint8Range(0, 7).Draw(t, "priority")
	if v.kind == domain {
		v.id %= 8
		return v
	}
	v.destination = runtime.MAC(rapid.Uint64Range(0, 1<<47).Draw(t, "destination"))
	v.frameSize, v.frames = rapid.Uint16().Draw(t, "size"), rapid.Uint16().Draw(t, "frames")
	v.rank, v.latency = rank(rapid.Uint8Range(0, 1).Draw(t, "rank")), rapid.Uint32().Draw(t, "latency")
	if v.kind == talkerFailed {
		v.bridge, v.failure = rapid.Uint64().Draw(t, "bridge"), failure(rapid.Uint8().Draw(t, "failure"))
	}
	return v
}

func TestPDURoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size, leaveAll := rapid.IntRange(leastMTU-headers, largestPDU).Draw(t, "size"), rapid.Bool().Draw(t, "leaveAll")
		p := newPacker(size, leaveAll)
		var packed []record
		for range rapid.IntRange(0, 80).Draw(t, "vectors") {
			v := drawValue(t)
			for range rapid.IntRange(1, 13).Draw(t, "length") {
				if v.kind == listener {
					v.readiness = readiness(rapid.Uint8Range(0, 3).Draw(t, "readiness"))
				}
				if r := (record{v, code(rapid.Uint8Range(0, 5).Draw(t, "code"))}); p.add(r) {
					packed = append(packed, r)
				} else if len(packed) == 0 {
					t.Fatalf("an empty PDU of %d B has no room for %v", size, r)
				}
				v = v.next()
			}
		}
		bytes := p.appendTo(nil)
		if p.room < 0 || len(bytes) != size-p.room {
			t.Fatalf("the PDU has %d B of %d, with room for %d more", len(bytes), size, p.room)
		}
		got, err := parse(append(bytes, make([]byte, rapid.IntRange(0, 46).Draw(t, "padding"))...))
		slices.SortStableFunc(packed, func(a, b record) int { return int(a.kind) - int(b.kind) })
		if err != nil || !slices.Equal(got.records, packed) {
			t.Fatalf("parsed %v, %v; want %v", got.records, err, packed)
		}
		if want := [...]bool{false, leaveAll, leaveAll, leaveAll, leaveAll}; got.leaveAll != want {
			t.Fatalf("LeaveAll is %v, want %v", got.leaveAll, want)
		}
		// Whatever a damaged PDU says, it says it with codes that exist.
		bytes[rapid.IntRange(0, len(bytes)-1).Draw(t, "at")] = rapid.Byte().Draw(t, "damage")
		got, _ = parse(bytes[:rapid.IntRange(0, len(bytes)).Draw(t, "cut")])
		if slices.ContainsFunc(got.records, func(r record) bool { return r.code >= codeCount || r.kind == 0 || r.kind > domain }) {
			t.Fatalf("parsed %v", got.records)
		}
	})
}

func TestMalformedPDUs(t *testing.T) {
	for name, bytes := range map[string]string{
		"list longer than the PDU":    "00 03 08 00FF 0001 0000000000000007 00 80 0000 0000",
		"vector longer than the list": "00 03 08 000E 0064 0000000000000007 00 80 0000 0000",
		"wrong size of value":         "00 03 07 000E 0001 0000000000000007 00 80 0000 0000",
		"no such code":                "00 03 08 000E 0001 0000000000000007 D8 80 0000 0000",
	} {
		if got, err := parse(unhex(t, bytes)); err == nil {
			t.Errorf("%s: parsed %v", name, got)
		}
	}
	got, err := parse(unhex(t, "00 09 01 0006 0001 AA 00 0000  03 08 000E 0001 0000000000000007 00 80 0000 0000"))
	if err != nil || len(got.records) != 1 {
		t.Errorf("after a message of an unknown kind: parsed %v, %v", got, err)
	}
}
