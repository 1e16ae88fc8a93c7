package ip_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

const routed = `
network N {
    node a, b: Host
    node r: Router
    [a, b] <--> Eth100M <--> r
    use IPv4 on b { vlan = 7 }
    use CARP on r { address = "10.0.0.100"; vhid = 9; skew = 64 }
    flow short: Periodic from a to b { tos = 0xB8; udp_port = 50000; payload = 3B; every = 1s; start = 3.5s }
    flow group: Periodic from a to r { address = "239.129.2.3"; size = 200B; every = 1s; start = 3.6s }
}
`

func TestWiresharkReadsOurFrames(t *testing.T) {
	graph := nettest.Setup(t, routed+"experiment E on N { duration = 4s }").Graph
	fields := strings.Fields(`frame.len eth.dst vlan.id arp.opcode arp.src.proto_ipv4 arp.dst.proto_ipv4 ip.src ip.dst ip.ttl ip.dsfield.dscp
		ip.checksum.status udp.dstport udp.length udp.checksum.status carp.vhid carp.advskew carp.adver_int carp.checksum.status`)
	var got []string
	for _, row := range capturetest.Dissect(t, graph, "", fields...) {
		got = append(got, strings.Join(strings.Fields(strings.Join(row, " ")), " "))
	}
	// Lengths are without the FCS, and a checksum's status 1 means good.
	want := []string{
		"70 01:00:5e:00:00:12 10.0.0.2 224.0.0.18 255 0 1 9 64 1 1",
		"60 ff:ff:ff:ff:ff:ff 1 10.0.0.100 10.0.0.100",
		"60 ff:ff:ff:ff:ff:ff 1 10.0.0.1 10.0.0.100",
		"60 02:00:00:00:00:01 2 10.0.0.100 10.0.0.1",
		"60 02:00:00:00:00:03 10.0.0.1 10.0.1.1 64 46 1 50000 11 1",
		"60 ff:ff:ff:ff:ff:ff 7 1 10.0.1.2 10.0.1.1",
		"60 02:00:00:00:00:03 7 2 10.0.1.1 10.0.1.2",
		"60 02:00:00:00:00:02 7 10.0.0.1 10.0.1.1 63 46 1 50000 11 1",
		"196 01:00:5e:01:02:03 10.0.0.1 239.129.2.3 64 0 1 49152 162 1",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func run(tb testing.TB, graph *runtime.Graph) {
	tb.Helper()
	if _, err := runtime.Run(tb.Context(), graph, runtime.Options{Seed: 1, Replication: 1}); err != nil {
		tb.Fatal(err)
	}
}

func TestFramesAllocateNothing(t *testing.T) {
	allocations := func(duration string) float64 {
		graph := nettest.Setup(t, routed+"experiment E on N { duration = "+duration+" }").Graph
		return testing.AllocsPerRun(1, func() { run(t, graph) })
	}
	// The longer run has 27,000 more frames, and hundreds of ARP probes.
	if short, long := allocations("1000s"), allocations("10000s"); long > short+100 {
		t.Errorf("%v allocations grow to %v", short, long)
	}
}

// BenchmarkLine runs 4,032 flows along a line of 250 learning switches, with IP and without.
func BenchmarkLine(b *testing.B) {
	for _, ip := range []bool{false, true} {
		b.Run(fmt.Sprint("ip=", ip), func(b *testing.B) {
			graph := nettest.Setup(b, fmt.Sprintf(`
network N {
    node h[250]: Host
    node sw[250]: Switch { learning = true }
    for i in 0..249 { h[i] <--> Eth100M <--> sw[i] }
    for i in 0..248 { sw[i] <--> Eth100M <--> sw[i + 1] }
    let ends = [h[0..31], h[218..249]]
    flow data: Periodic from ends to ends { ip = %[1]v; size = 198B; every = uniform(4s, 7s); start = uniform(0s, 5s) }
    if %[1]v { use IPv4 on hosts }
}
experiment E on N { duration = 120s }`, ip)).Graph
			for b.Loop() {
				run(b, graph)
			}
		})
	}
}
