package examples_test

import (
	"testing"

	"github.com/netrial/netrial/compiler"
)

// BenchmarkMRPScale compiles and plays one run from the middle of the scaling study.
func BenchmarkMRPScale(b *testing.B) {
	for b.Loop() {
		program, err := compiler.Load("mrp-study.net", compiler.Options{Experiment: "Scale", Set: []string{"size=160", "test_every=0.5s", "repeat=1"}})
		if err != nil {
			b.Fatal(err)
		}
		if _, err := program.Experiments[0].Run(b.Context(), compiler.RunOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
