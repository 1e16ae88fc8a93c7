package report

import (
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
