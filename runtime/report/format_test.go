package report

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var tableFormats = []Format{Text, Markdown, CSV, JSON, LaTeX, HTML}

// awkward names mean something in one format or another.
var awkward = []string{
	"a|b", "<script>document.title='run'</script>", "x_y & *z*", "=1+1", "+1", "-1", "@sum", " =2", "two\nlines", "\x1b[31mred\x00", `"q",\input{x}`,
	"[1] 100% #$^~`", "Größe µ Ω", "中文 Привет 🙂", "\u202eevil", "bad\xff",
}

func awkwardDocument() *Document {
	all := strings.Join(awkward, " ")
	d := plantDocument()
	e := d.Experiments[0]
	d.File, e.Name, e.Doc, e.Example, e.Warnings, e.Summaries = all, all, all, all, awkward, nil
	e.Verdicts = []Verdict{{Expectation: all, Place: all, Seen: all, Where: all, Repeat: all}}
	e.Topology.Nodes[0] = Node{Name: awkward[1], Type: all}
	e.Latencies[0].Flow, e.Events.Rows[0][1].Text, e.Events.Rows[0][3].Text = awkward[1], awkward[1], awkward[9]
	for _, plot := range []string{"line", "heatmap"} {
		s := &Summary{Title: all, Keys: 1, Plot: plot, Pivot: awkward[2], Columns: []Column{{Head: awkward[3]}, {Head: awkward[0], Across: word(awkward[1]).Cell}}}
		for i, name := range awkward {
			s.Rows = append(s.Rows, []Value{word(name), num(float64(i - 1))})
		}
		e.Summaries = append(e.Summaries, s)
	}
	return d
}

func rawTable(rows int) *runtime.Table {
	t := &runtime.Table{Name: "flows", Columns: []runtime.Column{
		{Name: "flow", Unit: runtime.Text}, {Name: "sent", Unit: runtime.Number}, {Name: "delivery", Unit: runtime.Ratio},
		{Name: "latency_max", Unit: runtime.Picoseconds}, {Name: "latency_mean", Unit: runtime.Picoseconds},
		{Name: "throughput", Unit: runtime.BitsPerSecond}, {Name: "jitter", Unit: runtime.Picoseconds},
	}}
	for i := range rows {
		t.Rows = append(t.Rows, []runtime.Cell{
			word(fmt.Sprint("f", i)).Cell, num(12e6).Cell, ratio(0.999999).Cell, us(24.26 + float64(i)).Cell,
			{Unit: runtime.Picoseconds, Number: 1e8 / 3}, {Unit: runtime.BitsPerSecond, Number: 1.024e9}, {},
		})
	}
	return t
}

