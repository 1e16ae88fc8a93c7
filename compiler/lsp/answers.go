package lsp

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/lang"
)

func markdown(text string) protocol.MarkupContent {
	return protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: text}
}

func code(lines ...string) string { return "```netrial\n" + strings.Join(lines, "\n") + "\n```" }

func (d *document) hover(at protocol.Position) (any, error) {
	s := d.scopeAt(at)
	text, span := s.quantity()
	if found, ok := find(s.symbols(), s.at.text); ok && text == "" {
		text, span = s.describe(found), s.at
	}
	if text == "" {
		return nil, nil
	}
	return protocol.Hover{Contents: markdown(text), Range: new(d.rangeOf(span.span(d.source)))}, nil
}

// describe adds to a type its parameters, and to an instance the documentation of its type.
func (s *scope) describe(found symbol) string {
	text := paragraphs(code(found.signature), found.doc)
	if found.kind == protocol.CompletionItemKindClass {
		var lines []string
		for _, p := range params(found.owner) {
			if !isPlumbing(p.name) && p.param.Kind != "var" {
				lines = append(lines, p.signature)
			}
		}
		if lines != nil {
			text = paragraphs(text, code(lines...))
		}
	}
	for _, t := range s.typesNamed(found.instanceOf, found.owner) {
		if !isPlumbing(t.Name.Text) {
			text = paragraphs(text, t.Doc)
		}
	}
	return text
}

func (d *document) complete(at protocol.Position) (any, error) {
	s := d.scopeAt(at)
	// Editors differ in whether a quote is part of a word, so each item says what it replaces.
	replaced := lang.Span{Source: d.source, Start: s.at.start, End: s.offset}
	if s.at.isString() && len(s.at.text) > 1 && strings.HasSuffix(s.at.text, `"`) {
		replaced.End = s.at.end()
	}
	edited := d.rangeOf(replaced)
	list, seen := protocol.CompletionList{Items: []protocol.CompletionItem{}}, map[string]bool{}
	symbols := s.symbols()
	const most = 1000
	crowded := len(symbols) > most
	for _, found := range symbols {
		hidden := seen[found.name] || isPlumbing(found.name) && !d.holds(found.at)
		if hidden || crowded && !strings.HasPrefix(found.name, replaced.Text()) || len(list.Items) == most {
			continue
		}
		seen[found.name] = true
		item := protocol.CompletionItem{
			Label: found.name, Kind: &found.kind, Detail: &found.signature, SortText: new(fmt.Sprintf("%04d", len(list.Items))),
			TextEdit: protocol.TextEdit{Range: edited, NewText: found.name},
		}
		if found.doc != "" {
			item.Documentation = markdown(found.doc)
		}
		list.Items = append(list.Items, item)
	}
	list.IsIncomplete = crowded
	return list, nil
}

func (d *document) definition(at protocol.Position) (any, error) {
	s := d.scopeAt(at)
	if found, ok := find(s.symbols(), s.at.text); ok && found.at.Source != nil {
		return d.locate(found.at)
	}
	if name, err := strconv.Unquote(s.at.text); err == nil {
		if info, err := os.Stat(d.beside(name)); err == nil && info.Mode().IsRegular() {
			return protocol.Location{URI: uriOf(d.beside(name))}, nil
		}
	}
	return nil, nil
}

// format leaves text with a syntax error alone: its diagnostic says why, and an error here would get in the way of saving.
func (d *document) format(protocol.Position) (any, error) {
	edits := []protocol.TextEdit{}
	if text, err := lang.Format(d.source, lang.Limits{}); err == nil && text != d.source.Text {
		edits = append(edits, protocol.TextEdit{Range: d.rangeOf(lang.Span{Source: d.source, End: len(d.source.Text)}), NewText: text})
	}
	return edits, nil
}
