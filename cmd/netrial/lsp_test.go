package main

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

func place(r protocol.Range) string {
	return fmt.Sprintf("%d:%d-%d:%d", r.Start.Line, r.Start.Character, r.End.Line, r.End.Character)
}

// wantDiagnostic wants just one, whose severity, range and message hold some texts.
func (e *editor) wantDiagnostic(parts ...string) protocol.Diagnostic {
	e.t.Helper()
	found := e.diagnostics()
	if len(found) != 1 {
		e.t.Fatalf("got %+v, want one with %q", found, parts)
	}
	got := fmt.Sprintf("%s %s %s", []string{1: "error", "warning", "information"}[*found[0].Severity], place(found[0].Range), found[0].Message)
	for _, part := range parts {
		if !strings.Contains(got, part) {
			e.t.Errorf("got %q, want %q in it", got, part)
		}
	}
	return found[0]
}

func (e *editor) wantClean() {
	e.t.Helper()
	if found := e.diagnostics(); found == nil || len(found) > 0 {
		e.t.Fatalf("got %#v, want an empty list", found)
	}
}

func TestLSPDiagnostics(t *testing.T) {
	e := startEditor(t)
	e.enter("network N {\r\n    node a: Hots\r\n}")
	e.wantDiagnostic("error 1:12-1:16", "unknown node type Hots\ndid you mean Host?")
	// The emoji is two code units, and so is the e with its separate accent.
	e.enter("network N {\n/*😀e\u0301*/ node a: Hots\n}")
	e.wantDiagnostic("error 1:17-1:21")
	e.enter("channel C { rate = 100Mbit/s }")
	e.wantDiagnostic("error 0:22-0:28", "write Mbps")
	e.enter("network N {\n    node a: Host {")
	e.wantDiagnostic("error 1:17-1:18", "never closed")
	e.enter("network N { node a: Host }\nexperiment E on N { at 2s fail a }")
	e.wantDiagnostic("warning 1:23-1:25", "lengthen the duration")
	e.enter("network N { node a: Host }")
	e.wantClean()
}

func TestLSPReadsFilesBesideTheDocument(t *testing.T) {
	e := startEditor(t)
	e.save("parts/cell.net", "\nnode Cell { node a: Hots }")
	e.save("names.csv", "name\nplc\n")
	const text = "import \"parts/cell.net\"\nnetwork N { for row in csv(\"names.csv\") { node (row.name): Ce‸ll } }"
	e.enter(text)
	there := e.wantDiagnostic("error 0:7-0:23", "cell.net:2:21: unknown node type Hots").RelatedInformation[0].Location
	if there.URI != e.uriOf("parts/cell.net") || place(there.Range) != "1:20-1:24" {
		t.Errorf("the fault is at %v", there)
	}
	e.save("parts/cell.net", "\nnode Cell { node a: Host }")
	e.wantClean()
	if got := ask[protocol.Location](e, "definition", text); got.URI != there.URI || place(got.Range) != "1:5-1:9" {
		t.Errorf("Cell is at %v", got)
	}
	if got := ask[protocol.Location](e, "definition", `import "parts/‸cell.net"`); got.URI != there.URI {
		t.Errorf("the import is at %v", got)
	}
}

func TestLSPOutlivesHugeInput(t *testing.T) {
	e := startEditor(t)
	e.enter("network N { node a[900_000]: Host }")
	e.wantDiagnostic("information", "netrial check")
	huge := strings.Repeat("// padding\n", 500_000)
	if got := ask[*protocol.Hover](e, "hover", huge); got != nil {
		t.Errorf("got %v", got)
	}
	e.wantDiagnostic("information", "larger than")
	ask[*protocol.Hover](e, "hover", "let x = "+strings.Repeat("({[", 20_000))
	e.wantDiagnostic("error", "nested")

	// Hours of compiling, overtaken by the next edit.
	e.enter("network N { node a[20_000]: Host }\nexperiment E on N { sweep x = 1..500_000 }")
	time.Sleep(500 * time.Millisecond) // for it to begin
	ask[*protocol.Hover](e, "hover", "network N { node a: Host }")
	e.wantClean()
}

