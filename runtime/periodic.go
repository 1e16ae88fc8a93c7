package runtime

import (
	"fmt"
	"maps"
	"slices"
)

// A queue that is offered a little too much grows without end, but too slowly to show in a short run, and one
// whose flows stop has drained by the end. For periodic flows on fixed routes, arithmetic tells all the same.

// claim is a periodic source at a port.
type claim struct {
	Crossing
	*source
}

// bottleneck is something at a port that passes only so much.
type bottleneck struct {
	claims   []claim
	share    float64 // in b/s
	overhead Size    // what a frame costs beyond its size
	came     float64 // the bits that were really offered
	who      string
	limit    string // empty for the wire itself
}

// periodicOverloads tells of the first bottleneck on each route that is offered more than it passes for a quarter of the run.
func (s *sim) periodicOverloads() (warnings []string) {
	claims := s.periodicClaims()
	found := map[PortID]string{}
	for id, here := range claims {
		for _, b := range s.bottlenecks(&s.ports[id], here) {
			if load := b.load(s.now); load > 0 {
				found[id] = b.describe(s.graph.Ports[id].Name, load)
				break
			}
		}
	}
	if len(found) == 0 {
		return nil
	}
	first := map[PortID]bool{}
	s.graph.WalkRoutes(func(c Crossing) bool {
		if found[c.Out] != "" && s.sources[c.Source].isSteady() {
			first[c.Out] = true
		}
		return found[c.Out] == ""
	})
	for _, id := range slices.Sorted(maps.Keys(first)) {
		warnings = append(warnings, found[id])
	}
	return warnings
}

// isSteady reports whether a source has made equal frames at a fixed period, and enough of them to speak of a rate.
func (src *source) isSteady() bool {
	return src.Pattern.Kind == Periodic && src.made > 4*int64(src.Pattern.Burst) && src.Pattern.Every.Draw == nil && src.Size.Draw == nil
}

// periodicClaims returns the claims on each port that shapes, or was busy for a quarter of the run.
func (s *sim) periodicClaims() map[PortID][]claim {
	suspect, claims := make([]bool, len(s.ports)), map[PortID][]claim{}
	for i := range s.ports {
		suspect[i] = s.ports[i].spec.Shaping != nil || s.busyTime(&s.ports[i]) >= s.now/4
	}
	if !slices.Contains(suspect, true) {
		return nil
	}
	s.graph.WalkRoutes(func(c Crossing) bool {
		src := &s.sources[c.Source]
		if !src.isSteady() {
			return false
		}
		if suspect[c.Out] {
			c.Size += src.MaxSize - s.graph.Sources[c.Source].MaxSize
			claims[c.Out] = append(claims[c.Out], claim{c, src})
		}
		return true
	})
	return claims
}

func (s *sim) busyTime(p *port) (busy Time) {
	for _, span := range s.ledger.spans {
		busy += span.ports[p.id].busy
	}
	return busy
}

func (s *sim) bottlenecks(p *port, claims []claim) []bottleneck {
	rate := float64(p.link.Rate)
	all := []bottleneck{{claims: claims, share: rate, overhead: preamble + gap, came: s.offeredTime(p) / float64(Second) * rate}}
	e, ok := p.transmitter.(*scheduler)
	if !ok {
		return all
	}
	var byClass [8][]claim
	var own []claim
	for _, c := range claims {
		l := e.laneOf(&Frame{ingress: c.In, Priority: c.Priority})
		byClass[l.class()] = append(byClass[l.class()], c)
		if l >= ownLanes {
			own = append(own, c)
		}
		if st := e.streams[streamKey(c.id)<<3|streamKey(l.class())]; st != nil {
			all = append(all, bottleneck{[]claim{c}, float64(st.Rate), st.Overhead, st.demand.bits(), "flow " + s.graph.Flows[c.Flow], asyncLimit})
		}
	}
	for class, claims := range byClass {
		if len(claims) == 0 {
			continue
		}
		b := bottleneck{claims, e.creditShare(uint8(class)), preamble + gap, e.credits[class].demand.bits(), fmt.Sprintf("class %d", class), creditLimit}
		// The share of reserved streams comes and goes with them.
		if !claims[0].Steered {
			all = append(all, b)
		}
		if g := e.gates[class]; g != nil {
			b.share, b.limit = rate*g.usableShare(p, claims), "gate"
			all = append(all, b)
		}
	}
	return append(all, bottleneck{own, float64(e.rules.InflowRate), 0, e.inflow.demand.bits(), ownFrames, inflowLimit})
}

// usableShare returns the most of a port's time that whole frames of some claims can fill behind a gate.
func (g *gate) usableShare(p *port, claims []claim) float64 {
	shortest, longest := Never, Time(0)
	for _, c := range claims {
		t := p.timeFor(preamble + c.Size + gap)
		shortest, longest = min(shortest, t), max(longest, t)
	}
	var usable float64
	for _, w := range g.windows {
		room := w.to - w.from + p.timeFor(gap)
		usable += min(float64(room), float64(room/shortest)*float64(longest))
	}
	return usable / float64(g.cycle)
}

// load returns the highest rate that the claims keep up for a quarter of a run, if that is above the share, and otherwise 0.
func (b *bottleneck) load(duration Time) float64 {
	const steps = 16
	const rounding = 1e-5 // of periods and rates that are meant to match
	var loads [steps - steps/4 + 1]float64
	var made, underWay float64
	for _, c := range b.claims {
		bits, burst, every := 8*float64(c.Size+b.overhead), float64(c.Pattern.Burst), float64(c.Pattern.Every.Fixed)
		made, underWay = made+bits*float64(c.made), underWay+2*bits*burst
		end := float64(c.Stop)
		if c.Count >= 0 {
			end = min(end, float64(c.Start)+float64(c.Count)/burst*every)
		}
		for i := range loads {
			if from := duration / steps * Time(i); c.Start <= from && float64(from+duration/4) <= end {
				loads[i] += bits * burst / every * float64(Second)
			}
		}
	}
	// Frames that were lost on their way, or that a learning switch sent elsewhere, are no load.
	if load := slices.Max(loads[:]); b.share > 0 && load*min(1, (b.came+underWay)/made) > b.share*(1+rounding) {
		return load
	}
	return 0
}

func (b *bottleneck) describe(port string, load float64) string {
	if b.limit == "" {
		return fmt.Sprintf("port %s is overloaded: the offered load is %.6g%% of its rate", port, 100*load/b.share)
	}
	return overShare(port, b.who, b.limit, load, b.share, 6)
}
