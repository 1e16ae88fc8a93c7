package lang

import (
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTextMateGrammarHasTheParsersWords(t *testing.T) {
	data, err := os.ReadFile("../docs/editors/netrial.tmLanguage.json")
	if err != nil {
		t.Fatal(err)
	}
	var grammar struct {
		Repository map[string]struct{ Match string }
	}
	if err := json.Unmarshal(data, &grammar); err != nil {
		t.Fatal(err)
	}
	// Each of these rules lists its words in one group: (?:this|that).
	wordList := regexp.MustCompile(`\(\?:([\pL|]+)\)`)
	check := func(want []string, rules ...string) {
		var got []string
		for _, rule := range rules {
			if list := wordList.FindStringSubmatch(grammar.Repository[rule].Match); list != nil {
				got = append(got, strings.Split(list[1], "|")...)
			}
		}
		distinct := func(words []string) []string { return slices.Compact(slices.Sorted(slices.Values(words))) }
		if got, want := distinct(got), distinct(want); !slices.Equal(got, want) {
			t.Errorf("the rules %v have\n%v\nbut the parser has\n%v", rules, got, want)
		}
	}
	check(slices.Collect(maps.Keys(statementForms)), "keyword")
	check(slices.AppendSeq(slices.Collect(maps.Keys(grammarWords())), maps.Keys(wordOperators)), "keyword", "connective", "word-operator")
	unitNames := each(units, func(u Unit) string { return u.Name })
	check(slices.DeleteFunc(unitNames, func(name string) bool { return !isWord(name) }), "number")
}
