package seamless_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

// Nodes have the addresses 02:00:00:00:00:01 and up, in the order of their declaration.
const mixed = `network Mixed {
	node n: HSRNode
	node p: PRPNode
	node h: Host
	node box: RedBox
	node toA: RedBox { mode = "hsr_prp_a"; net_id = 3 }
	node toB: RedBox { mode = "hsr_prp_b"; net_id = 3 }
	n.east <--> Eth100M <--> box.west
	box.east <--> Eth100M <--> toA.west
	toA.east <--> Eth100M <--> toB.west
	toB.east <--> Eth100M <--> n.west
	h <--> Eth100M <--> box
	p.a <--> Eth100M <--> toA
	p.b <--> Eth100M <--> toB
	flow small: Periodic from n to p { size = 64B; every = 1ms; count = 2 }
	flow large: Periodic from p to h { size = 1522B; vlan = 5; every = 1ms; count = 1; start = 5ms }
	flow hello: Periodic from h to n { size = 100B; every = 1ms; count = 1; start = 9ms }
}
experiment Capture on Mixed { duration = 2.1s }`

func TestWiresharkReadsTagsTrailersAndSupervision(t *testing.T) {
	fields := []string{"frame.interface_name", "frame.len", "hsr.netid", "hsr.laneid", "hsr.lsdu_size", "hsr.sequence_nr",
		"prp.trailer.prp_lan", "prp.trailer.prp_size", "prp.trailer.prp_sequence_nr",
		"hsr_prp_supervision.tlv.type", "hsr_prp_supervision.source_mac_address", "hsr_prp_supervision.red_box_mac_address"}
	var got []string
	for _, row := range capturetest.Dissect(t, nettest.Setup(t, mixed).Graph, "", fields...) {
		got = append(got, strings.TrimRight(strings.Join(row, "|"), "|"))
	}
	// A capture has no FCS. The size in a tag or trailer leaves out the 14 B of the header, and a VLAN tag.
	for _, want := range []string{
		"n -> box|66|0|0|52|1",
		"n -> toB|66|0|1|52|1",
		"toA -> p|66|||||10|52|1",
		"toB -> p|66|||||11|52|1",
		"p -> toA|1524|||||10|1506|0",
		"toA -> box|1524|3|0|1506|0",
		"toB -> n|1524|3|1|1506|0",
		"box -> h|1518",
		"box -> n|102|0|1|88|0",
		"n -> box|66|0|0|52|2||||23,0|02:00:00:00:00:01",
		"toA -> p|66|||||10|52|2|20,0|02:00:00:00:00:01",
		"p -> toB|66|||||11|52|1|20,0|02:00:00:00:00:02",
		"toB -> n|66|3|1|52|1||||23,0|02:00:00:00:00:02",
		"box -> toA|66|0|0|52|1||||23,30,0|02:00:00:00:00:03|02:00:00:00:00:04",
	} {
		if !slices.Contains(got, want) {
			t.Errorf("no frame is %s", want)
		}
	}
	if t.Failed() {
		t.Log(strings.Join(got, "\n"))
	}
}
