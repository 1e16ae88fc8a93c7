package runtime

import "unsafe"

// In a large network, nearly every event waits for memory: for its frame, then
// for that frame's hop, then for the hop's port. One event's reads depend on one
// another, but those of different events do not, and a processor fetches many
// such at once. So warm reads ahead for a shelf of events, one link of the chain
// at a time. It changes nothing that a run can see.

// warmer holds what is being read ahead.
type warmer struct {
	frames        []*Frame
	hops          []HopID
	ports, queues []*port
	packets       []*packet
	makers, sinks []*source
	sum           byte // keeps the compiler from dropping the reads
}

const (
	cacheLine = 64
	// What is read any further ahead leaves the cache before its turn.
	mostWarmed = 4 * perShelf
)

// touch reads each cache line of a value.
func touch[T any](value *T) (sum byte) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
	for i := 0; i < len(bytes); i += cacheLine {
		sum += bytes[i]
	}
	return sum + bytes[len(bytes)-1]
}

func (s *sim) warm(events []event) {
	w := &s.warmer
	frames, hops, ports, queues := w.frames[:0], w.hops[:0], w.ports[:0], w.queues[:0]
	packets, makers, sinks, sum := w.packets[:0], w.makers[:0], w.sinks[:0], w.sum
	for _, e := range events[:min(len(events), mostWarmed)] {
		switch e.key.kind() {
		case followEvent:
			frames = append(frames, s.frames.at(e.arg))
		case patternEvent:
			makers = append(makers, &s.sources[e.arg])
		case wakeEvent:
			queues = append(queues, &s.ports[e.arg])
		}
	}
	for _, f := range frames {
		hops = append(hops, max(f.hop, 0))
	}
	for _, src := range makers {
		sum += touch(src)
	}
	for _, src := range makers {
		sum += touch(src.Source) + byte(src.host.faults) + touch(&src.pairs[0])
	}
	for _, src := range makers {
		sum += touch(src.host.Node) + touch(&src.pairs[0].spans[s.span].sent)
		if src.Route != None {
			hops = append(hops, src.Route)
		}
	}
	for _, id := range hops {
		sum += touch(&s.hops[id])
	}
	for i, id := range hops {
		if out := s.hops[id].Out; out != None {
			ports = append(ports, &s.ports[out])
		} else if i < len(frames) && frames[i].packet != nil {
			packets = append(packets, frames[i].packet)
			sum += touch(frames[i]) // the next new frame takes its place
		}
	}
	for _, p := range ports {
		sum += byte(p.freeAt + p.sent.busy)
	}
	for _, p := range packets {
		sum += touch(p)
		sinks = append(sinks, p.source)
	}
	for _, p := range ports {
		if p.freeAt > s.now && p.queues != nil {
			queues = append(queues, p)
		}
	}
	for _, p := range queues {
		sum += touch(p)
	}
	for i, src := range sinks {
		sum += touch(src) + byte(packets[i].marks[0])
	}
	for _, p := range queues {
		sum += touch(p.spec) + touch(p.link)
		if p.queues != nil {
			sum += touch(p.queues)
		}
	}
	for _, src := range sinks {
		sum += byte(src.Flow) + byte(src.Deadline) + touch(&src.pairs[0])
	}
	for _, p := range queues {
		sum += touch(p.link.Link)
	}
	for _, src := range sinks {
		sum += touch(&src.pairs[0].spans[s.span])
	}
	*w = warmer{frames, hops, ports, queues, packets, makers, sinks, sum}
}
