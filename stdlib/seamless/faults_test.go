package seamless_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
)

// plant is a random network, as text and as a model of its own in which to look for paths.
type plant struct {
	*rand.Rand
	strings.Builder
	nodes    []member
	links    [][2]int
	meshOf   map[int]int // for each link between switches that follow routes, a number of their LAN
	stations []int       // that send and receive
}

type member struct {
	passes bool   // frames of others
	lan    string // of PRP, if it is a switch or host there
}

func (p *plant) node(kind string, passes bool, settings string) int {
	if kind != "Host" && kind != "Switch" {
		settings += "\nlife_check = 1ms" // so that supervision frames are under way too
	}
	if (kind == "HSRNode" || strings.Contains(settings, "hsr_san")) && p.IntN(3) > 0 {
		settings += "\ncut_through = 26B"
	}
	fmt.Fprintf(p, "node n%d: %s { %s }\n", len(p.nodes), kind, settings)
	p.nodes = append(p.nodes, member{passes: passes})
	return len(p.nodes) - 1
}

func (p *plant) station(kind string, passes bool, settings string) int {
	p.stations = append(p.stations, p.node(kind, passes, settings))
	return len(p.nodes) - 1
}

func (p *plant) processing() string {
	return fmt.Sprintf("processing = uniform(0us, %dus)", 1+p.IntN(5))
}

// end is a named port of a node, or with no name a fresh one.
type end struct {
	node int
	port string
}

func (p *plant) link(a, b end) {
	fmt.Fprintf(p, "link l%d: n%d%s <--> Eth100M { delay = %dns } <--> n%d%s\n", len(p.links), a.node, a.port, p.IntN(40_000), b.node, b.port)
	p.links = append(p.links, [2]int{a.node, b.node})
}

// lan adds switches: a mesh if they all follow routes, or else a tree of both kinds.
func (p *plant) lan() (switches []int) {
	mesh := p.IntN(2) == 0
	for i := range 1 + p.IntN(3) {
		switches = append(switches, p.node("Switch", true, fmt.Sprintf("%s; learning = %t", p.processing(), !mesh && p.IntN(2) == 0)))
		for _, other := range p.Perm(i) {
			if p.link(end{switches[other], ""}, end{switches[i], ""}); !mesh {
				break
			}
			p.meshOf[len(p.links)-1] = 1 + switches[0]
		}
	}
	return switches
}

func (p *plant) oneOf(nodes []int) end { return end{nodes[p.IntN(len(nodes))], ""} }

// redBox adds one with a host, or with a LAN of hosts.
func (p *plant) redBox(mode string) int {
	box := p.node("RedBox", true, fmt.Sprintf("mode = %q; %s", mode, p.processing()))
	if p.IntN(2) == 0 {
		p.link(end{box, ".interlink"}, end{p.station("Host", false, ""), ""})
		return box
	}
	switches := p.lan()
	p.link(end{box, ""}, p.oneOf(switches))
	for range 2 {
		p.link(p.oneOf(switches), end{p.station("Host", false, ""), ""})
	}
	return box
}

// ring adds nodes, and closes a ring through them and some boxes, whose ports have the given ending.
func (p *plant) ring(boxes ...end) {
	for range 2 + p.IntN(2) {
		boxes = append(boxes, end{p.station("HSRNode", true, p.processing()), ""})
	}
	if p.IntN(2) == 0 {
		boxes = append(boxes, end{p.redBox("hsr_san"), ""})
	}
	p.Shuffle(len(boxes), func(i, j int) { boxes[i], boxes[j] = boxes[j], boxes[i] })
	for i, a := range boxes {
		b := boxes[(i+1)%len(boxes)]
		p.link(end{a.node, ".east" + a.port}, end{b.node, ".west" + b.port})
	}
}

func (p *plant) coupledRings() {
	var near []end
	for range 1 + p.IntN(2) {
		var far []end
		for range 1 + p.IntN(2) {
			box := p.node("QuadBox", true, p.processing())
			near, far = append(near, end{box, ""}), append(far, end{box, "2"})
		}
		p.ring(far...)
	}
	p.ring(near...)
}

// prp adds a PRP network, and some rings that are coupled to it.
func (p *plant) prp(rings int) {
	lans := map[string][]int{"a": p.lan(), "b": p.lan()}
	nodes := []int{p.station("PRPNode", false, ""), p.station("PRPNode", false, ""), p.redBox("prp_san")}
	couplers := make([][]end, rings)
	for _, name := range []string{"a", "b"} {
		for _, sw := range lans[name] {
			p.nodes[sw].lan = name
		}
		for _, n := range nodes {
			p.link(end{n, "." + name}, p.oneOf(lans[name]))
		}
		for i := range couplers {
			box := p.node("RedBox", true, fmt.Sprintf(`mode = "hsr_prp_%s"; net_id = 5; %s`, name, p.processing()))
			p.link(end{box, ""}, p.oneOf(lans[name]))
			couplers[i] = append(couplers[i], end{box, ""})
		}
	}
	p.link(end{p.station("Host", false, ""), ""}, p.oneOf(lans["a"]))
	for _, boxes := range couplers {
		p.ring(boxes...)
	}
}

// reached returns the nodes to which a path leads from one, without the link or node of a fault.
// A path keeps to one LAN of PRP. Routes do not heal, so a mesh that has lost a link may be of no use.
func (p *plant) reached(from, fault int) map[int]bool {
	deadNode := fault - len(p.links)
	all := map[int]bool{}
	for _, avoided := range []string{"a", "b"} {
		seen := map[int]bool{from: from != deadNode}
		for range p.nodes {
			for i, link := range p.links {
				for side, a := range link {
					b := link[1-side]
					open := i != fault && b != deadNode && p.nodes[b].lan != avoided && (p.meshOf[i] == 0 || p.meshOf[i] != p.meshOf[fault])
					if seen[a] && (a == from || p.nodes[a].passes) && open {
						seen[b], all[b] = true, true
					}
				}
			}
		}
	}
	return all
}

