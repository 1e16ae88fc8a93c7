package runtime

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAddressTableAgreesWithAList(t *testing.T) {
	type key struct {
		address MAC
		vlan    uint16
	}
	type entry struct {
		key
		sighting
	}
	r := rand.New(rand.NewPCG(3, 4))
	for _, room := range []int{0, 1, 7, 40, 1000} {
		table, numbers := addressTable{ordered: room < 1000}, stations{plain: make([]station, 30), others: map[uint64]station{}}
		var list []entry // oldest first
		for now := range Time(3000) {
			seen, port := key{NodeID(r.IntN(40)).Address(), uint16(r.IntN(2))}, PortID(r.IntN(4))
			if r.IntN(200) == 0 {
				table.removeIf(func(s *sighting) bool { return s.port == port })
				list = slices.DeleteFunc(list, func(e entry) bool { return e.port == port })
			} else {
				table.learn(numbers.number(seen.address, seen.vlan), port, now, room)
				list = append(slices.DeleteFunc(list, func(e entry) bool { return e.key == seen }), entry{seen, sighting{now, port, true}})
				list = list[max(len(list)-room, 0):]
			}
			if table.length != len(list) {
				t.Fatalf("room %d, step %d: %d entries, want %d", room, now, table.length, len(list))
			}
			for _, want := range list {
				if got := table.find(numbers.find(want.address, want.vlan)); got != want.sighting {
					t.Fatalf("room %d, step %d: found %+v, want %+v", room, now, got, want)
				}
			}
		}
	}
}
