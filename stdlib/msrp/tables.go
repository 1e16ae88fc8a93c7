package msrp

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
)

func columns(unit runtime.Unit, names ...string) (list []runtime.Column) {
	for _, name := range names {
		list = append(list, runtime.Column{Name: name, Unit: unit})
	}
	return list
}

var reservationsTable = runtime.Table{Name: "reservations", Columns: slices.Concat(
	columns(runtime.Text, "flow", "talker", "listener", "class"), columns(runtime.BitsPerSecond, "bandwidth"),
	columns(runtime.Text, "outcome"), columns(runtime.Number, "code"), columns(runtime.Text, "reason", "refused_by"),
	columns(runtime.Picoseconds, "asked", "setup", "accumulated_latency"),
	columns(runtime.Number, "interruptions"), columns(runtime.Picoseconds, "recovery", "downtime"),
)}

var portsTable = runtime.Table{Name: "reserved_ports", Columns: slices.Concat(
	columns(runtime.Text, "port", "node", "peer"), columns(runtime.Number, "streams"),
	columns(runtime.BitsPerSecond, "class_a", "class_b"), columns(runtime.Ratio, "share", "share_max"),
)}

func text(s string) runtime.Cell { return runtime.Cell{Unit: runtime.Text, Text: s} }

func cellOf[N ~int | ~int64 | ~uint8 | ~float64](unit runtime.Unit, n N) runtime.Cell {
	return runtime.Cell{Unit: unit, Number: float64(n)}
}

// report fills the tables, once.
func (o *outcomes) report() {
	if o.reported {
		return
	}
	o.reported = true
	for i := range o.states {
		for _, r := range o.states[i].records {
			o.reportVisit(o.states[i].stream, r)
		}
	}
	g := o.agent.Graph()
	for _, port := range slices.Sorted(maps.Keys(o.ports)) {
		r := o.ports[port]
		o.agent.Row(portsTable.Name,
			text(g.Ports[port].Name), text(g.Nodes[g.Ports[port].Node].Name), text(g.Nodes[g.Ports[port.Peer()].Node].Name), cellOf(runtime.Number, r.streams),
			cellOf(runtime.BitsPerSecond, r.bandwidth[classA]), cellOf(runtime.BitsPerSecond, r.bandwidth[classB]),
			cellOf(runtime.Ratio, r.share), cellOf(runtime.Ratio, r.peak))
	}
}

func (o *outcomes) reportVisit(st *stream, r visitRecord) {
	g := o.agent.Graph()
	var code, setup, latency, recovery, downtime runtime.Cell
	if r.firstServed != runtime.Never {
		setup = cellOf(runtime.Picoseconds, r.firstServed-r.from)
		downtime = cellOf(runtime.Picoseconds, r.downtime+max(r.until-r.brokeAt, 0))
	}
	outcome, reason, bridge := "reserved", "", ""
	switch {
	case r.isServed():
		if r.talker.kind == talkerAdvertise && r.talker.latency < math.MaxUint32 {
			latency = cellOf(runtime.Picoseconds, runtime.Time(r.talker.latency)*runtime.Nanosecond)
		}
		if r.interruptions > 0 {
			recovery = cellOf(runtime.Picoseconds, r.longest)
		}
	case r.talker.kind == talkerFailed:
		outcome, code, reason, bridge = "refused", cellOf(runtime.Number, r.talker.failure), reasons[r.talker.failure], bridgeName(g, r.talker.bridge)
		o.agents[r.listener].Warn(fmt.Sprintf("stream %s is refused by %s: %s", st.name, bridge, reason))
	case r.firstServed != runtime.Never:
		outcome = "interrupted"
		o.agents[r.listener].Warn(fmt.Sprintf("stream %s has had no reservation since %v", st.name, r.brokeAt))
	default:
		outcome = "waiting"
		warning := fmt.Sprintf("stream %s got no reservation between %v and %v", st.name, r.from, r.until)
		if pause := o.nodes[st.talker].pause(); r.until <= pause {
			warning += fmt.Sprintf(": ports that have just come up can take %v to pass it on; run for longer, or shorten join_time", pause)
		}
		o.agents[r.listener].Warn(warning)
	}
	o.agent.Row(reservationsTable.Name,
		text(g.Flows[g.Sources[st.source].Flow]), text(g.Nodes[st.talker].Name), text(g.Nodes[r.listener].Name), text(st.class.String()),
		cellOf(runtime.BitsPerSecond, st.value.bandwidth(st.class)), text(outcome), code, text(reason), text(bridge),
		cellOf(runtime.Picoseconds, r.from), setup, latency, cellOf(runtime.Number, r.interruptions), recovery, downtime)
}

func bridgeName(g *runtime.Graph, id uint64) string {
	if n := id - bridgeID(0); n < uint64(len(g.Nodes)) {
		return g.Nodes[n].Name
	}
	return fmt.Sprintf("%016X", id)
}
