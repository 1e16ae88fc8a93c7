package compiler_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

// randomNetwork writes a network with random traffic and faults. Times fall on a coarse grid, so that much happens at the same instant.
func randomNetwork(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 0))
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	switches, hosts, learning := 1+r.IntN(6), 2+r.IntN(5), r.IntN(3) == 0
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	cable := func() string {
		return pick("Eth100M", "Eth100M", "Eth1G", "Channel { rate = 30Mbps }", "Eth100M { delay = 8us; detect = 50us }",
			"Eth100M { delay = uniform(0s, 30us) }", "Eth1G { loss = 5%; drop_every = 7 }")
	}
	line("network N {\nnode h[%d]: Host { capacity = %s }", hosts, pick("3", "1000"))
	for i := range switches {
		line("node s%d: Switch { processing = %s; learning = %t; capacity = %s; scheduler = %s }",
			i, pick("0s", "8us", "8us", "exponential(5us)"), learning && r.IntN(3) > 0, pick("2", "1000"), pick(`"strict"`, `"strict"`, `"wrr"`))
		if i > 0 {
			line("s%d <--> %s <--> s%d", r.IntN(i), cable(), i)
		}
		if i > 1 && !learning {
			line("s%d <--> %s <--> s%d", r.IntN(i), cable(), i)
		}
	}
	for i := range hosts {
		line("h[%d] <--> %s <--> s%d", i, cable(), r.IntN(switches))
	}
	for i := range 1 + r.IntN(6) {
		from := r.IntN(hosts)
		kind, timing, _ := strings.Cut(pick("Periodic every = 80us", "Periodic every = 240us; burst = 4", "Poisson mean = 100us",
			"Burst count = 30; span = 2ms", "OnOff every = 16us; on = exponential(200us); off = 400us"), " ")
		line("flow f%d: %s from h[%d] to %s { %s; size = %s; priority = %d; multicast = %t; deadline = 300us }", i, kind, from,
			pick("h", fmt.Sprintf("h[%d]", (from+1)%hosts), "[h, s0]"), timing, pick("92B", "492B", "intuniform(64B, 1500B)"), r.IntN(8), r.IntN(2) == 0)
	}
	line("}\nexperiment E on N {\nduration = 4ms\n%s", pick("", "warmup = 1ms", "window a = 0s..2ms; window b = 1ms..4ms"))
	for range r.IntN(5) {
		line("at %dus %s", 8*r.IntN(400), pick("", "every 640us ")+"fail choice("+pick("links", "ports", "nodes")+")"+pick("", " silently")+pick("", " for 160us", " for exponential(200us)"))
	}
	line("at 2ms %s", pick("set s0.processing = 16us", "set links.delay = 0s", "set h.capacity = 1", "set f0.priority = 7", "restore s0"))
	line("expect sent == received + lost + pending for pairs\nexpect sent == received + lost + pending for flows")
	line("expect duplicates == 0 and late <= received + pending for pairs\nexpect utilization >= 0 and utilization <= 1 for ports\n}")
	return text.String()
}

func eachNetwork(t *testing.T, check func(source string)) {
	count := uint64(300)
	if testing.Short() {
		count = 30
	}
	for seed := range count {
		source := randomNetwork(seed)
		if check(source); t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, source)
		}
	}
}

