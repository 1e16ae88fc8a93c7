package report

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report/internal/chart"
)

func TestPivotsBecomeSeriesWithErrorBars(t *testing.T) {
	charts := outageSummary("line").charts()
	if len(charts) != 1 || len(charts[0].Series) != 3 || charts[0].Y.Label != "Outage (ms)" || charts[0].X.Log {
		t.Fatalf("got %+v", charts)
	}
	series := charts[0].Series[1]
	// At size 24: 200 * (310 + 24 * 7.3) us, give or take 200 * (9 + 24 / 3) us.
	if p := series.Points[2]; series.Name != "profile = 200ms" || p.X != 24 || p.Y != 97.04 || p.HalfWidth != 3.4 {
		t.Errorf("%s has %+v", series.Name, p)
	}
}

func TestKeysAndDimensionsShapeTheCharts(t *testing.T) {
	s := &Summary{Plot: "line", Keys: 2, Columns: heads("flow", "ber", "Mean", "Lost", "Max")}
	for _, flow := range []string{"a", "b"} {
		for _, ber := range []float64{1e-5, 1e-9, 1e-7} {
			s.Rows = append(s.Rows, []Value{word(flow), num(ber), us(20), num(1), us(30)})
		}
	}
	var got [][]string
	for _, c := range s.charts() {
		names := []string{c.Y.Label}
		for _, series := range c.Series {
			names = append(names, series.Name)
		}
		if got = append(got, names); !c.X.Log || c.Series[0].Points[0].X != 1e-9 {
			t.Errorf("the line does not rise along a logarithmic axis: %+v", c)
		}
	}
	if want := [][]string{{"us", "a, Mean", "b, Mean", "a, Max", "b, Max"}, {"Lost", "a", "b"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLatencyShares(t *testing.T) {
	charts, _ := latencyCharts([]runtime.Distribution{{Flow: "idle"}, {Flow: "f", Bins: []runtime.Bin{{Latency: 10, Count: 3}, {Latency: 20, Count: 1}}}})
	for i, want := range [][]chart.Point{{{X: 10}, {X: 10, Y: 0.75}, {X: 20, Y: 1}}, {{X: 10, Y: 1}, {X: 10, Y: 0.25}, {X: 20, Y: 0.1}}} {
		if got := charts[i].Series; len(got) != 1 || !reflect.DeepEqual(got[0].Points, want) {
			t.Errorf("%s has %v, want %v", charts[i].Title, got, want)
		}
	}
}

func TestSVGNamesItsPlotsAndOrigin(t *testing.T) {
	texts := svgTexts(t, render(t, SVG, plantDocument()))
	if strings.Count(texts, "Worst outage by ring size") != 4 || !strings.Contains(texts, "Experiment Baseline, plant.net, seed 7") {
		t.Errorf("got %s", texts)
	}
}

func TestPagesAreRepeatable(t *testing.T) {
	first := render(t, HTML, plantDocument())
	if again := render(t, HTML, plantDocument()); again != first {
		t.Error("two pages of one document differ")
	}
}

func TestLargeTopologiesDegrade(t *testing.T) {
	for _, c := range []struct {
		network      *network
		names, nodes int
		caption      string
	}{
		{ring(8, 2), 24, 24, "24 nodes, 8 of them forwarding, and 24 links."},
		{ring(8, 30), 8, 248, "Point at a node"},
		{mesh(30, 2), 0, 2700, "Point at a node"},
		{ring(10, 2000), 10, 10, "Only those that forward"},
		{ring(15000, 0), 0, 0, "too many to draw"},
		{&network{Topology: Topology{Nodes: []Node{{Name: "a"}, {Name: "b"}, {Name: "c"}}}}, 3, 3, "0 links"},
	} {
		svg, _, caption := drawTopology(c.network.Topology)
		names, nodes := strings.Count(svg, "<text"), strings.Count(svg, "<rect")
		if names != c.names || nodes != c.nodes || !strings.Contains(caption, c.caption) || strings.Contains(svg, "NaN") {
			t.Errorf("%s: %d names on %d nodes, want %d on %d", caption, names, nodes, c.names, c.nodes)
		}
	}
}

func TestLinksAvoidOtherNodes(t *testing.T) {
	d := &drawing{Topology: Topology{Nodes: make([]Node, 3)}, at: []complex128{0, 100, 200}, boxed: make([]bool, 3), dot: 5}
	if course := d.course([2]int{0, 1}, 0); course != 0 {
		t.Errorf("a free link takes course %d", course)
	}
	// A quadratic curve reaches half-way to its control point.
	if c := d.curve([2]int{0, 2}, d.course([2]int{0, 2}, 0)); math.Abs(imag(c.via))/2 <= d.dot {
		t.Errorf("%v runs through the middle node", c)
	}
}
