package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/netrial/netrial/compiler"
)

type runCommand struct {
	input
	output
	pick
	captureFlags
	Jobs    int            `short:"j" placeholder:"N" help:"Runs at once; one a core unless given. The output does not depend on it."`
	Results string         `group:"Stored results" placeholder:"DIR" help:"Keep each finished run in this folder, and do only those that it lacks."`
	Shard   compiler.Shard `group:"Stored results" placeholder:"I/N" help:"Do only share I of N, counted from 1, and print no tables."`
}

func (c *runCommand) Run(ctx context.Context) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	options, err := c.prepare()
	if err != nil {
		return err
	}
	options.Jobs, options.Only = c.Jobs, compiler.RunID(c.pick)
	program, err := c.runnable()
	if err != nil {
		return err
	}
	if err := checkOptions(program, options); err != nil {
		return err
	}
	if c.Results != "" {
		if err := program.Store(c.Results); err != nil {
			return err
		}
	}
	if c.Shard.Count > 0 {
		return c.runShard(ctx, program, options)
	}
	if err := c.capture(ctx, program.Experiments, options.Only, c.Output); err != nil {
		return err
	}
	var results []*compiler.Result
	for _, experiment := range program.Experiments {
		erase := showProgress(&options, experiment.Name)
		result, err := experiment.Run(ctx, options)
		if erase(); err != nil {
			// What has been simulated is not lost with the run that was aborted.
			if len(results) > 0 && c.Output == "" && ctx.Err() == nil {
				_ = c.print(c.File, compiler.Version, results) // the abort is the worse news
			}
			return err
		}
		results = append(results, result)
	}
	return c.print(c.File, compiler.Version, results)
}

func (c *runCommand) checkFlags() error {
	switch {
	case c.Jobs < 0:
		return errors.New("--jobs cannot be negative")
	case c.Shard.Count == 0:
		return nil
	case c.Results == "":
		return errors.New("a shard needs a folder for its runs\n      = add --results DIR")
	case c.pick != pick{} || c.captureFlags != captureFlags{}:
		return errors.New("--shard picks the runs itself\n      = leave out --point, --run and --pcap")
	case c.Output != "":
		return errors.New("a shard prints no tables\n      = give -o to netrial report, once all shards are done")
	}
	return nil
}

// checkOptions finds a table or a run that the last experiment lacks before the first has taken its time.
func checkOptions(program *compiler.Program, options compiler.RunOptions) error {
	for _, experiment := range program.Experiments {
		if err := experiment.Check(options); err != nil {
			return err
		}
	}
	return nil
}

func (c *runCommand) runShard(ctx context.Context, program *compiler.Program, options compiler.RunOptions) error {
	total := 0
	for _, experiment := range program.Experiments {
		erase := showProgress(&options, experiment.Name)
		played, err := experiment.RunShard(ctx, c.Shard, options)
		if erase(); err != nil {
			return err
		}
		total += played
	}
	fmt.Fprintf(os.Stderr, "shard %d/%d is done; new runs in %s: %d\n", c.Shard.Index, c.Shard.Count, c.Results, total)
	return nil
}
