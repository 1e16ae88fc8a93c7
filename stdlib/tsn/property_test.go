package tsn_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
)

// draft is a random network in the making: a line of three switches with two hosts on each.
type draft struct {
	*rand.Rand
	text   strings.Builder
	upsets []upset
}

// Nodes and links are numbered in the order in which they are declared.
var (
	nodeNames = []string{"sw[0]", "sw[1]", "sw[2]", "h[0]", "h[1]", "h[2]", "h[3]", "h[4]", "h[5]"}
	cables    = [][2]int{{0, 1}, {1, 2}, {3, 0}, {4, 0}, {5, 1}, {6, 1}, {7, 2}, {8, 2}}
	// Few classes, so that frames meet in them.
	usedClasses = []int{0, 2, 5, 7}
)

const trafficEnds = 6 * runtime.Millisecond

func (d *draft) line(format string, args ...any) { fmt.Fprintf(&d.text, "    "+format+"\n", args...) }

func (d *draft) between(low, high int) int { return low + d.IntN(high-low+1) }

func oneOf[T any](d *draft, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *draft) classes() string {
	var chosen []string
	for _, class := range usedClasses {
		if d.IntN(2) == 0 {
			chosen = append(chosen, fmt.Sprint(class))
		}
	}
	return "[" + strings.Join(chosen, ", ") + "]"
}

// features write the lines that put one feature on the network.
var features = []struct {
	name  string
	write func(*draft)
}{
	{"gates", func(d *draft) {
		for _, node := range nodeNames[:5] {
			var entries []string
			for range d.between(1, 4) {
				entries = append(entries, fmt.Sprintf("{ open = %s; length = %dus }", d.classes(), d.between(1, 150)))
			}
			entries = slices.Insert(entries, d.IntN(len(entries)), "{ open = [0, 2, 5, 7]; length = 131us }")
			d.line("use Gates on %s { entries = [%s]; offset = %dus }", node, strings.Join(entries, ", "), d.IntN(900))
		}
	}},
	{"credit", func(d *draft) {
		for _, class := range []int{oneOf(d, 0, 2), oneOf(d, 5, 7)} {
			d.line("use CreditShaper on nodes { class = %d; idle_slope = %dkbps }", class, d.between(9000, 70000))
		}
	}},
	{"preemption", func(d *draft) {
		d.line("use Preemption on %s { express = %s; min_fragment = %dB }",
			oneOf(d, "nodes", "switches"), oneOf(d, "[7]", "[5, 7]", "[2]"), oneOf(d, 64, 64, 192))
	}},
	{"async", func(d *draft) {
		d.line("use AsyncShaper on nodes { %s rate = %dkbps; burst = %dB; max_residence = %s }",
			oneOf(d, "", "class = 5;", "streams = [f0, f1, f2, f3];"), d.between(5000, 20000), d.between(1542, 3000), oneOf(d, "none", "700us"))
	}},
	{"policer", func(d *draft) {
		d.line("use Policer on sw[%d] { max_size = 1400B; rate = 15Mbps; burst = 3000B; gate = [{ open = true; length = 400us }, { open = false; length = 30us }] }", d.IntN(3))
	}},
	{"cut-through", func(d *draft) { d.line("set switches.cut_through = %dB", oneOf(d, 14, 24, 100)) }},
	{"arbitration", func(d *draft) {
		d.line("use Arbitration on [sw[0] -> sw[1], sw[1] -> sw[0], sw[1] -> sw[2], sw[2] -> sw[1]] { order = %q; %s %s }",
			oneOf(d, "fcfs", "ring_first", "own_first", "zipper"),
			oneOf(d, "", "inflow_rate = 17Mbps; inflow_cap = 2000B;"), oneOf(d, "", "high = [5]; high_slot = 97us; low_slot = 61.3us"))
	}},
	{"round-robin", func(d *draft) {
		d.line(`set nodes.scheduler = "wrr"`)
		d.line("set nodes.weights = [1, 1, 3, 1, 1, 2, 1, 2]")
	}},
	{"small memory", func(d *draft) {
		d.line("set nodes.capacity = 4")
		d.line("set switches.buffer = 8000B")
	}},
	{"real switch", func(d *draft) {
		d.line("set switches.learning = true")
		d.line(`set switches.processor = "shared"`)
	}},
}

func (d *draft) topology() {
	d.line("node sw[3]: Switch { processing = %s }", oneOf(d, "0s", "2us", "uniform(0s, 9us)"))
	d.line("node h[6]: Host")
	for i, ends := range cables {
		d.line("link c%d: %s <--> Channel { rate = %dMbps; delay = %s; loss = %s } <--> %s", i, nodeNames[ends[0]],
			oneOf(d, 100, 100, 100, 100, 333, 1000), oneOf(d, "0s", "0s", "400ns", "30us", "uniform(0s, 20us)"), oneOf(d, "0", "0", "2%"), nodeNames[ends[1]])
	}
}

