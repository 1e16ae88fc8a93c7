package runtime

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
)

// troubledLAN is a random tree of detailed switches with faults and changes. Its times are coarse, so that much happens at once.
// Its traffic and troubles end early enough for all frames to be gone when its last flows begin, one for each host.
func troubledLAN(r *rand.Rand) (l *lan, probes int) {
	const (
		grain = 800 * Nanosecond
		busy  = 20 * Millisecond
	)
	l = newLAN(100 * Second)
	l.Windows = []Window{{"early", 0, busy / 2}, {"late", busy / 2, l.Duration}}
	link := func() Link {
		return Link{
			Rate: []Rate{10e6, 10e6, 100e6, 7e6}[r.IntN(4)], Length: []Time{0, 0, 1, 30, 100}[r.IntN(5)] * grain,
			HalfDuplex: r.IntN(3) > 0, Attempts: []int32{0, 2, 16}[r.IntN(3)],
		}
	}
	var hosts []NodeID
	switches := 1 + r.IntN(4)
	for i := range switches {
		n := &l.Nodes[l.learningSwitch()]
		n.Processing.Fixed = Time(r.IntN(3)*20) * grain
		n.Fabric = Fabric{int64(r.IntN(3) * 1000), uint8(r.IntN(2) << 3), r.IntN(2) == 0, int32(r.IntN(4))}
		if i > 0 {
			if trunk := l.cable(NodeID(i), NodeID(r.IntN(i)), link()); r.IntN(2) == 0 {
				l.Ports[trunk].TaggedVLANs = []uint16{1}
			}
		}
	}
	for range 3 + r.IntN(4) {
		hosts = append(hosts, l.host())
		l.cable(hosts[len(hosts)-1], NodeID(r.IntN(switches)), link())
	}
	for i, from := range hosts {
		to := []NodeID{hosts[(i+1)%len(hosts)], hosts[(i+2)%len(hosts)]}
		source := l.flow(from, Size(64+r.IntN(4)*100), l.poisson(Time(100+r.IntN(900))*Microsecond, 10*grain), to[:1+r.IntN(2)]...)
		source.Priority, source.Stop = uint8(r.IntN(4)), busy
	}
	at := func(when Time, action Action) {
		l.Timed = append(l.Timed, Timed{At: when, Actions: []Action{action}})
	}
	for range r.IntN(30) {
		when := Time(r.Int64N(int64(busy/grain))) * grain
		node, cable, port := Target{NodeTarget, r.Int32N(int32(len(l.Nodes)))}, Target{LinkTarget, r.Int32N(int32(len(l.Links)))}, Target{PortTarget, r.Int32N(int32(len(l.Ports)))}
		switch r.IntN(16) {
		case 0:
			at(when, Action{Verb: Set, Changes: []Change{{Target: cable, Link: func(l *Link) { l.Rate = 20e6 }}}})
		case 1:
			at(when, Action{Verb: Set, Changes: []Change{{Target: node, Node: func(n *Node) { n.Fabric = Fabric{1000, 0, !n.OneProcessor, 2} }}}})
		case 2:
			at(when, Action{Verb: Set, Changes: []Change{{Target: port, Port: func(p *Port) { p.State = Disabled }}}})
			at(when+Millisecond, Action{Verb: Set, Changes: []Change{{Target: port, Port: func(p *Port) { p.State = Forwarding }}}})
		default:
			target := []Target{node, cable, port}[r.IntN(3)]
			at(when, Action{Choices: [][]Target{{target}}, Silently: r.IntN(2) == 0, For: Sampler[Time]{Fixed: Time(r.IntN(3)*r.IntN(300)) * grain}})
		}
	}
	// A probe fills the smallest buffer to the byte, tag included, so it is lost if any room has leaked.
	for i, from := range hosts {
		probe := l.flow(from, 996, Pattern{Kind: Periodic, Every: Sampler[Time]{Fixed: Second}}, hosts[(i+1)%len(hosts)])
		probe.Start, probe.Count = Time(90+i)*Second, 1
	}
	return l, len(hosts)
}

