package eaps_test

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
			use EAPSMaster on sw[0] { control_vlan = 9 }
			use EAPSTransit on sw[1..2] { control_vlan = 9 }
		}
		experiment Cut on Ring { duration = 2s; at 1.5s fail ring[1] }`).Graph
	rows := capturetest.Dissect(t, graph, `frame.interface_name == "sw[0] -> sw[1]" || frame.interface_name == "sw[1] -> sw[0]"`,
		"frame.len", "vlan.id", "edp.checksum.status", "edp.eaps.vlanid", "edp.eaps.type", "edp.eaps.state",
		"edp.eaps.sysmac", "edp.eaps.hello", "edp.eaps.fail", "edp.eaps.helloseq")
	var got []string
	for _, row := range rows {
		got = append(got, strings.Join(row, " "))
	}
	want := []string{
		"110 9 1 9 5 0 02:00:00:00:00:01 1 3 1", // health, while idle
		"110 9 1 9 6 1 02:00:00:00:00:01 1 3 1", // ring up
		"110 9 1 9 5 1 02:00:00:00:00:01 1 3 2",
		"110 9 1 9 8 4 02:00:00:00:00:02 0 0 0", // link down
		"110 9 1 9 7 2 02:00:00:00:00:01 1 3 2", // ring down
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark sees\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
