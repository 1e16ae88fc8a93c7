package compiler

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/compiler/internal/store"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// ReportOptions says what to take from a folder of results.
type ReportOptions struct {
	RunOptions
	// Experiment names the only one to report on. Without it, all are.
	Experiment string
	// Reports names a file to take the reports from: the scenario itself, if only its reports and expectations
	// have changed, or a file of report and expect statements alone.
	Reports string
}

// Stored is what a folder of results has to show.
type Stored struct {
	File, Version string // that made the runs
	Results       []*Result
}

// Report gives the results that [Program.Store] has kept in a folder. It simulates nothing, and needs no file outside the folder.
func Report(ctx context.Context, dir string, options ReportOptions) (*Stored, error) {
	shelves, err := shelvesOf(dir, options.Experiment)
	if err != nil {
		return nil, err
	}
	stored := &Stored{Version: shelves[0].Version}
	var experiments []*Experiment
	for _, shelf := range shelves {
		if err := shelf.Agrees(shelves[0]); err != nil {
			return nil, err
		}
		e, err := reopen(shelf, options.Reports)
		if err != nil {
			return nil, err
		}
		stored.File, experiments = e.program.path, append(experiments, e)
	}
	for _, e := range experiments {
		result, err := e.Run(ctx, options.RunOptions)
		if err != nil {
			return nil, err
		}
		stored.Results = append(stored.Results, result)
	}
	return stored, nil
}

func shelvesOf(dir, experiment string) (chosen []*store.Shelf, err error) {
	shelves, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	for _, name := range store.Orphans(dir) {
		if experiment == "" || experiment == name {
			return nil, fmt.Errorf("%s has runs of experiment %s, but not its scenario file\n"+
				"      = run the scenario again with --results, which writes it anew and keeps the finished runs", dir, name)
		}
	}
	var names []string
	for _, shelf := range shelves {
		if names = append(names, shelf.Experiment); experiment == "" || experiment == shelf.Experiment {
			chosen = append(chosen, shelf)
		}
	}
	if names == nil {
		return nil, fmt.Errorf("%s holds no results\n      = name the folder that netrial run or submit was given as --results", dir)
	}
	if chosen == nil {
		return nil, fmt.Errorf("%s holds no experiment %s\n      = it has %s", dir, experiment, strings.Join(names, ", "))
	}
	return chosen, nil
}

// replay compiles a scenario only so far that queries can name its flows and parameters.
// It makes no graph, so stored runs stay readable when a later release would refuse or simulate the network differently.
type replay struct {
	kept    model.Files
	schemas []*runtime.Table
	windows []runtime.Window
	reports []*lang.Report // in place of the scenario's
	expects []*lang.Expect // besides the scenario's
}

func (r *replay) files() model.Files {
	if r == nil {
		return nil
	}
	return r.kept
}

func (r *replay) network(w *model.World) *network {
	for _, s := range r.expects {
		w.Expects = append(w.Expects, model.Later[*lang.Expect]{Statement: s, Scope: w.Experiment.Scope(w.Experiment.Type), Owner: w.Root})
	}
	return &network{world: w, schemas: r.schemas, windows: r.windows}
}

