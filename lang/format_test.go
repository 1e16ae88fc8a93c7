package lang

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/netrial/netrial/lang/internal/treetest"
)

func mustFormat(t failer, text string) string {
	formatted, err := Format(&Source{Name: "test.net", Text: text}, Limits{})
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return formatted
}

func commentsIn(text string) []string {
	tokens, _ := scan(&Source{Text: text}, Limits{})
	tokens = slices.DeleteFunc(tokens, func(t token) bool { return t.kind != tokenComment })
	return each(tokens, func(t token) string { return strings.Join(strings.Fields(t.text), " ") })
}

// checkFormat checks the promises of Format on a text that parses.
func checkFormat(t failer, text string) {
	formatted := mustFormat(t, text)
	if got, want := treetest.Dump(mustParse(t, formatted)), treetest.Dump(mustParse(t, text)); got != want {
		t.Fatalf("%q became\n%q, which means\n%s\nand not\n%s", text, formatted, got, want)
	}
	if got, want := commentsIn(formatted), commentsIn(text); !slices.Equal(got, want) {
		t.Fatalf("the comments %q became %q", want, got)
	}
	if again := mustFormat(t, formatted); again != formatted {
		t.Fatalf("formatting again changes\n%q to\n%q", formatted, again)
	}
}

func TestFormatLayout(t *testing.T) {
	files := testFiles(t, "format/*")
	untidy, want := files["testdata/format/untidy.net"], files["testdata/format/untidy.golden"]
	for _, text := range []string{untidy, "\uFEFF" + strings.ReplaceAll(untidy, "\n", "\r\n")} {
		if got := mustFormat(t, text); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	for path, tidy := range testFiles(t, "valid/*.net") {
		if got := mustFormat(t, tidy); got != tidy {
			t.Errorf("%s became\n%s", path, got)
		}
	}
}

func TestFormatRefusesWhatDoesNotParse(t *testing.T) {
	if text, err := Format(&Source{Text: "node a Host"}, Limits{}); err == nil || text != "" {
		t.Errorf("got %q, %v", text, err)
	}
}

// Each step changes the gap before one token, and is kept if the file still parses.
func TestFormatKeepsMeaningUnderAnyLayout(t *testing.T) {
	everything := testFiles(t, "valid/everything.net")["testdata/valid/everything.net"]
	declarations := strings.Split(everything, "\n\n")
	gaps := rapid.SampledFrom([]string{"", " \t", "\n", "\r\n\n\n", ";", ";\n", "/* c */", "/* c \n */", " // c\n", "\n// c\n"})
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom(declarations).Draw(t, "declaration")
		for range 6 {
			tokens, _ := scan(&Source{Text: text}, Limits{})
			i := rapid.IntRange(1, len(tokens)-1).Draw(t, "token")
			changed := text[:tokens[i-1].end] + gaps.Draw(t, "gap") + text[tokens[i].start:]
			if tree, err := Parse(&Source{Text: changed}, Limits{}); err == nil && len(tree.Body) > 0 {
				text = changed
			}
		}
		checkFormat(t, text)
	})
}

func FuzzFormat(f *testing.F) {
	addSeeds(f)
	f.Add("// a\nparam a: int; // b\n/* c\n*/ ; network N {\n\n// d\n}")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse(&Source{Text: text}, Limits{}); err == nil {
			checkFormat(t, text)
		}
	})
}
