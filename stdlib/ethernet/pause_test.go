package ethernet_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// congested is a line of three switches whose hosts all overload a slow one for 10 ms.
// The probe comes when all is long over, and fills the smallest buffer.
const congested = `
network Line {
    node sw[3]: Switch { %s }
    node h[3], sink: Host
    for i in 0..2 { link edge: h[i] <--> Eth100M <--> sw[i] }
    for i in 0..1 { link trunk: sw[i] <--> Eth100M { delay = 2us } <--> sw[i + 1] }
    link last: sw[2] <--> Eth10M { duplex = %q } <--> sink
    flow load: Poisson from h to sink { size = intuniform(64, 1000) * 1B; mean = 200us; stop = 10ms; priority = intuniform(0, 7) }
    flow all: Poisson from h[0] to [h[1], h[2], sink] { size = 300B; mean = 1ms; stop = 10ms; multicast = true }
    flow back: Poisson from sink to h[0] { size = 64B; mean = 1ms; stop = 10ms }
    flow probe: Periodic from h[0] to sink { size = 1500B; start = 5s; every = 1s; count = 1 }
}
experiment Trial on Line {
    duration = 6s
    expect probe.received == 1
    expect pending == 0 for flows
    %s
}`

func pauseEverywhere(r *rand.Rand) string {
	return fmt.Sprintf("use flow_control: Pause on [sw[0], sw[1], sw[2] -> sw[1], sw[2] -> h[2]] { above = 2kB; below = %s; quanta = %d }\n",
		oneOf(r, "0B", "1kB", "2kB"), oneOf(r, 200, 65535))
}

func fabric(r *rand.Rand) string {
	return fmt.Sprintf("processing = %s; processor = %q; learning = %v", oneOf(r, "0s", "10us"), oneOf(r, "parallel", "shared"), oneOf(r, false, true))
}

func TestPauseLosesNothing(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 0))
		// Each of three ports may bring `above` and three more frames.
		outcome := nettest.Run(t, fmt.Sprintf(congested, "buffer = 15kB; "+fabric(r), "full",
			pauseEverywhere(r)+fmt.Sprintf("seed = %d; expect lost == 0 for flows", seed)))
		pauses := 0.0
		for _, row := range outcome.Rows["metrics"] {
			pauses += row["count"].Number
		}
		if pauses == 0 {
			t.Errorf("seed %d: no port was paused", seed)
		}
	}
}

func TestBuffersRecoverFromFaultsWhateverThePortsDo(t *testing.T) {
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 1))
		settings, duplex, victims := "buffer = 1500B; ", "full", []string{"sw[1]", "sw[2]", "h[1]", "trunk[0]", "trunk[1]", "last", "sw[1] -> sw[0]", "sw[2] -> sink"}
		var body strings.Builder
		switch seed % 3 {
		case 0:
			settings, duplex, victims = "buffer = 6kB; ", oneOf(r, "full", "half"), append(victims, "flow_control")
			body.WriteString(pauseEverywhere(r))
		case 1:
			settings += "cut_through = 24B; "
		case 2:
			body.WriteString("use Preemption on sw { express = [6, 7] }\n")
		}
		for range r.IntN(12) {
			fmt.Fprintf(&body, "at %dus fail %s %s for %dus\n", r.IntN(15000), oneOf(r, victims...), oneOf(r, "", "silently"), oneOf(r, 1, 50, 2000))
		}
		source := fmt.Sprintf(congested, settings+fabric(r), duplex, fmt.Sprintf("seed = %d\n%s", seed, &body))
		nettest.Run(t, source)
		graph := nettest.Setup(t, source).Graph
		var results [2]*runtime.Result
		for i, trace := range []func(runtime.Step){nil, func(runtime.Step) {}} {
			var err error
			results[i], err = runtime.Run(context.Background(), graph, runtime.Options{Seed: int64(seed), Tables: []string{"pairs", "ports", "drops", "metrics"}, Trace: trace})
			if err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Error("a trace changes the result")
		}
		if t.Failed() {
			t.Fatal(source)
		}
	}
}
