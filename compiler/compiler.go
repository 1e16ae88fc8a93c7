// Package compiler turns .net programs into experiments, and runs them.
//
// [Load] reads a file and checks every sweep point of every experiment in it;
// [Experiment.Run] then gives reports, verdicts and raw tables.
package compiler

import (
	"cmp"
	"errors"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/machine"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/stdlib"
)

// Version is the version of netrial, as reports name it.
const Version = "0.1.0"

// Options says what to compile, and how.
type Options struct {
	// Experiment names the only one to compile. Without it, all are.
	Experiment string
	// Set holds overrides such as "sw[*].processing=2us", which beat all that the file says.
	Set    []string
	Limits Limits
	// Parts adds protocols written in Go to the library's.
	Parts []runtime.Part
	// Cancel, once it is closed, makes the building of networks stop with an error. A context's Done will do.
	Cancel <-chan struct{}

	replay *replay // set where runs are only read from a folder
}

// Limits bound what a program may ask for. A zero field stands for its default.
type Limits struct {
	FileSize int // bytes in one file; 256 MiB
	Nesting  int // brackets open at once; 500
	Nodes    int // in one network; 1 million
	Steps    int // of loops and statements while one network is built; 20 million
	Runs     int // of one experiment; 1 million
	Frames   int // under way at once; 4 million
	Instant  int // events at one instant; 5 million
	Events   int // rows of the events table in one run; 5 million
}

func (l Limits) reading() lang.Limits { return lang.Limits{FileSize: l.FileSize, Nesting: l.Nesting} }

// Program is a checked file.
type Program struct {
	Experiments []*Experiment
	Warnings    lang.Diagnostics

	path     string
	options  Options
	declared *model.Program
	used     map[*model.Type]bool
}

// Load reads and compiles a file. For faults in it, the error is a [lang.Diagnostics].
func Load(path string, options Options) (*Program, error) {
	source, err := lang.Read(path, options.Limits.reading())
	if err != nil {
		return nil, err
	}
	file, err := lang.Parse(source, options.Limits.reading())
	if err != nil {
		return nil, err
	}
	return compile(path, file, options)
}

// Compile compiles a syntax tree, as [lang.Parse] or the package lang/build makes it.
func Compile(file *lang.File, options Options) (*Program, error) { return compile("", file, options) }

func compile(path string, file *lang.File, options Options) (*Program, error) {
	limits := options.Limits
	options.Parts = slices.Concat(stdlib.Parts(), options.Parts)
	declared, faults := model.Declare(file, model.Limits{
		Limits: limits.reading(), Nodes: cmp.Or(limits.Nodes, 1e6), Steps: cmp.Or(limits.Steps, 20e6), Runs: cmp.Or(limits.Runs, 1e6),
		Cancel: options.Cancel,
	}, options.replay.files())
	p := &Program{path: path, options: options, declared: declared, used: map[*model.Type]bool{}}
	guard := func(step func()) {
		more, _ := eval.Catch(step)
		faults = append(faults, more...)
	}
	var commands []*lang.Set
	for _, text := range options.Set {
		guard(func() { commands = append(commands, parseSet(text)) })
	}
	var chosen []*model.Type
	guard(func() { chosen = p.choose(file) })
	for _, t := range chosen {
		guard(func() { p.Experiments = append(p.Experiments, p.plan(t, commands)) })
	}
	for _, t := range declared.Types {
		if t.Kind == "protocol" && !t.Broken() {
			guard(func() { p.warn(machine.Lint(t)) })
		}
	}
	if len(faults) == 0 && options.Experiment == "" {
		faults = p.tryUnused(file)
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Program) warn(warnings lang.Diagnostics) {
	for _, w := range warnings {
		if !slices.ContainsFunc(p.Warnings, func(known *lang.Diagnostic) bool { return known.Span == w.Span }) {
			p.Warnings = append(p.Warnings, w)
		}
	}
}

func parseSet(text string) *lang.Set {
	source := &lang.Source{Name: "--set", Text: "set " + text}
	file, err := lang.Parse(source, lang.Limits{})
	if err == nil && len(file.Body) == 1 {
		if s, ok := file.Body[0].(*lang.Set); ok {
			return s
		}
	}
	fault := &lang.Diagnostic{Span: lang.Span{Source: source, End: len(source.Text)}, Message: "this is not one setting"}
	if faults := (lang.Diagnostics{}); errors.As(err, &faults) {
		fault = faults[0]
	}
	fault.Cure = cmp.Or(fault.Cure, "write it as in --set 'sw[*].processing=2us'")
	panic(fault)
}

// choose returns the experiments to compile. A program without any runs each network that needs no parameter.
func (p *Program) choose(file *lang.File) (chosen []*model.Type) {
	all := p.declared.Types
	if name := p.options.Experiment; name != "" {
		i := slices.IndexFunc(all, func(t *model.Type) bool { return t.Name.Text == name && isRunnable(t) })
		if i < 0 {
			var names []string
			for _, t := range all {
				if isRunnable(t) {
					names = append(names, t.Name.Text)
				}
			}
			eval.Fail(lang.Span{}, eval.Suggest(name, names, "it has"), "the file has no experiment %s", name)
		}
		all = all[i : i+1]
	} else {
		// What a file imports is there to be used, not to be run as well.
		all = slices.DeleteFunc(slices.Clone(all), func(t *model.Type) bool { return !slices.Contains(file.Body, lang.Stmt(t.Decl)) })
		if !slices.ContainsFunc(all, isRunnable) {
			all = p.declared.Types
		}
	}
	hasExperiment := slices.ContainsFunc(all, func(t *model.Type) bool { return t.Kind == "experiment" })
	for _, t := range all {
		switch {
		case t.Broken():
		case t.Kind == "experiment":
			chosen = append(chosen, t)
		case t.Kind == "network" && !hasExperiment && (p.options.Experiment != "" || !p.lacksParams(t)):
			chosen = append(chosen, model.ExperimentOn(t))
		}
	}
	return chosen
}

func isRunnable(t *model.Type) bool { return t.Kind == "experiment" || t.Kind == "network" }

// lacksParams reports whether a network needs a value that not even the command line may give.
func (p *Program) lacksParams(t *model.Type) bool { return t.NeedsParams() && len(p.options.Set) == 0 }
