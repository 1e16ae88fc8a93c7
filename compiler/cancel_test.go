package compiler_test

import (
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler"
)

func TestCancelStopsCompiling(t *testing.T) {
	cancel := make(chan struct{})
	if _, err := compiler.Load("../examples/cell.net", compiler.Options{Cancel: cancel}); err != nil {
		t.Fatal(err)
	}
	close(cancel)
	if _, err := compiler.Load("../examples/cell.net", compiler.Options{Cancel: cancel}); err == nil || !strings.Contains(err.Error(), "called off") {
		t.Errorf("got %v", err)
	}
}