const plant = `// A cable on a drag chain.
channel Drag extends Eth100M {
    // How often it has been bent.
    param cycles: int = 3
    delay = 40ns
}
node Cell { param drives: int = 4; node sw: Switch }
network Plant {
    // The number of switches.
    param size: int = 8
    param kind: type Switch = RingSwitch
    node sw[size]: kind
    node plc, drive: Host
    node cell[2]: Cell
    link chain: plc <--> Drag <--> sw[0]
    flow control: Periodic from plc to drive { size = 128B; every = 1ms }
}
`

func inExperiment(text string) string {
	return plant + "experiment E on Plant {\n    " + text + "\n}\n"
}

func TestLSPHover(t *testing.T) {
	e := startEditor(t)
	for text, parts := range map[string][]string{
		"node x: Sw‸itch":                            {"node Switch extends Device", "A store-and-forward bridge.", "param forwarding: bool = true"},
		"plc <--> ‸Drag <--> drive":                  {"A cable on a drag chain.", "param rate: rate = 100Mbps"},
		"plc <--> Drag { del‸ay = 1us } <--> drive":  {"volatile param delay: time = 40ns", "From a bit's leaving", "`ns`"},
		"/*😀*/ set chain.cycles‸ = 1":                {"param cycles: int = 3", "How often it has been bent."},
		"set sw[1..2].learn‸ing = false":             {"param learning: bool = true"},
		"at 1s set (plc -> sw[0]).capa‸city = 1":     {"param capacity: int = 1000"},
		"for c in cell { set c.sw.buf‸fer = 1MB }":   {"param buffer: size? = none", "`KiB`"},
		"set si‸ze = 4":                              {"The number of switches."},
		"set control.si‸ze = 64B":                    {"param size: size"},
		"dura‸tion = 2s":                             {"param duration: time = 1s"},
		"fail pl‸c":                                  {"node plc: Host", "An end station."},
		"expect control.out‸age < 1ms":               {"flows.outage: time", "lost frame"},
		"expect utili‸zation < 75% for ports":        {"ports.utilization: fraction"},
		`report "R" from pairs { where max(lo‸st) }`: {"pairs.lost: number", "no copy is left"},
		"duration = 12.‸5us":                         {"12.5us = 12500ns", "A time."},
		"let x = 100 Mb‸ps":                          {"100Mbps = 100000kbps", "A bit takes 10ns."},
		"let x = ‸4kHz":                              {"The period is 250us."},
		"let x = 2Ki‸B":                              {"16384b = 2048B"},
		"set sw.classes = ieee_cl‸asses":             {"let ieee_classes = [1, 0, 2"},
		"// Sw‸itch":                                 nil,
		"let a = b; let b = a; set a.capa‸city = 1":  nil,
	} {
		got := ask[struct{ Contents protocol.MarkupContent }](e, "hover", inExperiment(text)).Contents.Value
		if parts == nil && got != "" || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(got, part) }) {
			t.Errorf("%s: want %q in\n%s", text, parts, got)
		}
	}
}

func TestLSPCompletion(t *testing.T) {
	e := startEditor(t)
	for _, c := range []struct{ text, with, without string }{
		{inExperiment("node x: ‸"), "Host Cell kind", "Drag Periodic _Port"},
		{inExperiment("plc <--> Et‸"), "Eth1G Drag", "Host"},
		{inExperiment("plc <--> Drag { cycles = 1 } <--> ‸"), "drive sw", ""},
		{inExperiment("flow f: ‸ from plc to drive"), "Periodic Poisson", "Host"},
		{inExperiment("use ‸"), "MRPManager RSTP", "Host"},
		{inExperiment("node x: Switch { learning = true; pro‸"), "processing capacity", "rate Host"},
		{inExperiment("flow f: Periodic from (plc to drive {\n‸\n}"), "every size", "processing"},
		{inExperiment("plc <--> Drag { duplex = \"‸"), `"full" "half"`, "Host"},
		{inExperiment("use Gates on plc.ports { entries = [{ ‸ }] }"), "open length", "entries"},
		{inExperiment("set cell[size - 1].‸"), "drives sw", "processing"},
		{inExperiment("set [plc, drive].‸"), "capacity", "processing"},
		{inExperiment("set switches.‸"), "processing", "rate"},
		{inExperiment("expect control.‸"), "lost latency_max", "utilization"},
		{inExperiment(`report "R" from ‸`), "flows ports", "Host"},
		{"network Early { node a: Host {\n" + plant + "experiment E on Plant { set chain.‸", "cycles rate", "capacity"},
		{plant + "channel C extends ‸", "Drag Eth1G", "Host"},
		{plant + "experiment E on ‸", "Plant", "Host"},
		{"message M { field seq: u16 }\nprotocol P { on M { let x = msg.‸", "seq", "Host"},
	} {
		var labels []string
		for _, item := range ask[struct{ Items []struct{ Label string } }](e, "completion", c.text).Items {
			labels = append(labels, item.Label)
		}
		for _, name := range strings.Fields(c.with + " " + c.without) {
			if want := slices.Contains(strings.Fields(c.with), name); slices.Contains(labels, name) != want {
				t.Errorf("%s: offering %s should be %v; got %v", strings.TrimPrefix(c.text, plant), name, want, labels)
			}
		}
	}
}

