package mrp_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

func TestWiresharkReadsTheFrames(t *testing.T) {
	graph := nettest.Setup(t, `
		network Ring {
			node sw[3]: RingSwitch
			for i in 0..2 { link ring: sw[i].east <--> Eth100M <--> sw[(i + 1) % 3].west }
			use MRPManager on sw[0] { react = false; domain = 0x0102; manager_priority = 0x9000 }
			use MRPClient on sw[1..2] { domain = 0x0102; vlan = 5 }
		}
		experiment Cut on Ring { duration = 350ms; at 205ms fail ring[1] }`).Graph
	rows := capturetest.Dissect(t, graph, "pn_mrp", "frame.interface_name", "eth.dst", "frame.len", "vlan.id", "vlan.priority", "pn_mrp.type", "pn_mrp.sa",
		"pn_mrp.prio", "pn_mrp.port_role", "pn_mrp.ring_state", "pn_mrp.time_stamp", "pn_mrp.interval", "pn_mrp.blocked", "pn_mrp.domain_uuid")
	var seen []string
	for _, row := range rows {
		// Wireshark lists the type of each TLV twice.
		first, rest, _ := strings.Cut(row[5], ",")
		if row[5] = first; rest != first+",0x01,0x01,0x00,0x00" {
			t.Fatalf("TLV %s is followed by %s", first, rest)
		}
		seen = append(seen, strings.Join(strings.Fields(strings.Join(row, " ")), " "))
	}
	const uuid = " ffffffff-ffff-ffff-ffff-ffffffff0102"
	for _, want := range []string{
		"sw[0] -> sw[1] 01:15:4e:00:00:01 60 0x02 02:00:00:00:00:01 0x9000 0x0000 0x0001 0x00000000" + uuid,
		// The extra test at the cut.
		"sw[0] -> sw[2] 01:15:4e:00:00:01 60 0x02 02:00:00:00:00:01 0x9000 0x0001 0x0001 0x000000cd" + uuid,
		"sw[0] -> sw[1] 01:15:4e:00:00:02 60 0x03 02:00:00:00:00:01 0x9000 30" + uuid,
		"sw[0] -> sw[1] 01:15:4e:00:00:02 60 0x03 02:00:00:00:00:01 0x9000 0" + uuid,
		"sw[1] -> sw[0] 01:15:4e:00:00:02 60 5 7 0x04 02:00:00:00:00:02 0x0001 80 0x0001" + uuid,
		"sw[2] -> sw[0] 01:15:4e:00:00:02 60 5 7 0x05 02:00:00:00:00:03 0x0001 60 0x0001" + uuid,
	} {
		if !slices.Contains(seen, want) {
			t.Errorf("no frame reads %s", want)
		}
	}
}
