package runtime

import "math/bits"

// shelves stands in front of the calendar of a large network. Each shelf holds, unsorted, the events of a short
// stretch of time, and is emptied into the calendar as that stretch begins. Adding an event then reads none that
// has left the processor's cache, and each shelf is a batch for [sim.warm].
type shelves struct {
	from  Time      // where the first shelf begins; Never while there are none
	shift uint8     // a shelf spans 1<<shift picoseconds
	ring  [][]event // by shelf number
	spare [][]event
	held  int
}

const (
	// With fewer ports, most state stays in the processor's own cache anyway.
	shelveFrom = 4096
	perShelf   = 128
)

// shelve puts an event on its shelf, unless it lies beyond the last.
func (s *shelves) shelve(e event) bool {
	number := int64(e.at) >> (s.shift & 63)
	if number-int64(s.from)>>(s.shift&63) >= int64(len(s.ring)) || e.at == Never {
		return false
	}
	shelf := s.shelf(number)
	if last := len(s.spare) - 1; *shelf == nil && last >= 0 {
		*shelf, s.spare = s.spare[last], s.spare[:last]
	}
	*shelf = append(*shelf, e)
	s.held++
	return true
}

func (s *shelves) shelf(number int64) *[]event { return &s.ring[number&int64(len(s.ring)-1)] }

// clear takes the events off a shelf. They are valid until the next one is shelved.
func (s *shelves) clear(shelf *[]event) []event {
	events := *shelf
	if events != nil {
		*shelf, s.spare = nil, append(s.spare, events[:0])
		s.held -= len(events)
	}
	return events
}

// openShelf handles a shelfEvent: it moves the next events into the calendar, and returns them.
func (c *calendar) openShelf() []event {
	s := &c.shelves
	if s.held == 0 {
		s.from = Never // until the next retuning
		return nil
	}
	number := int64(s.from) >> s.shift
	for *s.shelf(number) == nil {
		number++
	}
	events := s.clear(s.shelf(number))
	c.shelveAfter(Time(number << s.shift))
	for _, e := range events {
		c.add(e.at, e.key, e.arg)
	}
	return events
}

// shelveAfter lets the shelves begin with the one after that which would hold a time.
func (c *calendar) shelveAfter(t Time) {
	from := (t | (1<<c.shelves.shift - 1)).after(1)
	if c.shelves.from = Never; from != Never {
		c.add(from, keyOf(timedPhase, 0, shelfEvent), 0)
		c.shelves.from = from
	}
}

// dropShelves moves all their events into the calendar.
func (c *calendar) dropShelves() {
	s := &c.shelves
	s.from = Never
	for i := 0; s.held > 0; i++ {
		for _, e := range s.clear(&s.ring[i]) {
			c.add(e.at, e.key, e.arg)
		}
	}
}

// raiseShelves sets shelves up for so many pending events, which follow one another at a pace.
func (c *calendar) raiseShelves(now Time, pending int, pace Time) {
	s := &c.shelves
	s.shift = uint8(min(bits.Len64(uint64(pace))+bits.Len(perShelf)-2, 62))
	if wanted := 1 << bits.Len(uint(pending/8)); wanted > len(s.ring) {
		s.ring = make([][]event, wanted)
	}
	c.shelveAfter(now)
}
