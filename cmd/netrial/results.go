package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime/batch"
)

type reportCommand struct {
	Dir        string `arg:"" help:"The folder that was given as --results."`
	Experiment string `short:"e" placeholder:"NAME" help:"Take only this experiment."`
	Reports    string `placeholder:"FILE" help:"Take the reports from this file: the edited scenario, or report and expect statements alone."`
	output
}

func (c *reportCommand) Run(ctx context.Context) error {
	options, err := c.prepare()
	if err != nil {
		return err
	}
	stored, err := compiler.Report(ctx, c.Dir, compiler.ReportOptions{RunOptions: options, Experiment: c.Experiment, Reports: c.Reports})
	if err != nil {
		return err
	}
	return c.print(stored.File, stored.Version, stored.Results)
}

type submitCommand struct {
	input
	Sbatch  []string `arg:"" optional:"" help:"Options for sbatch, after --."`
	Results string   `required:"" placeholder:"DIR" help:"The folder for the runs, which all nodes must see."`
	Shards  int      `placeholder:"N" help:"Tasks of the array; one a run unless given, up to 100."`
	Wait    bool     `xor:"then" help:"Wait for the tasks to end, and print the reports."`
	Print   bool     `xor:"then" help:"Print the script, and submit nothing."`
	output
}

func (c *submitCommand) Run(ctx context.Context) error {
	switch {
	case c.Shards < 0:
		return errors.New("--shards cannot be negative")
	case !c.Wait && (c.Output != "" || c.Format != ""):
		return errors.New("without --wait there are no tables to write\n      = add --wait, or give --format and -o to netrial report")
	case len(c.Sbatch) > 0 && !strings.HasPrefix(c.Sbatch[0], "-"):
		return fmt.Errorf("%s is no option of sbatch\n      = submit takes one file, and options after --, as in: -- --time=30", c.Sbatch[0])
	}
	options, err := c.prepare()
	if err != nil {
		return err
	}
	program, err := c.runnable()
	if err != nil {
		return err
	}
	if err := checkOptions(program, options); err != nil {
		return err
	}
	array, err := c.array(program)
	if err != nil {
		return err
	}
	if c.Print {
		script, err := array.Script()
		if err == nil {
			_, err = fmt.Print(script)
		}
		return err
	}
	if err := program.Store(c.Results); err != nil {
		return err
	}
	logs, err := filepath.Abs(filepath.Join(c.Results, "slurm-logs"))
	if err != nil {
		return err
	}
	if !c.Wait {
		return array.Submit(ctx, logs, false, os.Stdout, os.Stderr)
	}
	if err := array.Submit(ctx, logs, true, os.Stderr, os.Stderr); err != nil {
		return err
	}
	err = (&reportCommand{Dir: c.Results, Experiment: c.Experiment, output: c.output}).Run(ctx)
	if err != nil && !errors.Is(err, errFailed) {
		err = fmt.Errorf("%w\n      = the tasks' messages are in %s", err, logs)
	}
	return err
}

// array returns the job whose tasks run the file as this command line says.
func (c *submitCommand) array(program *compiler.Program) (batch.Array, error) {
	self, lost := os.Executable()
	dir, err := os.Getwd()
	file := c.File
	if strings.HasPrefix(file, "-") {
		file = "./" + file
	}
	words := []string{self, "run", file, "--results=" + c.Results, "--experiment=" + c.Experiment, "--table=" + c.Table}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "--experiment=" || word == "--table=" })
	for _, set := range c.Set {
		words = append(words, "--set="+set)
	}
	shards := c.Shards
	if shards == 0 {
		for _, experiment := range program.Experiments {
			shards = min(shards+len(experiment.Runs()), 100)
		}
	}
	return batch.Array{Dir: dir, Command: append(words, c.Limits.flags()...), Shards: shards, Options: c.Sbatch}, errors.Join(lost, err)
}

// flags returns the limits that were given, as a command line has them.
func (l limits) flags() (words []string) {
	for field, value := range reflect.ValueOf(l).Fields() {
		if !value.IsZero() {
			name := strings.ToLower(strings.Replace(field.Name, "FileSize", "file-size", 1))
			words = append(words, fmt.Sprintf("--max-%s=%d", name, value.Int()))
		}
	}
	return words
}
