package runtime_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

func runForTables(t *testing.T, statements string, tables ...string) (*runtime.Result, error) {
	t.Helper()
	graph := nettest.Setup(t, "network N { node a, b: Host }\nexperiment E on N {\n"+statements+"\n}").Graph
	return runtime.Run(t.Context(), graph, runtime.Options{Seed: 1, Replication: 1, Tables: tables})
}

// over returns one column of the rows about a port or a flow. An empty cell is -1.
func over(table *runtime.Table, key, name, column string) (values []float64) {
	for _, row := range table.Rows {
		if cell := row[table.Column(column)]; row[table.Column(key)].Text != name {
			continue
		} else if cell.Unit == runtime.Empty {
			values = append(values, -1)
		} else {
			values = append(values, cell.Number)
		}
	}
	return values
}

func TestSeriesByArithmetic(t *testing.T) {
	// Each frame holds the port for 100 us and arrives 99.04 us after it began. The burst is sent from 1.75 to 2.15 ms.
	result, err := runForTables(t, `
		duration = 3.5ms; warmup = 0.5ms; interval = 1ms
		a <--> Eth100M <--> b
		set a.capacity = 4
		flow f: Periodic from a to b { size = 1230B; every = 1s; start = 450us }
		flow f: Periodic from a to b { size = 1230B; every = 1s; start = 1750us; burst = 5 }
		flow f: Periodic from a to b { size = 1230B; every = 1s; start = 3ms }`, "series")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		key, name, column string
		want              []float64
	}{
		{"port", "a -> b", "time", []float64{0.5e9, 1e9, 2e9, 3e9}},
		{"port", "a -> b", "utilization", []float64{0.1, 0.25, 0.15, 0.2}},
		{"port", "a -> b", "queue_max", []float64{0, 4, 1, 1}},
		{"port", "b -> a", "utilization", []float64{0, 0, 0, 0}},
		{"flow", "f", "received", []float64{0, 4, 0, 1}},
		{"flow", "f", "lost", []float64{0, 1, 0, 0}},
		{"flow", "f", "latency_min", []float64{-1, 99.04e6, -1, 99.04e6}},
		{"flow", "f", "latency_mean", []float64{-1, 249.04e6, -1, 99.04e6}},
		{"flow", "f", "latency_max", []float64{-1, 399.04e6, -1, 99.04e6}},
		{"flow", "f", "throughput", []float64{0, 39.36e6, 0, 19.68e6}},
	} {
		if got := over(result.Tables[0], c.key, c.name, c.column); !slices.Equal(got, c.want) {
			t.Errorf("%s of %s is %v, want %v", c.column, c.name, got, c.want)
		}
	}
}

func TestSeriesAgreesWithTheOtherTables(t *testing.T) {
	for _, duplex := range []string{"full", "half"} {
		statements := `
			duration = 100ms; warmup = 10ms
			window early = 10ms..37ms
			window late = 37ms..100ms
			a <--> Eth100M { duplex = "` + duplex + `"; delay = 1us } <--> b
			flow f: Poisson from hosts to hosts { size = 1000B; mean = 200us }
			at 20ms every 13.3ms fail a <--> b for 1ms`
		with, err := runForTables(t, statements, "series", "flows", "ports")
		without, err2 := runForTables(t, statements, "flows", "ports")
		if err := errors.Join(err, err2); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(with.Tables[1:], without.Tables) {
			t.Errorf("%s duplex: asking for the series changes other tables", duplex)
		}
		series, flows, ports := with.Tables[0], with.Tables[1], with.Tables[2]
		sum := func(values []float64) (sum float64) {
			for _, value := range values {
				sum += value
			}
			return sum
		}
		// Without an interval there are a hundred, of which the warm-up takes ten.
		load, windowLoad := over(series, "port", "a -> b", "utilization"), over(ports, "port", "a -> b", "utilization")
		if len(load) != 90 || math.Abs(sum(load[:27])/27-windowLoad[0])+math.Abs(sum(load[27:])/63-windowLoad[1]) > 1e-12 {
			t.Errorf("%s duplex: utilization is %v by interval, but %v by window", duplex, load, windowLoad)
		}
		for _, c := range []struct {
			table             *runtime.Table
			key, name, column string
			combine           func([]float64) float64
		}{
			{flows, "flow", "f", "received", sum}, {flows, "flow", "f", "lost", sum},
			{flows, "flow", "f", "latency_max", slices.Max[[]float64]}, {ports, "port", "a -> b", "queue_max", slices.Max[[]float64]},
		} {
			got, want := c.combine(over(series, c.key, c.name, c.column)), c.combine(over(c.table, c.key, c.name, c.column))
			if got != want || got == 0 {
				t.Errorf("%s duplex: %s is %v by interval, but %v by window", duplex, c.column, got, want)
			}
		}
	}
}

func TestSeriesIsBounded(t *testing.T) {
	const statements = "interval = 1ps\na <--> Eth1G <--> b"
	if _, err := runForTables(t, statements, "flows"); err != nil {
		t.Errorf("a run that does not ask for the series fails: %v", err)
	}
	if _, err := runForTables(t, statements, "series"); err == nil || !strings.Contains(err.Error(), "longer interval") {
		t.Errorf("a million million intervals give %v", err)
	}
}
