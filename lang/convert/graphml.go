package convert

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

// element is an XML element with its place in the file.
type element struct {
	at       lang.Span
	tag      string
	attrs    []xml.Attr
	text     []byte
	children []*element
}

func (e *element) attr(key string) string {
	for _, a := range e.attrs {
		if a.Name.Local == key {
			return a.Value
		}
	}
	return ""
}

// descendant finds the first element with a tag below e, or nil.
func (e *element) descendant(tag string) *element {
	for _, child := range e.children {
		if child.tag == tag {
			return child
		}
		if found := child.descendant(tag); found != nil {
			return found
		}
	}
	return nil
}

func (e *element) content() string { return strings.TrimSpace(string(e.text)) }

// parseXML returns the document, whose children are the top elements, or nil after a fault.
func (m *importer) parseXML(source *lang.Source) *element {
	decoder := xml.NewDecoder(strings.NewReader(source.Text))
	// A source is in UTF-8 already, whatever its first line declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	decoder.Entity = xml.HTMLEntity
	open := []*element{{}}
	for {
		start := int(decoder.InputOffset())
		token, err := decoder.Token()
		at, top := lang.Span{Source: source, Start: start, End: int(decoder.InputOffset())}, open[len(open)-1]
		if errors.Is(err, io.EOF) {
			return top
		} else if err != nil {
			m.fail(at, oneLine(err.Error()), "check that the file is complete, well-formed XML")
			return nil
		}
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{at: at, tag: token.Name.Local, attrs: token.Attr}
			top.children, open = append(top.children, e), append(open, e)
			if m.tooDeep(at, len(open)-1) {
				return nil
			}
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			top.text = append(top.text, token...)
		}
	}
}

func (m *importer) tooDeep(at lang.Span, depth int) bool {
	limit := cmp.Or(m.limits.Nesting, 500)
	if depth > limit {
		m.fail(at, fmt.Sprintf("this is nested past the limit of %d levels", limit), "raise the limit with --max-nesting")
	}
	return depth > limit
}

type graphML struct {
	*importer
	keys []*element
}

func (m *importer) readGraphML(source *lang.Source) {
	document := m.parseXML(source)
	if document == nil {
		return
	}
	root := document.descendant("graphml")
	if root == nil {
		m.fail(lang.Span{Source: source}, "this file has no <graphml> element", "save the graph as GraphML, or name the file's format with --from")
		return
	}
	g := &graphML{importer: m, keys: slices.DeleteFunc(slices.Clone(root.children), func(e *element) bool { return e.tag != "key" })}
	graphs := 0
	for _, e := range root.children {
		if e.tag == "graph" {
			if graphs++; graphs > 1 {
				m.note(e.at, "the file holds several graphs; assumed that they are one network", "")
			}
			g.addGraph(e)
		}
	}
	m.listRest(g.rowOf(root, "key", "graph"), "graph")
}

func (g *graphML) addGraph(graph *element) {
	g.listRest(g.rowOf(graph, "node", "edge"), "graph")
	for _, e := range graph.children {
		switch e.tag {
		case "node":
			r := (&row{at: e.at}).with("id", e.at, e.attr("id"))
			r.attributes = append(r.attributes, g.rowOf(e, "graph").attributes...)
			g.nodes = append(g.nodes, r)
			for _, inner := range e.children {
				if inner.tag == "graph" {
					g.note(inner.at, "left out the grouping of a nested graph; its nodes stand beside the group's own", "")
					g.addGraph(inner)
				}
			}
		case "edge":
			d := undirected
			if e.attr("directed") == "true" || e.attr("directed") == "" && graph.attr("edgedefault") == "directed" {
				d = directed
			}
			if e.attr("sourceport")+e.attr("targetport") != "" {
				g.note(e.at, "left out the ports of an edge", "")
			}
			r := (&row{at: e.at}).with("source", e.at, e.attr("source")).with("target", e.at, e.attr("target"))
			r.attributes = append(r.attributes, g.rowOf(e).attributes...)
			g.edges = append(g.edges, edge{r, d})
		}
	}
}

// rowOf collects an element's data and the defaults that apply to it. The caller reads the children with the given tags.
func (g *graphML) rowOf(e *element, read ...string) *row {
	r, given := &row{at: e.at}, names{}
	add := func(title string, value *element) {
		if value != nil && value.content() != "" {
			r.attributes = append(r.attributes, attribute{heading: g.headingOf(title), value: &lang.String{Span: value.at, Value: value.content()}})
		}
	}
	for _, child := range e.children {
		id := child.attr("key")
		switch {
		case slices.Contains(read, child.tag):
		case child.tag != "data":
			g.note(child.at, "left out <"+child.tag+">", "")
		case len(child.children) > 0:
			g.note(child.at, "left out drawing data", "")
			add("label", cmp.Or(child.descendant("NodeLabel"), child.descendant("EdgeLabel")))
		default:
			given[id] = true
			if i := slices.IndexFunc(g.keys, func(key *element) bool { return key.attr("id") == id }); i >= 0 {
				id = cmp.Or(g.keys[i].attr("attr.name"), id)
			}
			add(id, child)
		}
	}
	for _, key := range g.keys {
		if domain := cmp.Or(key.attr("for"), "all"); !given[key.attr("id")] && (domain == e.tag || domain == "all") {
			add(cmp.Or(key.attr("attr.name"), key.attr("id")), key.descendant("default"))
		}
	}
	return r
}
