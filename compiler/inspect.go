package compiler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/batch"
	"github.com/netrial/netrial/runtime/capture"
	"github.com/netrial/netrial/runtime/explain"
)

// Find plays the runs that [Experiment.Run] would, and picks the frames of a flow that are worth explaining.
// Of the options, it heeds Jobs and Only.
func (e *Experiment) Find(ctx context.Context, flow string, options RunOptions) (*explain.Findings, error) {
	runs, err := e.countedRuns(ctx, options)
	if err != nil {
		return nil, err
	}
	if err := e.hasFlow(runs, flow); err != nil {
		return nil, err
	}
	find := func(ctx context.Context, id RunID) (explain.Findings, error) {
		setup, err := e.Setup(id)
		if err != nil {
			return explain.Findings{}, err
		}
		found, err := explain.Find(ctx, explain.Run{Name: setup.Label, Graph: setup.Graph, Options: setup.Options}, flow)
		if abort := new(runtime.Abort); errors.As(err, &abort) && setup.Label != "" {
			err = fmt.Errorf("(%s) %w", setup.Label, err)
		}
		if err != nil {
			err = fmt.Errorf("experiment %s %w", e.Name, err)
		}
		return found, err
	}
	var all explain.Findings
	return &all, batch.InOrder(ctx, options.Jobs, slices.Values(runs), find, func(_ RunID, found explain.Findings) error {
		all.Add(found)
		return nil
	})
}

// Picked lists the runs of one sweep point, one replication or both. A zero stands for all.
func (e *Experiment) Picked(only RunID) ([]RunID, error) {
	return slices.DeleteFunc(e.Runs(), func(id RunID) bool {
		return only.Point != 0 && id.Point != only.Point || only.Replication != 0 && id.Replication != only.Replication
	}), e.exists(RunID{cmp.Or(only.Point, 1), cmp.Or(only.Replication, 1)})
}

// countedRuns leaves out the runs that an until makes needless. Only playing the others tells which those are.
func (e *Experiment) countedRuns(ctx context.Context, options RunOptions) ([]RunID, error) {
	runs, err := e.Picked(options.Only)
	if err != nil || options.Only.Replication != 0 || !e.hasUntil() {
		return runs, err
	}
	needed := map[int]int{}
	for _, id := range runs {
		if id.Replication == 1 {
			result, err := e.Run(ctx, RunOptions{Jobs: options.Jobs, Only: RunID{Point: id.Point}})
			if err != nil {
				return nil, err
			}
			needed[id.Point] = result.Report.Runs
		}
	}
	return slices.DeleteFunc(runs, func(id RunID) bool { return id.Replication > needed[id.Point] }), nil
}

// hasFlow makes sure that some run has a flow, before any is played.
func (e *Experiment) hasFlow(runs []RunID, flow string) error {
	var names []string
	for i, id := range runs {
		if i > 0 && id.Point == runs[i-1].Point && !e.points[id.Point-1].random {
			continue
		}
		n, err := e.network(id)
		if err != nil || slices.Contains(n.graph.Flows, flow) {
			return err
		}
		if names == nil {
			names = n.graph.Flows
		}
	}
	return caught(func() {
		eval.Fail(lang.Span{}, eval.Suggest(flow, names, "its flows are"), "experiment %s has no flow %s", e.Name, flow)
	})
}

// CaptureFilter works out a selection and two times, written as in the experiment's body, for one run. Each may be empty.
// A link stands for both its directions, and a node for all its links.
func (e *Experiment) CaptureFilter(id RunID, ports, from, until string) (filter capture.Filter, err error) {
	if err := e.exists(id); err != nil {
		return filter, err
	}
	n, err := e.network(id)
	if err != nil {
		return filter, err
	}
	if len(n.graph.Ports) == 0 {
		return filter, fmt.Errorf("experiment %s has no link to capture", e.Name)
	}
	err = caught(func() {
		body := n.world.Experiment
		if ports != "" {
			filter.Ports = selectPorts(body, parseFlag("ports", "["+ports+"]"))
		}
		if from != "" {
			x := parseFlag("from", from)
			if filter.From = timeOf(body, x); filter.From >= n.graph.Duration {
				eval.Fail(x.Where(), "give an earlier time", "the run ends at %v, before the capture begins", n.graph.Duration)
			}
		}
		if until != "" {
			x := parseFlag("until", until)
			if filter.Until = timeOf(body, x); filter.Until <= filter.From {
				eval.Fail(x.Where(), fmt.Sprint("give a time after ", filter.From), "the capture ends before it begins")
			}
		}
	})
	return filter, err
}

func parseFlag(name, text string) lang.Expr {
	source := &lang.Source{Name: "--pcap-" + name, Text: "let " + name + " = " + text}
	file, err := lang.Parse(source, lang.Limits{})
	if err != nil || len(file.Body) != 1 {
		eval.Fail(lang.Span{Source: source, End: len(source.Text)}, "write it as in --pcap-ports 'sw -> drive, plc' --pcap-from 10ms", "cannot read %s", text)
	}
	return file.Body[0].(*lang.Bind).Value
}

func timeOf(body *model.Object, x lang.Expr) runtime.Time {
	v, _ := body.Eval(x, body.Scope(body.Type))
	number, ok := v.(eval.Number)
	if !ok || eval.ShapeOf(v).Dim != eval.Time || number.Float() < 0 {
		eval.Fail(x.Where(), "write a number with a unit, as in 10ms", "expected a time of at least 0s, but this is %s", eval.Show(v))
	}
	return runtime.Time(number.Round(x.Where()))
}

func selectPorts(body *model.Object, x lang.Expr) (ports []runtime.PortID) {
	for _, part := range body.Select(x, body.Scope(body.Type)) {
		switch part := part.(type) {
		case *model.Port:
			ports = append(ports, part.ID)
		case *model.Link:
			ports = append(ports, part.Ends[0].ID, part.Ends[1].ID)
		case *model.Node:
			for _, device := range model.Devices([]eval.Value{part}, x.Where()) {
				for _, p := range device.Ports {
					ports = append(ports, p.ID, p.ID.Peer())
				}
			}
		default:
			eval.Fail(x.Where(), "name ports, links or nodes", "%s is %s, which has no ports to capture", part, part.What())
		}
	}
	// A named port that no link uses is no port of the graph.
	if ports = slices.DeleteFunc(ports, func(p runtime.PortID) bool { return p < 0 }); len(ports) == 0 {
		eval.Fail(x.Where(), "name a port that has a link", "this selects no port to capture")
	}
	return ports
}
