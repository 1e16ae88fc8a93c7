package enip_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

const loop = `
network N {
    node io, plc: Rack
    link cable: io <--> Eth100M <--> plc
    flow up: IOConnection from io to plc { id = 131; rpi = 10ms; data = 3B; address = "239.0.0.131" }
    flow down: IOConnection from plc to io { id = 0x01020304; rpi = 20ms; data = 2B; run_idle = true; vlan = 5; start = 11ms }
    use sensor: InputModule on io { produces = 131; start = 5ms; every = 100ms }
    use ControllerModule on plc
    use ControllerTask on plc { consumes = 131; produces = 0x01020304 }
    use OutputModule on io { consumes = 0x01020304 }
}
`

func TestWiresharkReadsOurFrames(t *testing.T) {
	graph := nettest.Setup(t, loop+"experiment E on N { duration = 25ms }").Graph
	fields := strings.Fields(`frame.len eth.dst vlan.id ip.dst ip.dsfield.dscp ip.checksum.status udp.dstport udp.checksum.status
		enip.cpf.itemcount enip.cpf.typeid enip.cpf.length enip.cpf.sai.connid enip.cpf.sai.seq udp.payload`)
	var got []string
	for _, row := range capturetest.Dissect(t, graph, "", fields...) {
		// Without the Forward_Open, Wireshark leaves the second item's data raw. It begins after 18 bytes.
		row[len(row)-1] = row[len(row)-1][2*18:]
		got = append(got, strings.Join(strings.Fields(strings.Join(row, " ")), " "))
	}
	// Lengths are without the FCS, and a checksum's status 1 means good. The data's count goes up only with new data.
	want := []string{
		"65 01:00:5e:00:00:83 239.0.0.131 47 1 2222 1 2 0x8002,0x00b1 8,5 0x00000083 1 0000000000",
		"65 01:00:5e:00:00:83 239.0.0.131 47 1 2222 1 2 0x8002,0x00b1 8,5 0x00000083 2 0100000000",
		"72 01:00:5e:01:00:01 5 239.1.0.1 47 1 2222 1 2 0x8002,0x00b1 8,8 0x01020304 1 0100010000000000",
		"65 01:00:5e:00:00:83 239.0.0.131 47 1 2222 1 2 0x8002,0x00b1 8,5 0x00000083 3 0100000000",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func run(t *testing.T, graph *runtime.Graph) (*runtime.Result, error) {
	t.Helper()
	return runtime.Run(t.Context(), graph, runtime.Options{Seed: 1, Replication: 1})
}

func TestWarnings(t *testing.T) {
	for statements, want := range map[string]string{
		"":                             "",
		"at 0s fail cable":             "transaction 131 -> 16909060 showed no change: 10 are pending",
		"at 500ms fail sensor":         "has a pending change that is 495ms old",
		"at 500ms fail cable for 50ms": "connection 131 timed out, as no packet came for 40ms",
		"set io.encapsulation = 15ms":  "Chassis on io: the adapter is overloaded",
	} {
		result, err := run(t, nettest.Setup(t, loop+"experiment E on N { "+statements+" }").Graph)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(result.Warnings, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", statements, got, want)
		}
	}
}

func TestEndlessChangesAbort(t *testing.T) {
	_, err := run(t, nettest.Setup(t, loop+"experiment E on N { set sensor.every = uniform(0s, 0s) }").Graph)
	if abort := new(runtime.Abort); !errors.As(err, &abort) {
		t.Errorf("got %v", err)
	}
}

func TestPacketsAllocateNothing(t *testing.T) {
	allocations := func(duration string) float64 {
		graph := nettest.Setup(t, loop+"experiment E on N { set sensor.stop = 1s; duration = "+duration+" }").Graph
		return testing.AllocsPerRun(1, func() {
			if _, err := run(t, graph); err != nil {
				t.Fatal(err)
			}
		})
	}
	// The longer run has 13,500 more packets.
	if short, long := allocations("10s"), allocations("100s"); long > short+100 {
		t.Errorf("%v allocations grow to %v", short, long)
	}
}
