package examples_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const ourModule = "github.com/netrial/netrial"

// checkout returns the project's root. These tests link programs, which -short has no time for.
func checkout(t *testing.T) string {
	if testing.Short() {
		t.Skip("it links a program")
	}
	t.Parallel()
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	// Testing cmd/netrial has fetched these already, but a test of this folder alone has not.
	runIn(t, root, nil, "go", "list", "-deps", "./cmd/netrial")
	return root
}

func runIn(t *testing.T, folder string, env []string, words ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), words[0], words[1:]...)
	command.Dir = folder
	command.Env = append(command.Environ(), env...)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", words, err, output)
	}
	return string(output)
}

var offline = []string{"GOPROXY=off", "GOWORK=off"}

func TestLargestRingFromAnotherModule(t *testing.T) {
	root, folder := checkout(t), t.TempDir()
	// Our own requirements stand in for go mod tidy, which needs a network.
	for _, path := range []string{"go.mod", "go.sum", "examples/largest-ring/main.go"} {
		text, err := os.ReadFile(filepath.Join(root, path))
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.Base(path)), text, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	runIn(t, folder, offline, "go", "mod", "edit", "-module=example.com/plant", "-require="+ourModule+"@v0.0.0", "-replace="+ourModule+"="+root)
	output := runIn(t, folder, offline, "go", "run", ".", "-deadline", "1ms")
	// A frame takes 10.88 us on a link and leaves the controller 11.84 us after the last. With 70 switches, drive 35
	// has its own after 35 * 11.84 + 37 * 10.88 + 36 * 5 = 996.96 us. With 71, drive 36 is as far away and one frame later.
	for _, want := range []string{"70 switches: 996.96us\n", "71 switches: 1.0088ms\n", "meets 1ms has 70 switches"} {
		if !strings.Contains(output, want) {
			t.Errorf("want %q in\n%s", want, output)
		}
	}
}

func TestInstalledProgramRunsAnywhere(t *testing.T) {
	root, bin, elsewhere := checkout(t), t.TempDir(), t.TempDir()
	runIn(t, root, append([]string{"GOBIN=" + bin}, offline...), "go", "install", "./cmd/netrial")
	netrial := filepath.Join(bin, "netrial")
	runIn(t, elsewhere, nil, netrial, "example", "cell", "-o", "mine.net")
	if output := runIn(t, elsewhere, nil, netrial, "run", "mine.net"); !strings.Contains(output, "control") {
		t.Errorf("got\n%s", output)
	}
}
