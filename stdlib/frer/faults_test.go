package frer_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
)

// mesh is a random connected network. Its first nodes are switches, the others hosts with one link or two.
type mesh struct {
	switches, nodes int
	links           [][2]int
	talker          int
	receivers       []int
}

func randomMesh(random *rand.Rand) mesh {
	m := mesh{switches: 3 + random.IntN(8)}
	m.nodes = m.switches + 4
	for n := 1; n < m.nodes; n++ {
		m.links = append(m.links, [2]int{random.IntN(min(n, m.switches)), n})
		if n >= m.switches && random.IntN(2) == 0 {
			m.links = append(m.links, [2]int{random.IntN(m.switches), n})
		}
	}
	for range 1 + random.IntN(m.switches) {
		m.links = append(m.links, [2]int(random.Perm(m.switches)))
	}
	ends := random.Perm(m.nodes)
	m.talker, m.receivers = ends[0], ends[1:2+random.IntN(4)]
	return m
}

// survivors returns the receivers that have a path without one link or one node. The other is -1.
func (m mesh) survivors(deadLink, deadNode int) []int {
	reached := map[int]bool{m.talker: m.talker != deadNode}
	for range m.nodes {
		for i, link := range m.links {
			for side, from := range link {
				if to := link[1-side]; reached[from] && (from < m.switches || from == m.talker) && i != deadLink && to != deadNode {
					reached[to] = true
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(m.receivers), func(n int) bool { return !reached[n] })
}

// network writes the mesh with a flow of 100 frames, 5 us apart, so that many are under way at once.
func (m mesh) network(random *rand.Rand, use string) string {
	var b strings.Builder
	b.WriteString("network Mesh {\n")
	for n := range m.nodes {
		if n < m.switches {
			fmt.Fprintf(&b, "node n%d: Switch { processing = %dus; learning = %t }\n", n, random.IntN(4), random.IntN(2) == 0)
		} else {
			fmt.Fprintf(&b, "node n%d: Host\n", n)
		}
	}
	for i, link := range m.links {
		fmt.Fprintf(&b, "link l%d: n%d <--> Eth1G { delay = %dns } <--> n%d\n", i, link[0], random.IntN(15_000), link[1])
	}
	var receivers []string
	for _, n := range m.receivers {
		receivers = append(receivers, fmt.Sprint("n", n))
	}
	fmt.Fprintf(&b, "flow stream: Periodic from n%d to [%s] { size = 64B; every = 5us; count = 100; priority = 5; multicast = %t }\n",
		m.talker, strings.Join(receivers, ", "), len(receivers) > 1)
	return b.String() + use + "\n}\n"
}

// failEach runs a network once for each link and node, which fails at a random instant, in one of four ways.
// It returns the rows of the receivers that keep a path.
func (m mesh) failEach(t *testing.T, random *rand.Rand, use string) []nettest.Row {
	var b strings.Builder
	fmt.Fprintf(&b, "%sexperiment Faults on Mesh {\nduration = 2ms\nsweep fault = 0..%d\n", m.network(random, use), len(m.links)+m.nodes-1)
	kept := map[string]bool{}
	for i := range len(m.links) + m.nodes {
		victim, survivors := fmt.Sprint("l", i), m.survivors(i, -1)
		if n := i - len(m.links); n >= 0 {
			victim, survivors = fmt.Sprint("n", n), m.survivors(-1, n)
		}
		if random.IntN(2) == 0 {
			victim += " silently"
		}
		if random.IntN(2) == 0 {
			victim += fmt.Sprintf(" for %dns", 1+random.IntN(1<<random.IntN(18)))
		}
		fmt.Fprintf(&b, "if fault == %d { at %dns fail %s }\n", i, random.IntN(500_000), victim)
		for _, n := range survivors {
			kept[fmt.Sprint(i, " n", n)] = true
		}
	}
	// A frame that circled would stay pending, or cross some link again and again. A restored node may let one through twice.
	b.WriteString("expect stream.pending == 0\nexpect frames <= 200 for ports\n}\n")
	t.Log(&b)
	rows := slices.DeleteFunc(nettest.Run(t, b.String()).Rows["pairs"], func(row nettest.Row) bool {
		return !kept[fmt.Sprint(row["fault"].Number, " ", row["receiver"].Text)]
	})
	if len(rows) != len(kept) {
		t.Fatalf("%d rows for %d receivers that keep a path", len(rows), len(kept))
	}
	return rows
}

func TestAnySingleFaultThatLeavesAPathIsSeamless(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			use := fmt.Sprintf("use FRER on stream { paths = %d; history = 128; individual = %t; proxy = %t }", 2+random.IntN(2), seed%3 == 0, seed%4 == 0)
			for _, row := range randomMesh(random).failEach(t, random, use) {
				if row["received"].Number != 100 || row["duplicates"].Number != 0 {
					t.Errorf("fault %v: %s received %v, and %v twice", row["fault"].Number, row["receiver"].Text, row["received"].Number, row["duplicates"].Number)
				}
			}
		})
	}
}

// The controller's paths may overlap, so a fault may cost frames, but only until it has found the way round.
func TestControllerHealsWithoutDuplicates(t *testing.T) {
	for seed := range uint64(15) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 1))
			for _, row := range randomMesh(random).failEach(t, random, "use FRERController on stream { history = 128 }") {
				if row["lost"].Number > 40 || row["duplicates"].Number != 0 {
					t.Errorf("fault %v: %s lost %v, and received %v twice", row["fault"].Number, row["receiver"].Text, row["lost"].Number, row["duplicates"].Number)
				}
			}
		})
	}
}
