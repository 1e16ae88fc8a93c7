package runtime

// Transit is the layer of a node with OwnRelay that can pass a frame on while it is still arriving.
// All else that the node does with the frame waits for its last bit.
type Transit interface {
	Layer
	// Onward returns the port by which a copy of the frame is to leave as it is, or None. The frame may yet be cut short.
	Onward(f *Frame, port PortID) PortID
	// Complete stands for Up once a frame is whole of which such a copy has gone on.
	Complete(f *Frame, port PortID)
}

// passOn sends on a copy of a frame whose head has been read, if its node's layer wants that, and lets the frame arrive in full.
func (s *sim) passOn(n *node, in *inlet, f *Frame) {
	a, out := n.lower[0], PortID(None)
	if a.transit != nil && a.running && s.ports[f.ingress].state != Disabled {
		out = a.transit.Onward(f, f.ingress)
	}
	if out != None {
		if !s.passesFilters(n, f) {
			return
		}
		early := s.copyFrame(f)
		s.takeHead(n, in, early)
		early.hop, f.goneOn = None, true
		a.Forward(early, out)
	}
	s.schedule(f, f.arrives, arriveEvent)
}

// complete hands over a frame that has been passed on, and has met the node's filters then.
func (s *sim) complete(n *node, f *Frame) {
	if a := n.lower[0]; a.hold(f) {
		f.goneOn = false
		a.transit.Complete(f, f.ingress)
	}
}
