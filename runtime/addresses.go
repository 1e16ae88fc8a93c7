package runtime

// station is the number of an address within a VLAN. Stations count from 1 in the order in which any switch first saw them,
// so that a switch's table is a short, dense list. 0 is one that no switch has seen.
type station int32

// stations numbers the stations of a run.
type stations struct {
	plain  []station          // by node, for its own address outside VLANs
	others map[uint64]station // by VLAN and address
	count  station
}

func (s *stations) find(address MAC, vlan uint16) station {
	if n := address - firstStation; vlan == 0 && n < MAC(len(s.plain)) {
		return s.plain[n]
	}
	return s.others[uint64(vlan)<<48|uint64(address)]
}

// number is find for a station that a switch sees now.
func (s *stations) number(address MAC, vlan uint16) station {
	if known := s.find(address, vlan); known != 0 {
		return known
	}
	s.count++
	if n := address - firstStation; vlan == 0 && n < MAC(len(s.plain)) {
		s.plain[n] = s.count
	} else {
		s.others[uint64(vlan)<<48|uint64(address)] = s.count
	}
	return s.count
}

// sighting is an entry of an address table.
type sighting struct {
	at    Time
	port  PortID
	known bool
}

// addressTable is what a switch has learned.
type addressTable struct {
	entries []sighting // by station
	length  int        // of those that are known
	// A table that may fill up keeps its entries in order of use, in a ring in which station 0 joins the oldest to the newest.
	ordered bool
	order   []struct{ older, newer station }
}

func (t *addressTable) find(id station) sighting {
	if int(id) < len(t.entries) {
		return t.entries[id]
	}
	return sighting{}
}

// learn notes where a station was seen. If that makes more entries than there is room for, the one unseen for longest goes.
func (t *addressTable) learn(id station, port PortID, now Time, room int) {
	if room == 0 {
		return
	}
	if t.ordered || !t.find(id).known {
		t.enter(id, room)
	}
	t.entries[id] = sighting{now, port, true}
}

// enter makes a station the newest.
func (t *addressTable) enter(id station, room int) {
	t.entries = reaching(t.entries, id)
	if t.entries[id].known {
		t.remove(id)
	}
	t.shrink(room - 1)
	t.length++
	if t.ordered {
		t.order = reaching(t.order, id)
		newest := t.order[0].older
		t.order[id].older, t.order[id].newer = newest, 0
		t.order[newest].newer, t.order[0].older = id, id
	}
}

// reaching lengthens a list until it has a station's entry.
func reaching[T any](list []T, id station) []T {
	return append(list, make([]T, max(int(id)+1-len(list), 0))...)
}

func (t *addressTable) remove(id station) {
	t.entries[id].known = false
	t.length--
	if t.ordered {
		e := t.order[id]
		t.order[e.older].newer, t.order[e.newer].older = e.newer, e.older
	}
}

// shrink evicts the oldest entries until at most a number are left.
func (t *addressTable) shrink(length int) {
	for t.length > length {
		t.remove(t.order[0].newer)
	}
}

func (t *addressTable) removeIf(goes func(*sighting) bool) {
	for id := 0; id < len(t.entries) && t.length > 0; id++ {
		if seen := &t.entries[id]; seen.known && goes(seen) {
			t.remove(station(id))
		}
	}
}
