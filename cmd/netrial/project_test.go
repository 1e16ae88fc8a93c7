package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/compiler/reference"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime/report"
)

const (
	root   = "../.."
	module = "github.com/netrial/netrial/"
)

// files returns the project's files with an ending, as paths from its root.
func files(t *testing.T, ending string) (paths []string) {
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "testdata" || path != "." && strings.HasPrefix(entry.Name(), ".")) {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ending) {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("no %s files: %v", ending, err)
	}
	return paths
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestImportDirections(t *testing.T) {
	mayImport := map[string][]string{"stdlib": {"runtime"}, "compiler": {"lang", "runtime", "stdlib"}}
	for _, path := range files(t, ".go") {
		folder, _, _ := strings.Cut(path, "/")
		if folder == "cmd" || folder == "examples" || strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, read(t, path), parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			name, _ := strconv.Unquote(spec.Path.Value) // it has parsed
			name, ours := strings.CutPrefix(name, module)
			if other, _, _ := strings.Cut(name, "/"); ours && other != folder && !slices.Contains(mayImport[folder], other) {
				t.Errorf("%s imports %s", path, name)
			}
		}
	}
}

func TestLibraryAndExamplesAreFormatted(t *testing.T) {
	for _, path := range files(t, ".net") {
		source := &lang.Source{Name: path, Text: read(t, path)}
		if text, err := lang.Format(source, lang.Limits{}); err != nil || text != source.Text {
			t.Errorf("run netrial fmt -w %s (%v)", path, err)
		}
	}
}

func TestExamplesCompile(t *testing.T) {
	for _, path := range files(t, ".net") {
		if strings.HasPrefix(path, "examples/") {
			t.Run(filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				program, err := compiler.Load(filepath.Join(root, path), compiler.Options{})
				if err != nil {
					t.Fatal(err)
				}
				if len(program.Experiments) == 0 || len(program.Warnings) > 0 {
					t.Errorf("%d experiments; warnings: %v", len(program.Experiments), program.Warnings)
				}
			})
		}
	}
}

var (
	listing = regexp.MustCompile("(?s)```net\n(.*?)```(?:\n\n`netrial run ([^`]*)` answers:\n\n```text\n(.*?)```)?")
	docLink = regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
)

func TestDocs(t *testing.T) {
	for _, path := range files(t, ".md") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			text := read(t, path)
			for _, match := range listing.FindAllStringSubmatch(text, -1) {
				outcome := nettest.Run(t, match[1])
				if file, shown := match[2], match[3]; shown != "" {
					var printed strings.Builder
					document := &report.Document{File: file, Version: compiler.Version, Experiments: []*report.Experiment{outcome.Report}}
					if err := report.Write(&printed, report.Text, document); err != nil || printed.String() != shown {
						t.Errorf("%s prints (%v)\n%s", file, err, &printed)
					}
				}
			}
			for _, match := range docLink.FindAllStringSubmatch(text, -1) {
				if _, err := os.Stat(filepath.Join(root, filepath.Dir(path), match[1])); err != nil {
					t.Errorf("broken link to %s", match[1])
				}
			}
		})
	}
}

func TestLibraryReferenceIsCurrent(t *testing.T) {
	if read(t, "docs/library.md") != reference.Markdown() {
		t.Error("run: go run ./cmd/netrial doc --markdown > docs/library.md")
	}
}
