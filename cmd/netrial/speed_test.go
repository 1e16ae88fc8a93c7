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

// These benchmarks time whole processes, each on one core, and report the median of each figure.

// cost is what a process took.
type cost struct {
	seconds   float64 // of CPU
	megabytes float64
	output    string
}

func measure(b *testing.B, command ...string) cost {
	cmd := exec.CommandContext(b.Context(), command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	output, err := cmd.Output()
	if err != nil {
		b.Fatalf("%s: %v", command[0], err)
	}
	state := cmd.ProcessState
	return cost{(state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024, string(output)}
}

func (c cost) perFrame(b *testing.B, frames string) float64 {
	count, err := strconv.ParseFloat(strings.TrimSpace(frames), 64)
	if err != nil {
		b.Fatal(err)
	}
	return c.seconds / count
}

func reportMedians(b *testing.B, round func() map[string]float64) {
	figures := map[string][]float64{}
	for b.Loop() {
		for name, figure := range round() {
			figures[name] = append(figures[name], figure)
		}
	}
	for name, values := range figures {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], name)
	}
}

func buildProgram(b *testing.B) string {
	program := filepath.Join(b.TempDir(), "netrial")
	if output, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	return program
}

func BenchmarkAgainstNS3(b *testing.B) {
	ours, peer := buildProgram(b), filepath.Join(b.TempDir(), "ns3_line")
	if output, err := exec.Command("g++", "-O2", "-std=c++17", "testdata/ns3_line.cc", "-o", peer, "-lns3-core", "-lns3-network", "-lns3-bridge").CombinedOutput(); err != nil {
		b.Skipf("needs g++ and the packages libns3-dev, libgsl-dev and libsqlite3-dev: %v\n%s", err, output)
	}
	line := func(experiment string) (perFrame, megabytes float64) {
		c := measure(b, ours, "run", "testdata/speed.net", "-e", experiment, "--table", "flows", "--format", "csv")
		rows, _ := csv.NewReader(strings.NewReader(c.output)).ReadAll() // what is no number fails below
		return c.perFrame(b, rows[1][slices.Index(rows[0], "received")]), c.megabytes
	}
	reportMedians(b, func() map[string]float64 {
		const hopsAFrame = 10
		c := measure(b, peer, "1")
		theirs := c.perFrame(b, c.output)
		small, _ := line("Speed")
		large, megabytes := line("Large")
		joined, _ := line("Joined")
		return map[string]float64{
			"times-ns3": theirs / small, "Mhops/s": hopsAFrame / small / 1e6, "ns3-Mhops/s": hopsAFrame / theirs / 1e6,
			"large/small": large / small, "large-MB": megabytes, "joined/small": joined / small,
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	ours := buildProgram(b)
	for _, shape := range []string{"tree", "grid"} {
		b.Run(shape, func(b *testing.B) {
			check := func(size string) cost {
				return measure(b, ours, "check", "testdata/speed.net", "-e", "Compile", "--set", "shape="+strconv.Quote(shape), "--set", "size="+size)
			}
			reportMedians(b, func() map[string]float64 {
				small, large := check("10000"), check("100000")
				return map[string]float64{"s": large.seconds, "MB": large.megabytes, "large/small": large.seconds / small.seconds}
			})
		})
	}
}