// reopen compiles the experiment of a shelf, with the reports of a file if one is named.
func reopen(shelf *store.Shelf, reports string) (*Experiment, error) {
	schemas, err := shelf.Schemas()
	if err != nil {
		return nil, err
	}
	r, l := &replay{kept: model.Files{}, schemas: schemas}, shelf.Limits
	options := Options{
		Experiment: shelf.Experiment, Set: shelf.Set, replay: r,
		Limits: Limits{FileSize: l.FileSize, Nesting: l.Nesting, Nodes: l.Nodes, Steps: l.Steps, Runs: l.Runs},
	}
	for _, name := range shelf.Windows {
		r.windows = append(r.windows, runtime.Window{Name: name})
	}
	for _, f := range slices.Concat(shelf.Sources, shelf.Data) {
		source := &lang.Source{Name: f.Paths[0], Text: f.Text}
		for _, path := range f.Paths {
			r.kept[path] = source
		}
	}
	source, edited := r.kept[shelf.Sources[0].Paths[0]], false
	if reports != "" {
		other, err := lang.Read(reports, options.Limits.reading())
		if err != nil {
			return nil, err
		}
		if edited, err = r.take(other, options.Limits); err != nil {
			return nil, err
		} else if edited {
			source, r.kept = other, nil
		}
	}
	file, err := lang.Parse(source, options.Limits.reading())
	if err != nil {
		return nil, err
	}
	p, err := compile(source.Name, file, options)
	if err != nil {
		return nil, err
	}
	e := p.Experiments[0]
	if edited {
		if change := e.scenario().Change(shelf.Scenario); change != "" {
			return nil, fmt.Errorf("%s holds the results of another scenario: %s\n"+
				"      = change only reports and expectations, or put those in a file by themselves", shelf.Dir, change)
		}
	}
	return e, e.adopt(shelf)
}

// take reads a file of reports and expectations, unless it is a whole scenario.
func (r *replay) take(source *lang.Source, limits Limits) (scenario bool, err error) {
	file, err := lang.Parse(source, limits.reading())
	if err != nil {
		return false, err
	}
	if len(file.Body) == 0 {
		return false, fmt.Errorf("%s is empty\n      = write report and expect statements in it", source.Name)
	}
	var other lang.Stmt
	for _, statement := range file.Body {
		switch s := statement.(type) {
		case *lang.Report:
			r.reports = append(r.reports, s)
		case *lang.Expect:
			r.expects = append(r.expects, s)
		default:
			other = cmp.Or(other, s)
		}
	}
	if other != nil && len(r.reports)+len(r.expects) > 0 {
		return false, &lang.Diagnostic{Span: other.Where(), Message: "a file of reports holds only report and expect statements", Cure: "move this into the scenario"}
	}
	return other != nil, nil
}

// adopt makes the experiment the one that a shelf describes, whatever the library's defaults have become since.
func (e *Experiment) adopt(shelf *store.Shelf) error {
	sameValues := func(at point, stored store.Point) bool {
		return slices.EqualFunc(at.Labels, stored.Values, func(label runtime.Cell, value json.RawMessage) bool { return bytes.Equal(store.Value(label), value) })
	}
	if !slices.EqualFunc(e.points, shelf.Points, sameValues) {
		return fmt.Errorf("the sweeps of experiment %s no longer give the points that %s holds\n      = use netrial %s", e.Name, shelf.Dir, shelf.Version)
	}
	left := e.program.declared.Limits.Runs
	for i, stored := range shelf.Points {
		if left -= stored.Repeat; left < 0 {
			return caught(func() { e.plan.TooManyRuns(lang.Span{}) })
		}
		at := &e.points[i]
		at.seed, at.repeat, at.confidence = stored.Seed, stored.Repeat, stored.Confidence
	}
	e.shelf = shelf
	return nil
}

// describeMissing names runs, of which there may be very many.
func (e *Experiment) describeMissing(missing []RunID) string {
	const mostNamed = 50
	var parts []string
	for rest := missing; len(rest) > 0; {
		if len(parts) == mostNamed {
			parts = append(parts, fmt.Sprint("and ", len(rest), " more"))
			break
		}
		first, n := rest[0], 1
		for n < len(rest) && rest[n] == (RunID{first.Point, first.Replication + n}) {
			n++
		}
		part := fmt.Sprint("run ", first.Replication)
		if n > 1 {
			part = fmt.Sprint("runs ", first.Replication, " to ", first.Replication+n-1)
		}
		if len(e.plan.Sweeps) > 0 {
			part += fmt.Sprintf(" of point %d (%s)", first.Point, e.label(first.Point-1, 0))
		}
		parts, rest = append(parts, part), rest[n:]
	}
	count := fmt.Sprint(len(missing), " runs are")
	if len(missing) == 1 {
		count = "1 run is"
	} else if e.hasUntil() {
		count = "up to " + count
	}
	return count + " missing: " + strings.Join(parts, "; ")
}
