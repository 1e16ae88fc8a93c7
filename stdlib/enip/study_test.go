package enip_test

import (
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/examples"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

// shortForms repeat the example's experiments less often, and say what each run must show.
const shortForms = `
// A worst case approaches its two RPIs plus the time on the way, which is about 1ms.
experiment ShortAsPrinted extends AsPrinted {
    repeat = 2
    for t in study {
        let rpis = t.input_rpi + t.output_rpi
        expect worst > 0.95 * rpis and worst < rpis + 1.3ms for transactions where input == t.input
    }
    expect count() == 10 for transactions
    expect lost == 0 for flows
}

// With this reading, each run lies within the published intervals.
experiment ShortEqualRPIs extends EqualRPIs {
    repeat = 2
    let published = [21.22ms, 15.28ms, 51.15ms, 41.11ms, 700.45ms, 220.90ms, 110.20ms, 400.74ms, 700.59ms]
    let margin = [4.42ms, 3.97ms, 5.08ms, 4.68ms, 9.22ms, 6.27ms, 12.79ms, 7.44ms, 8.72ms]
    for i in 0..8 {
        expect abs(worst - published[i]) < margin[i] for transactions where input == study[i].input
    }
}

experiment ShortSimpleBackplane extends ShortEqualRPIs { set [plc, rack].backplane = "simple" }

experiment ShortCableCut extends CableCut {
    repeat = 3
    // Three test frames 20ms apart go missing first, so the gap exceeds four RPIs of 7ms.
    expect count > 0 for metrics where metric == "timeouts" and node == "plc" and window == "after" and cut == "silent" and timeout_rpis == 4
    // The ring heals within 200ms. Each of the two connections may then wait for one more RPI.
    for t in study {
        expect worst < 2 * (t.input_rpi + t.output_rpi) + 200ms for transactions where input == t.input and timeout_rpis == 32
    }
}

experiment Captured on Ring { duration = 40ms }
`

func study(t *testing.T, name string) *compiler.Experiment {
	t.Helper()
	text, err := examples.Text("ethernet-ip")
	if err != nil {
		t.Fatal(err)
	}
	program, err := nettest.Compile(text+shortForms, compiler.Options{Experiment: name})
	if err != nil {
		t.Fatal(err)
	}
	return program.Experiments[0]
}

func TestStudy(t *testing.T) {
	for _, name := range []string{"ShortAsPrinted", "ShortEqualRPIs", "ShortSimpleBackplane", "ShortCableCut"} {
		t.Run(name, func(t *testing.T) {
			result, err := study(t, name).Run(t.Context(), compiler.RunOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if len(result.Report.Verdicts) == 0 {
				t.Fatal("nothing was checked")
			}
			for _, v := range result.Report.Verdicts {
				if !v.Passed {
					t.Errorf("expected %s, but %s (%s)", v.Expectation, v.Seen, v.Where)
				}
			}
		})
	}
}

func TestWiresharkReadsThePlant(t *testing.T) {
	setup, err := study(t, "Captured").Setup(compiler.RunID{Point: 1, Replication: 1})
	if err != nil {
		t.Fatal(err)
	}
	const sound = "enip && ip.checksum.status == 1 && udp.checksum.status == 1"
	groups := map[string]string{}
	for _, row := range capturetest.Dissect(t, setup.Graph, sound, "enip.cpf.sai.connid", "ip.dst") {
		groups[row[0]] = row[1]
	}
	if len(groups) != 18 || groups["0x00000083"] != "239.0.0.131" || groups["0x000000b6"] != "239.0.0.182" {
		t.Errorf("the connections and their groups are %v", groups)
	}
}
