package frer

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/netrial/netrial/runtime"
)

func TestRecovery(t *testing.T) {
	for name, c := range map[string]struct {
		history int
		numbers []uint16
		want    []verdict
		lost    int
	}{
		// Across the wrap, to both edges of the window, and past 2 and 3, which never come.
		"vector": {4, []uint16{65534, 65535, 65535, 1, 0, 0, 5, 65534, 65533, 4, 7},
			[]verdict{inOrder, inOrder, duplicate, outOfOrder, outOfOrder, duplicate, rogue, duplicate, rogue, outOfOrder, outOfOrder}, 2},
		"older than the first": {4, []uint16{10, 8, 8, 11, 12, 13, 14}, []verdict{inOrder, outOfOrder, duplicate, inOrder, inOrder, inOrder, inOrder}, 0},
		"opposite number":      {1 << 15, []uint16{0, 32768, 32767}, []verdict{inOrder, rogue, outOfOrder}, 0},
		"match":                {0, []uint16{65535, 65535, 0, 65535, 0, 0, 900}, []verdict{inOrder, duplicate, inOrder, outOfOrder, inOrder, duplicate, outOfOrder}, 0},
	} {
		r := recovery{history: make([]slot, c.history)}
		for range 2 {
			var got []verdict
			total := 0
			for _, number := range c.numbers {
				v, lost := r.judge(number)
				got, total = append(got, v), total+lost
			}
			if !slices.Equal(got, c.want) || total != c.lost {
				t.Errorf("%s: verdicts %v with %d lost, want %v with %d", name, got, total, c.want, c.lost)
			}
			r.reset()
		}
	}
}

func switches(count int) topology {
	t := topology{&runtime.Graph{Nodes: make([]runtime.Node, count)}}
	for n := range t.Nodes {
		t.Nodes[n] = runtime.Node{Name: strconv.Itoa(n), Forwards: true}
	}
	return t
}

func (t topology) join(ends ...int) {
	for _, n := range ends {
		t.Nodes[n].Ports = append(t.Nodes[n].Ports, runtime.PortID(len(t.Ports)))
		t.Ports = append(t.Ports, runtime.Port{Node: runtime.NodeID(n)})
	}
}

// smallMesh is connected, may have parallel links, and has few enough paths to try them all.
func smallMesh(random *rand.Rand) (t topology, all []path, last runtime.NodeID) {
	t = switches(3 + random.IntN(6))
	for n := 1; n < len(t.Nodes); n++ {
		t.join(max(0, n-1-random.IntN(3)), n)
	}
	for range random.IntN(7) {
		t.join(random.Perm(len(t.Nodes))[:2]...)
	}
	last = runtime.NodeID(len(t.Nodes) - 1)
	var walk func(p path, passed []runtime.NodeID)
	walk = func(p path, passed []runtime.NodeID) {
		here := passed[len(passed)-1]
		if here == last {
			all = append(all, slices.Clone(p))
			return
		}
		for _, out := range t.Nodes[here].Ports {
			if !slices.Contains(passed, t.to(out)) {
				walk(append(p, out), append(passed, t.to(out)))
			}
		}
	}
	walk(nil, []runtime.NodeID{0})
	return t, all, last
}

// shared counts the links and the nodes after the first that two paths have in common.
func (t topology) shared(a, b path) (count int) {
	for _, p := range a {
		for _, q := range b {
			if p.Link() == q.Link() {
				count++
			}
			if t.to(p) == t.to(q) {
				count++
			}
		}
	}
	return count
}

