package runtime

import (
	"cmp"
	"maps"
	"slices"
)

// Result is what one run has to show.
type Result struct {
	Tables    []*Table // those asked for, in that order
	Latencies []Distribution
	Warnings  []string
}

func columns(unit Unit, names ...string) []Column {
	list := make([]Column, len(names))
	for i, name := range names {
		list[i] = Column{name, unit}
	}
	return list
}

var trafficColumns = slices.Concat(
	columns(Number, "priority", "sent", "received", "lost", "pending", "duplicates", "reordered", "late"),
	columns(Ratio, "delivery"),
	columns(Picoseconds, "latency_min", "latency_mean", "latency_max", "latency_stddev", "jitter", "outage"),
	columns(BitsPerSecond, "throughput"),
)

var secondColumns = columns(Picoseconds, "second_mean", "second_max")

// standardTable is a table that every graph has.
type standardTable struct {
	name    string
	columns []Column
	rows    func(*sim, window) [][]Cell
}

var standardTables = []standardTable{
	{"flows", slices.Concat(columns(Text, "flow"), trafficColumns,
		columns(Picoseconds, "latency_p50", "latency_p99", "latency_p999"), secondColumns), (*sim).flowRows},
	{"pairs", slices.Concat(columns(Text, "flow", "source", "receiver"), trafficColumns, secondColumns), (*sim).pairRows},
	{"ports", slices.Concat(columns(Text, "port", "node", "peer"), columns(Number, "frames"), columns(Bytes, "bytes"),
		columns(Ratio, "utilization"), columns(Number, "queue_max", "dropped", "collisions", "preemptions")), (*sim).portRows},
	{"drops", slices.Concat(columns(Text, "place", "flow", "reason"), columns(Number, "count")), (*sim).dropRows},
	{"events", slices.Concat(columns(Picoseconds, "time"), columns(Text, "node", "protocol", "event", "detail")), (*sim).eventRows},
	{"metrics", slices.Concat(columns(Text, "node", "protocol", "metric"), columns(Number, "count"),
		columns(Empty, "min", "mean", "max", "stddev")), (*sim).metricRows},
	{"series", seriesColumns, (*sim).seriesRows},
}

var windowColumn = columns(Text, "window")

// Schemas returns every table that a run of the graph can give, without rows. The first column of each is the window.
func (g *Graph) Schemas() []*Table {
	var tables []*Table
	for _, t := range standardTables {
		tables = append(tables, &Table{Name: t.name, Columns: slices.Concat(windowColumn, t.columns)})
	}
	for _, t := range g.Tables {
		tables = append(tables, &Table{Name: t.Name, Columns: slices.Concat(windowColumn, t.Columns)})
	}
	return tables
}

// window is a [Window] with the spans that it is made of: those from first up to last.
type window struct {
	Window
	first, last int32
}

func (s *sim) windowOf(w Window) window {
	w.Start, w.End = max(w.Start, s.graph.Warmup), min(w.End, s.graph.Duration)
	index := func(t Time) int32 {
		i, _ := slices.BinarySearchFunc(s.ledger.spans, t, func(sp span, t Time) int { return cmp.Compare(sp.start, t) })
		return int32(i)
	}
	return window{w, index(w.Start), index(w.End)}
}

func (s *sim) result() *Result {
	s.closePackets()
	for i := range s.agents {
		if finisher, ok := s.agents[i].protocol.(Finisher); ok {
			finisher.Finish()
		}
	}
	whole := s.windowOf(Window{End: Never})
	windows := []window{whole}
	if len(s.graph.Windows) > 0 {
		windows = nil
		for _, w := range s.graph.Windows {
			windows = append(windows, s.windowOf(w))
		}
	}
	result := &Result{Warnings: s.warnings(whole)}
	schemas := s.graph.Schemas()
	for _, name := range s.options.Tables {
		i := slices.IndexFunc(schemas, func(t *Table) bool { return t.Name == name })
		if i < 0 {
			continue
		}
		table := schemas[i]
		add := func(w window, rows [][]Cell) {
			for _, row := range rows {
				table.Rows = append(table.Rows, append([]Cell{text(w.Name)}, row...))
			}
		}
		if i >= len(standardTables) {
			table.Rows = s.ledger.rows[name]
		} else {
			for _, w := range windows {
				add(w, standardTables[i].rows(s, w))
			}
		}
		result.Tables = append(result.Tables, table)
	}
	for _, w := range windows {
		for flow, total := range s.flowTotals(w) {
			result.Latencies = append(result.Latencies, Distribution{s.graph.Flows[flow], w.Name, s.latencyBins(flow, w, &total)})
		}
	}
	return result
}

