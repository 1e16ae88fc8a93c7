// Package report renders the results of experiments for people and for programs.
package report

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// Document is everything that one command has to show.
type Document struct {
	File, Version string
	Experiments   []*Experiment
}

// Experiment is the outcome of all runs of one experiment.
type Experiment struct {
	Name, Doc    string
	Seed         int64        // of the first run
	OtherSeeds   []int64      // if a sweep changes it
	Duration     runtime.Time // of the first run
	Uneven       bool         // not all runs have that duration
	Points, Runs int          // sweep points, and runs over all of them
	Confidence   float64      // of every interval, as a fraction
	Summaries    []*Summary
	Verdicts     []Verdict
	Warnings     []string

	// What follows shows one run, the first, which Example names ("size = 8, run 1"; empty if there is only one).
	Example   string
	Topology  Topology
	Latencies []runtime.Distribution
	Events    *runtime.Table // has the columns time, node, protocol, event and detail, and perhaps others
}

// Summary is the table that one report statement asks for.
type Summary struct {
	Title   string
	Columns []Column
	Keys    int // how many leading columns say which group a row is
	Rows    [][]Value
	Plot    string // "", "line", "bar", "box" or "heatmap"
	Pivot   string // the name whose values spread over the columns, if any
	Omitted int    // rows cut off by a limit
}

// Column heads one column of a summary.
type Column struct {
	Head string
	// Unit is the unit asked for, such as "ms" or "%", and Scale is one of it in
	// the unit of the cells. Without a Unit, one is chosen for reading.
	Unit  string
	Scale float64
	// Across is the value of the pivot that this column is for; empty without a pivot.
	Across runtime.Cell
}

// Value is one cell of a summary.
type Value struct {
	runtime.Cell
	// Interval marks a mean over several runs, known to within HalfWidth either way.
	Interval  bool
	HalfWidth float64
	// Samples are the values that were aggregated, kept for box plots only.
	Samples []float64
}

// Verdict is the outcome of one expectation.
type Verdict struct {
	Expectation string // as written
	Place       string // file:line:column
	Passed      bool
	Checked     int    // how often it was tested, over runs, windows and rows
	Failed      int    // how many of those failed
	Seen        string // the values of the first failure, as in "control.lost = 6", or else their ranges
	Where       string // the sweep point, run, window and row of Seen; empty if there is only one
	Repeat      string // after a failure, the command that repeats just that run
}

// Topology is the network as a drawing needs it.
type Topology struct {
	Nodes []Node
	Links []Link
}

// Node is a host or a switch.
type Node struct {
	Name, Type string
	Forwards   bool
}

// Link is a cable between two nodes, given by their indexes.
type Link struct {
	A, B  int
	Rate  runtime.Rate
	Fails bool // a timed event fails it
}

// TopologyOf returns the nodes and links of a graph.
func TopologyOf(g *runtime.Graph) Topology {
	var t Topology
	for _, n := range g.Nodes {
		t.Nodes = append(t.Nodes, Node{n.Name, n.Type, n.Forwards})
	}
	for i, l := range g.Links {
		t.Links = append(t.Links, Link{A: int(g.Ports[2*i].Node), B: int(g.Ports[2*i+1].Node), Rate: l.Rate})
	}
	for _, timed := range g.Timed {
		for _, action := range timed.Actions {
			for _, target := range slices.Concat(action.Choices...) {
				if action.Verb == runtime.Fail && target.Kind == runtime.LinkTarget {
					t.Links[target.Index].Fails = true
				} else if action.Verb == runtime.Fail && target.Kind == runtime.PortTarget {
					t.Links[runtime.PortID(target.Index).Link()].Fails = true
				}
			}
		}
	}
	return t
}
