package explain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/explain"
)

func runOf(t *testing.T, source string) explain.Run {
	t.Helper()
	return explain.Run{Graph: nettest.Setup(t, source).Graph, Options: runtime.Options{Seed: 1, Replication: 1}}
}

func find(t *testing.T, run explain.Run, flow string) *explain.Findings {
	t.Helper()
	found, err := explain.Find(t.Context(), run, flow)
	if err != nil {
		t.Fatal(err)
	}
	return &found
}

// tells checks that the text about flow f has some lines, in order, however they are spaced. It returns the text.
func tells(t *testing.T, statements string, lines ...string) string {
	t.Helper()
	var out strings.Builder
	run := runOf(t, "protocol Blocker { on start { block(west) } }\nnetwork N {}\nexperiment E on N {\nduration = 10ms\n"+statements+"\n}")
	if err := explain.Write(t.Context(), &out, "f", find(t, run, "f")); err != nil {
		t.Fatal(err)
	}
	rest := strings.Split(out.String(), "\n")
	for _, want := range lines {
		i := slices.IndexFunc(rest, func(line string) bool { return strings.Join(strings.Fields(line), " ") == want })
		if i < 0 {
			t.Fatalf("the line %q is missing or out of order in\n%s", want, &out)
		}
		rest = rest[i+1:]
	}
	return out.String()
}

// At 100 Mb/s a byte takes 80 ns: 117 B and the preamble take 10 us, and 1230 B with preamble and gap 100 us.
const star = `
	node a, b, c: Host
	node sw: Switch { processing = 3us }
	for h in hosts { h <--> Eth100M { delay = 1us } <--> sw }
`

func TestWaitingIsChargedToEachFlow(t *testing.T) {
	// Frames of bulk hold the port from 0 to 200 us, and urgent's goes next.
	tells(t, star+`
		flow bulk: Periodic from a to b { size = 1230B; every = 1s; burst = 2 }
		flow f: Periodic from a to c { size = 117B; every = 1s; start = 30us }
		flow urgent: Periodic from a to b { size = 105B; every = 1s; start = 150us; priority = 7 }`,
		"Worst frame of f, of 1 received: 205us",
		"Frame 1 from a to c, 117B at priority 0, made at 30us",
		"a -> sw 0 180 10 1 191",
		"sw -> c 3 0 10 1 14",
		"Total 3 180 20 2 205",
		"At a -> sw it waited", "170us behind bulk (2 frames)", "10us behind urgent (1 frame)")
}

func TestOnlyCountedFramesAreCandidates(t *testing.T) {
	const traffic = star + `
		flow bulk: Periodic from a to b { size = 1230B; every = 1s }
		flow f: Periodic from a to c { size = 117B; every = 1ms }
	`
	tells(t, traffic, "Worst frame of f, of 10 received: 125us")
	tells(t, traffic+"warmup = 1ms", "Worst frame of f, of 9 received: 25us", "Frame 2 from a to c, 117B at priority 0, made at 1ms")
	tells(t, traffic+"window late = 5ms..7ms", "Worst frame of f, of 2 received: 25us")
	tells(t, traffic+"warmup = 9.5ms", "Flow f made no frame that counts: look at its start, and at the warm-up and windows.")
}

func TestLossInMidFrame(t *testing.T) {
	tells(t, star+`
		flow f: Periodic from a to c { size = 117B; every = 1ms }
		at 2018us fail sw <--> c for 1.5ms`,
		"Worst frame of f, of 8 received: 25us",
		"First lost frame of f, of 2 lost",
		"Frame 3 from a to c, 117B at priority 0, made at 2ms",
		"sw -> c 3 0 4 0 7",
		"Lost at sw -> c after 18us: link down")
}

func TestLossToAFullQueue(t *testing.T) {
	tells(t, star+`
		set a.capacity = 2
		flow f: Periodic from a to c { size = 117B; every = 1s; burst = 3 }`,
		"First lost frame of f, of 1 lost", "Frame 3 from a to c, 117B at priority 0, made at 0s", "Lost at a -> sw after 0s: queue full")
}

func TestMulticastLossIsOnTheReceiversBranch(t *testing.T) {
	for _, learning := range []bool{false, true} {
		tells(t, star+fmt.Sprintf(`
			set sw.learning = %v
			flow f: Periodic from a to [c, b] { size = 117B; every = 1s; multicast = true }
			at 0s fail [sw -> b, sw -> c] silently`, learning),
			"First lost frame of f, of 2 lost", "Frame 1 from a to c, 117B at priority 0, made at 0s",
			"Lost at sw -> c after 14us: link down", "Another copy stopped at sw -> b after 14us: link down")
	}
}

