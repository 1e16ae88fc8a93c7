package batch_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime/batch"
)

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "divide by zero") || !strings.Contains(cause, "crash_test.go") {
			t.Errorf("recovered %s", cause)
		}
	}()
	divide := func(_ context.Context, n int) (int, error) { return 6 / n, nil }
	_ = batch.InOrder(t.Context(), 2, slices.Values([]int{2, 0, 3}), divide, func(int, int) error { return nil })
}
