// Package capturetest has tshark read captures, for tests of the bytes that protocols send.
package capturetest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture"
)

// Dissect runs a graph and returns, for each captured frame that passes Wireshark's display filter, the values of some fields.
// The port is the field frame.interface_name. It fails the test as [DissectFile] does.
func Dissect(t testing.TB, graph *runtime.Graph, filter string, fields ...string) [][]string {
	t.Helper()
	var file bytes.Buffer
	check(t, capture.Record(t.Context(), &file, graph, runtime.Options{Seed: 1, Replication: 1}, capture.Filter{}))
	path := filepath.Join(t.TempDir(), "run.pcapng")
	check(t, os.WriteFile(path, file.Bytes(), 0o600))
	return DissectFile(t, path, filter, fields...)
}

// faulty matches what Wireshark objects to.
const faulty = `_ws.malformed || _ws.expert.severity >= "Warning"`

// DissectFile is [Dissect] for a finished capture. It fails the test if any frame is malformed or draws a warning, whether it
// passes the filter or not. Without tshark it skips the test, or fails it if the variable CI is set.
func DissectFile(t testing.TB, path, filter string, fields ...string) [][]string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal("tshark is not installed")
		}
		t.Skip("tshark is not installed")
	}
	if filter == "" {
		filter = "frame"
	}
	// Starting tshark is slow, so one call lists the faulty frames as well as the chosen ones.
	args := []string{"-n", "-r", path, "--enable-protocol", "prp", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE",
		"-d", "ip.proto==112,carp", "-Y", "(" + filter + ") || " + faulty, "-T", "fields"}
	own := []string{"frame.number", "_ws.malformed", "_ws.expert.severity", "_ws.expert.message"}
	for _, field := range append(own, fields...) {
		args = append(args, "-e", field)
	}
	var complaints strings.Builder
	tshark := exec.CommandContext(t.Context(), "tshark", args...)
	tshark.Stderr = &complaints
	out, err := tshark.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &complaints)
	}
	var rows [][]string
	for line := range strings.Lines(string(out)) {
		row := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		if row[1] != "" || warns(row[2]) {
			t.Fatalf("tshark objects to frame %s: %s %s", row[0], row[1], row[3])
		}
		rows = append(rows, row[len(own):])
	}
	return rows
}

// warns reports whether a list of Wireshark's severities holds a warning or an error.
func warns(severities string) bool {
	const warning, failure = "6291456", "8388608"
	return strings.Contains(severities, warning) || strings.Contains(severities, failure)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
