package tsn

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

const preamble runtime.Size = 8

func installGates(at site) {
	if at.Gates != nil {
		at.refuseSecond("give a port one list of entries")
	}
	at.Gates, at.GateOffset = at.gateEntries(), at.Get("offset").Time()
}

func (at site) gateEntries() (gates []runtime.GateEntry) {
	entries := at.Get("entries")
	entryEnds(entries)
	for _, entry := range entries.Items() {
		gates = append(gates, runtime.GateEntry{Open: at.classes(entry.Get("open")), Length: entry.Get("length").Time()})
	}
	return gates
}

func checkGates(at site, c runtime.Crossing) {
	flow, class, size := at.traffic(c)
	message := fmt.Sprintf("frames of %s can never pass the gates of %s: ", flow, at.port.Name)
	longest := at.LongestWindow(class)
	if longest >= at.link.Rate.TimeFor(preamble+size) {
		return
	}
	longest = max(longest, at.longestLaterWindow(c.Out, class))
	switch needed := at.topRate().TimeFor(preamble + size); {
	case longest == 0:
		at.Get("entries").Refuse(message+fmt.Sprintf("no entry opens class %d", class), "add the class to an entry's `open`, or change the flow's priority")
	case longest < needed:
		at.Get("entries").Refuse(
			message+fmt.Sprintf("%d B take %v, and class %d is open for at most %v", size, needed, class, longest),
			"lengthen a window, or make the frames smaller")
	}
}

// topRate returns the highest rate that the link has at any time.
func (at site) topRate() runtime.Rate {
	link, top := *at.link, at.link.Rate
	for _, timed := range at.graph.Timed {
		for _, action := range timed.Actions {
			for _, change := range action.Changes {
				if change.Kind == runtime.LinkTarget && &at.graph.Links[change.Index] == at.link {
					change.Link(&link)
					top = max(top, link.Rate)
				}
			}
		}
	}
	return top
}

func installCreditShaper(at site) {
	class, slope := at.class(at.Get("class")), at.idleSlope()
	if at.IdleSlopes[class] != 0 {
		at.refuseSecond(fmt.Sprintf("give class %d one shaper, with the sum of the slopes", class))
	}
	at.IdleSlopes[class] = slope
}

func (at site) idleSlope() runtime.Rate {
	slope := positive(at.Setting, "idle_slope", runtime.Setting.Rate)
	if slope > at.link.Rate {
		at.Get("idle_slope").Refuse("`idle_slope` is above the rate of "+at.link.Name, "give the class a share of the link's rate")
	}
	return slope
}

func installPreemption(at site) {
	if at.Express != 0 {
		at.refuseSecond("list all express classes in one use")
	}
	if at.Express = at.classes(at.Get("express")); at.Express == 0 {
		at.Get("express").Refuse("no class is express, so nothing would be preempted", "list the urgent classes, as in `express = [7]`")
	}
	at.MinFragment = at.Get("min_fragment").Size()
	if !slices.Contains([]runtime.Size{64, 128, 192, 256}, at.MinFragment) {
		at.Get("min_fragment").Refuse(fmt.Sprintf("IEEE 802.3br has no least fragment of %d B", at.MinFragment), "give 64B, 128B, 192B or 256B")
	}
}

func readAsyncShaper(at site) runtime.AsyncShaper {
	shaper := runtime.AsyncShaper{
		Sources: streams(at.Get("streams")), Classes: 0xFF, Overhead: at.Get("overhead").Size(), MaxResidence: runtime.Never,
		Rate: positive(at.Setting, "rate", runtime.Setting.Rate), Burst: positive(at.Setting, "burst", runtime.Setting.Size),
	}
	if shaper.Overhead > shaper.Burst-runtime.MinFrame {
		at.Get("burst").Refuse("`burst` does not hold the least frame and its `overhead`", "raise `burst`, or lower `overhead`")
	}
	checkFillTime(at.Get("burst"), shaper.Rate, shaper.Burst)
	if class := at.Get("class"); !class.IsNone() {
		shaper.Classes = 1 << at.class(class)
	}
	if limit := at.Get("max_residence"); !limit.IsNone() {
		shaper.MaxResidence = limit.Time()
	}
	return shaper
}

