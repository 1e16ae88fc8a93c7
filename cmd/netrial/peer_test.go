//go:build linux

package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// cost is what a process took for its frames.
type cost struct {
	perFrame  float64 // CPU seconds
	megabytes float64
}

func measure(b *testing.B, frames func(output string) string, command ...string) cost {
	cmd := exec.CommandContext(b.Context(), command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	output, err := cmd.Output()
	if err != nil {
		b.Fatalf("%s: %v", command[0], err)
	}
	count, err := strconv.ParseFloat(frames(string(output)), 64)
	if err != nil {
		b.Fatal(err)
	}
	state := cmd.ProcessState
	return cost{(state.UserTime() + state.SystemTime()).Seconds() / count, float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024}
}

func received(table string) string {
	rows, _ := csv.NewReader(strings.NewReader(table)).ReadAll() // what is no number fails the caller
	return rows[1][slices.Index(rows[0], "received")]
}

// BenchmarkAgainstNS3 times whole processes, each on one core, and reports the medians of their ratios.
func BenchmarkAgainstNS3(b *testing.B) {
	ours, peer := filepath.Join(b.TempDir(), "netrial"), filepath.Join(b.TempDir(), "ns3_line")
	if output, err := exec.Command("g++", "-O2", "-std=c++17", "testdata/ns3_line.cc", "-o", peer, "-lns3-core", "-lns3-network", "-lns3-bridge").CombinedOutput(); err != nil {
		b.Skipf("needs g++ and the packages libns3-dev, libgsl-dev and libsqlite3-dev: %v\n%s", err, output)
	}
	if output, err := exec.Command("go", "build", "-o", ours, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	line := func(experiment string) cost {
		return measure(b, received, ours, "run", "testdata/scenarios/line.net", "-e", experiment, "--table", "flows", "--format", "csv")
	}
	figures := map[string][]float64{}
	for b.Loop() {
		const hopsAFrame = 10
		theirs, speed, large := measure(b, strings.TrimSpace, peer, "0.4"), line("Speed"), line("Large")
		for name, figure := range map[string]float64{
			"times-ns3": theirs.perFrame / speed.perFrame, "Mhops/s": hopsAFrame / speed.perFrame / 1e6, "ns3-Mhops/s": hopsAFrame / theirs.perFrame / 1e6,
			"large/small": large.perFrame / speed.perFrame, "large-MB": large.megabytes,
		} {
			figures[name] = append(figures[name], figure)
		}
	}
	for name, values := range figures {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], name)
	}
}
