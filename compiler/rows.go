package compiler

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// Optional is a cell that may be empty, as a statistic of no frames is.
type Optional[T any] struct {
	Value T
	Known bool
}

// Origin says which part of an experiment a row is about.
type Origin struct {
	Sweep  map[string]runtime.Cell // the sweep variables by name
	Run    int
	Window string
}

// Traffic is the columns that the tables flows and pairs share. docs/tables.md defines all columns.
type Traffic struct {
	Flow     string
	Priority Optional[int64]

	Sent, Received, Lost, Pending, Duplicates, Reordered, Late int64

	Delivery   Optional[float64]
	Throughput runtime.Rate

	LatencyMin, LatencyMean, LatencyMax, LatencyStddev Optional[runtime.Time]
	Jitter, Outage, SecondMean, SecondMax              Optional[runtime.Time]
}

// FlowRow is a row of the table flows.
type FlowRow struct {
	Origin
	Traffic
	LatencyP50, LatencyP99, LatencyP999 Optional[runtime.Time]
}

// PairRow is a row of the table pairs.
type PairRow struct {
	Origin
	Traffic
	Source, Receiver string
}

// PortRow is a row of the table ports.
type PortRow struct {
	Origin
	Port, Node, Peer string
	Utilization      float64

	Frames, Bytes, QueueMax, Dropped, Collisions, Preemptions int64
}

// DropRow is a row of the table drops.
type DropRow struct {
	Origin
	Place, Flow, Reason string
	Count               int64
}

// Flows returns the table flows, which [RunOptions.Tables] must have named.
func (r *Result) Flows() ([]FlowRow, error) {
	return typedRows(r, "flows", func(c cells) FlowRow {
		return FlowRow{c.origin(), c.traffic(), c.time("latency_p50"), c.time("latency_p99"), c.time("latency_p999")}
	})
}

// Pairs returns the table pairs, which [RunOptions.Tables] must have named.
func (r *Result) Pairs() ([]PairRow, error) {
	return typedRows(r, "pairs", func(c cells) PairRow {
		return PairRow{c.origin(), c.traffic(), c.get("source").Text, c.get("receiver").Text}
	})
}

// Ports returns the table ports, which [RunOptions.Tables] must have named.
func (r *Result) Ports() ([]PortRow, error) {
	return typedRows(r, "ports", func(c cells) PortRow {
		return PortRow{
			Origin: c.origin(), Port: c.get("port").Text, Node: c.get("node").Text, Peer: c.get("peer").Text,
			Utilization: c.get("utilization").Number, Frames: c.whole("frames"), Bytes: c.whole("bytes"), QueueMax: c.whole("queue_max"),
			Dropped: c.whole("dropped"), Collisions: c.whole("collisions"), Preemptions: c.whole("preemptions"),
		}
	})
}

// Drops returns the table drops, which [RunOptions.Tables] must have named.
func (r *Result) Drops() ([]DropRow, error) {
	return typedRows(r, "drops", func(c cells) DropRow {
		return DropRow{c.origin(), c.get("place").Text, c.get("flow").Text, c.get("reason").Text, c.whole("count")}
	})
}

func typedRows[Row any](r *Result, name string, convert func(cells) Row) ([]Row, error) {
	i := slices.IndexFunc(r.Tables, func(t *runtime.Table) bool { return t.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("the table %s was not kept; name it in RunOptions.Tables", name)
	}
	table := r.Tables[i]
	c := cells{sweeps: table.Columns[:table.Column("run")], index: map[string]int{}}
	for i := len(c.sweeps); i < len(table.Columns); i++ {
		c.index[strings.TrimPrefix(table.Columns[i].Name, "_")] = i // a sweep may have taken its name
	}
	rows := make([]Row, len(table.Rows))
	for i, row := range table.Rows {
		c.row = row
		rows[i] = convert(c)
	}
	return rows, nil
}

// cells reads one row by the names of its columns.
type cells struct {
	sweeps []runtime.Column
	index  map[string]int
	row    []runtime.Cell
}

func (c cells) get(column string) runtime.Cell {
	i, ok := c.index[column]
	if !ok {
		panic("no column " + column)
	}
	return c.row[i]
}

func (c cells) known(column string) bool  { return c.get(column).Unit != runtime.Empty }
func (c cells) whole(column string) int64 { return int64(math.Round(c.get(column).Number)) }

func (c cells) time(column string) Optional[runtime.Time] {
	return Optional[runtime.Time]{runtime.Time(c.whole(column)), c.known(column)}
}

func (c cells) origin() Origin {
	o := Origin{Run: int(c.whole("run")), Window: c.get("window").Text}
	if len(c.sweeps) > 0 {
		o.Sweep = make(map[string]runtime.Cell, len(c.sweeps))
	}
	for i, sweep := range c.sweeps {
		o.Sweep[sweep.Name] = c.row[i]
	}
	return o
}

func (c cells) traffic() Traffic {
	return Traffic{
		Flow: c.get("flow").Text, Priority: Optional[int64]{c.whole("priority"), c.known("priority")},
		Sent: c.whole("sent"), Received: c.whole("received"), Lost: c.whole("lost"), Pending: c.whole("pending"),
		Duplicates: c.whole("duplicates"), Reordered: c.whole("reordered"), Late: c.whole("late"),
		Delivery: Optional[float64]{c.get("delivery").Number, c.known("delivery")}, Throughput: runtime.Rate(c.whole("throughput")),
		LatencyMin: c.time("latency_min"), LatencyMean: c.time("latency_mean"), LatencyMax: c.time("latency_max"),
		LatencyStddev: c.time("latency_stddev"), Jitter: c.time("jitter"), Outage: c.time("outage"),
		SecondMean: c.time("second_mean"), SecondMax: c.time("second_max"),
	}
}
