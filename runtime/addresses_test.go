package runtime

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAddressTableAgreesWithAList(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, room := range []int{0, 1, 7, 40, 1000} {
		table := addressTable{ordered: true}
		var list []sighting // oldest first
		for now := range Time(3000) {
			key, port := stationOf(NodeID(r.IntN(40)).Address(), uint16(r.IntN(2))), PortID(r.IntN(4))
			if r.IntN(200) == 0 {
				table.removeIf(func(s *sighting) bool { return s.port == port })
				list = slices.DeleteFunc(list, func(s sighting) bool { return s.port == port })
			} else {
				table.learn(key, port, now, room)
				list = slices.DeleteFunc(list, func(s sighting) bool { return s.station == key })
				list = append(list, sighting{station: key, at: now, port: port})
				list = list[max(len(list)-room, 0):]
			}
			if table.length != len(list) {
				t.Fatalf("room %d, step %d: %d entries, want %d", room, now, table.length, len(list))
			}
			for _, want := range list {
				if got := table.entries[table.find(want.station)]; got.station != want.station || got.port != want.port || got.at != want.at {
					t.Fatalf("room %d, step %d: found %+v, want %+v", room, now, got, want)
				}
			}
		}
	}
}
