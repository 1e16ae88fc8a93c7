package frer

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// pathsTable has a row for each path to a receiver, each time that its paths are chosen.
var pathsTable = runtime.Table{Name: "paths", Columns: []runtime.Column{
	{Name: "time", Unit: runtime.Picoseconds},
	{Name: "flow", Unit: runtime.Text},
	{Name: "source", Unit: runtime.Text},
	{Name: "receiver", Unit: runtime.Text},
	{Name: "path", Unit: runtime.Text},
	{Name: "hops", Unit: runtime.Number},
	{Name: "chosen", Unit: runtime.Number},
	{Name: "target", Unit: runtime.Ratio},
	{Name: "estimate", Unit: runtime.Ratio},
	{Name: "reliability", Unit: runtime.Ratio},
}}

// show adds the paths to one receiver to the table, and warns if they are less reliable than they should be.
func show(a *runtime.Agent, st *stream, receiver int, paths []path) {
	t := topology{a.Graph()}
	var target, estimate, exact runtime.Cell
	if p := st.policy; p != nil {
		target, estimate = ratio(p.target), ratio(p.estimate(paths))
		chance, ok := p.reliability(t, paths)
		if ok {
			exact = ratio(chance)
		}
		if !ok {
			a.Warn("the paths of " + t.pairName(st, receiver) + " are too tangled for their exact reliability; the estimate may be too high")
		} else if !p.meets(chance) {
			a.Warn(fmt.Sprintf("%s misses its reliability target of %.8g%%: its paths give %.8g%%, and their estimate is %.8g%%",
				t.pairName(st, receiver), 100*p.target, 100*chance, 100*estimate.Number))
		}
	}
	for _, p := range paths {
		a.Row(pathsTable.Name, runtime.Cell{Unit: runtime.Picoseconds, Number: float64(a.Now())},
			text(t.Flows[st.source.Flow]), text(t.Nodes[st.source.Node].Name), text(t.Nodes[st.source.Receivers[receiver]].Name),
			text(t.describe(p)), count(len(p)), count(len(paths)), target, estimate, exact)
	}
}

func text(s string) runtime.Cell   { return runtime.Cell{Unit: runtime.Text, Text: s} }
func count(n int) runtime.Cell     { return runtime.Cell{Unit: runtime.Number, Number: float64(n)} }
func ratio(x float64) runtime.Cell { return runtime.Cell{Unit: runtime.Ratio, Number: x} }
