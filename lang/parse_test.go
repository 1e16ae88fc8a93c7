package lang

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/netrial/netrial/lang/internal/treetest"
)

func mustParse(t failer, text string) *File {
	tree, err := Parse(&Source{Name: "test.net", Text: text}, Limits{})
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return tree
}

// testFiles returns the text of each file under testdata that matches, by path.
func testFiles(t testing.TB, pattern string) map[string]string {
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	if len(paths) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	texts := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.ToSlash(path)] = string(data)
	}
	return texts
}

// A faulty line ends in "// error: MESSAGE => CURE", each a part of the real one. No other line may have an error.
func TestSyntaxErrors(t *testing.T) {
	for path, text := range testFiles(t, "errors/*.net") {
		wanted := map[int]string{}
		for i, line := range strings.Split(text, "\n") {
			if _, want, ok := strings.Cut(line, "// error: "); ok {
				wanted[i+1] = want
			}
		}
		_, err := Parse(&Source{Name: path, Text: text}, Limits{})
		var faults Diagnostics
		errors.As(err, &faults)
		for _, fault := range faults {
			line, _ := fault.Span.Position()
			message, cure, ok := strings.Cut(wanted[line], " => ")
			if !ok || !strings.Contains(fault.Message, message) || !strings.Contains(fault.Cure, cure) {
				t.Errorf("unwanted error:\n%v", fault)
			}
			delete(wanted, line)
		}
		for line, want := range wanted {
			t.Errorf("%s:%d: missing error: %s", path, line, want)
		}
	}
}