func TestDetailedSwitchesAccountForEveryFrame(t *testing.T) {
	reasons := map[string]bool{}
	for seed := range uint64(400) {
		l, probes := troubledLAN(rand.New(rand.NewPCG(seed, 0)))
		alive := map[*Frame]bool{}
		traced := l.run(t, func(s Step) {
			switch s.Kind {
			case Made, Copied:
				alive[s.Frame] = true
			case Delivered, Dropped, Discarded:
				if !alive[s.Frame] {
					t.Fatalf("seed %d: a frame ends twice at %v", seed, s.At)
				}
				delete(alive, s.Frame)
				reasons[s.Reason] = true
			}
		})
		pairs := traced.Tables[0]
		if sent, ended := columnSum(pairs, "sent"), columnSum(pairs, "received")+columnSum(pairs, "lost"); sent != ended || len(alive) > 0 {
			t.Fatalf("seed %d: %v sent, %v received or lost, %d copies left", seed, sent, ended, len(alive))
		}
		if got := columnSum(&Table{Columns: pairs.Columns, Rows: pairs.Rows[len(pairs.Rows)-probes:]}, "received"); got != float64(probes) {
			t.Fatalf("seed %d: %v of %d frames crossed the idle network", seed, got, probes)
		}
		if quick := l.run(t, nil); !reflect.DeepEqual(quick, traced) {
			t.Fatalf("seed %d: a trace changes the result\n%s", seed, firstDifference(quick, traced))
		}
	}
	for _, reason := range []string{bufferFull, lateCollision, tooManyCollisions, linkDown, nodeDown, portDisabled} {
		if !reasons[reason] {
			t.Errorf("no frame was dropped as %q, so that is untested", reason)
		}
	}
}

func firstDifference(a, b *Result) string {
	for i, table := range a.Tables {
		for j, row := range table.Rows {
			if others := b.Tables[i].Rows; j < len(others) && !reflect.DeepEqual(row, others[j]) {
				return fmt.Sprintf("%s: %v\n%s: %v", table.Name, row, table.Name, others[j])
			}
		}
	}
	return fmt.Sprint(a.Warnings, b.Warnings)
}

// slowLine is a line of 64 switches at 640 kb/s whose two ends talk to each other at a total load.
func slowLine(duration Time, load float64, half bool, edit func(*Node)) *lan {
	l := newLAN(duration)
	first := l.host()
	for range 64 {
		edit(&l.Nodes[l.learningSwitch()])
	}
	last := l.host()
	for n := first; n < last; n++ {
		l.cable(n, n+1, Link{Rate: 640e3, Length: 500 * Nanosecond, HalfDuplex: half})
	}
	for side, ends := range [2][2]NodeID{{first, last}, {last, first}} {
		source := l.flow(ends[0], 180, l.poisson(Time(float64(5*Millisecond)/load), 1), ends[1])
		source.Route = HopID(len(l.Hops))
		for i := range l.Links {
			out := []int{2 * i, len(l.Ports) - 1 - 2*i}[side]
			l.Hops = append(l.Hops, Hop{PortID(out), HopID(len(l.Hops) + 1), None})
		}
		l.Hops = append(l.Hops, Hop{None, 0, None})
	}
	return l
}

func staticSwitch(n *Node) { n.Learning = false }

func detailedSwitch(n *Node) {
	n.Fabric, n.Processing.Fixed = Fabric{Buffer: 32 << 10, OneProcessor: true, TableSize: 1024}, 10*Microsecond
}

func TestDetailedSwitchesAllocateNothingPerFrame(t *testing.T) {
	allocations := func(duration Time) float64 {
		l := slowLine(duration, 0.3, true, detailedSwitch)
		return testing.AllocsPerRun(1, func() { l.run(t, nil) })
	}
	// Forty more seconds are 4,800 frames of 65 hops each. A few pools still grow.
	if more := allocations(80*Second) - allocations(40*Second); more > 200 {
		t.Errorf("a run of twice the length makes %v more allocations", more)
	}
}

// BenchmarkHop gives the cost of a hop as a multiple of that on full duplex between static switches.
func BenchmarkHop(b *testing.B) {
	const duration = 20 * Second
	for _, load := range []float64{0.1, 0.7} {
		plain := slowLine(duration, load, false, staticSwitch)
		for _, c := range []struct {
			name string
			lan  *lan
		}{
			{"half", slowLine(duration, load, true, staticSwitch)},
			{"learning", slowLine(duration, load, false, func(*Node) {})},
			{"half+detailed", slowLine(duration, load, true, detailedSwitch)},
		} {
			b.Run(fmt.Sprintf("%s/load=%v", c.name, load), func(b *testing.B) {
				best := [2]float64{1e9, 1e9}
				for b.Loop() {
					for i, l := range []*lan{plain, c.lan} {
						before := b.Elapsed()
						hops := columnSum(l.run(b, nil).Tables[1], "frames")
						best[i] = min(best[i], float64(b.Elapsed()-before)/hops)
					}
				}
				b.ReportMetric(best[1], "ns/hop")
				b.ReportMetric(best[1]/best[0], "x-plain")
			})
		}
	}
}
