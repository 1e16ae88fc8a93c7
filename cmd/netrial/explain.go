package main

import (
	"context"
	"errors"
	"os"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime/explain"
)

type explainCommand struct {
	input
	pick
	Flow string `arg:"" help:"The flow's name."`
	Jobs int    `short:"j" placeholder:"N" help:"Runs at once; one a core unless given. The output does not depend on it."`
}

func (c *explainCommand) Run(ctx context.Context) error {
	if c.Jobs < 0 {
		return errors.New("--jobs cannot be negative")
	}
	experiment, err := c.experiment()
	if err != nil {
		return err
	}
	found, err := experiment.Find(ctx, c.Flow, compiler.RunOptions{Jobs: c.Jobs, Only: compiler.RunID(c.pick)})
	if err != nil {
		return err
	}
	return explain.Write(ctx, os.Stdout, c.Flow, found)
}
