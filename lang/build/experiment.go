package build

import (
	"strings"

	"github.com/netrial/netrial/lang"
)

// Experiment is the body of an experiment. It may hold all that a network may.
type Experiment struct{ Network }

// SetParam overrides parameters of the network itself.
func (e *Experiment) SetParam(settings ...Setting) {
	for _, s := range settings {
		at := e.file.site(s.caller)
		e.add(&lang.Set{Span: at.Span, Target: at.identifier(s.name), Value: at.expr(s.value)})
	}
}

// Sweep runs the experiment once for each value of a list, and returns the value of the run.
// The name is a parameter of the network, or a new one.
func (e *Experiment) Sweep(name string, list Expr) Expr {
	e.bind(e.file.site(called()), "sweep", name, list)
	return Named(name)
}

// Window gathers statistics apart for the frames created from one time until just before another.
func (e *Experiment) Window(name string, from, until Time) {
	e.bind(e.file.site(called()), "window", name, binary(Of(from), "..", Of(until)))
}

func (e *Experiment) bind(at site, kind, name string, value Expr) {
	e.add(&lang.Bind{Span: at.Span, Kind: kind, Name: at.identifier(name), Value: at.expr(value)})
}

// Expect adds an expectation, written as after the word expect: "control.lost == 0", "utilization < 75% for ports".
// Quantities print as the language spells them, so fmt.Sprint("control.outage < ", limit) works.
func (e *Experiment) Expect(condition string) {
	e.add(e.file.site(called()).statement("expect " + condition))
}

// Report is a summary table.
type Report struct {
	file   *File
	report *lang.Report
}

// Report adds a summary of a table, such as "flows" or "ports".
func (e *Experiment) Report(title, table string) *Report {
	at := e.file.site(called())
	r := &Report{e.file, &lang.Report{Span: at.Span, Title: at.text(title), Table: at.identifier(table)}}
	e.add(r.report)
	return r
}

func (r *Report) add(statements ...lang.Stmt) *Report {
	r.report.Body = append(r.report.Body, statements...)
	return r
}

// Where keeps the rows that meet a condition.
func (r *Report) Where(condition string) *Report {
	return r.add(r.file.site(called()).statement("where " + condition))
}

// By makes one row for each combination of these columns or sweep variables.
func (r *Report) By(columns ...string) *Report {
	return r.add(r.file.site(called()).statement("by " + strings.Join(columns, ", ")))
}

// Column adds a column, with its value written as after the "=": "max(outage) as ms".
func (r *Report) Column(heading, value string) *Report {
	at := r.file.site(called())
	return r.add(at.statement("column " + lang.PrintExpr(at.text(heading)) + " = " + value))
}

// Add appends clauses written in the language: "pivot size; plot line".
func (r *Report) Add(text string) *Report { return r.add(r.file.site(called()).parse(text)...) }
