package runtime

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// plodder is a CSMA/CD station that looks at the wire once in every byte time, and foresees nothing.
type plodder struct {
	queue    []Sample
	backoff  *rand.Rand
	carrier  []bool // at each tick, as it leaves
	sending  bool
	jamming  bool
	late     bool
	began    int
	ends     int
	retry    int
	quiet    int // ticks without any carrier
	tries    int
	finished [][2]int // the first and last tick of each whole frame

	collisions int
}

func (p *plodder) decide(tick, attempts int) {
	if p.sending && tick == p.ends {
		p.sending = false
		if !p.jamming {
			p.finished = append(p.finished, [2]int{p.began, tick})
		}
		if !p.jamming || p.late || p.tries == attempts {
			p.queue, p.tries = p.queue[1:], 0
		} else {
			p.retry = tick + 64*int(p.backoff.Uint64()>>(64-min(p.tries, 10)))
		}
	}
	if !p.sending && len(p.queue) > 0 && int(p.queue[0].At) <= tick && p.retry <= tick && p.quiet >= 12 {
		p.sending, p.jamming, p.began, p.ends = true, false, tick, tick+8+int(p.queue[0].Size)
		p.tries++
	}
	p.carrier = append(p.carrier, p.sending)
}

func (p *plodder) listen(tick int, hears bool) {
	if p.quiet++; p.sending || hears {
		p.quiet = 0
	}
	if p.sending && hears && !p.jamming {
		p.jamming, p.late, p.ends = true, tick-p.began > 64, max(tick, p.began+8)+4
		p.collisions++
	}
}

func TestHalfDuplexAgreesWithStationsThatForeseeNothing(t *testing.T) {
	const (
		byteTime = 800 * Nanosecond
		ticks    = 60_000
	)
	r := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		delay, attempts := []int{0, 1, 5, 31, 40, 100, 300}[r.IntN(7)], []int{2, 4, 6}[r.IntN(3)]
		l := newLAN(ticks * byteTime)
		nodes := [2]NodeID{l.host(), l.host()}
		l.cable(nodes[0], nodes[1], Link{Rate: 10e6, Length: Time(delay) * byteTime, HalfDuplex: true, Attempts: int32(attempts)})
		var stations [2]plodder
		for i := range stations {
			p, pattern := &stations[i], Pattern{Kind: Replay}
			p.backoff, p.quiet = Random(0, 0, "backoff of "+l.Ports[i].Name), 12
			for at := 0; at < ticks/4; at += r.IntN(500) {
				p.queue = append(p.queue, Sample{Time(at), Size(64 + r.IntN(2)*r.IntN(300))})
				pattern.Trace = append(pattern.Trace, Sample{Time(at) * byteTime, p.queue[len(p.queue)-1].Size})
			}
			l.flow(nodes[i], 64, pattern, nodes[1-i])
		}
		for tick := range ticks {
			stations[0].decide(tick, attempts)
			stations[1].decide(tick, attempts)
			for i := range stations {
				stations[i].listen(tick, tick >= delay && stations[1-i].carrier[tick-delay])
			}
		}
		var got [2][]Time
		ports := l.run(t, func(s Step) {
			if s.Kind == Delivered {
				got[1-s.Node] = append(got[1-s.Node], s.At)
			}
		}).Tables[1]
		for i, p := range stations {
			var want []Time
			for _, frame := range p.finished {
				if !slices.Contains(stations[1-i].carrier[frame[0]+delay:frame[1]+delay], true) {
					want = append(want, Time(frame[1]+delay)*byteTime)
				}
			}
			if collisions := int(ports.Rows[i][ports.Column("collisions")].Number); !slices.Equal(got[i], want) || collisions != p.collisions {
				t.Fatalf("delay of %d bytes, %d attempts: station %d had %d collisions and delivered at\n%v\nwant %d and\n%v",
					delay, attempts, i, collisions, got[i], p.collisions, want)
			}
		}
	}
}
