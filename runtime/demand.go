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

func (d *demand) bits() float64 { return 8 * float64(d.bytes) }

// What warnings call the limits of a scheduler.
const (
	creditLimit = "credit shaper"
	asyncLimit  = "asynchronous shaper"
	inflowLimit = "inflow limit"
	ownFrames   = "the node's own frames"
)

// creditShare returns the rate that a class's credit shaper allows behind its gate, or 0 without one.
func (e *scheduler) creditShare(class uint8) float64 {
	return float64(e.credits[class].slope) * e.gates[class].openShare()
}

// overload tells of the first shaper that was offered more than its share.
func (e *scheduler) overload() string {
	for class := range uint8(8) {
		c := &e.credits[class]
		if c.slope == 0 {
			continue
		}
		if warning := e.excess(c.demand, e.creditShare(class), 0, lanesOf(1<<class), fmt.Sprintf("class %d", class), creditLimit); warning != "" {
			return warning
		}
	}
	for _, key := range slices.Sorted(maps.Keys(e.streams)) {
		if st := e.streams[key]; st != nil {
			flow := "flow " + e.sim.graph.Flows[e.sim.sources[key.source()].Flow]
			if warning := e.excess(st.demand, float64(st.Rate), st.Burst, lanesOf(1<<key.class()), flow, asyncLimit); warning != "" {
				return warning
			}
		}
	}
	return e.excess(e.inflow.demand, float64(e.rules.InflowRate), e.rules.InflowCap, 0xFF<<ownLanes, ownFrames, inflowLimit)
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
	return overShare(e.port.spec.Name, who, shaper, d.bits()/seconds, share, 4)
}

func overShare(port, who, limit string, load, share float64, digits int) string {
	return fmt.Sprintf("port %s is overloaded: the offered load of %s, %.*g Mb/s, exceeds the %s's share of %.*g Mb/s",
		port, who, digits, load/1e6, limit, digits, share/1e6)
}