func TestNoTwoPathsAreBetterThanThoseFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		mesh, all, last := smallMesh(random)
		cost := func(a, b path) int { return 100*mesh.shared(a, b) + len(a) + len(b) }
		best := math.MaxInt
		for _, a := range all {
			for _, b := range all {
				best = min(best, cost(a, b))
			}
		}
		found := newDisjointFinder(mesh).find(&runtime.Source{Receivers: []runtime.NodeID{last}}, 2)[0]
		if a, b := found[0], found[len(found)-1]; !holds(all, a) || !holds(all, b) || cost(a, b) != best {
			t.Fatalf("%s and %s cost %d, but the best pair %d", mesh.describe(a), mesh.describe(b), cost(a, b), best)
		}
	}
}

func TestControllerTakesTheNextBestPath(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		mesh, left, last := smallMesh(random)
		c := chooser{topology: mesh, receiver: last, avoids: func(runtime.PortID) bool { return false }}
		want := min(len(left), mostChosen)
		chosen := c.complete(&policy{target: 1, linkFailure: 0.1}, nil)
		if len(chosen) != want {
			t.Fatalf("%d paths for a target out of reach, want %d", len(chosen), want)
		}
		for i, p := range chosen {
			cost := func(p path) int { return 1000*len(p) + mesh.shared(p, slices.Concat(chosen[:i]...)) }
			if best := slices.MinFunc(left, func(a, b path) int { return cost(a) - cost(b) }); !holds(left, p) || cost(p) != cost(best) {
				t.Fatalf("path %d is %s, want one as good as %s", i+1, mesh.describe(p), mesh.describe(best))
			}
			left = slices.DeleteFunc(left, func(other path) bool { return slices.Equal(p, other) })
		}
	}
}

func TestReliabilityAgreesWithTryingEveryFailure(t *testing.T) {
	random, p := rand.New(rand.NewPCG(3, 3)), policy{bridgeFailure: 0.2, linkFailure: 0.1}
	for range 150 {
		mesh, paths, last := smallMesh(random)
		random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
		paths = paths[:min(len(paths), 4)]
		ports, links := slices.Concat(paths...), len(mesh.Ports)/2
		failures := slices.Concat(slices.Repeat([]float64{p.linkFailure}, links), slices.Repeat([]float64{p.bridgeFailure}, int(last)-1))
		if len(failures) > 14 {
			continue
		}
		want := 0.0
		for down := range 1 << len(failures) {
			chance, reached := 1.0, 1
			for i, failure := range failures {
				chance *= [2]float64{1 - failure, failure}[down>>i&1]
			}
			for range mesh.Nodes {
				for _, port := range ports {
					if to := int(mesh.to(port)); reached>>mesh.from(port)&1 == 1 && down>>port.Link()&1 == 0 && down>>(links+to-1)&1 == 0 {
						reached |= 1 << to
					}
				}
			}
			want += chance * float64(reached>>last)
		}
		if got, _ := p.reliability(mesh, paths); math.Abs(got-want) > 1e-12 {
			t.Fatalf("reliability %v, want %v, for %v", got, want, paths)
		}
	}
}

func grid(side int) topology {
	t := switches(side * side)
	for n := range t.Nodes {
		if n%side > 0 {
			t.join(n-1, n)
		}
		if n >= side {
			t.join(n-side, n)
		}
	}
	return t
}

// BenchmarkSearch goes from corner to corner of 4,096 switches.
func BenchmarkSearch(b *testing.B) {
	mesh, corner := grid(64), runtime.NodeID(64*64-1)
	b.Run("disjoint", func(b *testing.B) {
		finder := newDisjointFinder(mesh)
		for b.Loop() {
			finder.find(&runtime.Source{Receivers: []runtime.NodeID{corner}}, 2)
		}
	})
	b.Run("controller", func(b *testing.B) {
		c := chooser{topology: mesh, receiver: corner, avoids: func(runtime.PortID) bool { return false }}
		p := &policy{target: 0.99999, bridgeFailure: 0.0024, linkFailure: 0.0001}
		for b.Loop() {
			if _, ok := p.reliability(mesh, c.complete(p, nil)); !ok {
				b.Fatal("no exact reliability")
			}
		}
	})
}
