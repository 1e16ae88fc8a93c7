package ring_test

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

var full = flag.Bool("full", false, "try every fault on rings of up to 50 switches")

// protocol is a ring protocol with one choice of timers.
type protocol struct {
	name, head, others string
	heals              string       // the longest outage allowed
	probes             runtime.Time // between the frames that test the ring
}

const ms = runtime.Millisecond

func mrp(profile string, probes runtime.Time, react bool) protocol {
	return protocol{
		name: fmt.Sprintf("MRP %s react %v", profile, react), heals: profile, probes: probes,
		head:   fmt.Sprintf("MRPManager on sw[0] { profile = %s; react = %v }", profile, react),
		others: fmt.Sprintf("MRPClient on sw[1..size - 1] { profile = %s }", profile),
	}
}

var protocols = []protocol{
	mrp("500ms", 50*ms, true), mrp("200ms", 20*ms, true), mrp("30ms", 7*ms/2, true), mrp("10ms", ms, true),
	mrp("500ms", 50*ms, false), mrp("200ms", 20*ms, false), mrp("30ms", 7*ms/2, false), mrp("10ms", ms, false),
	{"EAPS", "EAPSMaster on sw[0] { hello = 100ms }", "EAPSTransit on sw[1..size - 1]", "340ms", 100 * ms}, // three hellos, and a tenth for the spacing of the traffic
}

// One fault, and then its repair. The hosts are at the fault's two sides, so that their traffic must turn round, and at the head of the
// ring or as near as survives. Unicast shows stale addresses; multicast is always flooded, and so shows any loop.
const everyFault = `
network Ring {
    param size: int
    param fault: "link" | "switch"
    param place: int
    let heals = %[3]s
    let probes = %[4]v

    node sw[size]: RingSwitch { processing = 10us }
    for i in 0..size - 1 { link ring: sw[i].east <--> Eth100M { delay = 500ns } <--> sw[(i + 1) %% size].west }
    use %[1]s
    use %[2]s

    node host[3]: Host
    host[0] <--> Eth100M <--> sw[fault == "link" ? place : (place - 1) %% size]
    host[1] <--> Eth100M <--> sw[(place + 1) %% size]
    host[2] <--> Eth100M <--> sw[fault == "switch" and place == 0 ? div(size, 2) : 0]
    flow talk: Periodic from host to host { size = 64B; every = heals / 10; start = heals + uniform(0s, heals / 10) }
    flow shout: Periodic from host[0] to host { size = 64B; every = heals / 10; start = heals + uniform(0s, heals / 10); multicast = true }

    let victim = fault == "link" ? ring[place] : sw[place]
    // Some faults catch a test frame on its way round.
    let moment = 2 * heals + (probes - 2 * heals %% probes) + (place %% 2 == 0 ? size * 8us : probes / 2)
    at moment fail victim %[5]s for 2.03 * heals
}

experiment EveryFault on Ring {
    duration = 7 * %[3]s
    sweep size = %[6]s
    sweep fault = %[7]s
    sweep place = 0..size - 1
    expect outage < %[3]s and delivery > 60%% for flows
    // A flooded frame that is on its way when the blocked port moves can pass both places. So each of the two moves may double a lap's frames.
    expect %[8]v or duplicates <= 2 * ceil(size * 17us / (%[3]s / 10)) for pairs
}
`

// longestLoop returns the longest time for which a ring was whole with no port blocked.
func longestLoop(events *runtime.Table) (longest runtime.Time) {
	var since, last runtime.Time
	obstacles := map[string]bool{}
	for _, row := range events.Rows {
		now, detail := runtime.Time(row[events.Column("time")].Number), row[events.Column("detail")].Text
		if now < last { // the next run
			if len(obstacles) == 0 {
				return runtime.Never
			}
			clear(obstacles)
			since = 0
		}
		if last = now; len(obstacles) == 0 {
			longest = max(longest, now-since)
		} else {
			since = now
		}
		switch row[events.Column("event")].Text {
		case "block", "fail":
			obstacles[detail] = true
		case "unblock", "restore":
			delete(obstacles, detail)
		}
	}
	if len(obstacles) == 0 {
		return runtime.Never
	}
	return longest
}

func TestEverySingleFaultHeals(t *testing.T) {
	for i, p := range protocols {
		sizes := fmt.Sprintf("[%d]", 4+i%3)
		if *full {
			sizes = "[4, 5, 8, 16, 50]"
		}
		for _, c := range []struct {
			name, manner, faults string
			loop                 runtime.Time // the longest allowed
		}{
			{"loud", "", `["link", "switch"]`, 0},
			{"silent switch", "silently", `["switch"]`, 0},
			// Nothing tells of this repair until the next test frame has gone round, which takes less than 1 ms.
			{"silent link", "silently", `["link"]`, p.probes + ms},
		} {
			t.Run(p.name+"/"+c.name, func(t *testing.T) {
				result := run(t, fmt.Sprintf(everyFault, p.head, p.others, p.heals, p.probes, c.manner, sizes, c.faults, c.loop > 0))
				// That a silent repair does show as a loop proves that loops are seen.
				if loop := longestLoop(result.Tables[0]); loop > c.loop || loop == 0 && c.loop > 0 {
					t.Errorf("the longest loop lasted %v, want up to %v", loop, c.loop)
				}
				for _, warning := range result.Report.Warnings {
					if strings.Contains(warning, "loop") && c.loop == 0 {
						t.Error(warning)
					}
				}
			})
		}
	}
}

// run keeps only the events, since the other tables of thousands of runs are large.
func run(t *testing.T, source string) *compiler.Result {
	t.Helper()
	program, err := nettest.Compile(source, compiler.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := program.Experiments[0].Run(t.Context(), compiler.RunOptions{Tables: []string{"events"}})
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range result.Report.Verdicts {
		if !v.Passed {
			t.Errorf("expected %s, but %s (%s)", v.Expectation, v.Seen, v.Where)
		}
	}
	return result
}
