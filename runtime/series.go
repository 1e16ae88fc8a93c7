package runtime

import (
	"cmp"
	"fmt"
	"slices"
)

// maxSeriesRows bounds the series table of one run.
const maxSeriesRows = 500_000

// A row is about a port or about a flow. The other's name is blank, and its figures are empty.
var (
	portSeriesColumns = slices.Concat(columns(Ratio, "utilization"), columns(Number, "queue_max"))
	flowSeriesColumns = slices.Concat(columns(Number, "received", "lost"),
		columns(Picoseconds, "latency_min", "latency_mean", "latency_max"), columns(BitsPerSecond, "throughput"))
	seriesColumns = slices.Concat(columns(Picoseconds, "time"), columns(Text, "port", "flow"), portSeriesColumns, flowSeriesColumns)
)

// series counts by interval of time. It listens to the trace, so a run without it does nothing for it.
type series struct {
	sim       *sim
	intervals []interval
	length    Time
	current   int    // the interval that holds now; None during the warm-up
	busy      []Time // how long each port had been sending when that began
}

// interval lies between two multiples of the series' length, and within what follows the warm-up.
type interval struct {
	start, end Time
	ports      []portSample
	flows      []flowSample
}

type portSample struct {
	busy     Time
	queueMax int32
}

type flowSample struct {
	latency     moments
	lost, bytes int64
}

// openSeries starts counting, if the table is asked for.
func (s *sim) openSeries() {
	if !slices.Contains(s.options.Tables, "series") {
		return
	}
	g := s.graph
	length := cmp.Or(g.Interval, (g.Duration-1)/100+1)
	count := int64((g.Duration-1)/length - g.Warmup/length + 1)
	if each := int64(max(len(g.Ports)+len(g.Flows), 1)); count > maxSeriesRows/each {
		panic(&Abort{
			Message: fmt.Sprintf("the series table would have more than %d rows: %d intervals of %v, each with %d ports and %d flows",
				maxSeriesRows, count, length, len(g.Ports), len(g.Flows)),
			Cure: "give the experiment a longer interval",
		})
	}
	r := &series{sim: s, length: length, current: None, busy: make([]Time, len(g.Ports))}
	for start := g.Warmup; start < g.Duration; {
		end := min((start - start%length).after(length), g.Duration)
		r.intervals = append(r.intervals, interval{start, end, make([]portSample, len(g.Ports)), make([]flowSample, len(g.Flows))})
		start = end
	}
	var edge *timer
	edge = s.newTimer(timedPhase, 0, "the series table", func() {
		r.turn()
		edge.set(r.intervals[r.current].end)
	})
	edge.set(g.Warmup)
	s.ledger.series, s.trace = r, r.see
	if other := s.options.Trace; other != nil {
		s.trace = func(step Step) { r.see(step); other(step) }
	}
}

// turn ends the current interval and begins the next.
func (r *series) turn() {
	s := r.sim
	for i := range s.ports {
		p := &s.ports[i]
		busy := p.sent.busy - max(p.freeAt-s.now, 0)
		for _, closed := range s.ledger.spans[:s.span] {
			busy += closed.ports[i].busy
		}
		if r.current != None {
			r.intervals[r.current].ports[i].busy = busy - r.busy[i]
		}
		if r.current+1 < len(r.intervals) {
			r.intervals[r.current+1].ports[i].queueMax = p.length
		}
		r.busy[i] = busy
	}
	r.current++
}

func (r *series) see(step Step) {
	switch p := step.Frame.packet; {
	case r.current == None:
	case step.Kind == Queued:
		sample := &r.intervals[r.current].ports[step.Port]
		sample.queueMax = max(sample.queueMax, r.sim.ports[step.Port].length)
	case p == nil || p.created < r.intervals[0].start:
	case step.Kind == Delivered && step.Reason == "":
		sample := r.sampleOf(p)
		sample.latency.add(float64(step.At - p.created))
		sample.bytes += int64(p.size)
	case step.Kind == Lost:
		r.sampleOf(p).lost++
	}
}

// sampleOf returns where a frame counts: as with windows, in the interval in which it was made.
func (r *series) sampleOf(p *packet) *flowSample {
	return &r.intervals[p.created/r.length-r.intervals[0].start/r.length].flows[p.source.Flow]
}

// seriesRows gives the intervals that begin within a window.
func (s *sim) seriesRows(w window) (rows [][]Cell) {
	noPort, noFlow := make([]Cell, len(portSeriesColumns)), make([]Cell, len(flowSeriesColumns))
	for _, in := range s.ledger.series.intervals {
		if in.start < w.Start || in.start >= w.End {
			continue
		}
		length := float64(in.end - in.start)
		for i, sample := range in.ports {
			rows = append(rows, append([]Cell{
				duration(in.start), text(s.graph.Ports[i].Name), text(""),
				{Unit: Ratio, Number: float64(sample.busy) / length}, number(sample.queueMax),
			}, noFlow...))
		}
		for i, sample := range in.flows {
			least, mean, most, _ := sample.latency.cells(Cell{Unit: Picoseconds})
			throughput := Cell{Unit: BitsPerSecond, Number: float64(8*sample.bytes) * float64(Second) / length}
			rows = append(rows, slices.Concat([]Cell{duration(in.start), text(""), text(s.graph.Flows[i])}, noPort,
				[]Cell{number(sample.latency.count), number(sample.lost), least, mean, most, throughput}))
		}
	}
	return rows
}