func (d *draft) traffic() {
	for i := range 10 {
		from := d.IntN(6)
		to := oneOf(d, fmt.Sprintf("h[%d] {", (from+d.between(1, 5))%6), fmt.Sprintf("h[%d] {", 5-from/5), "h { multicast = true;")
		// Round periods make things coincide, and random ones make them differ.
		kind, timing := "Poisson", fmt.Sprintf("mean = %dus", d.between(200, 600))
		if d.IntN(2) == 0 {
			kind, timing = "Periodic", fmt.Sprintf("every = %dus; burst = %d", oneOf(d, 250, 500), d.between(1, 2))
		}
		d.line("flow f%d: %s from h[%d] to %s %s; size = %s; priority = %d; stop = %v }", i, kind, from, to, timing,
			oneOf(d, "64B", "124B", "605B", "1522B", "intuniform(64B, 1522B)"), oneOf(d, usedClasses...), trafficEnds)
	}
}

func (d *draft) trouble() {
	for range 12 {
		u := upset{at: runtime.Time(d.between(1, 6000)) * runtime.Microsecond, link: d.IntN(len(cables)), node: runtime.None, silent: d.IntN(2) == 0}
		victim := fmt.Sprintf("c%d", u.link)
		switch d.IntN(6) {
		case 0:
			u.rate = oneOf[runtime.Rate](d, 70e6, 100e6, 1e9)
			d.line("at %v set %s.rate = %dbps", u.at, victim, u.rate)
		case 1:
			u.node = runtime.NodeID(d.IntN(len(nodeNames)))
			victim = nodeNames[u.node]
			fallthrough
		default:
			d.line("at %v fail %s %s for %dus", u.at, victim, map[bool]string{true: "silently"}[u.silent], oneOf(d, 1, 10, 200))
		}
		d.upsets = append(d.upsets, u)
	}
	slices.SortStableFunc(d.upsets, func(a, b upset) int { return cmp.Compare(a.at, b.at) })
}

func play(t *testing.T, g *runtime.Graph, trace func(runtime.Step)) *runtime.Result {
	t.Helper()
	tables := []string{"flows", "pairs", "ports", "drops", "events", "metrics"}
	result, err := runtime.Run(t.Context(), g, runtime.Options{Seed: 1, Replication: 1, Tables: tables, Trace: trace})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func checkCombination(t *testing.T, seed uint64, chosen []int, seen map[string]int) {
	d := &draft{Rand: rand.New(rand.NewPCG(seed, 0))}
	d.topology()
	d.traffic()
	for _, i := range chosen {
		features[i].write(d)
	}
	if seed%4 != 0 {
		d.trouble()
	}
	source := "network Random {\n" + d.text.String() + "}\n"
	defer func() {
		if t.Failed() {
			t.Log(source)
		}
	}()
	g := compile(t, source)
	r := newReferee(t, g, d.upsets, seen)
	traced := play(t, g, r.see)
	// The run lasts a second, and the traffic has long drained.
	if r.advance(g.Duration); len(r.alive) > 0 {
		t.Errorf("%d frames are neither delivered nor dropped", len(r.alive))
	}
	if plain := play(t, g, nil); !reflect.DeepEqual(plain, traced) {
		t.Error("tracing changes the result")
	}
	checkExplained(t, g, fmt.Sprintf("f%d", d.IntN(10)))
}

func TestFeaturesTogether(t *testing.T) {
	var all []int
	var combinations [][]int
	for i := range features {
		for j := range i {
			combinations = append(combinations, []int{j, i})
		}
		all = append(all, i)
	}
	combinations = append(combinations, all, all[:len(all)-2], all[:len(all)-3])
	seen := map[string]int{}
	for i, chosen := range combinations {
		var names []string
		for _, feature := range chosen {
			names = append(names, features[feature].name)
		}
		for round := range *rounds {
			seed := uint64(1000*i + round)
			t.Run(fmt.Sprint(strings.Join(names, "+"), "/", seed), func(t *testing.T) { checkCombination(t, seed, chosen, seen) })
		}
	}
	for _, situation := range []string{
		"shaper", "closed gate", "guard band", "slot", "credit", "inflow", "unfinished", "preempted", "fault between fragments",
		"cut through", "stored", "cut short", "origins meet", "max_residence", "queue full", "buffer full", "policer: over rate",
	} {
		if seen[situation] == 0 {
			t.Errorf("no run came to %q", situation)
		}
	}
}
