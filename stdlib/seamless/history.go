package seamless

import "github.com/netrial/netrial/runtime"

const sequenceNumbers = 1 << 16

// record is what a device remembers of one frame.
type record struct {
	until  runtime.Time // when it is forgotten
	number uint32       // the sequence number, counted on through its wraps
	came   outputs      // the ports by which copies have arrived
	sent   outputs
}

// history holds the records of one sender, each at its number modulo the length. It grows when a record that still counts
// is in the way, up to one record for each sequence number. Unlike a highest number seen, it bears any reordering.
type history struct {
	records []record
	newest  uint32
}

// find returns the record of a frame that has come by a port, and makes one if the frame is new.
func (h *history) find(sequence uint16, by outputs, now runtime.Time, d *device) *record {
	// Of the numbers that the 16 bits may stand for, take the nearest to the newest.
	ahead := int16(sequence - uint16(h.newest))
	number := h.newest + uint32(int32(ahead))
	if ahead > 0 {
		h.newest = number
	}
	if h.records == nil {
		h.records = make([]record, 2)
	}
	r := h.slot(number)
	for r.number != number && r.until > now && len(h.records) < sequenceNumbers {
		h.grow(now)
		r = h.slot(number)
	}
	// A device that sees few of a sender's frames can miss a wrap. But no port gets a frame twice, so that gives it away.
	wrapped := r.came&by != 0 && r.until-now <= d.entryForget-d.quickestWrap
	if r.number != number || r.until <= now || wrapped {
		*r = record{until: later(now, d.entryForget), number: number}
	}
	r.came |= by
	return r
}

func (h *history) slot(number uint32) *record { return &h.records[number&uint32(len(h.records)-1)] }

func (h *history) grow(now runtime.Time) {
	old := h.records
	h.records = make([]record, 2*len(old))
	for _, r := range old {
		if r.until > now {
			*h.slot(r.number) = r
		}
	}
}
