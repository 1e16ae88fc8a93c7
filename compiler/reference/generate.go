package reference

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

const demonstration = `
experiment Across on %s {
    duration = 100ms
    flow control: Periodic from host[0] to host[len(host) - 1] { size = 128B; every = 1ms }
    expect control.lost == 0
}
`

var familyKey = strings.NewReplacer("-", "", "_", "", " ", "")

func findFamily(family string) (*model.Type, error) {
	key := strings.ToLower(familyKey.Replace(family))
	if alias, ok := map[string]string{"random": "randomgraph", "mesh": "fullmesh"}[key]; ok {
		key = alias
	}
	var names []string
	for _, t := range model.Library().Types {
		if name := strings.ToLower(t.Name.Text); t.Base != nil && t.Is("Topology") {
			if names = append(names, name); name == key {
				return t, nil
			}
		}
	}
	return nil, fmt.Errorf("there is no topology %s\n      = %s", family, eval.Suggest(key, names, "there are"))
}

// Generate returns a runnable file that spells out one of the library's topologies, with some parameters' defaults replaced.
func Generate(family string, values map[string]string) (string, error) {
	t, err := findFamily(family)
	if err != nil {
		return "", err
	}
	var names []string
	for _, p := range t.Params {
		names = append(names, p.Name.Text)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if t.Param(name) == nil {
			return "", fmt.Errorf("%s has no parameter %s\n      = %s", t, name, eval.Suggest(name, names, "it has"))
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "// %s\nnetwork %s {\n", prose(t.Doc), t)
	for _, p := range ownFirst(t) {
		value, given := values[p.Name.Text]
		if !given {
			value = defaultText(p)
		} else if value, err = oneValue(p.Name.Text, value); err != nil {
			return "", err
		}
		fmt.Fprintf(&text, "// %s\nparam %s: %s = %s\n", prose(p.Doc), p.Name.Text, model.TypeText(p.Type), value)
	}
	for _, base := range t.Lineage() {
		first := slices.IndexFunc(base.Body, func(s lang.Stmt) bool {
			_, declares := s.(*lang.Param)
			_, overrides := s.(*lang.Assign)
			return !declares && !overrides
		})
		if first >= 0 {
			fmt.Fprintf(&text, "\n%s\n", base.Source.Text[base.Body[first].Where().Start:base.Body[len(base.Body)-1].Where().End])
		}
	}
	fmt.Fprintf(&text, "}\n"+demonstration, t)
	result, err := checked(text.String())
	if faults, ok := errors.AsType[lang.Diagnostics](err); ok {
		return "", unbuildable(t, values, faults[0])
	}
	return result, err
}

// unbuildable puts a fault in terms of the values given, since the text that it lies in is never shown.
func unbuildable(t *model.Type, values map[string]string, fault *lang.Diagnostic) error {
	var given []string
	cure := ""
	for _, name := range slices.Sorted(maps.Keys(values)) {
		given = append(given, name+" = "+values[name])
		cure += fmt.Sprintf("\n      = %s: %s", name, prose(t.Param(name).Doc))
	}
	if slices.Contains(slices.Collect(maps.Values(values)), fault.Span.Text()) {
		cure = "\n      = " + fault.Cure
	}
	return fmt.Errorf("there is no %s with %s: %s%s", t, strings.Join(given, ", "), fault.Message, cure)
}

func oneValue(name, value string) (string, error) {
	file, err := lang.Parse(&lang.Source{Name: name, Text: name + " = " + value}, lang.Limits{})
	if err != nil {
		return "", err
	}
	if len(file.Body) == 1 {
		if s, ok := file.Body[0].(*lang.Assign); ok {
			return lang.PrintExpr(s.Value), nil
		}
	}
	return "", fmt.Errorf("%s is not one value for %s", value, name)
}

// checked formats generated text, and makes sure that it compiles.
func checked(text string) (string, error) {
	text, err := lang.Format(&lang.Source{Name: "generated.net", Text: text}, lang.Limits{})
	if err != nil {
		return "", err
	}
	file, err := lang.Parse(&lang.Source{Name: "generated.net", Text: text}, lang.Limits{})
	if err != nil {
		return "", err
	}
	_, err = compiler.Compile(file, compiler.Options{})
	return text, err
}
