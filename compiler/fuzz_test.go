package compiler_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/lang"
)

// FuzzCompile wants a diagnostic or a result for any text, and never a panic.
func FuzzCompile(f *testing.F) {
	paths, _ := filepath.Glob("../cmd/netrial/testdata/*/*.net")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		for chunk := range strings.SplitSeq(string(text), "\n---\n") {
			// Each experiment goes with what stands before the first, which keeps the seeds small.
			pieces := strings.Split(chunk, "\nexperiment ")
			f.Add(pieces[0])
			for _, experiment := range pieces[1:min(len(pieces), 6)] {
				f.Add(pieces[0] + "\nexperiment " + experiment)
			}
		}
	}
	limits := compiler.Limits{Nodes: 100, Steps: 100_000, Runs: 8, Frames: 10_000, Instant: 10_000, Events: 10_000}
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(source, "import") || strings.Contains(source, "csv") || strings.Contains(source, "json") {
			t.Skip("it would read files that the fuzzer names")
		}
		program, err := nettest.Compile(source, compiler.Options{Limits: limits})
		if faults := (lang.Diagnostics{}); err != nil && !errors.As(err, &faults) {
			t.Fatalf("not a diagnostic: %v", err)
		} else if err != nil {
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		defer cancel()
		for _, experiment := range program.Experiments {
			_, _ = experiment.Run(ctx, compiler.RunOptions{Jobs: 1, Figures: true}) // an abort or a timeout is no fault
		}
	})
}
