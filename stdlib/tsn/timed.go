package tsn

import "github.com/netrial/netrial/runtime"

// edit is what a timed event does to a port's rules.
type edit func(*runtime.Shaping)

// settable lets timed events set those parameters of a part for which there is an edit.
func settable(part runtime.Part, editOf func(at site, param string) edit) runtime.Part {
	part.Set = func(g *runtime.Graph, use runtime.Use, param string) []runtime.Change {
		changes := []runtime.Change{}
		for _, id := range portsOf(g, use) {
			apply := editOf(siteOf(g, use, id), param)
			if apply == nil {
				return nil
			}
			changes = append(changes, runtime.Change{
				Target: runtime.Target{Kind: runtime.PortTarget, Index: int32(id)},
				Port: func(p *runtime.Port) {
					own := *p.Shaping // the graph's belongs to all runs
					apply(&own)
					p.Shaping = &own
				},
			})
		}
		return changes
	}
	return part
}

func setGates(at site, param string) edit {
	switch param {
	case "entries":
		entries := at.gateEntries()
		return func(sh *runtime.Shaping) { sh.Gates = entries }
	case "offset":
		offset := at.Get("offset").Time()
		return func(sh *runtime.Shaping) { sh.GateOffset = offset }
	}
	return nil
}

func setCreditShaper(at site, param string) edit {
	if param != "idle_slope" {
		return nil
	}
	class, slope := at.class(at.Get("class")), at.idleSlope()
	return func(sh *runtime.Shaping) { sh.IdleSlopes[class] = slope }
}

// longestLaterWindow returns the longest that a class's gate stays open in any list that a timed event sets.
func (at site) longestLaterWindow(id runtime.PortID, class uint8) (longest runtime.Time) {
	for _, timed := range at.graph.Timed {
		for _, action := range timed.Actions {
			for _, change := range action.Changes {
				if change.Target == (runtime.Target{Kind: runtime.PortTarget, Index: int32(id)}) {
					port := *at.port
					change.Port(&port)
					longest = max(longest, port.Shaping.LongestWindow(class))
				}
			}
		}
	}
	return longest
}
