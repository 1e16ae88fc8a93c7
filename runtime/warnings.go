package runtime

import (
	"fmt"
	"slices"
)

// warnings says where the tables would flatter if read alone.
func (s *sim) warnings(whole window) []string {
	var ports, flows, draws []string
	for i := range s.ports {
		if warning := s.overload(&s.ports[i]); warning != "" {
			ports = append(ports, warning)
		}
	}
	if len(ports) == 0 {
		ports = s.slightOverloads()
	}
	for flow, t := range s.flowTotals(whole) {
		name := s.graph.Flows[flow]
		switch worst := Time(t.latency.most); {
		case t.latency.count == 0:
			flows = append(flows, fmt.Sprintf("flow %s delivered nothing: %d sent, %d lost, %d pending", name, t.sent, t.lost, t.pending))
		case t.oldestPending > worst:
			flows = append(flows, fmt.Sprintf("flow %s has a pending frame that is %v old, more than its worst delivered latency of %v", name, t.oldestPending, worst))
		}
	}
	for i, stream := range s.streams {
		if stream.negative > 0 {
			draws = append(draws, fmt.Sprintf("%d negative draws for %s counted as zero", stream.negative, s.graph.Streams[i]))
		}
	}
	if l := s.ledger.loop; l != nil {
		s.warn("frames circled in a loop through %s, first at %v and last at %v", s.graph.Ports[l.port].Name, l.from, l.until)
	}
	return slices.Concat(s.graph.Warnings, s.ledger.notes, ports, flows, draws)
}

// overload tells of a port that was offered more than it could send.
func (s *sim) overload(p *port) string {
	if p.queues == nil {
		return ""
	}
	if e, ok := p.transmitter.(*scheduler); ok {
		if warning := e.overload(); warning != "" {
			return warning
		}
	}
	offered := float64(p.refused)
	for _, span := range s.ledger.spans {
		offered += float64(span.ports[p.id].busy)
	}
	stuck := None
	for class := range p.queues {
		q := &p.queues[class]
		for f, left := q.head, q.length; left > 0; f, left = f.behind, left-1 {
			offered += float64(p.timeFor(preamble + f.Size + gap))
		}
		// A few frames wait at any busy port. A queue that has stood for a quarter of the run does not drain.
		if q.length >= 4 && s.now-q.since >= s.now/4 {
			stuck = class
		}
	}
	name := p.spec.Name
	switch load := offered / float64(s.now); {
	case load > 1 && (stuck != None || p.refused > 0):
		return fmt.Sprintf("port %s is overloaded: the offered load is %.4g%% of its rate", name, 100*load)
	case stuck != None:
		q := &p.queues[stuck]
		return fmt.Sprintf("port %s is overloaded: the offered load of class %d exceeds its share, and %d frames wait in a queue last empty at %v",
			name, stuck, q.length, q.since)
	case p.refused > 0:
		return fmt.Sprintf("port %s was overloaded for a time: the offered load filled a queue, and frames were dropped", name)
	}
	return ""
}

// slightOverloads tells of ports whose periodic frames need a little more than all their time.
// Such a queue grows without end, but too slowly to show in a short run.
func (s *sim) slightOverloads() (warnings []string) {
	var loads []float64
	for i := range s.ports {
		var busy float64
		for _, span := range s.ledger.spans {
			busy += float64(span.ports[i].busy)
		}
		if busy < 0.9*float64(s.now) {
			continue
		}
		if loads == nil {
			loads = s.periodicLoads()
		}
		if loads[i] > 1+1e-9 {
			warnings = append(warnings, fmt.Sprintf("port %s is overloaded: the offered load is %.6g%% of its rate", s.ports[i].spec.Name, 100*loads[i]))
		}
	}
	return warnings
}

// periodicLoads returns for each port the share of its time that endless periodic flows on fixed routes ask for.
func (s *sim) periodicLoads() []float64 {
	loads := make([]float64, len(s.ports))
	for i := range s.sources {
		src := &s.sources[i]
		endless := src.Count < 0 && src.Stop >= s.now && src.made > 0
		if !endless || src.Pattern.Kind != Periodic || src.Pattern.Every.Draw != nil || src.Size.Draw != nil {
			continue
		}
		var follow func(id HopID)
		follow = func(id HopID) {
			for ; id != None; id = s.graph.Hops[id].Also {
				if hop := s.graph.Hops[id]; hop.Out != None {
					loads[hop.Out] += float64(src.Pattern.Burst) * float64(s.ports[hop.Out].timeFor(preamble+src.Size.Fixed+gap)) / float64(src.Pattern.Every.Fixed)
					follow(hop.Then)
				}
			}
		}
		follow(src.Route)
	}
	return loads
}
