package compiler_test

import (
	"errors"
	"fmt"
	"reflect"
	goruntime "runtime"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/lang/build"
	"github.com/netrial/netrial/runtime"
)

func compileBuilt(file *build.File) (*compiler.Program, error) {
	tree, err := file.Tree()
	if err != nil {
		return nil, err
	}
	return compiler.Compile(tree, compiler.Options{})
}

func TestTypedRows(t *testing.T) {
	var file build.File
	file.Add(`network N {
		node a, b, c: Host
		a <--> Eth100M { drop_every = 5 } <--> b
		a <--> Eth100M { loss = 1 } <--> c
		flow some: Periodic from a to b { size = 1000B; every = 1ms; priority = 3 }
		flow nothing: Periodic from a to c { size = 64B; every = 1ms }
	}
	experiment E on N { duration = 10ms; repeat = 2; sweep priority = [7] }`)
	program, err := compileBuilt(&file)
	if err != nil {
		t.Fatal(err)
	}
	result, err := program.Experiments[0].Run(t.Context(), compiler.RunOptions{Tables: []string{"drops", "ports", "pairs", "flows"}})
	if err != nil {
		t.Fatal(err)
	}
	flows, err1 := result.Flows()
	pairs, err2 := result.Pairs()
	ports, err3 := result.Ports()
	drops, err4 := result.Drops()
	if err := errors.Join(err1, err2, err3, err4); err != nil || len(flows) != 4 {
		t.Fatal(len(flows), err)
	}
	known := func(t runtime.Time) compiler.Optional[runtime.Time] {
		return compiler.Optional[runtime.Time]{Value: t, Known: true}
	}
	latency := known(1008 * 80 * runtime.Nanosecond)
	first := compiler.Origin{Sweep: map[string]runtime.Cell{"priority": {Unit: runtime.Number, Number: 7}}, Run: 1}
	some := compiler.Traffic{
		Flow: "some", Priority: compiler.Optional[int64]{Value: 3, Known: true}, Sent: 10, Received: 8, Lost: 2,
		Delivery: compiler.Optional[float64]{Value: 0.8, Known: true}, Throughput: 8 * 8000 * 100,
		LatencyMin: latency, LatencyMean: latency, LatencyMax: latency, LatencyStddev: known(0), Jitter: known(0), Outage: known(runtime.Millisecond),
	}
	for _, c := range [][2]any{
		{flows[0], compiler.FlowRow{Origin: first, Traffic: some, LatencyP50: latency, LatencyP99: latency, LatencyP999: latency}},
		{pairs[0], compiler.PairRow{Origin: first, Traffic: some, Source: "a", Receiver: "b"}},
		{ports[0], compiler.PortRow{Origin: first, Port: "a -> b", Node: "a", Peer: "b", Utilization: 0.0816, Frames: 10, Bytes: 10_000, QueueMax: 1, Dropped: 2}},
		{drops[0], compiler.DropRow{Origin: first, Place: "a -> b", Flow: "some", Reason: "drop_every", Count: 2}},
		{flows[1].LatencyMax.Known, false},
		{flows[3].Run, 2},
	} {
		if !reflect.DeepEqual(c[0], c[1]) {
			t.Errorf("got  %+v\nwant %+v", c[0], c[1])
		}
	}
	if _, err := new(compiler.Result).Flows(); err == nil || !strings.Contains(err.Error(), "RunOptions.Tables") {
		t.Errorf("a table that was not kept gave %v", err)
	}
}

func TestFaultsOfABuiltTreePointAtTheGoLine(t *testing.T) {
	here := func() string {
		_, path, line, _ := goruntime.Caller(1)
		return fmt.Sprintf("%s:%d:", path, line)
	}
	a, b, c := build.Named("a"), build.Named("b"), build.Named("c")
	size, every := build.With("size", 64*build.Byte), build.With("every", build.Second)
	type experiment = *build.Experiment
	for message, mistake := range map[string]func(experiment) string{
		"unknown node type": func(e experiment) string { e.Node("d", "Hots"); return here() },
		"declared twice":    func(e experiment) string { e.Node("a", "Host"); return here() },
		"no parameter":      func(e experiment) string { e.Link(a, "Eth1G", c, build.With("dely", 1)); return here() },
		"a size":            func(e experiment) string { e.Link(a, "Eth1G", c, build.With("delay", build.Byte)); return here() },
		"every":             func(e experiment) string { e.Flow("f", "Periodic", a, b, size); return here() },
		"to c":              func(e experiment) string { e.Flow("f", "Periodic", a, c, size, every); return here() },
		"no link":           func(e experiment) string { e.At(build.Millisecond).Fail(build.Between(a, c)); return here() },
		"east":              func(e experiment) string { e.Use("MRPManager", a); return here() },
		"utilisation":       func(e experiment) string { e.Expect("utilisation < 5% for ports"); return here() },
	} {
		var file build.File
		file.Add("network N { node a, b, c: Host; a <--> Eth1G <--> b }")
		place := mistake(file.Experiment("E", "N"))
		_, err := compileBuilt(&file)
		var faults lang.Diagnostics
		if !errors.As(err, &faults) || !strings.HasPrefix(faults.Error(), place) || !strings.Contains(faults[0].Message, message) {
			t.Errorf("want %q at %s, got %v", message, place, err)
		}
	}
}
