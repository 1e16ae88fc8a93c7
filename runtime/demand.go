package runtime

import (
	"fmt"
	"maps"
	"slices"
)

// demand is what has been offered to a shaper.
type demand struct {
	bytes   int64
	largest Size
	since   Time
}

func (d *demand) add(bytes Size, now Time) {
	if d.bytes == 0 {
		d.since = now
	}
	d.bytes += int64(bytes)
	d.largest = max(d.largest, bytes)
}

// overload tells of the first shaper that was offered more than its share.
func (e *scheduler) overload() string {
	for class := range uint8(8) {
		c := &e.credits[class]
		if c.slope == 0 {
			continue
		}
		share := float64(c.slope)
		if g := e.gates[class]; g != nil {
			share *= float64(g.open) / float64(g.cycle)
		}
		if warning := e.excess(c.demand, share, 0, lanesOf(1<<class), fmt.Sprintf("class %d", class), "credit shaper"); warning != "" {
			return warning
		}
	}
	for _, key := range slices.Sorted(maps.Keys(e.streams)) {
		if st := e.streams[key]; st != nil {
			flow := "flow " + e.sim.graph.Flows[e.sim.sources[key.source()].Flow]
			if warning := e.excess(st.demand, float64(st.Rate), st.Burst, lanesOf(1<<key.class()), flow, "asynchronous shaper"); warning != "" {
				return warning
			}
		}
	}
	return e.excess(e.inflow.demand, float64(e.rules.InflowRate), e.rules.InflowCap, 0xFF<<ownLanes, "the node's own frames", "inflow limit")
}

// excess words the warning for one shaper, or returns nothing.
func (e *scheduler) excess(d demand, share float64, burst Size, lanes laneSet, who, shaper string) string {
	now := e.sim.now
	seconds := float64(now-d.since) / float64(Second)
	if share == 0 || 8*float64(d.bytes-int64(burst)-int64(d.largest)) <= share*seconds {
		return ""
	}
	// A burst just before the end of the run is no overload. A queue that has stood for a quarter of the time is.
	lasting := e.port.refused > 0 || e.overstayed
	for l := range (lanes & e.waiting()).each {
		lasting = lasting || now-e.queue(l).since >= (now-d.since)/4
	}
	if !lasting {
		return ""
	}
	return fmt.Sprintf("port %s is overloaded: the offered load of %s, %.4g Mb/s, exceeds the %s's share of %.4g Mb/s",
		e.port.spec.Name, who, 8*float64(d.bytes)/seconds/1e6, shaper, share/1e6)
}
