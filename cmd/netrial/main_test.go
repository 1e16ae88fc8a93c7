package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/netrial/netrial/compiler"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"netrial": main})
}

// TestScripts plays the sessions in testdata/script. UPDATE=1 rewrites their golden files.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: os.Getenv("UPDATE") != "",
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus, "same": wantSame, "edit": edit},
	})
}

// wantStatus is the script command `status N COMMAND...`, which runs a command and checks its exit status.
func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("got %s, want %s", got, args[0])
	}
}

// TestScenarios runs files that hold their right answers as expect lines.
func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("testdata/scenarios/*.net")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			var options compiler.Options
			if testing.Short() && filepath.Base(path) == "line.net" {
				options.Experiment = "Check"
			}
			program, err := compiler.Load(path, options)
			if err != nil {
				t.Fatal(err)
			}
			for _, experiment := range program.Experiments {
				result, err := experiment.Run(t.Context(), compiler.RunOptions{})
				if err != nil {
					t.Fatal(err)
				}
				if len(result.Report.Verdicts) == 0 {
					t.Errorf("%s expects nothing", experiment.Name)
				}
				for _, v := range result.Report.Verdicts {
					if !v.Passed {
						t.Errorf("%s: %s: expected %s, but %s (%s)", v.Place, experiment.Name, v.Expectation, v.Seen, v.Where)
					}
				}
			}
		})
	}
}
