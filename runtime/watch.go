package runtime

// PortWatcher is a protocol that follows the states and speeds of its node's ports.
type PortWatcher interface {
	// PortsChanged tells that one of these may have changed. Another protocol can be halfway through its work, so act on a timer.
	PortsChanged()
}

func (n *node) tellPortWatchers() {
	for _, a := range n.agents {
		if watcher, ok := a.protocol.(PortWatcher); ok && a.running {
			watcher.PortsChanged()
		}
	}
}

// WatchFaults shows a function each fault of a node, port or machine as it begins (+1) and ends (-1), for the rest of the run.
// It sees silent faults and distant ones, which no real protocol would: it is for measuring, not for deciding.
func (a *Agent) WatchFaults(watch func(target Target, change int)) {
	a.sim.faultWatchers = append(a.sim.faultWatchers, watch)
}
