package runtime

import "slices"

// packet is what all copies of a flow's frame share: who has had it, and how many copies are left.
type packet struct {
	source       *source
	created      Time
	number       int64
	span         int32
	copies       int32
	size         Size
	dropped      bool   // the drops table has a row for it
	marks        []mark // one a receiver
	older, newer *packet
	// Where a copy ended quietly. That is the drop to report if the frame turns out lost.
	suspectPlace  place
	suspectReason string
}

type mark uint8

const (
	received mark = 1 << iota
	firstSeen
	secondSeen
	absent // the receiver was not listening when the frame was made
)

// pair is one source with one of its receivers.
type pair struct {
	spans  []pairTally
	newest int64 // the highest number received
	losing bool  // some span has a lostSince
	absent bool
}

func (s *sim) newPacket(src *source, size Size) *packet {
	p := s.packets
	if p == nil {
		p = new(packet)
	}
	s.packets = p.newer
	p.source, p.created, p.number, p.span, p.copies, p.size = src, s.now, src.made, s.span, 1, size
	p.dropped, p.suspectReason, p.marks = false, "", p.marks[:0]
	src.made++
	for i := range src.pairs {
		if pair := &src.pairs[i]; pair.absent {
			p.marks = append(p.marks, absent)
		} else {
			p.marks = append(p.marks, 0)
			pair.spans[s.span].sent++
		}
	}
	p.older, p.newer = src.newest, nil
	if src.newest == nil {
		src.oldest = p
	} else {
		src.newest.newer = p
	}
	src.newest = p
	return p
}

func (p *packet) suspect(at place, reason string) {
	// A cut cable explains more than a blocked port, and that more than the end of a flood.
	weight := func(reason string) int {
		return slices.Index([]string{"", "not for this node", noRoute, "filtered", notInVLAN, blocked, linkDown}, reason) & 7
	}
	if p.suspectReason == "" || reason != p.suspectReason && weight(reason) > weight(p.suspectReason) {
		p.suspectPlace, p.suspectReason = at, reason
	}
}

// deliver gives a frame to the application of one of its receivers.
func (s *sim) deliver(f *Frame, receiver int) {
	p := f.packet
	src := p.source
	pair := &src.pairs[receiver]
	tally := &pair.spans[p.span]
	if p.marks[receiver]&absent != 0 && src.Anycast && !p.handOver(receiver) {
		tally.duplicates++
	}
	if s.trace != nil {
		s.traceDelivery(f, receiver)
	}
	switch mark := &p.marks[receiver]; {
	case *mark&absent != 0:
	case *mark&received != 0:
		tally.duplicates++
	default:
		*mark |= received
		latency := s.now - p.created
		tally.latency.add(float64(latency))
		tally.bytes += int64(p.size)
		s.ledger.spans[p.span].latencies[src.Flow].add(latency)
		if latency > src.Deadline {
			tally.late++
		}
		if p.number < pair.newest {
			tally.reordered++
		}
		pair.newest = max(pair.newest, p.number)
	}
	s.release(f)
}

// settle books a packet of which no copy is left.
func (s *sim) settle(p *packet) {
	src := p.source
	for r, mark := range p.marks {
		p.marks[r] = mark &^ (firstSeen | secondSeen)
		if mark&(received|absent) == 0 {
			src.pairs[r].spans[p.span].lost++
			if !p.dropped && p.suspectReason != "" {
				p.dropped = true
				s.book(p.suspectPlace, int32(src.Flow), p.span, p.suspectReason)
			}
		}
	}
	// Behind a frame that is stuck, only the first of a row with the same outcome matters.
	if p.newer != nil && p.newer.repeats(p) {
		s.unlink(p.newer)
	}
	if p.older != nil && p.repeats(p.older) {
		s.unlink(p)
	}
	for src.oldest != nil && src.oldest.copies == 0 {
		s.retire(src.oldest)
	}
}

func (p *packet) repeats(older *packet) bool {
	return p.copies == 0 && older.copies == 0 && p.span == older.span && slices.Equal(p.marks, older.marks)
}

// retire takes a source's oldest packet into the outage of each pair.
func (s *sim) retire(p *packet) {
	for r, mark := range p.marks {
		pair := &p.source.pairs[r]
		if mark == 0 && p.copies == 0 {
			tally := &pair.spans[p.span]
			pair.losing, tally.lostSince = true, min(tally.lostSince, p.created)
		} else if pair.losing {
			pair.endOutage(p.created)
		}
	}
	s.unlink(p)
}

func (p *pair) endOutage(at Time) {
	p.losing = false
	for i := range p.spans {
		if tally := &p.spans[i]; tally.lostSince != Never {
			tally.outage, tally.lostSince = max(tally.outage, at-tally.lostSince), Never
		}
	}
}

func (s *sim) unlink(p *packet) {
	if p.older == nil {
		p.source.oldest = p.newer
	} else {
		p.older.newer = p.newer
	}
	if p.newer == nil {
		p.source.newest = p.older
	} else {
		p.newer.older = p.older
	}
	p.newer, s.packets = s.packets, p
}

// closePackets books the frames that are still under way at the end of the run.
func (s *sim) closePackets() {
	if s.trace != nil {
		s.tracePending()
	}
	for i := range s.sources {
		src := &s.sources[i]
		for src.oldest != nil {
			p := src.oldest
			for r, mark := range p.marks {
				if tally := &src.pairs[r].spans[p.span]; p.copies > 0 && mark&(received|absent) == 0 {
					age := s.now - p.created
					tally.pending++
					tally.oldestPending = max(tally.oldestPending, age)
					if age > src.Deadline {
						tally.late++
					}
				}
			}
			s.retire(p)
		}
		for r := range src.pairs {
			src.pairs[r].endOutage(s.now)
		}
	}
}