// total is the sum of some pairs over a window.
type total struct {
	pairTally
	pairs    int
	priority Cell // empty if the pairs differ
	jitter   float64
}

func (t *pairTally) merge(other *pairTally) {
	t.sent += other.sent
	t.bytes += other.bytes
	t.lost += other.lost
	t.pending += other.pending
	t.duplicates += other.duplicates
	t.reordered += other.reordered
	t.late += other.late
	t.outage, t.oldestPending = max(t.outage, other.outage), max(t.oldestPending, other.oldestPending)
	t.latency.merge(&other.latency)
	t.second.merge(&other.second)
}

func (t *total) add(src *source, receiver int, w window) {
	var sum pairTally
	for i := w.first; i < w.last; i++ {
		sum.merge(&src.pairs[receiver].spans[i])
	}
	t.merge(&sum)
	if priority := number(int(src.Priority)); t.pairs == 0 {
		t.priority = priority
	} else if priority != t.priority {
		t.priority = Cell{}
	}
	t.pairs++
}

func (t *total) cells(w window) []Cell {
	received := t.latency.count
	var delivery, jitter Cell
	if received+t.lost > 0 {
		delivery = Cell{Unit: Ratio, Number: float64(received) / float64(received+t.lost)}
	}
	if received > 0 {
		jitter = duration(t.jitter)
	}
	least, mean, most, stddev := t.latency.cells(Cell{Unit: Picoseconds})
	return []Cell{
		t.priority, number(t.sent), number(received), number(t.lost), number(t.pending),
		number(t.duplicates), number(t.reordered), number(t.late), delivery, least, mean, most, stddev, jitter, duration(t.outage),
		{Unit: BitsPerSecond, Number: float64(8*t.bytes) * float64(Second) / float64(w.End-w.Start)},
	}
}

func (t *total) secondCells() []Cell {
	_, mean, most, _ := t.second.cells(Cell{Unit: Picoseconds})
	return []Cell{mean, most}
}

func (s *sim) flowTotals(w window) []total {
	totals := make([]total, len(s.graph.Flows))
	for i := range s.sources {
		src := &s.sources[i]
		for r := range src.pairs {
			totals[src.Flow].add(src, r, w)
		}
	}
	return totals
}

func (s *sim) latencyBins(flow int, w window, t *total) []Bin {
	var sum histogram
	for i := w.first; i < w.last; i++ {
		sum.merge(&s.ledger.spans[i].latencies[flow])
	}
	return sum.bins(&t.latency)
}

func (s *sim) flowRows(w window) (rows [][]Cell) {
	totals := s.flowTotals(w)
	for _, pair := range s.pairTotals(w) {
		totals[pair.flow].jitter = max(totals[pair.flow].jitter, pair.jitter)
	}
	for flow, t := range totals {
		bins, n := s.latencyBins(flow, w, &t), t.latency.count
		percentiles := []Cell{percentile(bins, n, 500), percentile(bins, n, 990), percentile(bins, n, 999)}
		rows = append(rows, slices.Concat([]Cell{text(s.graph.Flows[flow])}, t.cells(w), percentiles, t.secondCells()))
	}
	return rows
}

// ends names a row of the pairs table. Several sources may share one.
type ends struct {
	flow     int
	from, to NodeID
}

type pairTotal struct {
	ends
	total
}

