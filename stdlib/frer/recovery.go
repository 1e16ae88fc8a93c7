package frer

// verdict is what a recovery algorithm makes of a frame.
type verdict uint8

const (
	inOrder verdict = iota
	outOfOrder
	duplicate
	rogue
)

func (v verdict) passes() bool { return v <= outOfOrder }

// recovery is the vector or the match algorithm of 802.1CB.
type recovery struct {
	locked bool   // the opposite of the standard's TakeAny
	last   uint16 // the newest number accepted
	// history is a ring of the latest numbers, with last at newest. Match recovery has none.
	history []slot
	newest  int
}

// slot is what is known of one sequence number.
type slot uint8

const (
	beforeReset slot = iota // may pass, but is not lost if it never comes
	missing
	seen
)

func (r *recovery) reset() {
	r.locked = false
	clear(r.history)
}

// judge takes in a sequence number. It also returns how many numbers thereby left the history unseen.
func (r *recovery) judge(number uint16) (v verdict, lost int) {
	size, ahead := len(r.history), int(int16(number-r.last))
	switch {
	case !r.locked:
		r.locked, ahead = true, 1
	case ahead == 0:
		return duplicate, 0
	case size == 0:
	case ahead >= size || ahead <= -size:
		return rogue, 0
	case ahead < 0:
		old := &r.history[(r.newest+ahead+size)%size]
		if *old == seen {
			return duplicate, 0
		}
		*old = seen
		return outOfOrder, 0
	}
	r.last = number
	if size > 0 {
		lost = r.advance(ahead)
	}
	if ahead != 1 {
		return outOfOrder, lost
	}
	return inOrder, lost
}

func (r *recovery) advance(steps int) (lost int) {
	for range steps {
		if r.newest++; r.newest == len(r.history) {
			r.newest = 0
		}
		if r.history[r.newest] == missing {
			lost++
		}
		r.history[r.newest] = missing
	}
	r.history[r.newest] = seen
	return lost
}