// traffic has some stations send unicast and multicast in two classes, which overtake one another.
func (p *plant) traffic() {
	var all []string
	for _, n := range p.stations {
		all = append(all, fmt.Sprint("n", n))
	}
	for _, i := range p.Perm(len(all))[:min(3, len(all))] {
		fmt.Fprintf(p, "flow many: Periodic from %s to [%s] { size = 64B; every = 100us; count = 8; priority = 7; multicast = true }\n", all[i], strings.Join(all, ", "))
		fmt.Fprintf(p, "flow one: Periodic from %s to %s { size = 400B; every = 130us; count = 6 }\n", all[i], all[(i+1+p.IntN(len(all)-1))%len(all)])
	}
	p.WriteString([]string{"", "use Preemption on nodes { express = [7] }\n", `use Arbitration on nodes { order = "zipper" }` + "\n"}[p.IntN(3)])
}

// failEach runs the network once for each link and node, which fails at a random instant and in a random way.
func (p *plant) failEach(t *testing.T) (checked int) {
	var faults strings.Builder
	for fault := range len(p.links) + len(p.nodes) {
		victim := fmt.Sprint("l", fault)
		if fault >= len(p.links) {
			victim = fmt.Sprint("n", fault-len(p.links))
		}
		how := []string{"", "silently", "for 3us", "silently for 150us"}[p.IntN(4)]
		fmt.Fprintf(&faults, "if fault == %d { at %dns fail %s %s }\n", fault, p.IntN(900_000), victim, how)
	}
	source := fmt.Sprintf(`network Plant {
		%s}
		experiment Faults on Plant {
			duration = 5ms
			sweep fault = 0..%d
			%s
			expect duplicates == 0 and pending == 0 for pairs
		}`, p, len(p.links)+len(p.nodes)-1, &faults)
	outcome := nettest.Run(t, source)
	paths := map[[2]int]map[int]bool{}
	for _, row := range outcome.Rows["pairs"] {
		from, to, fault := numberOf(row["source"]), numberOf(row["receiver"]), int(row["fault"].Number)
		if paths[[2]int{from, fault}] == nil {
			paths[[2]int{from, fault}] = p.reached(from, fault)
		}
		if paths[[2]int{from, fault}][to] {
			if checked++; row["lost"].Number != 0 || row["received"].Number == 0 {
				t.Errorf("fault %d: n%d loses %v frames of %s from n%d", fault, to, row["lost"].Number, row["flow"].Text, from)
			}
		}
	}
	// A frame that circled would keep a port busy to the end.
	for _, row := range outcome.Rows["ports"] {
		if most := float64(3*(8+6) + 10*len(p.nodes)); row["frames"].Number > most {
			t.Errorf("%s sends %v frames, of at most %v that are made", row["port"].Text, row["frames"].Number, most)
		}
	}
	if t.Failed() {
		t.Fatal(source)
	}
	return checked
}

func numberOf(node runtime.Cell) (n int) {
	_, _ = fmt.Sscanf(node.Text, "n%d", &n) // the test made the name
	return n
}

var shapes = map[string]func(*plant){
	"ring":          func(p *plant) { p.ring() },
	"coupled rings": (*plant).coupledRings,
	"PRP":           func(p *plant) { p.prp(0) },
	"PRP and rings": func(p *plant) { p.prp(1 + p.IntN(2)) },
}

func eachPlant(t *testing.T, seeds uint64, check func(*testing.T, *plant)) {
	for name, build := range shapes {
		t.Run(name, func(t *testing.T) {
			for seed := range seeds {
				p := &plant{Rand: rand.New(rand.NewPCG(seed, 6)), meshOf: map[int]int{}}
				build(p)
				p.traffic()
				check(t, p)
			}
		})
	}
}

func TestNoSingleFaultLosesOrRepeatsAFrame(t *testing.T) {
	eachPlant(t, 5, func(t *testing.T, p *plant) {
		if p.failEach(t) == 0 {
			t.Fatal("no fault left a path")
		}
	})
}

// If no port sends a frame twice, none circles. Here that holds through any number of faults.
func TestNoPortSendsAFrameTwice(t *testing.T) {
	type sending struct {
		port     runtime.PortID
		source   runtime.MAC
		sequence uint16
	}
	eachPlant(t, 20, func(t *testing.T, p *plant) {
		source := fmt.Sprintf(`network Plant {
			%s}
			experiment Faults on Plant {
				duration = 5ms
				at 0s every exponential(100us) fail choice(links) for 50us
				at 0s every exponential(200us) fail choice(nodes) for 10us
			}`, p)
		graph, sent := nettest.Setup(t, source).Graph, map[sending]bool{}
		trace := func(step runtime.Step) {
			if f := step.Frame; step.Kind == runtime.Queued && f.Redundancy.Kind != runtime.NoRedundancy {
				key := sending{step.Port, f.Source, f.Redundancy.Sequence}
				if sent[key] {
					t.Fatalf("%s sends frame %d of %v twice in\n%s", graph.Ports[step.Port].Name, key.sequence, key.source, source)
				}
				sent[key] = true
			}
		}
		if _, err := runtime.Run(t.Context(), graph, runtime.Options{Seed: 1, Trace: trace}); err != nil || len(sent) == 0 {
			t.Fatalf("%d frames sent: %v\n%s", len(sent), err, source)
		}
	})
}