func TestDiagnosticUnderlinesByCharacter(t *testing.T) {
	_, err := Parse(&Source{Name: "a.net", Text: "\r\n\tgröße = 1Mbit/s\r\n"}, Limits{})
	want := "a.net:2:11: error: unknown unit Mbit/s\n" +
		"    2 |  größe = 1Mbit/s\n" +
		"      |           ^^^^^^\n" +
		"      = write Mbps"
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestFaultCostsOneStatement(t *testing.T) {
	tree, err := Parse(&Source{Text: "network N { a = 1; b = = 2; c = 3 }"}, Limits{})
	if got := Print(tree); err == nil || got != "network N { a = 1; c = 3 }\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestCommentDoesNotSwallowLinesEndedByCarriageReturns(t *testing.T) {
	if _, err := Parse(&Source{Text: "// note\rexpect a == 1\r"}, Limits{}); err == nil {
		t.Error("the expectation vanished into the comment")
	}
}

func TestSpellingsThatMeanTheSame(t *testing.T) {
	for _, pair := range [][2]string{
		{"x = a ? b : c ? d : e", "x = a ? b : (c ? d : e)"},
		{"x = a or b and not c == d ? 1 : 2", "x = (a or (b and (not (c == d)))) ? 1 : 2"},
		{"x = a || b && !c", "x = a or b and not c"},
		{"x = a in b -> c..d + e * -f ^ g.h", "x = a in (b -> (c..(d + (e * (-(f ^ (g.h)))))))"},
		{"x = 1 - 2 - 3 / 4 % 5", "x = (1 - 2) - ((3 / 4) % 5)"},
		{"x = 2 ^ 3 ^ -4 * 5", "x = (2 ^ (3 ^ (-4))) * 5"},
		{"x = 200 us + 1_000", "x = 200us + 1000"},
		{"x = [7%2, 7%n, 7%_n, 7%(2), 7 %2]", "x = [7 % 2, 7 % n, 7 % _n, 7 % 2, 7 % 2]"},
		{"x = 75%-1", "x = (75%) - 1"},
		{"x = 1..2", "x = 1 .. 2"},
		{"x = 1500b/speed", "x = 1500b / speed"},
		{"x = (1\n+ 2) *\n3\ny = [\n1\n,2,\n]", "x = (1 + 2) * 3; y = [1, 2]"},
		{"x = [{ a = 1\nb = 2 }]", "x = [{ a = 1; b = 2 }]"},
		{"x = a and\nb.in\ny = 1", "x = a and b.in; y = 1"},
		{"node a,\nb: T\n{\n}", "node a, b: T"},
		{"if a {}\n// why\n\nelse { x = 1 } y = 2", "if a {} else { x = 1 }; y = 2"},
		{"if a {}\nelse = 1", "if a {}; else = 1"},
		{"if { a = 1 }.a == b { x = 1 }", "if ({ a = 1 }).a == b { x = 1 }"},
		{"x = 1 /*\n*/ y = /* */ 2", "x = 1; y = 2"},
		{"param a: int?\nparam b: { c: int?\nd: int }", "param a: int?; param b: { c: int?; d: int }"},
		{"stop = 1; link.a = 2; port[0] = 3; node <--> C <--> b", "(stop) = 1; (link).a = 2; (port)[0] = 3; (node) <--> C <--> b"},
		{"fail [a]", "fail ([a])"},
		{"for in in or { and = in in or }", "for in in (or) { (and) = (in) in (or) }"},
	} {
		if a, b := treetest.DumpBare(mustParse(t, pair[0])), treetest.DumpBare(mustParse(t, pair[1])); a != b {
			t.Errorf("%q is read as\n%s\nbut %q as\n%s", pair[0], a, pair[1], b)
		}
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string][2]string{
		"0x88E3": {"0x88E3", ""}, "0x1_B": {"0x1B", ""}, "1_000": {"1000", ""}, "2.5e-3": {"2.5e-3", ""}, "1e3ms": {"1e3", "ms"},
		"75%": {"75", "%"}, "50ppm": {"50", "ppm"}, "12.5 µs": {"12.5", "µs"}, "0B": {"0", "B"}, "2min": {"2", "min"},
	} {
		got := mustParse(t, "x = "+text).Body[0].(*Assign).Value.(*Number)
		if [2]string{got.Digits, got.Unit} != want || got.Text() != text {
			t.Errorf("%s is read as %q %q", text, got.Digits, got.Unit)
		}
	}
}

func TestDocumentation(t *testing.T) {
	for text, want := range map[string]string{
		"// one\n// two\nparam a: int":         "one\ntwo",
		"/**\n * one\n * two\n */\nnetwork N":  "one\ntwo",
		"// apart\n\nparam a: int":             "",
		"x = 1 // of x\nparam a: int":          "",
		"// one\r\nvolatile param a: int // x": "one",
	} {
		body := mustParse(t, text).Body
		if got := layoutOf(body[len(body)-1]).doc; got != want {
			t.Errorf("%q is documented as %q, want %q", text, got, want)
		}
	}
}

// Statements of one shape share a match, which must not leak one's spellings into another.
func TestStatementsOfOneShapeKeepTheirSpellings(t *testing.T) {
	const form = "param @: { @: @[#] } | \"@\" | type @ = { @ = @(#).@ }\nfor @ in @ { column \"@\" = #ms as @ }\n"
	var both []Stmt
	var texts string
	for _, fill := range []*strings.Replacer{strings.NewReplacer("@", "a", "#", "1"), strings.NewReplacer("@", "b", "#", "2")} {
		text := fill.Replace(form)
		both, texts = append(both, mustParse(t, text).Body...), texts+text
	}
	if got, want := treetest.Dump(mustParse(t, texts).Body), treetest.Dump(both); got != want {
		t.Errorf("together they are read as\n%s\nbut one by one as\n%s", got, want)
	}
}

func TestDeepInputIsRefused(t *testing.T) {
	const n = 1_000_000
	many := strings.Repeat
	for name, text := range map[string]string{
		"parentheses":  "x = " + many("(", n) + "1" + many(")", n),
		"minuses":      "x = " + many("-", n) + "1",
		"sum":          "x = 1" + many("+1", n),
		"powers":       "x = 1" + many("^1", 20_000),
		"dots":         "x = a" + many(".b", 20_000),
		"indexes":      "x = a" + many("[1, 2]", 20_000),
		"else if":      "if a {}" + many("\nelse if a { x = 1; y = 2 }", 20_000),
		"conditionals": "x = " + many("a ? b : ", 20_000) + "c",
		"blocks":       many("if a {", 501) + many("}", 501),
		"types":        "param a: " + many("[", 501) + "int" + many("]", 501),
		"sums in sums": "x = " + many("f(", 100) + "1" + many(many("+1", 200)+", 2)", 100),
	} {
		if _, err := Parse(&Source{Text: text}, Limits{}); err == nil || !strings.Contains(err.Error(), "--max-nesting") {
			t.Errorf("%s: got %.200v", name, err)
		}
	}
}

func TestLimitsAreExactAndLeaveWideInputAlone(t *testing.T) {
	for _, c := range []struct {
		text   string
		limits Limits
		ok     bool
	}{
		{"x = " + strings.Repeat("(", 500) + "1" + strings.Repeat(")", 500), Limits{}, true},
		{"x = (((1)))", Limits{Nesting: 3}, true},
		{"x = (((1)))", Limits{Nesting: 2}, false},
		{"x = 1" + strings.Repeat("+1", 4000), Limits{}, true},
		{"x = [" + strings.Repeat("1+1,", 100) + "]" + strings.Repeat("; y = 1", 100), Limits{Nesting: 1}, true},
		{"x = 1", Limits{FileSize: 5}, true},
		{"x = 1", Limits{FileSize: 4}, false},
		{strings.Repeat(";", 1<<17), Limits{FileSize: 1 << 20}, true},
		{strings.Repeat(";", 1<<17+1), Limits{FileSize: 1 << 20}, false},
	} {
		if _, err := Parse(&Source{Text: c.text}, c.limits); (err == nil) != c.ok {
			t.Errorf("%.30s with %+v: got %v", c.text, c.limits, err)
		}
	}
}

// depth counts the nodes on the longest path of a tree.
func depth(v reflect.Value) (deepest int) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return depth(v.Elem())
	case reflect.Slice:
		for _, item := range v.Seq2() {
			deepest = max(deepest, depth(item))
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Name != "Span" {
				deepest = max(deepest, depth(value))
			}
		}
		deepest++
	}
	return deepest
}

func addSeeds(f *testing.F) {
	f.Add("#")
	for _, text := range testFiles(f, "*/*.net") {
		for line := range strings.Lines(text) {
			code, _, _ := strings.Cut(line, "// error")
			f.Add(strings.TrimSpace(code))
		}
	}
}

func FuzzParse(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) {
		limits := Limits{Nesting: 4}
		tree, err := Parse(&Source{Text: text}, limits)
		if got := depth(reflect.ValueOf(tree.Body)); got > limits.Nesting*tokensPerLevel {
			t.Fatalf("the tree is %d deep", got)
		}
		if err != nil {
			if !strings.Contains(err.Error(), "\n      = ") {
				t.Fatalf("no cure in %v", err)
			}
			return
		}
		// Parse feeds the grammar piecemeal; the whole file must follow grammar.ebnf as well.
		raw, _ := scan(&Source{Text: text}, Limits{})
		tokens, _ := splitStatements(&Source{Text: text}, raw, limits)
		if whole := matchGrammar(tokens); len(whole.statements) != len(tree.Body) {
			t.Fatalf("the grammar finds %d statements, Parse %d", len(whole.statements), len(tree.Body))
		}
		checkPrint(t, tree)
	})
}
