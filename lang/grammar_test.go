package lang

import (
	"os"
	"testing"

	"github.com/alecthomas/participle/v2/ebnf"
)

func TestGrammarFileEqualsParser(t *testing.T) {
	text, err := os.ReadFile("../grammar.ebnf")
	if err != nil {
		t.Fatal(err)
	}
	written, err := ebnf.ParseString(string(text))
	if err != nil {
		t.Fatal(err)
	}
	actual, err := ebnf.ParseString(fileParser().String())
	if err != nil {
		t.Fatal(err)
	}
	if written.String() != actual.String() {
		t.Errorf("grammar.ebnf differs from the parser, whose rules are:\n%s", fileParser().String())
	}
}
