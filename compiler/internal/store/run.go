package store

import (
	"encoding/json"
	"slices"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report"
)

// ID names a run of an experiment. Both numbers count from 1.
type ID struct {
	Point, Replication int
}

// Run is all that reports may want of a run.
type Run struct {
	*runtime.Result
	Duration runtime.Time
	Topology report.Topology // may be left out
}

// runHead says which run a file holds, and what of it.
type runHead struct {
	Scenario   string   `json:"scenario"`
	Experiment string   `json:"experiment"`
	Point      int      `json:"point"`
	Run        int      `json:"run"`
	Layout     []Layout `json:"layout"`
}

type runFile struct {
	runHead
	Duration  seconds                    `json:"duration"`
	Warnings  []string                   `json:"warnings"`
	Tables    map[string]json.RawMessage `json:"tables"`
	Latencies []latencies                `json:"latencies"`
	Nodes     []node                     `json:"nodes,omitempty"`
	Links     []link                     `json:"links,omitempty"`
}

type latencies struct {
	Flow    string    `json:"flow"`
	Window  string    `json:"window"`
	Latency []seconds `json:"latency"`
	Count   []int64   `json:"count"`
}

type node struct {
	Name     string `json:"name"`
	Type     string `json:"type"`
	Forwards bool   `json:"forwards"`
}

type link struct {
	A     int          `json:"a"`
	B     int          `json:"b"`
	Rate  runtime.Rate `json:"rate"`
	Fails bool         `json:"fails"`
}

func encodeRun(head runHead, run *Run, keys []Key) *runFile {
	f := &runFile{
		runHead: head, Duration: seconds(run.Duration), Warnings: append([]string{}, run.Warnings...),
		Tables: map[string]json.RawMessage{}, Latencies: []latencies{},
	}
	for _, t := range run.Tables {
		f.Layout, f.Tables[t.Name] = append(f.Layout, LayoutOf(t)), encodeTable(t, keys)
	}
	for _, d := range run.Latencies {
		l := latencies{d.Flow, d.Window, make([]seconds, len(d.Bins)), make([]int64, len(d.Bins))}
		for i, bin := range d.Bins {
			l.Latency[i], l.Count[i] = seconds(bin.Latency), bin.Count
		}
		f.Latencies = append(f.Latencies, l)
	}
	for _, n := range run.Topology.Nodes {
		f.Nodes = append(f.Nodes, node{n.Name, n.Type, n.Forwards})
	}
	for _, l := range run.Topology.Links {
		f.Links = append(f.Links, link{l.A, l.B, l.Rate, l.Fails})
	}
	return f
}

// everyRunHas names the tables whose absence is damage, and not a protocol that the run did without.
var everyRunHas = []string{"flows", "pairs", "ports", "drops", "events", "metrics"}

// decode gives rows only to the tables that are wanted.
func (f *runFile) decode(keys []Key, wanted []string) (*Run, error) {
	run := &Run{Result: &runtime.Result{Warnings: f.Warnings}, Duration: runtime.Time(f.Duration)}
	for _, name := range everyRunHas {
		if !slices.ContainsFunc(f.Layout, func(l Layout) bool { return l.Table == name }) {
			return nil, damage("it lacks the table " + name)
		}
	}
	for _, l := range f.Layout {
		if slices.Contains(wanted, l.Table) {
			t, err := decodeTable(l, f.Tables[l.Table], keys)
			if err != nil {
				return nil, err
			}
			run.Tables = append(run.Tables, t)
		}
	}
	for _, l := range f.Latencies {
		if len(l.Latency) != len(l.Count) || !slices.IsSorted(l.Latency) || slices.ContainsFunc(l.Count, func(n int64) bool { return n < 1 }) {
			return nil, damage("the latencies of " + l.Flow + " are no distribution")
		}
		d := runtime.Distribution{Flow: l.Flow, Window: l.Window}
		for i, latency := range l.Latency {
			d.Bins = append(d.Bins, runtime.Bin{Latency: runtime.Time(latency), Count: l.Count[i]})
		}
		run.Latencies = append(run.Latencies, d)
	}
	for _, n := range f.Nodes {
		run.Topology.Nodes = append(run.Topology.Nodes, report.Node{Name: n.Name, Type: n.Type, Forwards: n.Forwards})
	}
	for _, l := range f.Links {
		if min(l.A, l.B) < 0 || max(l.A, l.B) >= len(f.Nodes) {
			return nil, damage("a link ends at no node")
		}
		run.Topology.Links = append(run.Topology.Links, report.Link{A: l.A, B: l.B, Rate: l.Rate, Fails: l.Fails})
	}
	return run, nil
}
