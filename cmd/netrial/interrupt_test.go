//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// slowStudy lasts long enough to be stopped after its first run.
const (
	slowRuns  = 24
	slowStudy = `experiment Slow on Line {
		duration = 4s
		repeat = 24
		flow f: Poisson from host[0] to host[1] { size = 64B; mean = 20us }
	}`
)

// workplace is a folder that holds the slow study, with the environment of the commands that run in it.
type workplace struct {
	*testing.T
	dir string
	env []string
}

func newWorkplace(t *testing.T) *workplace {
	w := &workplace{t, t.TempDir(), os.Environ()}
	w.write("study.net", slowStudy)
	return w
}

func (w *workplace) write(name, text string) {
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o600); err != nil {
		w.Fatal(err)
	}
}

// process is a command that is under way. The end of the test ends it.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (w *workplace) start(words ...string) *process {
	p := &process{Cmd: exec.CommandContext(w.Context(), words[0], words[1:]...)}
	p.Dir, p.Env, p.Stdout, p.Stderr, p.WaitDelay = w.dir, w.env, &p.stdout, &p.stderr, 10*time.Second
	p.Cancel = func() error { return p.Process.Signal(syscall.SIGTERM) }
	if err := p.Start(); err != nil {
		w.Fatal(err)
	}
	w.Cleanup(func() {
		if p.status(); w.Failed() {
			w.Logf("%s:\n%s", words, &p.stderr)
		}
	})
	return p
}

func (p *process) status() int {
	_ = p.Wait() // the status says it all
	return p.ProcessState.ExitCode()
}

func (w *workplace) run(status int, words ...string) *process {
	w.Helper()
	p := w.start(words...)
	if got := p.status(); got != status {
		w.Fatalf("%s: status %d, want %d", words, got, status)
	}
	return p
}

func (w *workplace) await(what string, ready func() bool) {
	w.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatal("waited in vain for ", what)
		}
	}
}

// stored returns the files of the finished runs in a folder.
func (w *workplace) stored(results string) map[string]os.FileInfo {
	paths, _ := filepath.Glob(filepath.Join(w.dir, results, "Slow", "*.json")) // the pattern is valid
	files := map[string]os.FileInfo{}
	for _, path := range paths {
		files[path], _ = os.Stat(path) // runs are never removed
	}
	return files
}

// wantKept makes sure that no run has been done twice.
func (w *workplace) wantKept(results string, before map[string]os.FileInfo) {
	after := w.stored(results)
	for path, file := range before {
		if !os.SameFile(file, after[path]) {
			w.Errorf("%s was written again", path)
		}
	}
}

func TestResumeAfterSignals(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	command := []string{"netrial", "run", "study.net", "--table", "flows", "--format", "csv", "--jobs", "1", "--results", "out"}
	var before map[string]os.FileInfo
	for signal, status := range map[os.Signal]int{os.Interrupt: statusInterrupted, os.Kill: -1} {
		p := w.start(command...)
		w.await("one more run", func() bool { return len(w.stored("out")) > len(before) })
		if err := p.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if got := p.status(); got != status || p.stdout.Len() > 0 {
			t.Fatalf("after %v: status %d, want %d; printed %q", signal, got, status, &p.stdout)
		}
		if said := w.run(statusBadInput, "netrial", "report", "out").stderr.String(); !strings.Contains(said, "runs are missing") {
			t.Errorf("after %v, the report says %q", signal, said)
		}
		before = w.stored("out")
	}
	direct := w.start(command[:7]...)
	resumed := w.run(0, command...)
	if direct.status(); resumed.stdout.String() != direct.stdout.String() {
		t.Errorf("resumed:\n%s\ndirect:\n%s", &resumed.stdout, &direct.stdout)
	}
	w.wantKept("out", before)
}

func TestInterruptWhileReading(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	path := filepath.Join(w.dir, "endless.net")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	p := w.start("netrial", "check", "endless.net")
	pipe, err := os.OpenFile(path, os.O_WRONLY, 0) // returns once netrial reads
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if got := p.status(); got != statusInterrupted {
		t.Errorf("status %d, want %d", got, statusInterrupted)
	}
}
