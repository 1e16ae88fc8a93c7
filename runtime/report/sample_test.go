package report

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
)

func word(s string) Value                      { return Value{Cell: runtime.Cell{Unit: runtime.Text, Text: s}} }
func quantity(u runtime.Unit, x float64) Value { return Value{Cell: runtime.Cell{Unit: u, Number: x}} }
func num(x float64) Value                      { return quantity(runtime.Number, x) }
func ratio(x float64) Value                    { return quantity(runtime.Ratio, x) }
func us(x float64) Value                       { return quantity(runtime.Picoseconds, math.Round(x*1e6)) }

func within(v, half Value) Value {
	v.Interval, v.HalfWidth = true, half.Number
	return v
}

func heads(names ...string) []Column {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i].Head = name
	}
	return columns
}

func documentOf(summaries ...*Summary) *Document {
	return &Document{File: "plant.net", Version: "1.0.0", Experiments: []*Experiment{{
		Name: "Baseline", Seed: 7, Duration: 3 * runtime.Second, Points: 1, Runs: 1, Confidence: 0.95, Summaries: summaries,
	}}}
}

func render(t testing.TB, format Format, d *Document) string {
	t.Helper()
	var b strings.Builder
	if err := Write(&b, format, d); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func flowsSummary() *Summary {
	return &Summary{
		Title: "Flows", Keys: 1,
		Columns: heads("Flow", "Sent", "Received", "Lost", "Delivery", "Mean latency", "Max latency", "Jitter", "Throughput"),
		Rows: [][]Value{
			{word("control"), num(2500), num(2494), num(6), ratio(0.9976), within(us(124.263417), us(0.4312)), us(246.42), us(122.4), quantity(runtime.BitsPerSecond, 1.024e6)},
			{word("sampled_values"), num(12000000), num(11999988), num(12), ratio(0.999999), within(us(61.5), us(0.01234)), us(183.04), us(121.6), quantity(runtime.BitsPerSecond, 5.12e6)},
			{word("camera"), num(18211), num(18211), num(0), ratio(1), within(us(1480.7719), us(52.9)), us(4211.52), us(3840), quantity(runtime.BitsPerSecond, 72.844137e6)},
			{word("diagnostics"), num(3), num(0), num(3), ratio(0), {}, {}, {}, quantity(runtime.BitsPerSecond, 0)},
		},
	}
}

func outageSummary(plot string) *Summary {
	s := &Summary{Title: "Worst outage by ring size", Keys: 1, Pivot: "profile", Plot: plot, Columns: heads("size")}
	profiles := []float64{30, 200, 500}
	for _, profile := range profiles {
		s.Columns = append(s.Columns, Column{Head: "Outage", Unit: "ms", Scale: 1e9, Across: us(profile * 1000).Cell})
	}
	for _, size := range []float64{8, 16, 24, 32, 50} {
		row := []Value{num(size)}
		for _, profile := range profiles {
			v := within(us(profile*(310+size*7.3)), us(profile*(9+size/3)))
			for i := range 24 {
				v.Samples = append(v.Samples, v.Number+3*v.HalfWidth*math.Sin(float64(i*i)))
			}
			row = append(row, v)
		}
		s.Rows = append(s.Rows, row)
	}
	return s
}

var sampleVerdicts = []Verdict{
	{Expectation: "camera.lost == 0", Place: "plant.net:21:5", Passed: true, Checked: 1, Seen: "camera.lost = 0"},
	{
		Expectation: "control.outage < 200ms", Place: "plant.net:22:5", Checked: 150, Failed: 40,
		Seen: "control.outage = 213.4ms", Where: "size = 16, profile = 500ms, run 3",
		Repeat: "netrial run plant.net -e Baseline --set 'size=16' --set 'profile=500ms' --run 3",
	},
}

// network builds topologies by name. Names that start with "sw" forward.
type network struct {
	Topology
	names catalogue
}

func (n *network) link(a, b string, rate runtime.Rate) {
	var ends [2]int
	for i, name := range []string{a, b} {
		if ends[i] = n.names.index(name); ends[i] == len(n.Nodes) {
			n.Nodes = append(n.Nodes, Node{Name: name, Type: "Node", Forwards: strings.HasPrefix(name, "sw")})
		}
	}
	n.Links = append(n.Links, Link{A: ends[0], B: ends[1], Rate: rate})
}

func sw(i int) string { return fmt.Sprintf("sw[%d]", i) }

// build joins each switch to those that peers names, and gives it some hosts.
func build(switches, hosts int, peers func(i int) []int) *network {
	n := &network{}
	for i := range switches {
		for _, peer := range peers(i) {
			if 0 <= peer && peer < switches && peer != i {
				n.link(sw(i), sw(peer), 1e9)
			}
		}
		for h := range hosts {
			n.link(sw(i), fmt.Sprintf("io[%d]", i*hosts+h), 1e8)
		}
	}
	return n
}

func ring(size, hosts int) *network {
	return build(size, hosts, func(i int) []int { return []int{(i + 1) % size} })
}

func mesh(side, hosts int) *network {
	return build(side*side, hosts, func(i int) []int {
		if i%side == side-1 {
			return []int{i + side}
		}
		return []int{i + 1, i + side}
	})
}

// plantDocument has everything that a page can show.
func plantDocument() *Document {
	d := documentOf(flowsSummary(), outageSummary("line"), outageSummary("bar"), outageSummary("box"), outageSummary("heatmap"))
	e := d.Experiments[0]
	e.Doc = "Cuts each cable of the ring in turn,\nand asks whether control traffic recovers in time."
	e.Points, e.Runs, e.Example, e.Verdicts = 15, 150, "size = 8, profile = 30ms, run 1", sampleVerdicts
	e.Warnings = []string{"flow diagnostics delivered nothing"}
	n := ring(8, 0)
	n.Links[2].Fails = true
	n.link("plc", sw(0), 1e8)
	n.link("drive", sw(4), 1e8)
	n.link("camera", sw(6), 1e9)
	n.link("historian", sw(6), 1e8)
	e.Topology = n.Topology
	for i, flow := range []string{"control", "sampled_values", "camera"} {
		distribution := runtime.Distribution{Flow: flow}
		for bin := range 40 * (i + 1) {
			latency := []float64{110e6, 58e6, 400e6}[i] * math.Pow(1.02, float64(bin))
			distribution.Bins = append(distribution.Bins, runtime.Bin{Latency: runtime.Time(latency), Count: 1 + int64(900*math.Exp(-math.Pow(float64(bin-i*i*12)/float64(9+i*5), 2)))})
		}
		e.Latencies = append(e.Latencies, distribution)
	}
	e.Events = &runtime.Table{Name: "events", Columns: []runtime.Column{{Name: "time"}, {Name: "node"}, {Name: "protocol"}, {Name: "event"}, {Name: "detail"}}}
	event := func(at float64, texts ...string) {
		row := []runtime.Cell{us(at).Cell}
		for _, text := range texts {
			row = append(row, word(text).Cell)
		}
		e.Events.Rows = append(e.Events.Rows, row)
	}
	event(0, "sw[0]", "MRPManager", "block", "west")
	event(1e6, "sw[2] <--> sw[3]", "", "fail", "")
	event(1000041.5, "sw[0]", "MRPManager", "state", "Open")
	event(1000041.5, "sw[0]", "MRPManager", "unblock", "west")
	for i := range 4 {
		event(1030000+float64(i)*17.26, sw(i), "MRPClient", "flush", "")
	}
	event(2e6, "sw[2] <--> sw[3]", "", "restore", "")
	return d
}
