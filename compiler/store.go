package compiler

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/compiler/internal/store"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/batch"
	"github.com/netrial/netrial/runtime/report"
)

// Store makes the program keep each finished run in a folder, and take from there the runs that it has already.
// It refuses a folder with the results of another scenario. [Report] reads the folder without the program.
func (p *Program) Store(dir string) error {
	if p.path == "" {
		return errors.New("stored results hold their scenario as text\n      = write the program to a file with lang.Print, and Load that")
	}
	var scenarios []*store.Scenario
	for _, e := range p.Experiments {
		scenarios = append(scenarios, e.scenario())
	}
	shelves, err := store.Claim(dir, scenarios)
	for i, shelf := range shelves {
		p.Experiments[i].shelf = shelf
	}
	return err
}

// build tells apart the programs of one version, library included: by their commit, or where that does not say it all, by their bytes.
var build = sync.OnceValue(func() string {
	settings := map[string]string{}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			settings[setting.Key] = setting.Value
		}
	}
	if settings["vcs.modified"] == "false" {
		return fmt.Sprintf("commit %.12s", settings["vcs.revision"])
	}
	path, _ := os.Executable() // a program that cannot read itself is known by its version alone
	program, _ := os.ReadFile(path)
	return fmt.Sprintf("program %.6x", sha256.Sum256(program))
})

func (e *Experiment) scenario() *store.Scenario {
	p, limits := e.program, e.program.options.Limits
	s := &store.Scenario{
		Experiment: e.Name, Version: Version, Build: build(), Set: p.options.Set, Sweeps: e.sweeps(),
		Order:  slices.IndexFunc(p.declared.Types, func(t *model.Type) bool { return t.Name.Text == e.Name }),
		Limits: store.Limits{FileSize: limits.FileSize, Nesting: limits.Nesting, Nodes: limits.Nodes, Steps: limits.Steps, Runs: limits.Runs},
	}
	for _, at := range e.points {
		point := store.Point{Seed: at.seed, Repeat: at.repeat, Confidence: at.confidence}
		for _, label := range at.Labels {
			point.Values = append(point.Values, store.Value(label))
		}
		s.Points = append(s.Points, point)
	}
	for _, w := range e.first.windows {
		s.Windows = append(s.Windows, w.Name)
	}
	for _, t := range e.schemas {
		s.Layout = append(s.Layout, store.LayoutOf(t))
	}
	for _, source := range p.declared.Sources {
		s.Sources = append(s.Sources, store.File{Paths: p.declared.Paths(source), Text: source.Text})
	}
	for _, source := range e.plan.Data() {
		s.Data = append(s.Data, store.File{Paths: []string{source.Name}, Text: source.Text})
	}
	return s
}

// keys returns the columns that tell a run's rows from the others'.
func (e *Experiment) keys(id RunID) (keys []store.Key) {
	for i, name := range e.sweeps() {
		keys = append(keys, store.Key{Name: name, Value: e.points[id.Point-1].Labels[i]})
	}
	return append(keys, store.Key{Name: "run", Value: runtime.Cell{Unit: runtime.Number, Number: float64(id.Replication)}})
}

// fetch reads a run from the folder, or returns nil if it is not there.
func (e *Experiment) fetch(id RunID, point *sharedPoint, tables []string, figures bool) (*finished, error) {
	run, err := e.shelf.Get(store.ID(id), e.keys(id), tables)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if lacksSeries(tableNames(run.Tables), tables) {
		return nil, fmt.Errorf("%s holds no series table of experiment %s, since nothing had asked for one\n"+
			"      = run the scenario again with the same --results and --table series, which adds it", e.shelf.Dir, e.Name)
	}
	n, err := point.network(e, id)
	if err == nil && figures && n.graph != nil {
		run.Topology = report.TopologyOf(n.graph)
	}
	return &finished{n, run}, err
}

// lacksSeries is about the one table that is not always stored, since it may be larger than all others together.
func lacksSeries(stored, needed []string) bool {
	return slices.Contains(needed, "series") && !slices.Contains(stored, "series")
}

// fill plays and stores those of some runs that the folder lacks and that no until makes needless. It returns how many.
func (e *Experiment) fill(ctx context.Context, runs []RunID, needed []string, options RunOptions) (int, error) {
	runs, err := e.lacking(ctx, runs, needed, options.Jobs)
	if err != nil {
		return 0, err
	}
	var played atomic.Int64
	keep := func(ctx context.Context, id RunID, point *sharedPoint) (*finished, error) {
		n, err := point.network(e, id)
		if err != nil {
			return nil, err
		}
		if len(e.plan.Data()) > len(e.shelf.Data) {
			return nil, fmt.Errorf("experiment %s (%s) reads a data file that its first run does not, so a change in it would go unseen\n"+
				"      = read all files in every run, and choose among their contents", e.Name, e.label(id.Point-1, id.Replication))
		}
		tables := slices.DeleteFunc(tableNames(n.schemas), func(name string) bool {
			return name == "series" && n.graph.Interval == 0 && !slices.Contains(needed, name)
		})
		run, err := e.play(ctx, id, n, tables, id == RunID{1, 1})
		if err != nil {
			return nil, err
		}
		played.Add(1)
		return nil, e.shelf.Put(store.ID(id), run.Run, e.keys(id))
	}
	stop := &stopping{Experiment: e, needed: needed}
	if options.Only.Replication == 0 {
		if runs, err = stop.needful(runs); err != nil {
			return 0, err
		}
	}
	err = e.each(ctx, runs, options, keep, func(id RunID, _ *finished) (bool, error) { return stop.enough(id.Point) })
	return int(played.Load()), err
}

// lacking returns those of some runs that are not stored. It finds all damage among the others before any time is spent.
func (e *Experiment) lacking(ctx context.Context, runs []RunID, needed []string, jobs int) (lacking []RunID, err error) {
	type finding struct {
		tables []string
		err    error
	}
	look := func(_ context.Context, id RunID) (f finding, _ error) {
		f.tables, f.err = e.shelf.Tables(store.ID(id))
		return f, nil
	}
	var faults []error
	err = batch.InOrder(ctx, jobs, slices.Values(runs), look, func(id RunID, f finding) error {
		const mostFaults = 20
		if errors.Is(f.err, fs.ErrNotExist) || f.err == nil && lacksSeries(f.tables, needed) {
			lacking = append(lacking, id)
		} else if f.err != nil && len(faults) < mostFaults {
			faults = append(faults, f.err)
		}
		return nil
	})
	return lacking, errors.Join(append(faults, err)...)
}
