package examples_test

import (
	"math"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime"
)

// runMRPStudy plays an experiment once at each sweep point. Its expectations must hold, and none of its reports be empty.
func runMRPStudy(tb testing.TB, experiment string, set []string, tables ...string) *compiler.Result {
	tb.Helper()
	program, err := compiler.Load("mrp-study.net", compiler.Options{Experiment: experiment, Set: append(set, "repeat=1")})
	if err != nil {
		tb.Fatal(err)
	}
	result, err := program.Experiments[0].Run(tb.Context(), compiler.RunOptions{Tables: tables})
	if err != nil {
		tb.Fatal(err)
	}
	for _, v := range result.Report.Verdicts {
		if !v.Passed {
			tb.Errorf("%s: expected %s, but %s (%s)", v.Place, v.Expectation, v.Seen, v.Where)
		}
	}
	for _, summary := range result.Report.Summaries {
		if len(summary.Rows) == 0 {
			tb.Errorf("the report %q is empty", summary.Title)
		}
	}
	return result
}

func TestMRPStudyInShortForm(t *testing.T) {
	for experiment, set := range map[string][]string{
		"BaseLoad":            {"size=8"},
		"ARPVariants":         {"size=8"},
		"TestFrames":          {"size=4"},
		"DataPriority":        {"size=8"},
		"Scale":               {"size=70", "test_every=1s"},
		"Sensitivity":         {"size=8"},
		"StandardLap":         nil,
		"SlowLap":             nil,
		"Impatience":          {"size=8"},
		"NeedlessChange":      nil,
		"DeadMicrocontroller": nil,
		"CoupledRings":        {"size=16"},
		"AlarmToSuperiors":    {`load="idle"`},
	} {
		t.Run(experiment, func(t *testing.T) {
			t.Parallel()
			runMRPStudy(t, experiment, set)
		})
	}
}

func TestMRPStudyLoadsTheMiddleLink(t *testing.T) {
	// In 120 s, 2 * 8 * 8 flows send 198 B every 7.5 s, and a test frame of 64 B goes each way every second.
	const want = 120 * (2*8*8*198/7.5 + 2*64)
	ports, got := runMRPStudy(t, "Utilization", []string{"size=16"}, "ports").Tables[0], 0.0
	for _, row := range ports.Rows {
		port := row[ports.Column("port")].Text
		if row[ports.Column("window")].Text == "late" && (port == "sw[7] -> sw[8]" || port == "sw[8] -> sw[7]") {
			got += row[ports.Column("bytes")].Number
		}
	}
	if math.Abs(got/want-1) > 0.02 {
		t.Errorf("the middle link carried %.0f B, want %.0f B", got, want)
	}
}

func TestMRPStudyFlushesWhenTheNearerReportArrives(t *testing.T) {
	const (
		link            = 900*runtime.Microsecond + 500*runtime.Nanosecond // 72 B at 640 kb/s, and the delay
		microcontroller = 111_520 * runtime.Nanosecond                     // 72 B there and back at 100 Mb/s, and 100 us
		relay           = 10 * runtime.Microsecond
	)
	// The cut at the manager's own port needs no report: it flushes after three repeats, 20 ms apart.
	want := []runtime.Time{60 * runtime.Millisecond}
	for _, hops := range []runtime.Time{1, 16, 31, 63 - 47, 63 - 62} {
		want = append(want, hops*(link+microcontroller)+(hops-1)*relay)
	}
	summary := runMRPStudy(t, "Convergence", []string{`load="idle"`, "react=true"}).Report.Summaries[0]
	if len(summary.Rows) != len(want) {
		t.Fatalf("%d cuts, want %d", len(summary.Rows), len(want))
	}
	for i, row := range summary.Rows {
		if got := runtime.Time(math.Round(row[summary.Keys].Number)); got != want[i] {
			t.Errorf("cut %v: the first flush came after %v, want %v", row[summary.Keys-1].Number, got, want[i])
		}
	}
}

// BenchmarkMRPScale compiles and plays one run from the middle of the scaling study.
func BenchmarkMRPScale(b *testing.B) {
	for b.Loop() {
		runMRPStudy(b, "Scale", []string{"size=160", "test_every=0.5s"})
	}
}
