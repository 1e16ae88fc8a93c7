package runtime

// In a large network, nearly every event waits for memory: for its frame, then
// for that frame's hop, then for the hop's port. One event's reads depend on one
// another, but those of different events do not, and a processor fetches many
// such at once. So warm reads ahead for a few dozen events, one link of the chain
// at a time. It changes nothing that a run can see.

const (
	warmBatch = 48
	// Below this many ports, all state stays in the processor's own cache anyway.
	warmFrom = 2048
)

// warmer holds what is being read ahead.
type warmer struct {
	left    int // events until the next batch; negative in a small network
	events  []event
	hops    []HopID
	packets []*packet
	sources []*source
	sum     int64 // keeps the compiler from dropping the reads
}

// upcoming lists about so many of the earliest events in the wheel.
func (c *calendar) upcoming(events []event, count int) []event {
	count = min(count, c.inWheel)
	for number := max(c.first, c.origin); len(events) < count; number++ {
		number = c.occupiedFrom(number)
		for i := c.buckets[number&int64(len(c.buckets)-1)]; i != 0; i = c.cells[i].next {
			events = append(events, c.cells[i])
		}
	}
	return events
}

func (s *sim) warm() {
	w := &s.warmer
	w.events = s.events.upcoming(w.events[:0], warmBatch)
	w.left = max(len(w.events), warmBatch)
	hops, packets, sources, sum := w.hops[:0], w.packets[:0], w.sources[:0], w.sum
	for _, e := range w.events {
		switch e.key.kind() {
		case followEvent:
			f := s.frames.at(e.arg)
			hops, packets = append(hops, f.hop), append(packets, f.packet)
		case patternEvent:
			sources = append(sources, &s.sources[e.arg])
		case wakeEvent:
			sum += s.ports[e.arg].touch()
		}
	}
	for _, src := range sources {
		hops = append(hops, src.Route)
		sum += int64(src.Pattern.Every.Fixed+src.Pattern.Jitter.Fixed+src.Start) + int64(len(src.Pattern.Trace)+src.host.faults+src.Flow)
	}
	for _, id := range hops {
		sum += int64(s.hops[max(id, 0)].Out)
	}
	for i, id := range hops {
		if out := s.hops[max(id, 0)].Out; out != None {
			sum += s.ports[out].touch()
		} else if i < len(packets) && packets[i] != nil {
			sources = append(sources, packets[i].source)
		}
	}
	for _, src := range sources {
		sum += int64(src.Deadline) + src.pairs[0].newest
	}
	for _, src := range sources {
		tally := &src.pairs[0].spans[s.span]
		sum += tally.sent + int64(tally.latency.power)
	}
	w.hops, w.packets, w.sources, w.sum = hops, packets, sources, sum
}

// touch reads both ends of what a hop needs of a port.
func (p *port) touch() int64 { return int64(p.freeAt + p.sent.busy) }
