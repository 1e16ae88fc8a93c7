package main

import (
	"cmp"
	"io"
	"path/filepath"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime/diagram"
)

type graphCommand struct {
	input
	pick
	Events bool   `help:"Show the event graph instead of the topology."`
	Format string `enum:",text,dot,json" default:"" placeholder:"FORMAT" help:"text, dot or json."`
	Output string `short:"o" placeholder:"FILE" help:"Write to a file; .dot, .gv and .json name a format."`
}

// Run shows the first experiment unless another is asked for, since those of one file mostly share their network.
func (c *graphCommand) Run() error {
	if c.Output != "" {
		if err := checkWritable(c.Output); err != nil {
			return err
		}
	}
	experiments, err := c.experiments()
	if err != nil {
		return err
	}
	setup, err := experiments[0].Setup(compiler.RunID{Point: cmp.Or(c.Point, 1), Replication: cmp.Or(c.Replication, 1)})
	if err != nil {
		return err
	}
	draw, name := diagram.Topology, experiments[0].Name
	if c.Events {
		draw = diagram.Events
	}
	if setup.Label != "" {
		name += " (" + setup.Label + ")"
	}
	d := draw(name, setup.Graph)
	writers := map[string]func(io.Writer) error{"text": d.WriteText, "dot": d.WriteDOT, "json": d.WriteJSON}
	byEnding := map[string]string{".dot": "dot", ".gv": "dot", ".json": "json"}[filepath.Ext(c.Output)]
	return writeTo(c.Output, writers[cmp.Or(c.Format, byEnding, "text")])
}
