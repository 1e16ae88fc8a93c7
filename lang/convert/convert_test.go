package convert_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/lang/convert"
)

var update = flag.Bool("update", false, "rewrite want.net in the test archives")

// archives loads testdata's archives: each holds input files and, last, the output want.net.
func archives(t testing.TB) map[string]*txtar.Archive {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no archives in testdata")
	}
	all := map[string]*txtar.Archive{}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all[path] = archive
	}
	return all
}

func inputs(archive *txtar.Archive) []*lang.Source {
	var sources []*lang.Source
	for _, file := range archive.Files {
		if file.Name != "want.net" {
			sources = append(sources, &lang.Source{Name: file.Name, Text: string(file.Data)})
		}
	}
	return sources
}

// mustParse checks that an output reads back as exactly the statements that were written.
func mustParse(t *testing.T, text string) {
	t.Helper()
	source, err := lang.Decode("out.net", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	file, err := lang.Parse(source, lang.Limits{Nesting: 5000})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if !strings.HasSuffix(text, "\n\n"+lang.Print(file)) {
		t.Fatalf("the output reads back as something else:\n%s\n%s", text, lang.Print(file))
	}
}

func TestArchives(t *testing.T) {
	for path, archive := range archives(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			sources := inputs(archive)
			result, err := convert.Import(sources, convert.Options{})
			if err != nil {
				t.Fatal(err)
			}
			mustParse(t, result.Text)
			if *update {
				archive.Files = append(archive.Files[:len(sources)], txtar.File{Name: "want.net", Data: []byte(result.Text)})
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if want := string(archive.Files[len(archive.Files)-1].Data); result.Text != want {
				t.Errorf("got\n%s\nwant\n%s", result.Text, want)
			}
		})
	}
}

// Each file of the archive is refused with the message on its first line.
func TestFaults(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/faults.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range archive.Files {
		want, text, _ := strings.Cut(string(file.Data), "\n")
		_, err := convert.Import([]*lang.Source{{Name: file.Name, Text: text}}, convert.Options{})
		if err == nil || !strings.HasPrefix(err.Error(), file.Name+":"+want) {
			t.Errorf("%s: got %v\nwant %s", file.Name, err, want)
		}
	}
}

func TestMatrixLayoutsAgree(t *testing.T) {
	const want = "n0 <--> Eth1G <--> n1\n    n1 <--> Eth10M <--> n2\n}"
	for layout, text := range map[string]string{
		"bare":         "0,Eth1G,0\nEth1G,0,Eth10M\n0,Eth10M,0\n",
		"blanks":       "# a line\n0     Eth1G  0\nEth1G 0      Eth10M\n0     Eth10M 0\n",
		"empty cells":  ",Eth1G,\nEth1G,,Eth10M\n,Eth10M,\n",
		"upper":        "0,Eth1G,0\n0,0,Eth10M\n0,0,0\n",
		"above":        "n0,n1,n2\n0,Eth1G,0\nEth1G,0,Eth10M\n0,Eth10M,0\n",
		"beside":       "n0,0,Eth1G,0\nn1,Eth1G,0,Eth10M\nn2,0,Eth10M,0\n",
		"both":         ",n0,n1,n2,,\nn0,0,Eth1G,0,,\nn1,Eth1G,0,Eth10M,,\nn2,0,Eth10M,0,,\n",
		"corner":       "from;n0;n1;n2\nn0;-;1G;\nn1;;-;10 Mbit/s\nn2;;;-\n",
		"no corner":    "   n0 n1 n2\nn0 0 Eth1G 0\nn1 Eth1G 0 Eth10M\nn2 0 Eth10M 0\n",
		"nested lists": `[[0, "Eth1G", 0], ["Eth1G", 0, "Eth10M"], [null, "Eth10M", 0]]`,
	} {
		result, err := convert.Import([]*lang.Source{{Name: "m.txt", Text: text}}, convert.Options{})
		if err != nil {
			t.Errorf("%s: %v", layout, err)
		} else if !strings.Contains(result.Text, want) || strings.Count(result.Text, "<-->") != 4 {
			t.Errorf("%s: got\n%s", layout, result.Text)
		}
	}
}

func TestFromOverridesDetection(t *testing.T) {
	table := []*lang.Source{{Name: "t.ned", Text: "from,to,size\nx,y,5\n"}}
	result, err := convert.Import(table, convert.Options{From: "edges"})
	if err != nil || !slices.ContainsFunc(result.Skipped, func(d *lang.Diagnostic) bool { return d.Warning && d.Message == `left out "size" of a link` }) {
		t.Errorf("got %v, %v", result, err)
	}
	if _, err := convert.Import(table, convert.Options{From: "dot"}); err == nil || !strings.Contains(err.Error(), "graphml") {
		t.Errorf("an unknown format gave %v", err)
	}
}

func TestDeepInputIsRefused(t *testing.T) {
	const depth = 20_000
	for name, text := range map[string]string{
		"a.graphml": strings.Repeat("<a>", depth),
		"a.json":    strings.Repeat("[", depth),
		"a.ned":     "network N { connections: " + strings.Repeat("if true {", depth),
	} {
		if _, err := convert.Import([]*lang.Source{{Name: name, Text: text}}, convert.Options{}); err == nil || !strings.Contains(err.Error(), "--max-nesting") {
			t.Errorf("%s: got %.200v", name, err)
		}
	}
}

func fuzz(f *testing.F, format string, endings ...string) {
	for _, archive := range archives(f) {
		for _, source := range inputs(archive) {
			if slices.Contains(endings, filepath.Ext(source.Name)) {
				f.Add([]byte(source.Text))
			}
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := lang.Decode("input", data)
		if err != nil {
			return
		}
		result, err := convert.Import([]*lang.Source{source}, convert.Options{From: format})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "input:") {
				t.Fatalf("a fault has no place: %v", err)
			}
			return
		}
		_ = result.Skipped.Error() // every span must lie in the file
		mustParse(t, result.Text)
	})
}

func FuzzTables(f *testing.F)  { fuzz(f, "csv", ".csv") }
func FuzzMatrix(f *testing.F)  { fuzz(f, "matrix", ".csv") }
func FuzzJSON(f *testing.F)    { fuzz(f, "json", ".json", ".top", ".pat") }
func FuzzGraphML(f *testing.F) { fuzz(f, "graphml", ".graphml") }
func FuzzNED(f *testing.F)     { fuzz(f, "ned", ".ned") }
