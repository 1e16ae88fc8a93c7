package compiler_test

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime/report"
)

// frozen was written by netrial 0.1.0. It never changes: a new format gets a sample of its own.
const frozen = "testdata/stored/format1"

const pair = `network Pair {
	node a, b: Host
	a <--> Eth100M <--> b
	flow f: Poisson from a to b { size = 1000B; mean = 200us }
}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(t testing.TB, text string) *compiler.Program {
	path := filepath.Join(t.TempDir(), "study.net")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return must(compiler.Load(path, compiler.Options{}))
}

func TestFrozenFolderOpensWhole(t *testing.T) {
	tables := []string{"flows", "pairs", "ports", "drops", "events", "metrics", "series"}
	stored := must(compiler.Report(t.Context(), frozen, compiler.ReportOptions{RunOptions: compiler.RunOptions{Tables: tables, Figures: true}}))
	if stored.Version != "0.1.0" || stored.File != "study.net" || len(stored.Results) != 2 {
		t.Fatalf("got %+v", stored)
	}
	for _, result := range stored.Results {
		r := result.Report
		if !result.Passed() || result.Missing != nil || len(r.Verdicts) == 0 || len(r.Summaries) == 0 || len(r.Latencies) == 0 || len(r.Topology.Links) != 1 {
			t.Errorf("%s: %+v", r.Name, r)
		}
	}
	cut := stored.Results[0]
	for _, table := range cut.Tables {
		if len(table.Rows) == 0 {
			t.Errorf("%s has no rows", table.Name)
		}
	}
	// 100 B and 1000 B, each behind 8 B of preamble, at 80 ns a byte.
	var latencies []float64
	for _, row := range cut.Report.Summaries[0].Rows {
		latencies = append(latencies, row[1].Number)
	}
	if want := []float64{108 * 80e3, 1008 * 80e3}; !slices.Equal(latencies, want) || cut.Report.Runs != 4 {
		t.Errorf("latencies %v in %d runs, want %v in 4", latencies, cut.Report.Runs, want)
	}
}

// rewrite changes a stored file, and gives it the checksum that the documented format asks for.
func rewrite(t testing.TB, path string, change func(body string) string) {
	_, body, _ := strings.Cut(string(must(os.ReadFile(path))), "\n")
	body = change(body)
	if err := os.WriteFile(path, fmt.Appendf(nil, "{\"sha256\": \"%x\",\n%s", sha256.Sum256([]byte(body)), body), 0o666); err != nil {
		t.Fatal(err)
	}
}

func thawed(t testing.TB) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(frozen)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestOtherReleases(t *testing.T) {
	replace := func(old, new string) func(string) string {
		return func(body string) string { return strings.Replace(body, old, new, 1) }
	}
	t.Run("a newer format is refused", func(t *testing.T) {
		dir := thawed(t)
		rewrite(t, dir+"/Cut/1-1.json", replace(`"format": 1`, `"format": 99`))
		if _, err := compiler.Report(t.Context(), dir, compiler.ReportOptions{}); !strings.Contains(fmt.Sprint(err), "use a newer netrial") {
			t.Errorf("got %v", err)
		}
	})
	t.Run("a network that no longer compiles still reports", func(t *testing.T) {
		dir := thawed(t)
		rewrite(t, dir+"/Cut.scenario.json", replace("a <--> Eth100M <--> b", "node c: Host; a <--> Eth100M <--> c"))
		rewrite(t, dir+"/Cut.scenario.json", replace("fail a <--> b", "fail a <--> c"))
		if err := os.Remove(dir + "/Plain.scenario.json"); err != nil {
			t.Fatal(err)
		}
		if _, err := compiler.Report(t.Context(), dir, compiler.ReportOptions{Experiment: "Cut"}); err != nil {
			t.Errorf("a flow without a path should not matter: %v", err)
		}
	})
	t.Run("runs are not added to another build's", func(t *testing.T) {
		dir, program := t.TempDir(), load(t, pair)
		if err := program.Store(dir); err != nil {
			t.Fatal(err)
		}
		rewrite(t, dir+"/Pair.scenario.json", replace(`"build":"`, `"build":"another `))
		if err := program.Store(dir); !strings.Contains(fmt.Sprint(err), "may simulate differently") {
			t.Errorf("got %v", err)
		}
	})
}

func TestStoredRunIsPlainJSON(t *testing.T) {
	var run struct {
		Format int
		Tables map[string]struct {
			Size       []float64
			Run        []int
			LatencyMax []float64 `json:"latency_max"`
		}
	}
	if err := json.Unmarshal(must(os.ReadFile(frozen+"/Cut/2-2.json")), &run); err != nil {
		t.Fatal(err)
	}
	if flows := run.Tables["flows"]; run.Format != 1 || flows.Size[0] != 1000 || flows.Run[0] != 2 || flows.LatencyMax[0] != 80.64e-6 {
		t.Errorf("got %+v", run)
	}
}

func TestShardsAreBalanced(t *testing.T) {
	program := load(t, pair+`
		experiment A on Pair { duration = 1ms; sweep x = 1..4; repeat = 3 }
		experiment B on Pair { duration = 1ms }
		experiment C on Pair { duration = 1ms; sweep x = 1..2 }`)
	const runs = 4*3 + 1 + 2
	for _, count := range []int{2, 3, 7, 15, 20} {
		if err := program.Store(t.TempDir()); err != nil {
			t.Fatal(err)
		}
		total := 0
		for i := range count {
			played := 0
			for _, e := range program.Experiments {
				played += must(e.RunShard(t.Context(), compiler.Shard{Index: i + 1, Count: count}, compiler.RunOptions{}))
			}
			if total += played; played != runs/count && played != (runs+count-1)/count {
				t.Errorf("shard %d/%d has %d of %d runs", i+1, count, played, runs)
			}
		}
		if total != runs {
			t.Errorf("%d shards have %d of %d runs", count, total, runs)
		}
	}
}

func TestUntilStopsAShard(t *testing.T) {
	program := load(t, pair+`experiment E on Pair { duration = 5ms; sweep x = 1..2; repeat = 1000; until f.latency_min within 1% }`)
	if err := program.Store(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	// The least latency is the same in all runs, so five are enough; a few more are under way by then.
	if played := must(program.Experiments[0].RunShard(t.Context(), compiler.Shard{Index: 2, Count: 2}, compiler.RunOptions{Jobs: 1})); played < 5 || played > 20 {
		t.Errorf("played %d runs", played)
	}
}

func TestRunThatDoesNotFitIsKeptElsewhere(t *testing.T) {
	dir, spare, program := t.TempDir(), t.TempDir(), load(t, pair)
	t.Setenv("TMPDIR", spare)
	if err := errors.Join(program.Store(dir), os.Symlink("nowhere", dir+"/Pair")); err != nil {
		t.Fatal(err)
	}
	_, err := program.Experiments[0].Run(t.Context(), compiler.RunOptions{})
	kept := must(filepath.Glob(spare + "/*"))
	if len(kept) != 1 || !strings.Contains(fmt.Sprint(err), kept[0]) {
		t.Fatalf("kept in %v, and said %v", kept, err)
	}
	if err := errors.Join(os.Remove(dir+"/Pair"), os.CopyFS(dir, os.DirFS(kept[0]))); err != nil {
		t.Fatal(err)
	}
	if missing := must(compiler.Report(t.Context(), dir, compiler.ReportOptions{})).Results[0].Missing; missing != nil {
		t.Errorf("missing %v", missing)
	}
}

func liveBytes() int {
	var stats goruntime.MemStats
	goruntime.GC()
	goruntime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestManyRunsKeepOnlyTheirRows(t *testing.T) {
	const runs = 10_000
	for name, statements := range map[string]string{
		"repeats": "repeat = 10000",
		"points":  "sweep x = 1..1000; repeat = 10; set f.start = uniform(0s, 1us)",
	} {
		t.Run(name, func(t *testing.T) {
			e := load(t, pair+"experiment E on Pair { duration = 300us; "+statements+"; expect f.lost == 0 }").Experiments[0]
			before, atEnd := liveBytes(), 0
			result := must(e.Run(t.Context(), compiler.RunOptions{Jobs: 2, Progress: func(done, _ int) {
				if done == runs {
					atEnd = liveBytes()
				}
			}}))
			// Each run has one row of flows, with more than 20 cells of 32 bytes.
			each := (atEnd - before) / runs
			if t.Log(each, "bytes a run"); result.Report.Runs != runs || atEnd == 0 || each > 20*32 {
				t.Errorf("%d runs keep %d bytes each", result.Report.Runs, each)
			}
		})
	}
}

// BenchmarkJobs gives the speed-up of two jobs over one. It wants two idle cores.
func BenchmarkJobs(b *testing.B) {
	for _, size := range []struct{ name, runs string }{{"long", "duration = 2s; repeat = 20"}, {"short", "duration = 20ms; repeat = 2000"}} {
		b.Run(size.name, func(b *testing.B) {
			e := load(b, `experiment E on Line {
				`+size.runs+`
				flow f: Poisson from host to host[0] { size = 256B; mean = 200us }
				expect f.lost == 0
			}`).Experiments[0]
			var took [2]time.Duration
			for b.Loop() {
				for i := range took {
					start := time.Now()
					must(e.Run(b.Context(), compiler.RunOptions{Jobs: i + 1}))
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[0])/float64(took[1]), "speed-up")
		})
	}
}

// word is the piece in which the fuzzer changes a file. Changes to single bytes would mostly end at the JSON decoder.
var word = regexp.MustCompile(`[\w.+-]+|\W`)

// FuzzStoredResults wants an error or a report for any change to a stored file, even behind a good checksum.
func FuzzStoredResults(f *testing.F) {
	names := []string{"Cut.scenario.json", "Cut/1-1.json"}
	var files [2][]string
	for i, name := range names {
		_, body, _ := strings.Cut(string(must(os.ReadFile(filepath.Join(frozen, name)))), "\n")
		files[i] = word.FindAllString(body, -1)
		for _, change := range [][2]string{{"s", "s"}, {"s", "text"}, {"flows", "other"}, {"window", "flow"}, {"100", "null"}, {"100", "-1e300"}, {"[", "[1,"}} {
			f.Add(uint8(i), uint16(max(slices.Index(files[i], change[0]), 0)), uint8(1), change[1])
		}
	}
	dir := thawed(f)
	f.Fuzz(func(t *testing.T, file uint8, at uint16, length uint8, text string) {
		path, words := filepath.Join(dir, names[file%2]), files[file%2]
		start := int(at) % len(words)
		defer rewrite(t, path, func(string) string { return strings.Join(words, "") })
		rewrite(t, path, func(string) string {
			return strings.Join(slices.Concat(words[:start], []string{text}, words[min(start+int(length), len(words)):]), "")
		})
		format := report.Text
		if file >= 250 {
			format = report.HTML // which takes far longer
		}
		reportOn(t, dir, format)
	})
}

func reportOn(t *testing.T, dir string, format report.Format) {
	options := compiler.RunOptions{Jobs: 1, Figures: true, Tables: []string{"flows", "metrics", "series"}}
	stored, err := compiler.Report(t.Context(), dir, compiler.ReportOptions{Experiment: "Cut", RunOptions: options})
	if err != nil {
		return
	}
	document := &report.Document{Experiments: []*report.Experiment{stored.Results[0].Report}}
	_ = report.Write(io.Discard, format, document)
	_ = report.WriteTable(io.Discard, report.CSV, compiler.Joined(stored.Results, 1))
}
