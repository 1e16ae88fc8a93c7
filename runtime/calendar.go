package runtime

import "math/bits"

// event is small and holds no pointer. Events run in the order of at, then of key.
type event struct {
	at   Time
	key  eventKey
	arg  int32
	next int32 // within a bucket of the calendar
}

func (e *event) before(other *event) bool {
	return e.at < other.at || e.at == other.at && e.key < other.key
}

// calendar is the set of pending events. Those of the near future sit in a
// wheel of short sorted lists, where adding and taking cost a constant time.
// Far ones, and those that would make a list long, sit in a heap.
type calendar struct {
	cells    []event // cell 0 ends every list
	free     int32
	buckets  []int32
	occupied []uint64 // one bit a bucket
	shift    uint8    // a bucket spans 1<<shift picoseconds
	origin   int64    // the bucket number of the latest event taken
	first    int64    // no bucket before this one holds anything
	inWheel  int
	heap     []event
	shelves  shelves
	sorted   []event // scratch space of retune
}

const (
	minBuckets  = 1 << 12
	longestList = 12
)

func newCalendar() calendar {
	return calendar{cells: make([]event, 1, 64), buckets: make([]int32, 64), occupied: make([]uint64, 1), shift: 20, shelves: shelves{from: Never}}
}

func (c *calendar) size() int { return c.inWheel + len(c.heap) + c.shelves.held }

func (c *calendar) add(at Time, key eventKey, arg int32) {
	e := event{at: at, key: key, arg: arg}
	if at >= c.shelves.from && c.shelves.shelve(e) {
		return
	}
	number := int64(at) >> (c.shift & 63)
	if number-c.origin >= int64(len(c.buckets)) {
		c.addToHeap(e)
		return
	}
	if c.free == 0 {
		c.free = int32(len(c.cells))
		c.cells = append(c.cells, event{})
	}
	bucket := number & int64(len(c.buckets)-1)
	link := &c.buckets[bucket]
	for passed := 0; *link != 0 && c.cells[*link].before(&e); passed++ {
		if passed == longestList {
			c.addToHeap(e)
			return
		}
		link = &c.cells[*link].next
	}
	index := c.free
	cell := &c.cells[index]
	c.free = cell.next
	cell.at, cell.key, cell.arg, cell.next = at, key, arg, *link
	*link = index
	c.occupied[bucket>>6] |= 1 << (bucket & 63)
	c.first = min(c.first, number)
	c.inWheel++
}

// due reports whether an event waits at now, the time of the latest one taken.
func (c *calendar) due(now Time) bool {
	head := c.buckets[c.origin&int64(len(c.buckets)-1)]
	return head != 0 && c.cells[head].at == now || len(c.heap) > 0 && c.heap[0].at == now
}

// take removes the earliest event. There must be one.
func (c *calendar) take() (Time, eventKey, int32) {
	if c.inWheel == 0 {
		return c.takeFromHeap()
	}
	number := c.occupiedFrom(max(c.first, c.origin))
	c.first = number
	bucket := number & int64(len(c.buckets)-1)
	index := c.buckets[bucket]
	cell := &c.cells[index]
	if len(c.heap) > 0 && c.heap[0].before(cell) {
		return c.takeFromHeap()
	}
	c.buckets[bucket] = cell.next
	if cell.next == 0 {
		c.occupied[bucket>>6] &^= 1 << (bucket & 63)
	}
	cell.next, c.free = c.free, index
	c.origin = number
	c.inWheel--
	return cell.at, cell.key, cell.arg
}

// occupiedFrom returns the number of the first bucket from one on that holds something. There must be one.
func (c *calendar) occupiedFrom(number int64) int64 {
	for {
		if word := c.occupied[number>>6&int64(len(c.occupied)-1)] >> (number & 63); word != 0 {
			return number + int64(bits.TrailingZeros64(word))
		}
		number = (number | 63) + 1
	}
}

func (c *calendar) addToHeap(e event) {
	c.heap = append(c.heap, e)
	i := len(c.heap) - 1
	for ; i > 0 && e.before(&c.heap[(i-1)/2]); i = (i - 1) / 2 {
		c.heap[i] = c.heap[(i-1)/2]
	}
	c.heap[i] = e
}

func (c *calendar) takeFromHeap() (Time, eventKey, int32) {
	top, last := c.heap[0], c.heap[len(c.heap)-1]
	heap := c.heap[:len(c.heap)-1]
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i], i = heap[child], child
	}
	c.heap[i] = last
	c.heap = heap
	c.origin = int64(top.at) >> (c.shift & 63)
	return top.at, top.key, top.arg
}

// drain moves all pending events to c.sorted, and turns the calendar back to time zero.
func (c *calendar) drain() {
	c.dropShelves()
	c.sorted = c.sorted[:0]
	for c.size() > 0 {
		if at, key, arg := c.take(); key.kind() != shelfEvent {
			c.sorted = append(c.sorted, event{at: at, key: key, arg: arg})
		}
	}
	c.origin, c.first = 0, 0
}

// retune fits the buckets to the gaps between the nearer half of the pending events.
// It takes their geometric mean, which a few far timers do not sway.
// Where many do, the pace at which instants have lately followed one another is the better guide.
// Given the pace of single events too, rather than None, it sets up shelves.
func (c *calendar) retune(now, pace, eventPace Time) {
	c.drain()
	gaps, magnitudes, previous := 0, 0, now
	for _, e := range c.sorted[:(len(c.sorted)+1)/2] {
		if e.at > previous {
			gaps, magnitudes, previous = gaps+1, magnitudes+bits.Len64(uint64(e.at-previous)), e.at
		}
	}
	if gaps > 0 {
		c.shift = uint8(max(min(magnitudes/gaps-3, bits.Len64(uint64(pace))-3), 0))
	}
	if wanted := max(minBuckets, 8<<bits.Len(uint(len(c.sorted)))); wanted > len(c.buckets) {
		c.buckets, c.occupied = make([]int32, wanted), make([]uint64, wanted/64)
	}
	c.origin = int64(now) >> c.shift
	c.first = c.origin
	if eventPace != None {
		c.raiseShelves(now, len(c.sorted), eventPace)
	}
	// Latest first, so that each goes to the front of its list.
	for i := len(c.sorted) - 1; i >= 0; i-- {
		c.add(c.sorted[i].at, c.sorted[i].key, c.sorted[i].arg)
	}
}
