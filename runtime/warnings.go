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
		ports = s.periodicOverloads()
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
	stuck := None
	for class := range p.queues {
		q := &p.queues[class]
		// A few frames wait at any busy port. A queue that has stood for a quarter of the run does not drain.
		if q.length >= 4 && s.now-q.since >= s.now/4 {
			stuck = class
		}
	}
	name := p.spec.Name
	switch load := s.offeredTime(p) / float64(s.now); {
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

// offeredTime returns for how long a port would have had to send all that reached it.
func (s *sim) offeredTime(p *port) float64 {
	offered := float64(p.refused) + float64(s.busyTime(p))
	if p.queues == nil {
		return offered
	}
	for class := range p.queues {
		q := &p.queues[class]
		for f, left := q.head, q.length; left > 0; f, left = f.behind, left-1 {
			offered += float64(p.timeFor(preamble + f.Size + gap))
		}
	}
	return offered
}
