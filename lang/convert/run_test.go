package convert_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

func TestImportsRun(t *testing.T) {
	// The NED file leaves this parameter open too.
	settings := map[string][]string{"ned-own-modules.txtar": {"count = 5"}}
	// Of the first flow, by hand: preamble and frame on each link, then delays and processing.
	latencies := map[string]runtime.Time{
		"node-link.txtar":     108*(8000+3200+80_000) + (200+2*2000)*runtime.Nanosecond,
		"streams-alone.txtar": 72 * 2 * 80_000,
	}
	for path, archive := range archives(t) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			file, err := lang.Parse(&lang.Source{Name: "want.net", Text: string(archive.Files[len(archive.Files)-1].Data)}, lang.Limits{})
			if err != nil {
				t.Fatal(err)
			}
			program, err := compiler.Compile(file, compiler.Options{Set: settings[name]})
			if err != nil {
				t.Fatal(err)
			}
			if len(program.Experiments) != 1 || len(program.Warnings) > 0 {
				t.Fatalf("%d experiments; warnings: %v", len(program.Experiments), program.Warnings)
			}
			result, err := program.Experiments[0].Run(t.Context(), compiler.RunOptions{Tables: []string{"flows", "ports"}})
			if err != nil {
				t.Fatal(err)
			}
			flows, err1 := result.Flows()
			ports, err2 := result.Ports()
			if err := errors.Join(err1, err2); err != nil || len(ports) == 0 {
				t.Fatalf("%d ports: %v", len(ports), err)
			}
			for _, flow := range flows {
				if flow.Received == 0 {
					t.Errorf("%s delivers nothing", flow.Flow)
				}
			}
			if want, ok := latencies[name]; ok && flows[0].LatencyMin.Value != want {
				t.Errorf("%s takes %v, want %v", flows[0].Flow, flows[0].LatencyMin.Value, want)
			}
		})
	}
}