// checkFillTime refuses a bucket so slow that its times could overflow.
func checkFillTime(setting runtime.Setting, rate runtime.Rate, depth runtime.Size) {
	if rate.TimeFor(depth) > longestCycle {
		setting.Refuse("the bucket would take more than a day to fill", "make it smaller, or raise its rate")
	}
}

func installAsyncShaper(at site) {
	shaper := readAsyncShaper(at)
	for _, other := range at.Shapers {
		inOther := func(source runtime.SourceID) bool {
			return other.Sources == nil || slices.Contains(other.Sources, source)
		}
		if shaper.Classes&other.Classes != 0 && (shaper.Sources == nil || slices.ContainsFunc(shaper.Sources, inOther)) {
			at.refuseSecond("give each its own `streams` or `class`, so that no stream has two")
		}
	}
	at.Shapers = append(at.Shapers, shaper)
}

func checkAsyncShaper(at site, c runtime.Crossing) {
	flow, class, size := at.traffic(c)
	if shaper := readAsyncShaper(at); shaper.Shapes(c.Source, class) && size+shaper.Overhead > shaper.Burst {
		at.Get("burst").Refuse(
			fmt.Sprintf("`burst` does not hold a frame of %s at %s: %d B and %d B of overhead", flow, at.port.Name, size, shaper.Overhead),
			fmt.Sprintf("raise it to %dB or more", size+shaper.Overhead))
	}
}

var orders = map[string]runtime.Order{
	"fcfs": runtime.FirstCome, "ring_first": runtime.RingFirst, "own_first": runtime.OwnFirst, "zipper": runtime.Zipper,
}

func installArbitration(at site) {
	if at.Arbitration != nil {
		at.refuseSecond("set all its rules in one use")
	}
	rules := &runtime.Arbitration{Order: orders[at.Get("order").Text()]}
	if together(at.Use, "inflow_rate", "inflow_cap") {
		rules.InflowRate = positive(at.Setting, "inflow_rate", runtime.Setting.Rate)
		rules.InflowCap = positive(at.Setting, "inflow_cap", runtime.Setting.Size)
		checkFillTime(at.Get("inflow_cap"), rules.InflowRate, rules.InflowCap)
	}
	if together(at.Use, "high", "high_slot", "low_slot") {
		if rules.High = at.classes(at.Get("high")); rules.High == 0 {
			at.Get("high").Refuse("no class is high, so the slots would do nothing", "list the classes of the first slot, as in `high = [4]`")
		}
		rules.HighSlot = positive(at.Setting, "high_slot", runtime.Setting.Time)
		rules.LowSlot = positive(at.Setting, "low_slot", runtime.Setting.Time)
		if rules.HighSlot > longestCycle-rules.LowSlot {
			at.Get("high_slot").Refuse("the cycle is longer than a day", "shorten its slots")
		}
	}
	at.Arbitration = rules
}

func checkArbitration(at site, c runtime.Crossing) {
	flow, _, size := at.traffic(c)
	if rules := at.Arbitration; rules.InflowRate > 0 && c.In == runtime.None && size > rules.InflowCap {
		at.Get("inflow_cap").Refuse(
			fmt.Sprintf("frames of %s can never pass the inflow limit of %s: they have %d B", flow, at.port.Name, size),
			"raise `inflow_cap` to hold the largest frame")
	}
	at.warnOfNoOwnFrames()
}

// warnOfNoOwnFrames tells of an ordinary switch with Arbitration on every port, which takes its hosts' frames for the ring's.
func (at site) warnOfNoOwnFrames() {
	g, rules := at.graph, at.Arbitration
	node := &g.Nodes[at.Node]
	isPlain := func(id runtime.PortID) bool {
		return g.Ports[id].Shaping == nil || g.Ports[id].Shaping.Arbitration == nil
	}
	if !node.Forwards || len(node.Ports) <= 2 || rules.Order == runtime.FirstCome && rules.InflowRate == 0 || slices.ContainsFunc(node.Ports, isPlain) {
		return
	}
	warning := fmt.Sprintf("Arbitration is on all ports of %s, so the frames of its hosts do not count as its own; use it on the ring ports alone", node.Name)
	if !slices.Contains(g.Warnings, warning) {
		g.Warnings = append(g.Warnings, warning)
	}
}
