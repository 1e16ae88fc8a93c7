package runtime

// Filter is a control protocol that may drop the ordinary frames that reach its node. While it has failed, they all pass.
type Filter interface {
	Protocol
	// Refuses returns why an arriving frame is to be dropped, or nothing. It must leave the frame as it is.
	// A switch that cuts through asks as soon as it has read the head.
	Refuses(f *Frame, port PortID) string
}

func (s *sim) passesFilters(n *node, f *Frame) bool {
	for _, a := range n.control {
		if a.filter == nil || !a.running {
			continue
		}
		if reason := a.filter.Refuses(f, f.ingress); reason != "" {
			s.drop(f, atNode(n.id), reason)
			return false
		}
	}
	return true
}