func (s *sim) pairTotals(w window) []pairTotal {
	totals, indexes := make([]pairTotal, 0, len(s.sources)), make(map[ends]int, len(s.sources))
	for i := range s.sources {
		src := &s.sources[i]
		for r, receiver := range src.Receivers {
			key := ends{src.Flow, src.Node, receiver}
			index, known := indexes[key]
			if !known {
				index, totals = len(totals), append(totals, pairTotal{ends: key})
				indexes[key] = index
			}
			t := &totals[index]
			t.add(src, r, w)
			t.jitter = t.latency.most - t.latency.least
		}
	}
	return totals
}

func (s *sim) pairRows(w window) (rows [][]Cell) {
	for _, t := range s.pairTotals(w) {
		names := []Cell{text(s.graph.Flows[t.flow]), text(s.nodes[t.from].Name), text(s.nodes[t.to].Name)}
		rows = append(rows, slices.Concat(names, t.cells(w), t.secondCells()))
	}
	return rows
}

func (s *sim) portTotal(id PortID, w window) (sum portTally) {
	for _, span := range s.ledger.spans[w.first:w.last] {
		t := &span.ports[id]
		sum = portTally{
			max(sum.queueMax, t.queueMax), sum.frames + t.frames, sum.bytes + t.bytes, sum.busy + t.busy,
			sum.collisions + t.collisions, sum.preemptions + t.preemptions,
		}
	}
	return sum
}

func (s *sim) portRows(w window) (rows [][]Cell) {
	dropped := map[place]int64{}
	for key, count := range s.dropsIn(w) {
		dropped[key.place] += count
	}
	for i := range s.ports {
		id := PortID(i)
		t := s.portTotal(id, w)
		rows = append(rows, []Cell{
			text(s.graph.Ports[id].Name), text(s.nodeOf(id).Name), text(s.nodeOf(id.Peer()).Name),
			number(t.frames), {Unit: Bytes, Number: float64(t.bytes)}, {Unit: Ratio, Number: float64(t.busy) / float64(w.End-w.Start)},
			number(t.queueMax), number(dropped[place(id)]), number(t.collisions), number(t.preemptions),
		})
	}
	return rows
}

func (s *sim) dropsIn(w window) map[dropKey]int64 {
	counts := map[dropKey]int64{}
	for key, count := range s.ledger.drops {
		if w.first <= key.span && key.span < w.last {
			key.span = 0
			counts[key] += count
		}
	}
	return counts
}

func (s *sim) dropRows(w window) (rows [][]Cell) {
	// Machines of one name on several nodes share their rows.
	counts := map[[3]string]int64{}
	for key, count := range s.dropsIn(w) {
		counts[[3]string{s.placeName(key.place), s.flowName(key.flow), key.reason}] += count
	}
	for _, key := range slices.SortedFunc(maps.Keys(counts), func(a, b [3]string) int { return slices.Compare(a[:], b[:]) }) {
		rows = append(rows, []Cell{text(key[0]), text(key[1]), text(key[2]), number(counts[key])})
	}
	return rows
}

func (s *sim) eventRows(w window) (rows [][]Cell) {
	for _, e := range s.ledger.entries {
		// What happens during the warm-up explains what follows, so it stays unless windows say otherwise.
		if len(s.graph.Windows) == 0 || w.Start <= e.at && e.at < w.End {
			rows = append(rows, []Cell{duration(e.at), text(e.node), text(e.protocol), text(e.event), text(e.detail)})
		}
	}
	return rows
}

func (s *sim) metricRows(w window) (rows [][]Cell) {
	for i := range s.agents {
		a := &s.agents[i]
		for _, m := range a.metrics {
			var sum moments
			for j := w.first; j < w.last; j++ {
				sum.merge(&m.spans[j])
			}
			var least, mean, most, stddev Cell
			if m.unit.Unit != Empty {
				if sum.count == 0 {
					continue
				}
				least, mean, most, stddev = sum.cells(m.unit)
			}
			rows = append(rows, []Cell{text(a.node.Name), text(a.machine.Name), text(m.name), number(sum.count), least, mean, most, stddev})
		}
	}
	return rows
}
