package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/netrial/netrial/compiler"
)

// input is the flags of every command that compiles a file.
type input struct {
	File       string   `arg:"" help:"The .net file."`
	Experiment string   `short:"e" placeholder:"NAME" help:"Take only this experiment."`
	Set        []string `sep:"none" placeholder:"X.NAME=VALUE" help:"Override a setting, as in --set 'sw[*].processing=2us'. May be repeated."`
	Limits     limits   `embed:"" prefix:"max-" group:"Limits"`
}

type limits struct {
	FileSize int `placeholder:"BYTES" help:"Size of one file (256 MiB)."`
	Nesting  int `placeholder:"N" help:"Brackets open at once (500)."`
	Nodes    int `placeholder:"N" help:"Nodes in one network (1 million)."`
	Steps    int `placeholder:"N" help:"Steps of loops and statements to build one network (20 million)."`
	Runs     int `placeholder:"N" help:"Runs of one experiment (1 million)."`
	Frames   int `placeholder:"N" help:"Frames under way at once (4 million)."`
	Instant  int `placeholder:"N" help:"Events at one instant (5 million)."`
	Events   int `placeholder:"N" help:"Rows of the events table in one run (5 million)."`
}

func (in *input) options() compiler.Options {
	return compiler.Options{Experiment: in.Experiment, Set: in.Set, Limits: compiler.Limits(in.Limits)}
}

// compile compiles the file and prints its warnings.
func (in *input) compile() (*compiler.Program, error) {
	if l := in.Limits; min(l.FileSize, l.Nesting, l.Nodes, l.Steps, l.Runs, l.Frames, l.Instant, l.Events) < 0 {
		return nil, errors.New("a limit cannot be negative")
	}
	program, err := compiler.Load(in.File, in.options())
	if err != nil {
		return nil, err
	}
	if warnings := program.Warnings.Err(); warnings != nil {
		fmt.Fprintln(os.Stderr, warnings)
	}
	return program, nil
}

// runnable compiles the file, which must have something to run.
func (in *input) runnable() (*compiler.Program, error) {
	program, err := in.compile()
	if err != nil {
		return nil, err
	}
	if len(program.Experiments) == 0 {
		return nil, fmt.Errorf("%s has nothing to run\n      = add an experiment, or a network that needs no parameter", in.File)
	}
	return program, nil
}

func (in *input) experiments() ([]*compiler.Experiment, error) {
	program, err := in.runnable()
	if err != nil {
		return nil, err
	}
	return program.Experiments, nil
}

// experiment is for the commands that work on just one.
func (in *input) experiment() (*compiler.Experiment, error) {
	experiments, err := in.experiments()
	if err != nil {
		return nil, err
	}
	if len(experiments) > 1 {
		names := make([]string, len(experiments))
		for i, e := range experiments {
			names[i] = e.Name
		}
		return nil, fmt.Errorf("%s has several experiments\n      = pick one with -e: %s", in.File, strings.Join(names, ", "))
	}
	return experiments[0], nil
}

// pick is the flags that narrow an experiment down to some of its runs.
type pick struct {
	Point       int `placeholder:"N" help:"Take only this sweep point, counted from 1."`
	Replication int `name:"run" placeholder:"N" help:"Take only this replication, counted from 1."`
}

type checkCommand struct {
	input
}

func (c *checkCommand) Run() error {
	_, err := c.compile()
	return err
}
