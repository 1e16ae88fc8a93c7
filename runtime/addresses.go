package runtime

import "math/bits"

// station is an address within a VLAN.
type station uint64

func stationOf(address MAC, vlan uint16) station { return station(address) | station(vlan)<<48 }

// sighting is an entry of an address table. It refers to others by their index; 0 is none.
type sighting struct {
	station      station
	at           Time
	port         PortID
	chain        int32 // the next in its bucket, or among the free ones
	older, newer int32 // entry 0 joins the oldest to the newest
}

// addressTable is what a switch has learned. It is a hash table of its own, since
// every frame consults it twice and eviction needs the entries in order of use.
type addressTable struct {
	entries []sighting
	buckets []int32
	shift   uint8
	free    int32
	length  int
	ordered bool // a sighting moves its entry to the newest end
}

func (t *addressTable) bucket(key station) *int32 {
	const golden = 0x9E3779B97F4A7C15
	return &t.buckets[uint64(key)*golden>>(t.shift&63)]
}

// find returns the index of a station's entry, or 0.
func (t *addressTable) find(key station) int32 {
	if t.length == 0 {
		return 0
	}
	i := *t.bucket(key)
	for i != 0 && t.entries[i].station != key {
		i = t.entries[i].chain
	}
	return i
}

// learn notes where a station was seen. If that makes more entries than there is room for, the one unseen for longest goes.
func (t *addressTable) learn(key station, port PortID, now Time, room int) {
	i := t.find(key)
	switch {
	case i == 0 && room == 0:
		return
	case i == 0:
		t.shrink(room - 1)
		i = t.add(key)
	case t.ordered:
		t.unlink(i)
		t.linkNewest(i)
	}
	t.entries[i].port, t.entries[i].at = port, now
}

func (t *addressTable) add(key station) int32 {
	if t.free == 0 {
		t.grow()
	}
	i := t.free
	bucket := t.bucket(key)
	t.free, t.entries[i] = t.entries[i].chain, sighting{station: key, chain: *bucket}
	*bucket = i
	t.linkNewest(i)
	t.length++
	return i
}

// grow doubles a table that is full.
func (t *addressTable) grow() {
	used := max(len(t.entries), 1)
	size := max(2*used, 8)
	t.entries = append(t.entries, make([]sighting, size-len(t.entries))...)
	t.buckets, t.shift = make([]int32, 2*size), uint8(64-bits.Len(uint(size)))
	for i := 1; i < size; i++ {
		list := &t.free
		if i < used {
			list = t.bucket(t.entries[i].station)
		}
		t.entries[i].chain, *list = *list, int32(i)
	}
}

func (t *addressTable) linkNewest(i int32) {
	newest := t.entries[0].older
	t.entries[i].older, t.entries[i].newer = newest, 0
	t.entries[newest].newer, t.entries[0].older = i, i
}

func (t *addressTable) unlink(i int32) {
	e := &t.entries[i]
	t.entries[e.older].newer, t.entries[e.newer].older = e.newer, e.older
}

func (t *addressTable) remove(i int32) {
	link := t.bucket(t.entries[i].station)
	for *link != i {
		link = &t.entries[*link].chain
	}
	*link = t.entries[i].chain
	t.unlink(i)
	t.entries[i].chain, t.free = t.free, i
	t.length--
}

// shrink evicts the oldest entries until at most a number are left.
func (t *addressTable) shrink(length int) {
	for t.length > length {
		t.remove(t.entries[0].newer)
	}
}

func (t *addressTable) removeIf(goes func(*sighting) bool) {
	if t.length == 0 {
		return
	}
	for i := t.entries[0].newer; i != 0; {
		next := t.entries[i].newer
		if goes(&t.entries[i]) {
			t.remove(i)
		}
		i = next
	}
}