func TestFloodThatPassesADeadPort(t *testing.T) {
	for _, to := range []string{"b", "c"} {
		tells(t, star+`
			node d: Host
			d <--> Eth100M <--> sw
			set sw.learning = true
			flow f: Periodic from a to `+to+` { size = 117B; every = 1s; start = 1ms }
			at 0s fail [sw <--> b, sw <--> c]`,
			"Lost at sw -> "+to+" after 14us: link down")
	}
}

func TestCutCableExplainsMoreThanABlockedPort(t *testing.T) {
	text := tells(t, `
		node sw[3]: RingSwitch
		node a: Host
		a <--> Eth100M <--> sw[0]
		for i in 0..2 { sw[i].east <--> Eth100M <--> sw[(i + 1) % 3].west }
		use Blocker on sw[0]
		flow f: Periodic from a to sw[1] { size = 117B; every = 1s; start = 1ms }
		at 0s fail sw[0] <--> sw[1]`,
		"Lost at sw[0] -> sw[1] after 10us: link down", "Another copy stopped at sw[0] -> sw[2] after 10us: blocked")
	if strings.Count(text, "link down") != 1 {
		t.Errorf("the cut is named twice:\n%s", text)
	}
}

func TestRedundantCopies(t *testing.T) {
	// With its R-TAG the frame has 117 B. The first takes the short way, the second the long one, and the third neither.
	tells(t, `
		node a, b: Host
		node near, far: Switch
		for h in hosts { h <--> Eth100M <--> near; h <--> Eth100M { delay = 5us } <--> far }
		flow f: Periodic from a to b { size = 111B; every = 1ms; count = 3 }
		use FRER on f
		at 500us fail near <--> b silently
		at 1500us fail a <--> far silently`,
		"Worst frame of f, of 2 received: 30us", "a -> far 0 0 10 5 15", "far -> b 0 0 10 5 15",
		"First lost frame of f, of 1 lost",
		"Lost at near -> b after 10us: link down", "Another copy stopped at a -> far after 0s: link down")
}

func TestPendingFrameOlderThanTheWorst(t *testing.T) {
	tells(t, star+`
		flow hog: Periodic from a to b { size = 1230B; every = 100us; start = 1ms; priority = 7 }
		flow f: Periodic from a to c { size = 117B; every = 1ms }`,
		"Worst frame of f, of 1 received: 25us",
		"Oldest pending frame of f: 9ms old at the end of the run",
		"9ms behind hog (90 frames)", "Still waiting at a -> sw")
	young := tells(t, star+"flow f: Periodic from a to c { size = 117B; every = 9.99ms }", "Worst frame of f, of 1 received: 25us")
	if strings.Contains(young, "pending") {
		t.Errorf("a frame that is 10 us old is reported:\n%s", young)
	}
}

func TestHalfDuplexDefersToOncomingFrames(t *testing.T) {
	tells(t, `
		node a, b: Host
		a <--> Eth100M { duplex = "half" } <--> b
		flow back: Periodic from b to a { size = 1230B; every = 1s }
		flow f: Periodic from a to b { size = 117B; every = 1s; start = 30us }`,
		"a -> b 0 70 10 0 80", "70us behind oncoming back (1 frame)")
}

func TestLongWayIsAbridgedButAddsUp(t *testing.T) {
	tells(t, `
		node sw[251]: Switch
		for i in 0..249 { sw[i] <--> Eth100M <--> sw[i + 1] }
		flow f: Periodic from sw[0] to sw[250] { size = 117B; every = 1s }`,
		"(50 more)", "Total 0 0 2500 0 2500")
}

func TestFindingsOverRuns(t *testing.T) {
	var all explain.Findings
	for i, size := range []int{117, 242, 242, 64} {
		run := runOf(t, fmt.Sprintf("network N {%s flow f: Periodic from a to c { size = %dB; every = 1s } }", star, size))
		run.Name = fmt.Sprint(i)
		all.Add(*find(t, run, "f"))
	}
	if all.Received != 4 || all.Worst.Run.Name != "1" || all.Worst.Age != 45*runtime.Microsecond {
		t.Errorf("%d received, the worst in run %s after %v", all.Received, all.Worst.Run.Name, all.Worst.Age)
	}
}
