package seamless_test

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
)

func TestSubstationInShortForm(t *testing.T) {
	example, err := os.ReadFile("../../examples/substation.net")
	if err != nil {
		t.Fatal(err)
	}
	short := strings.NewReplacer("duration = 500ms", "duration = 22ms; warmup = 2ms", "repeat = 5", "repeat = 1", "[10, 16]", "[10]", "mean = 50ms", "mean = 20ms")
	// Ten units and the long frames of the background, with tag, preamble and gap. Alarms add 0.5%.
	const load = (10*4000*186+200*1526)*8/100e6 + 0.005
	busiest := 0.0
	for _, row := range nettest.Run(t, short.Replace(string(example))).Rows["ports"] {
		busiest = max(busiest, row["utilization"].Number)
	}
	if math.Abs(busiest-load) > 0.01 {
		t.Errorf("the busiest port has a load of %.3f, want %.3f", busiest, load)
	}
}
