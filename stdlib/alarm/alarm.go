// Package alarm makes the frames of flows that a link's failure sets off.
package alarm

import (
	"maps"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Parts implements LinkAlarm.
var Parts = []runtime.Part{{Protocols: []string{"_LinkWatch"}, Install: install}}

// alarm is one source of a flow.
type alarm struct {
	source   runtime.SourceID
	reaction runtime.Time
	repairs  bool
}

func install(g *runtime.Graph, uses []runtime.Use) {
	alarms := map[runtime.NodeID][]alarm{}
	for _, use := range uses {
		flow, watched := use.Target, use.Node
		if watch := flow.Get("watch"); !watch.IsNone() {
			watched = watch.AsNode()
		} else if ports := g.Nodes[watched].Ports; len(ports) == 1 {
			watched = g.Ports[ports[0].Peer()].Node
		}
		alarms[watched] = append(alarms[watched], alarm{use.Source, flow.Get("reaction").Time(), flow.Get("repairs").Bool()})
	}
	for _, node := range slices.Sorted(maps.Keys(alarms)) {
		g.Machines = append(g.Machines, runtime.Machine{Name: "LinkAlarm", Node: node, New: func(a *runtime.Agent) runtime.Protocol {
			return &watcher{a, alarms[node], make([][]runtime.Time, len(alarms[node]))}
		}})
	}
}

// watcher sets off the alarms that watch one node. Each has the timer of its own index.
type watcher struct {
	*runtime.Agent
	alarms []alarm
	due    [][]runtime.Time // the frames that each has still to make, earliest first
}

func (w *watcher) Link(_ runtime.PortID, up bool) {
	for i, alarm := range w.alarms {
		if up && !alarm.repairs {
			continue
		}
		w.due[i] = append(w.due[i], w.Now()+min(alarm.reaction, runtime.Never-w.Now()))
		w.StartTimer(i, w.due[i][0]-w.Now())
	}
}

func (w *watcher) Timer(i int) {
	w.Create(w.alarms[i].source)
	if w.due[i] = slices.Delete(w.due[i], 0, 1); len(w.due[i]) > 0 {
		w.StartTimer(i, w.due[i][0]-w.Now())
	}
}

func (*watcher) Start()                                    {}
func (*watcher) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (*watcher) Receive(*runtime.Frame, runtime.PortID)    {}
