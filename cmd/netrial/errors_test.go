package main

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
)

var wanted = regexp.MustCompile(`// (error|warning): (.*)`)

// TestErrors compiles the programs in testdata/errors, which lines of --- separate. A line that ends in
// `// error: PATTERN` or `// warning: PATTERN` must get such a diagnostic, and no other line may get any.
// The pattern is a regular expression, and sees "message = cure".
func TestErrors(t *testing.T) {
	paths, err := filepath.Glob("testdata/errors/*.net")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			above := ""
			for chunk := range strings.SplitSeq(string(text), "\n---\n") {
				checkDiagnostics(t, &lang.Source{Name: path, Text: above + chunk})
				above += strings.Repeat("\n", strings.Count(chunk, "\n")+2)
			}
		})
	}
}

func diagnose(t *testing.T, source *lang.Source) (got lang.Diagnostics) {
	file, err := lang.Parse(source, lang.Limits{})
	if err == nil {
		var program *compiler.Program
		if program, err = compiler.Compile(file, compiler.Options{}); err == nil {
			return program.Warnings
		}
	}
	if !errors.As(err, &got) {
		t.Fatalf("not a diagnostic: %v", err)
	}
	return got
}

func checkDiagnostics(t *testing.T, source *lang.Source) {
	got := diagnose(t, source)
	for i, line := range strings.Split(source.Text, "\n") {
		want := wanted.FindStringSubmatch(line)
		if want == nil {
			continue
		}
		pattern := regexp.MustCompile(want[2])
		found := slices.IndexFunc(got, func(d *lang.Diagnostic) bool {
			at, _ := d.Span.Position()
			return at == i+1 && d.Warning == (want[1] == "warning") && d.Cure != "" && pattern.MatchString(d.Message+" = "+d.Cure)
		})
		if found < 0 {
			t.Errorf("%s:%d: missing %s", source.Name, i+1, want[0])
			continue
		}
		got = slices.Delete(got, found, found+1)
	}
	for _, d := range got {
		t.Errorf("unexpected %v", d)
	}
}