func TestLSPDefinition(t *testing.T) {
	e := startEditor(t)
	for text, want := range map[string]string{
		"set chain.cyc‸les = 1":                        "3:10-3:16",
		"plc <--> Dr‸ag <--> drive":                    "1:8-1:12",
		"at 1s fail dri‸ve":                            "12:14-12:19",
		"set cell[0].s‸w.mtu = 2kB":                    "6:40-6:42",
		"for i in [1] {}; for i in [2] { let x = ‸i }": "18:25-18:26",
	} {
		if got := ask[protocol.Location](e, "definition", inExperiment(text)); got.URI != e.uri || place(got.Range) != want {
			t.Errorf("%s: got %v, want %s", text, got, want)
		}
	}

	got := ask[protocol.Location](e, "definition", inExperiment("dur‸ation = 1s"))
	copied, err := url.Parse(got.URI)
	e.must(err)
	text, err := os.ReadFile(copied.Path)
	e.must(err)
	if line := strings.Split(string(text), "\n")[got.Range.Start.Line]; !strings.HasPrefix(line[got.Range.Start.Character:], "duration: time") {
		t.Errorf("duration is at %v, in %q", got, line)
	}
	if info, err := os.Stat(copied.Path); err != nil || info.Mode()&0o222 != 0 {
		t.Errorf("the copy is not read-only: %v", err)
	}
	e.uri, e.version = got.URI, 0
	e.enter(string(text))
	e.wantClean()
}

func TestLSPFormatting(t *testing.T) {
	e := startEditor(t)
	edits := ask[[]protocol.TextEdit](e, "formatting", "network N {\nnode a:Host\n} // 😀")
	if len(edits) != 1 || place(edits[0].Range) != "0:0-2:7" || edits[0].NewText != "network N {\n    node a: Host\n} // 😀\n" {
		t.Fatalf("got %v", edits)
	}
	for _, text := range []string{edits[0].NewText, "network N {\nnode a:"} {
		if edits := ask[[]protocol.TextEdit](e, "formatting", text); len(edits) > 0 {
			t.Errorf("%q: got %v", text, edits)
		}
	}
}

// The server turns a panic into an error, which ask does not take.
func TestLSPAnswersAtEveryKey(t *testing.T) {
	e := startEditor(t)
	text := inExperiment(`at 1s set [sw[0], plc].scheduler = "wrr" /* é */; report "R" from flows { column "x" = max(lost) as % }`)
	for i := range text {
		ask[any](e, "completion", text[:i]+"‸")
		ask[any](e, "hover", text[:i]+"‸"+strings.ToValidUTF8(text[min(i+3, len(text)):], ""))
	}
}

func TestLSPLifeCycle(t *testing.T) {
	e := startEditor(t)
	for method, want := range map[string]int64{"textDocument/rename": jsonrpc2.CodeMethodNotFound, "textDocument/hover": jsonrpc2.CodeInvalidParams} {
		var refusal *jsonrpc2.Error
		if err := e.conn.Call(e.ctx, method, 5, nil); !errors.As(err, &refusal) || refusal.Code != want {
			t.Errorf("%s: got %v", method, err)
		}
	}
	e.enter("oops")
	e.wantDiagnostic("error")
	e.notify("textDocument/didClose", protocol.DidCloseTextDocumentParams{TextDocument: protocol.TextDocumentIdentifier{URI: e.uri}})
	e.wantClean()
	e.must(e.conn.Call(e.ctx, "shutdown", nil, nil))
	e.notify("exit", nil)
	e.must(e.process.Wait())
}
