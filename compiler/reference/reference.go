// Package reference documents the standard library from its own source.
package reference

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

func isPlumbing(name string) bool { return strings.HasPrefix(name, "_") }

// subjects returns the library's public types by folder.
func subjects() (names []string, types map[string][]*model.Type) {
	types = map[string][]*model.Type{}
	for _, t := range model.Library().Types {
		if subject := path.Base(path.Dir(t.Source.Name)); !isPlumbing(t.Name.Text) {
			names, types[subject] = append(names, subject), append(types[subject], t)
		}
	}
	return slices.Compact(names), types
}

func find(name string) (*model.Type, error) {
	if t := model.Library().Type(name); t != nil {
		return t, nil
	}
	return nil, fmt.Errorf("the library has no type %s\n      = %s", name, eval.Suggest(name, model.Library().TypeNames(""), "it has"))
}

func prose(doc string) string { return strings.Join(strings.Fields(doc), " ") }

func firstSentence(doc string) string {
	sentence, _, _ := strings.Cut(prose(doc), ". ")
	return strings.TrimSuffix(sentence, ".")
}

// Index lists the library's types.
func Index() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	names, types := subjects()
	for _, subject := range names {
		fmt.Fprintf(table, "%s\n", subject)
		for _, t := range types[subject] {
			fmt.Fprintf(table, "  %s\t%s\t%s\n", t, t.Kind, firstSentence(t.Doc))
		}
	}
	_ = table.Flush() // a Builder takes all
	return text.String()
}

// publicBase returns the nearest base that users can read about, or nil.
func publicBase(t *model.Type) *model.Type {
	for t = t.Base; t != nil && isPlumbing(t.Name.Text); {
		t = t.Base
	}
	return t
}

func heading(t *model.Type) string {
	if base := publicBase(t); base != nil {
		return fmt.Sprintf("%s %s extends %s", t.Kind, t, base)
	}
	return t.Kind + " " + t.Name.Text
}

func typeText(p *model.Param) string {
	if p.Volatile {
		return "volatile " + model.TypeText(p.Type)
	}
	return model.TypeText(p.Type)
}

func defaultText(p *model.Param) string {
	switch {
	case p.Value != nil:
		return prose(lang.PrintExpr(p.Value))
	case p.Type.Optional:
		return "none"
	}
	return ""
}

// ownFirst returns the public parameters, those of the most derived type first.
func ownFirst(t *model.Type) []*model.Param {
	params := slices.DeleteFunc(slices.Clone(t.Params), func(p *model.Param) bool { return isPlumbing(p.Name.Text) })
	slices.SortStableFunc(params, func(a, b *model.Param) int { return len(b.Owner.Lineage()) - len(a.Owner.Lineage()) })
	return params
}

// wrapped breaks prose into indented lines that fit a terminal.
func wrapped(doc, indent string) (text string) {
	const width = 100
	line := indent
	for _, word := range strings.Fields(doc) {
		if len(line)+len(word) > width && line != indent {
			text, line = text+strings.TrimRight(line, " ")+"\n", indent
		}
		line += word + " "
	}
	if line != indent {
		text += strings.TrimRight(line, " ") + "\n"
	}
	return text
}

// Describe shows a type with every parameter's type, default and meaning.
func Describe(name string) (string, error) {
	t, err := find(name)
	if err != nil {
		return "", err
	}
	text := heading(t) + "\n" + wrapped(t.Doc, "    ") + "\n"
	for _, p := range ownFirst(t) {
		value := " (required)"
		if given := defaultText(p); given != "" {
			value = " = " + given
		}
		text += "  " + p.Name.Text + ": " + typeText(p) + value + "\n" + wrapped(p.Doc, "      ")
	}
	return text, nil
}

// Source returns the text that declares a type, after that of the bases whose statements it builds on.
func Source(name string) (string, error) {
	t, err := find(name)
	if err != nil {
		return "", err
	}
	var declarations []string
	for _, base := range t.Lineage() {
		if base == t || t.Kind == "protocol" && len(model.Statements[*lang.Action](base)) > 0 {
			comment := ""
			for line := range strings.Lines(base.Doc) {
				comment += strings.TrimSpace("// "+line) + "\n"
			}
			declarations = append(declarations, comment+base.Text()+"\n")
		}
	}
	return strings.Join(declarations, "\n"), nil
}

// Markdown returns the page of the manual that lists the library.
func Markdown() string {
	var text strings.Builder
	text.WriteString("# Library reference\n\nEvery file sees these types without an import. A type also has the parameters of the one that it extends.\n" +
		"This page is `netrial doc --markdown`, made from the comments in `stdlib/`.\n")
	cell := strings.NewReplacer("|", `\|`).Replace
	names, types := subjects()
	for _, subject := range names {
		fmt.Fprintf(&text, "\n## %s\n", subject)
		for _, t := range types[subject] {
			fmt.Fprintf(&text, "\n### %s\n\n`%s`. %s\n", t, heading(t), prose(t.Doc))
			head := "\n| Parameter | Type | Default | Meaning |\n|---|---|---|---|\n"
			for _, p := range ownFirst(t) {
				if base := publicBase(t); base == nil || base.Param(p.Name.Text) != p {
					value := cmp.Or(strings.ReplaceAll("`"+defaultText(p)+"`", "``", ""), "required")
					fmt.Fprintf(&text, "%s| `%s` | `%s` | %s | %s |\n", head, p.Name.Text, cell(typeText(p)), cell(value), cell(prose(p.Doc)))
					head = ""
				}
			}
		}
	}
	return text.String()
}