func renderTable(t testing.TB, format Format, table *runtime.Table) string {
	t.Helper()
	var b strings.Builder
	if err := WriteTable(&b, format, table); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestLayout(t *testing.T) {
	d := plantDocument()
	d.Experiments[0].Summaries = d.Experiments[0].Summaries[:2]
	d.Experiments[0].Summaries[1].Rows, d.Experiments[0].Summaries[1].Omitted = d.Experiments[0].Summaries[1].Rows[:2], 3
	for _, ending := range []string{"txt", "md", "csv", "json", "tex"} {
		path := "testdata/plant." + ending
		format, _ := FormatOf(path)
		got := render(t, format, d)
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || got != string(want) {
			t.Errorf("%s differs (%v); if that is meant, run with -update:\n%s", path, err, got)
		}
	}
}

func TestFormatOf(t *testing.T) {
	for path, want := range map[string]Format{"a.b/Report.HTML": HTML, "p.svg": SVG, "p.pdf": "", "csv": ""} {
		if got, ok := FormatOf(path); got != want || ok != (want != "") {
			t.Errorf("FormatOf(%s) = %q, %v", path, got, ok)
		}
	}
}

func TestRawRowsAreInBaseUnits(t *testing.T) {
	const numbers = "12000000,0.999999,0.00002426,0.000033333333333333335,1024000000,"
	if got := renderTable(t, CSV, rawTable(1)); got != "flow,sent,delivery,latency_max,latency_mean,throughput,jitter\nf0,"+numbers+"\n" {
		t.Errorf("CSV:\n%s", got)
	}
	var got struct {
		Columns, Units []string
		Rows           []json.RawMessage
	}
	if err := json.Unmarshal([]byte(renderTable(t, JSON, rawTable(2))), &got); err != nil {
		t.Fatal(err)
	}
	if got.Columns[3] != "latency_max" || strings.Join(got.Units, ",") != ",,,s,s,bit/s,s" || string(got.Rows[0]) != `["f0",`+numbers+"null]" {
		t.Errorf("JSON: %s", got)
	}
}

func TestFlowsFitThePage(t *testing.T) {
	s := flowsSummary()
	if got := strings.Count(render(t, Text, documentOf(s)), "camera"); got != 1 {
		t.Errorf("nine columns come in %d parts", got)
	}
	for _, row := range s.Rows[:3] {
		row[4] = within(row[4], ratio(0.00002))
	}
	wide := render(t, Text, documentOf(s))
	if strings.Count(wide, "camera") != 2 || strings.Count(wide, "72.844") != 1 || strings.Count(wide, "3840.0") != 1 {
		t.Errorf("want two parts, with the key in both and each value in one:\n%s", wide)
	}
	for line := range strings.Lines(wide) {
		if width(line)-1 > 100 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestLongTablesLookLikeShortOnes(t *testing.T) {
	for _, s := range []*Summary{flowsSummary(), outageSummary(""), awkwardDocument().Experiments[0].Summaries[0]} {
		g := summaryGrid(s, 0.95)
		table := fitted(g)
		var short, long strings.Builder
		err := errors.Join(buffered(&short, table.write), buffered(&long, func(out *bufio.Writer) error { table.writeBulk(out); return nil }))
		if err != nil || short.String() != long.String() {
			t.Errorf("%v\n%s\n%s", err, &short, &long)
		}
	}
}

func TestVerdicts(t *testing.T) {
	var b strings.Builder
	if err := WriteVerdicts(&b, plantDocument()); err != nil {
		t.Fatal(err)
	}
	failed := sampleVerdicts[1]
	for _, want := range []string{"PASS", "camera.lost = 0", "FAIL", failed.Place, failed.Seen, failed.Where, failed.Repeat, "40 of 150"} {
		if !strings.Contains(b.String(), want) {
			t.Errorf("no %q in\n%s", want, &b)
		}
	}
}

func TestWarningsTravelWithFiles(t *testing.T) {
	for format, want := range map[Format]bool{Text: false, CSV: false, Markdown: true, LaTeX: true, HTML: true, JSON: true} {
		if got := strings.Contains(render(t, format, plantDocument()), "delivered nothing"); got != want {
			t.Errorf("%s holds the warning: %v", format, got)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	d := awkwardDocument()
	d.Experiments[0].Summaries = d.Experiments[0].Summaries[:1]
	for _, format := range []Format{Text, Markdown, LaTeX, HTML, SVG} {
		out := render(t, format, d)
		if strings.ContainsAny(out, "\x1b\x00\u202e") || strings.Contains(out, "two\nlines") {
			t.Errorf("%s holds a control character", format)
		}
	}

	records, err := csv.NewReader(strings.NewReader(render(t, CSV, d))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var document struct {
		Experiments []struct {
			Reports []struct{ Rows [][2]json.RawMessage }
		}
	}
	if err := json.Unmarshal([]byte(render(t, JSON, d)), &document); err != nil {
		t.Fatal(err)
	}
	for i, name := range awkward {
		want := []string{name, fmt.Sprint(i - 1)}
		if 3 <= i && i <= 7 {
			want[0] = "'" + name
		}
		if !reflect.DeepEqual(records[i+1], want) || records[0][0] != "'=1+1" {
			t.Errorf("CSV has %q under %q, want %q", records[i+1], records[0], want)
		}
		var got string
		if err := json.Unmarshal(document.Experiments[0].Reports[0].Rows[i][0], &got); err != nil || got != strings.ToValidUTF8(name, "\ufffd") {
			t.Errorf("JSON has %q, want %q", got, name)
		}
	}

	rows := 0
	for line := range strings.Lines(render(t, Markdown, d)) {
		if bare := strings.NewReplacer(`\\`, "", `\|`, "", `\*`, "", `\_`, "").Replace(line); strings.HasPrefix(line, "|") {
			if rows++; strings.Count(bare, "|") != 3 || strings.ContainsAny(bare, "<*_") {
				t.Errorf("Markdown row %s", line)
			}
		}
	}
	if rows != len(awkward)+2 {
		t.Errorf("Markdown has %d rows", rows)
	}
	if texts := svgTexts(t, render(t, SVG, d)); !strings.Contains(texts, awkward[1]) {
		t.Errorf("SVG has the texts %s", texts)
	}
}

// svgTexts parses an SVG file and returns its text.
func svgTexts(t *testing.T, svg string) string {
	t.Helper()
	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return join("\n", texts...)
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, strings.TrimSpace(string(text)))
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestErrorsAreReturned(t *testing.T) {
	errs := []error{WriteVerdicts(fullDisk{}, plantDocument()), Write(fullDisk{}, SVG, plantDocument())}
	for _, format := range tableFormats {
		errs = append(errs, Write(fullDisk{}, format, plantDocument()), WriteTable(fullDisk{}, format, rawTable(2)))
	}
	for i, err := range errs {
		if !errors.Is(err, errFull) {
			t.Errorf("write %d returned %v", i, err)
		}
	}
	for cure, err := range map[string]error{
		"add `plot line`":       Write(io.Discard, SVG, documentOf(flowsSummary())),
		"check their `where`":   Write(io.Discard, SVG, documentOf(&Summary{Plot: "bar", Columns: heads("n")})),
		"choose another format": WriteTable(io.Discard, SVG, rawTable(1)),
		"the formats are":       Write(io.Discard, "pdf", plantDocument()),
	} {
		if err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("got %v, want %q", err, cure)
		}
	}
}

// TestAnySummaryRenders covers empty tables, missing and infinite values, no keys, only keys, and equal values.
func TestAnySummaryRenders(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	pools := [][]Value{
		{num(0)}, {{}}, {us(5), us(5), {}}, {word("a"), word(""), word("b")}, {num(-3), num(1e-300), num(1e300), num(math.Inf(1)), num(math.NaN())},
		{num(1e-9), num(1e-6), num(1)}, {us(1), ratio(0.5), word("x")}, {within(ratio(1), num(math.NaN())), within(ratio(0.5), ratio(3)), within(ratio(0), num(math.Inf(1)))},
		{num(1e15), num(1e15 + 1)}, {num(-2), num(-2)},
	}
	for range 150 {
		s := &Summary{Plot: []string{"line", "bar", "box", "heatmap"}[random.IntN(4)], Columns: make([]Column, 1+random.IntN(4)), Rows: make([][]Value, random.IntN(5))}
		s.Keys = random.IntN(len(s.Columns) + 1)
		for c := range s.Columns {
			if c >= s.Keys && random.IntN(2) == 0 {
				s.Columns[c].Across = num(float64(c)).Cell
			}
			pool := pools[random.IntN(len(pools))]
			for r := range s.Rows {
				s.Rows[r] = append(s.Rows[r], pool[random.IntN(len(pool))])
			}
		}
		for _, format := range tableFormats {
			out := render(t, format, documentOf(s))
			if format == JSON && !json.Valid([]byte(out)) || format == HTML && (strings.Contains(out, ",NaN") || strings.Contains(out, "NaN,") && !strings.Contains(out, ">NaN")) {
				t.Fatalf("%+v in %s:\n%s", s, format, out)
			}
		}
	}
}

func BenchmarkWriteTable(b *testing.B) {
	table := rawTable(100_000)
	for _, format := range tableFormats {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				if err := WriteTable(io.Discard, format, table); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
