package lang

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

func parseData(source *Source) (Expr, error) {
	if filepath.Ext(source.Name) == ".json" {
		return ParseJSON(source, Limits{})
	}
	return ParseCSV(source)
}

// dataFiles returns the files of testdata/data.txt, each with what its first line expects of the rest.
func dataFiles(t testing.TB) map[*Source]string {
	archive, err := txtar.ParseFile("testdata/data.txt")
	if err != nil {
		t.Fatal(err)
	}
	files := map[*Source]string{}
	for _, file := range archive.Files {
		want, text, _ := strings.Cut(string(file.Data), "\n")
		files[&Source{Name: file.Name, Text: text}] = want
	}
	return files
}

func TestDataFiles(t *testing.T) {
	for source, want := range dataFiles(t) {
		value, err := parseData(source)
		if err != nil && !strings.HasPrefix(err.Error(), source.Name+":"+want) || err == nil && PrintExpr(value) != want {
			t.Errorf("%s: got %s %v\nwant %s", source.Name, PrintExpr(value), err, want)
		}
	}
}

func TestCellsKeepTheirWrittenText(t *testing.T) {
	table, err := ParseCSV(&Source{Text: "a;b;c;d\n 007 ; \"1,5 ms\" ;TRUE;-1e3\n"})
	if err != nil {
		t.Fatal(err)
	}
	row := table.(*List).Items[0].(*Record)
	if got := joined(row.Values, func(x Expr) string { return x.Where().Text() }, "|"); got != "007|1,5 ms|TRUE|-1e3" || !row.Loose {
		t.Errorf("got %s, loose %v", got, row.Loose)
	}
}

func fuzzData(f *testing.F, name string, check func(t *testing.T, text string, err error)) {
	for source := range dataFiles(f) {
		if filepath.Ext(source.Name) == filepath.Ext(name) {
			f.Add([]byte(source.Text))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := Decode(name, data)
		if err != nil {
			return
		}
		value, err := parseData(source)
		if check(t, source.Text, err); err != nil {
			if !strings.HasPrefix(err.Error(), name+":") {
				t.Fatalf("a fault has no place: %v", err)
			}
			return
		}
		// Whatever is read is a literal of the language.
		if _, err := Parse(&Source{Text: "let x = " + PrintExpr(value)}, Limits{Nesting: 2000}); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzParseCSV(f *testing.F) { fuzzData(f, "f.csv", func(*testing.T, string, error) {}) }

func FuzzParseJSON(f *testing.F) {
	fuzzData(f, "f.json", func(t *testing.T, text string, err error) {
		stricter := err != nil && (strings.Contains(err.Error(), "already given") || strings.Contains(err.Error(), "--max-nesting"))
		if !stricter && json.Valid([]byte(text)) != (err == nil) {
			t.Fatalf("encoding/json disagrees: %v", err)
		}
	})
}
