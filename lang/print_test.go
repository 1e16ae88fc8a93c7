package lang

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/netrial/netrial/lang/internal/treetest"
)

type failer interface{ Fatalf(string, ...any) }

func checkPrint(t failer, tree *File) {
	text := Print(tree)
	if got, want := treetest.DumpBare(mustParse(t, text)), treetest.DumpBare(tree); got != want {
		t.Fatalf("%s\nreads back as\n%s\nwant\n%s", text, got, want)
	}
	if formatted := mustFormat(t, text); formatted != text {
		t.Fatalf("Print wrote\n%s\nwhich Format changes to\n%s", text, formatted)
	}
}

func TestPrintKeepsEveryKindOfStatement(t *testing.T) {
	for _, text := range testFiles(t, "valid/*.net") {
		checkPrint(t, mustParse(t, text))
	}
}

func TestPrintLayout(t *testing.T) {
	entry := "{ open = [0, 1, 2, 3, 4, 5, 6]; length = 100us }"
	want := `channel C extends Eth1G { delay = 1us }

// Documented.
network N {
    node a, b: Host
    for h in hosts { h <--> C <--> sw }
    use Gates on a {
        entries = [
            ` + strings.Repeat(entry+",\n            ", 2) + entry + `
        ]
    }
    at 1s fail a
}
`
	if got := Print(mustParse(t, strings.ReplaceAll(want, "    ", ""))); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestPrintQuotesWhatIsNoName(t *testing.T) {
	odd := &Name{Text: "sw-1 \"é\"\r"}
	want := `"sw-1 \"é\"\u000d"["sw-1 \"é\"\u000d"]`
	if got := PrintExpr(&Dot{X: odd, Name: odd}); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func drawExpr(t *rapid.T, height int) Expr {
	name := func() *Name {
		return &Name{Text: rapid.SampledFrom([]string{"a", "link", "in", "to", "s", "größe"}).Draw(t, "name")}
	}
	inner := func() Expr { return drawExpr(t, height-1) }
	switch rapid.IntRange(0, min(2+12*height, 14)).Draw(t, "kind") {
	case 0:
		return name()
	case 1:
		return &Number{Digits: "1.5", Unit: rapid.SampledFrom([]string{"", "%", "ms"}).Draw(t, "unit")}
	case 2:
		return &String{Value: rapid.String().Draw(t, "text")}
	case 3, 4:
		return &Unary{Op: rapid.SampledFrom([]string{"-", "not"}).Draw(t, "sign"), X: inner()}
	case 5:
		return &Conditional{If: inner(), Then: inner(), Else: inner()}
	case 6:
		return &Call{Func: name(), Args: []Expr{inner(), &List{Items: []Expr{inner()}}}}
	case 7:
		return &Index{X: inner(), At: inner()}
	case 8:
		return &Dot{X: inner(), Name: name()}
	case 9:
		return &Record{Keys: []*Name{name()}, Values: []Expr{inner()}}
	}
	operators := slices.DeleteFunc(slices.Sorted(maps.Keys(precedence)), func(op string) bool { return op == "||" || op == "&&" })
	return &Binary{Op: rapid.SampledFrom(operators).Draw(t, "operator"), X: inner(), Y: inner()}
}

func TestPrintedExpressionsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := drawExpr(t, 4)
		checkPrint(t, &File{Body: []Stmt{
			&Bind{Kind: "let", Name: &Name{Text: "x"}, Value: x},
			&Link{Name: &Name{Text: "l"}, A: x, Type: &Name{Text: "C"}, B: x},
			&Set{Target: x, Value: x},
		}})
	})
}
