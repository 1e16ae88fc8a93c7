// Package nettest runs .net text from Go tests.
package nettest

import (
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Compile compiles source text, and returns its error for a test to look at.
func Compile(source string, options compiler.Options) (*compiler.Program, error) {
	file, err := lang.Parse(&lang.Source{Name: "test.net", Text: source}, lang.Limits{})
	if err != nil {
		return nil, err
	}
	return compiler.Compile(file, options)
}

// Setup compiles source text and returns the first run of its first experiment.
func Setup(t testing.TB, source string) *compiler.Setup {
	t.Helper()
	setup, err := mustCompile(t, source).Experiments[0].Setup(compiler.RunID{Point: 1, Replication: 1})
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return setup
}

func mustCompile(t testing.TB, source string) *compiler.Program {
	t.Helper()
	program, err := Compile(source, compiler.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	if len(program.Experiments) == 0 {
		t.Fatalf("nothing to run in:\n%s", source)
	}
	return program
}

// Row is one row of a table, by the names of its columns.
type Row map[string]runtime.Cell

// Outcome is the result of an experiment, with the rows of every table but series.
type Outcome struct {
	*compiler.Result
	Rows map[string][]Row
}

// Run runs every experiment in source text, and returns the outcome of the last. A failed expectation fails the test.
func Run(t testing.TB, source string) Outcome {
	t.Helper()
	var outcome Outcome
	for _, experiment := range mustCompile(t, source).Experiments {
		setup, err := experiment.Setup(compiler.RunID{Point: 1, Replication: 1})
		if err != nil {
			t.Fatal(err)
		}
		var options compiler.RunOptions
		for _, table := range setup.Graph.Schemas() {
			if table.Name != "series" {
				options.Tables = append(options.Tables, table.Name)
			}
		}
		result, err := experiment.Run(t.Context(), options)
		if err != nil {
			t.Fatalf("%v\n%s", err, source)
		}
		for _, v := range result.Report.Verdicts {
			if !v.Passed {
				t.Errorf("%s: %s: expected %s, but %s (%s)", experiment.Name, v.Place, v.Expectation, v.Seen, v.Where)
			}
		}
		outcome = Outcome{result, map[string][]Row{}}
		for _, table := range result.Tables {
			for _, cells := range table.Rows {
				row := Row{}
				for i, column := range table.Columns {
					row[column.Name] = cells[i]
				}
				outcome.Rows[table.Name] = append(outcome.Rows[table.Name], row)
			}
		}
	}
	return outcome
}
