package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report/internal/chart"
)

const (
	mostDistributions = chart.Colours
	mostLanes         = 40
)

// latencyCharts draws the distributions twice: whole, and with the rare slow frames made visible.
func latencyCharts(all []runtime.Distribution) (charts []*chart.Chart, note string) {
	shown := slices.DeleteFunc(slices.Clone(all), func(d runtime.Distribution) bool { return len(d.Bins) == 0 })
	if len(shown) == 0 {
		return nil, ""
	}
	note = "Latencies are accurate to 1%. Lost frames are not counted."
	worst := func(d runtime.Distribution) runtime.Time { return d.Bins[len(d.Bins)-1].Latency }
	if len(shown) > mostDistributions {
		note += fmt.Sprintf(" Of %d distributions, these are the %d with the highest latency.", len(shown), mostDistributions)
		slices.SortStableFunc(shown, func(a, b runtime.Distribution) int { return cmp.Compare(worst(b), worst(a)) })
		shown = shown[:mostDistributions]
	}
	fastest, slowest, most := runtime.Never, runtime.Time(0), 0.0
	for _, d := range shown {
		fastest, slowest, most = min(fastest, d.Bins[0].Latency), max(slowest, worst(d)), max(most, frames(d))
	}
	latency := chart.Axis{
		Label: "Latency", Tick: timeTick, Log: fastest > 0 && slowest/20 > fastest,
		Includes: []float64{float64(fastest) * 0.95, float64(slowest) * 1.05},
	}
	floor := math.Pow10(-int(math.Floor(math.Log10(most))) - 1) // below the share of one frame
	whole := &chart.Chart{Kind: chart.Steps, Title: "Distribution", X: latency, Y: chart.Axis{Label: "Frames at most this slow", Tick: percent}}
	tail := &chart.Chart{Kind: chart.Steps, Title: "Tail", X: latency, Y: chart.Axis{Label: "Frames slower than this", Tick: percent, Log: true}}
	for _, d := range shown {
		name, start := visible(join(" ", d.Flow, bracketed(d.Window))), float64(d.Bins[0].Latency)
		rising, falling := []chart.Point{{X: start}}, []chart.Point{{X: start, Y: 1}}
		total, sum := frames(d), 0.0
		for _, bin := range d.Bins {
			sum += float64(bin.Count)
			rising = append(rising, chart.Point{X: float64(bin.Latency), Y: sum / total})
			falling = append(falling, chart.Point{X: float64(bin.Latency), Y: max((total-sum)/total, floor)})
		}
		whole.Series = append(whole.Series, chart.Series{Name: name, Points: rising})
		tail.Series = append(tail.Series, chart.Series{Name: name, Points: falling})
	}
	return []*chart.Chart{whole, tail}, note
}

func frames(d runtime.Distribution) (total float64) {
	for _, bin := range d.Bins {
		total += float64(bin.Count)
	}
	return total
}

// timelineChart marks each event in its node's lane. Nodes beyond the first few share a lane.
func timelineChart(events *runtime.Table, duration runtime.Time) *chart.Chart {
	const resolution = 600 // marks closer than this share of the run would hide each other
	time, node, event := events.Column("time"), events.Column("node"), events.Column("event")
	c := &chart.Chart{Kind: chart.Timeline, X: chart.Axis{Label: "Time", Tick: timeTick, Includes: []float64{0, float64(duration)}}}
	var lanes, kinds catalogue
	drawn := map[[3]int]bool{}
	for _, row := range events.Rows {
		lane := min(lanes.index(visible(row[node].Text)), mostLanes)
		kind := kinds.index(visible(row[event].Text))
		if kind == len(c.Series) {
			c.Series = append(c.Series, chart.Series{Name: kinds.list[kind]})
		}
		if spot := [3]int{lane, kind, int(row[time].Number / float64(max(duration, 1)) * resolution)}; !drawn[spot] {
			drawn[spot] = true
			c.Series[kind].Points = append(c.Series[kind].Points, chart.Point{X: row[time].Number, Y: float64(lane)})
		}
	}
	if c.Y.Names = lanes.list; len(lanes.list) > mostLanes+1 {
		c.Y.Names = append(lanes.list[:mostLanes], count(len(lanes.list)-mostLanes, "other"))
	}
	return c
}

func timeTick(picoseconds float64) string {
	return Describe(runtime.Cell{Unit: runtime.Picoseconds, Number: picoseconds})
}
