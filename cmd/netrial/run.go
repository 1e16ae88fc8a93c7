package main

import (
	"context"
	"errors"

	"github.com/netrial/netrial/compiler"
)

type runCommand struct {
	input
	output
	pick
	captureFlags
	Jobs int `short:"j" placeholder:"N" help:"Runs at once; one a core unless given. The output does not depend on it."`
}

func (c *runCommand) Run(ctx context.Context) error {
	if c.Jobs < 0 {
		return errors.New("--jobs cannot be negative")
	}
	options, err := c.prepare()
	if err != nil {
		return err
	}
	options.Jobs, options.Only = c.Jobs, compiler.RunID(c.pick)
	experiments, err := c.experiments()
	if err != nil {
		return err
	}
	if err := c.capture(ctx, experiments, options.Only, c.Output); err != nil {
		return err
	}
	var results []*compiler.Result
	for _, experiment := range experiments {
		result, err := experiment.Run(ctx, options)
		if err != nil {
			// What has been simulated is not lost with the run that was aborted.
			if len(results) > 0 && c.Output == "" && ctx.Err() == nil {
				_ = c.print(c.File, results) // the abort is the worse news
			}
			return err
		}
		results = append(results, result)
	}
	return c.print(c.File, results)
}