func play(t *testing.T, setup *compiler.Setup, trace func(runtime.Step)) *runtime.Result {
	options := setup.Options
	options.Tables, options.Trace = []string{"flows", "pairs", "ports", "drops", "events"}, trace
	result, err := runtime.Run(t.Context(), setup.Graph, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryFrameIsAccountedFor(t *testing.T) {
	eachNetwork(t, func(source string) {
		rows := nettest.Run(t, source).Rows
		dropped := map[[2]string]float64{}
		for _, row := range rows["drops"] {
			dropped[[2]string{row["window"].Text, row["flow"].Text}] += row["count"].Number
		}
		for _, row := range rows["flows"] {
			if row["lost"].Number > 0 && dropped[[2]string{row["window"].Text, row["flow"].Text}] == 0 {
				t.Errorf("%s lost frames, but the drops table does not say where", row["flow"].Text)
			}
		}
	})
}

// A trace turns every shortcut off.
func TestFastPathEqualsPlainPath(t *testing.T) {
	eachNetwork(t, func(source string) { compareWithPlainPath(t, source) })
}

func compareWithPlainPath(t *testing.T, source string) {
	setup := nettest.Setup(t, source)
	if fast, plain := play(t, setup, nil), play(t, setup, func(runtime.Step) {}); !reflect.DeepEqual(fast, plain) {
		t.Errorf("the tables differ:\n%v\n%v", fast.Tables[0].Rows, plain.Tables[0].Rows)
	}
}

// Of four cells without faults, two keep their traffic to themselves, and so are played apart.
func TestIslandsEqualPlainPath(t *testing.T) {
	timed := regexp.MustCompile(`(?m)^at .*$`)
	eachNetwork(t, func(source string) {
		cell := strings.NewReplacer("network N", "node Cell", "learning = true", "learning = false").Replace(timed.ReplaceAllString(source, ""))
		compareWithPlainPath(t, cell+`
			network N {
				node cell[4]: Cell
				for i in 1..3 { cell[i - 1].s0 <--> Eth100M <--> cell[i].s0 }
				flow across: Poisson from cell[1].h[0] to cell[2].h[1] { size = 200B; mean = 100us }
			}`)
	})
}

// Protocols' frames take no room in the buffer, also when a collision takes them back.
func TestFullBuffersEqualPlainPath(t *testing.T) {
	compareWithPlainPath(t, `
		channel Slow extends Channel { rate = 1Mbps; duplex = "half" }
		network N extends Ring {
			size = 6; switch_type = RingSwitch; cable = Slow
			set switches.buffer = 1kB
			use MRPManager on sw[0] { test_count = 1000 }
			use MRPClient on sw[1..5]
			flow f: Poisson from host to host { size = intuniform(64B, 300B); mean = 25ms }
		}
		experiment E on N { duration = 3s }`)
}

// So many frames are under way that the calendar puts events on shelves.
func TestLargeNetworkEqualsPlainPath(t *testing.T) {
	compareWithPlainPath(t, `
		network N extends Ring {
			size = 2500
			for i in 0..size - 1 { flow f: Poisson from host[i] to host[(i + 5) % size] { size = intuniform(64B, 500B); mean = 100us } }
		}
		experiment E on N { duration = 1ms; at 500us fail ring[7] for 100us }`)
}

func TestEqualSeedsGiveEqualTables(t *testing.T) {
	differ := 0
	eachNetwork(t, func(source string) {
		first := play(t, nettest.Setup(t, source), nil)
		if !reflect.DeepEqual(first, play(t, nettest.Setup(t, source), nil)) {
			t.Error("two runs with one seed differ")
		}
		if !reflect.DeepEqual(first, play(t, nettest.Setup(t, strings.Replace(source, "duration", "seed = 2; duration", 1)), nil)) {
			differ++
		}
	})
	if differ == 0 {
		t.Error("the seed changes nothing")
	}
}

func TestAnotherFlowLeavesDrawsAlone(t *testing.T) {
	const source = `network N {
		node a, b, c, d: Host
		a <--> Eth100M { loss = 10%% } <--> b
		c <--> Eth100M <--> d
		%s
		flow f: Poisson from a to b { size = intuniform(64B, 1500B); mean = 1ms; start = uniform(0s, 1ms) }
	}`
	alone := nettest.Run(t, fmt.Sprintf(source, "")).Rows["flows"][0]
	beside := nettest.Run(t, fmt.Sprintf(source, "flow g: Poisson from c to d { size = 64B; mean = 1ms; start = uniform(0s, 1ms) }")).Rows["flows"][1]
	if !reflect.DeepEqual(alone, beside) {
		t.Errorf("alone: %v\nbeside another: %v", alone, beside)
	}
}

// Each sweep point has a seed of its own, and five draws whose true mean is 10.
func TestIntervalsCoverTheMean(t *testing.T) {
	const points = 1000
	summary := nettest.Run(t, fmt.Sprintf(`network N {
		param x: float = normal(10, 3)
		node a, b: Host
		a <--> Eth100M <--> b
		flow f: Periodic from a to b { size = 64B; every = 1s }
	}
	experiment E on N {
		sweep seed = 1..%d
		repeat = 5
		report "Mean" from flows { by seed; column "x" = ci(x) }
	}`, points)).Report.Summaries[0]
	covered := 0
	for _, row := range summary.Rows {
		if x := row[1]; x.Number-x.HalfWidth <= 10 && 10 <= x.Number+x.HalfWidth {
			covered++
		}
	}
	// Binomial(1000, 0.95) has a standard deviation of 6.9. The normal quantile in place of Student's would cover 878.
	if covered < 950-21 || covered > 950+21 {
		t.Errorf("95%% intervals cover the mean %d times in %d", covered, points)
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	allocations := func(duration string) float64 {
		setup := nettest.Setup(t, `experiment E on Line {
			duration = `+duration+`
			flow f: Periodic from host to host[0] { size = 128B; every = 20us }
		}`)
		return testing.AllocsPerRun(1, func() { play(t, setup, nil) })
	}
	// The longer run has 315,000 frames more.
	if short, long := allocations("100ms"), allocations("1s"); long > short+20 {
		t.Errorf("%v allocations in 100 ms, but %v in 1 s", short, long)
	}
}
