package msrp_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

// change is a row of the events table that tells of a state machine.
type change struct {
	at       runtime.Time
	from, to string
}

// histories returns the changes of each machine, as in "talker applicant at sw -> b".
func histories(outcome nettest.Outcome) map[string][]change {
	all := map[string][]change{}
	for _, row := range outcome.Rows["events"] {
		place, states, _ := strings.Cut(row["detail"].Text, ": ")
		if from, to, found := strings.Cut(states, " to "); found {
			machine := row["event"].Text + strings.TrimPrefix(place, "audio")
			all[machine] = append(all[machine], change{runtime.Time(row["time"].Number), from, to})
		}
	}
	return all
}

func passesThrough(changes []change, states ...string) bool {
	if len(changes) == 0 || changes[0].from != states[0] {
		return false
	}
	states = states[1:]
	for _, c := range changes {
		if len(states) > 0 && c.to == states[0] {
			states = states[1:]
		}
	}
	return len(states) == 0
}

// The study's sequences are part of ours, on every port, in both of its scenarios.
func TestPublishedStates(t *testing.T) {
	example, err := os.ReadFile("../../examples/stream-reservation.net")
	if err != nil {
		t.Fatal(err)
	}
	const second = "experiment ThreeBridges"
	oneBridge, _, _ := strings.Cut(string(example), second)
	threeBridges := strings.NewReplacer("[800ms, 2500ms]", "[800ms]", "payload = 224B", "payload = 224B; every = 100ms").Replace(string(example))
	for source, line := range map[string][]string{
		oneBridge:    {"talker", "sw[0]", "listener"},
		threeBridges: {"talker", "sw[0]", "sw[1]", "sw[2]", "listener"},
	} {
		all := histories(nettest.Run(t, source))
		for i := range len(line) - 1 {
			down, up := line[i]+" -> "+line[i+1], line[i+1]+" -> "+line[i]
			for _, machine := range []string{"talker applicant at " + down, "listener applicant at " + up} {
				if !passesThrough(all[machine], "VO", "VP", "AA", "LA", "VO") {
					t.Errorf("%s: %v", machine, all[machine])
				}
			}
			for _, machine := range []string{"talker registrar at " + up, "listener registrar at " + down} {
				changes := all[machine]
				if n := len(changes); !passesThrough(changes, "MT", "IN", "LV", "MT") || changes[n-1].at-changes[n-2].at != 800*runtime.Millisecond {
					t.Errorf("%s: %v", machine, changes)
				}
			}
		}
	}
}

func TestWiresharkReadsPDUs(t *testing.T) {
	graph := nettest.Setup(t, `
		network N {
			node a, b, c: Host
			node sw: Switch
			a <--> Eth1G <--> sw
			b <--> Eth100M <--> sw
			c <--> Eth10M <--> sw
			use MSRP on nodes { leave_all_time = 2s; hop_latency = 100us }
			for i in 1..3 { flow s: Stream from a to [b, c] { payload = 224B; every = 100ms; stop = 4s } }
		}
		experiment E on N { duration = 7s }`).Graph
	fields := []string{
		"attribute_type", "leave_all_event", "number_of_values", "three_packed_event", "four_packed_event",
		"stream_id", "tspec_max_frame_size", "tspec_max_interval_frames", "priority", "rank", "accumulated_latency",
		"failure_bridge_id", "failure_code", "sr_class_id", "sr_class_priority", "sr_class_vid",
	}
	names := []string{"frame.interface_name"}
	for _, field := range fields {
		names = append(names, "mrp-msrp."+field)
	}
	seen := map[string]bool{}
	for _, row := range capturetest.Dissect(t, graph, "mrp-msrp", names...) {
		for i, field := range fields {
			for value := range strings.SplitSeq(row[i+1], ",") {
				seen[field+" "+value], seen[row[0]+": "+field+" "+value] = true, true
			}
		}
	}
	for _, want := range []string{
		"leave_all_event 1", "number_of_values 0", "number_of_values 3", "three_packed_event 5",
		"sr_class_id 5", "sr_class_priority 2", "sr_class_vid 2",
		"a -> sw: stream_id 0x0200000000010001", "a -> sw: tspec_max_frame_size 224", "a -> sw: tspec_max_interval_frames 1",
		"a -> sw: priority 3", "a -> sw: rank 1", "a -> sw: accumulated_latency 100000", "sw -> b: accumulated_latency 200000",
		"sw -> c: attribute_type 2", "sw -> c: failure_code 1", "sw -> c: failure_bridge_id 0x8000020000000004",
		"b -> sw: four_packed_event 2", "c -> sw: four_packed_event 1", "sw -> a: four_packed_event 3",
	} {
		if !seen[want] {
			t.Errorf("no PDU has %s", want)
		}
	}
}

// Whatever has failed and come back, a meshed network under RSTP ends with what a tree needs: no port over
// its limit, each listener served, and no reservation for a stream that has stopped.
func TestSettlesAfterFaults(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		size, lasting := 3+random.IntN(4), 1+random.IntN(4)
		var b strings.Builder
		fmt.Fprintf(&b, `network N {
			node sw[%d]: Switch { learning = true }
			node h[%[1]d]: Host
			for i in 0..%[1]d - 1 {
				link cable: sw[i] <--> Eth100M { delay = 1us; detect = 1ms } <--> sw[(i + 1) %% %[1]d]
				h[i] <--> Eth100M <--> sw[i]
			}
			sw[0] <--> Eth100M <--> sw[2]
			use RSTP on sw
			use srp: MSRP on nodes
		`, size)
		for i := range lasting + 3 {
			talker, stop := random.IntN(size), "none"
			if i >= lasting {
				stop = fmt.Sprintf("%dms", 6000+random.IntN(9000))
			}
			fmt.Fprintf(&b, "flow s%d: Stream from h[%d] to h { payload = 224B; every = 100ms; start = %dms; stop = %s; rank = %q }\n",
				i, talker, random.IntN(5000), stop, []string{"normal", "emergency"}[random.IntN(2)])
		}
		b.WriteString("}\nexperiment E on N {\nduration = 70s\n")
		for range 5 {
			victim := []string{"cable[%d]", "cable[%d] silently", "sw[%d]", "sw[%d] silently", "h[%d]"}[random.IntN(5)]
			fmt.Fprintf(&b, "at %dms fail "+victim+" for %dms\n", 4000+random.IntN(10000), random.IntN(size), 1+random.IntN(8000))
		}
		b.WriteString("at 9s fail srp for 300ms\nat 25s fail cable[0]\nexpect share_max <= 75% for reserved_ports\n}")
		outcome := nettest.Run(t, b.String())

		var held float64
		for _, row := range outcome.Rows["reserved_ports"] {
			held += row["streams"].Number
		}
		// A stream for all hosts crosses each link of a spanning tree once.
		if want := lasting * (2*size - 1); held != float64(want) {
			t.Errorf("seed %d: ports hold %v reservations, want %d\n%s", seed, held, want, &b)
		}
		served := slices.DeleteFunc(outcome.Rows["reservations"], func(row nettest.Row) bool {
			return row["flow"].Text >= fmt.Sprint("s", lasting) || row["outcome"].Text != "reserved"
		})
		if want := lasting * (size - 1); len(served) != want {
			t.Errorf("seed %d: %d listeners are served, want %d\n%s", seed, len(served), want, &b)
		}
	}
}
