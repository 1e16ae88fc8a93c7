package diagram

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// WriteJSON writes the node-link form that NetworkX and D3 read.
func (d *Diagram) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(d)
}

// oneLine quotes a name that would break its line or its column.
func oneLine(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

// WriteText writes one line a vertex, and for a topology one a link.
func (d *Diagram) WriteText(w io.Writer) error {
	buffer := bufio.NewWriter(w)
	table := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	if d.Directed {
		fmt.Fprintf(table, "%s: %d vertices, %d edges\n\nid\tkind\tname\tdetail\tschedules\n", oneLine(d.Name), len(d.Vertices), len(d.Edges))
		next := make([][]string, len(d.Vertices))
		for _, e := range d.Edges {
			next[e.From] = append(next[e.From], strconv.Itoa(e.To))
		}
		for _, v := range d.Vertices {
			fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\n", v.ID, v.Kind, oneLine(v.Name), oneLine(v.Detail), strings.Join(next[v.ID], " "))
		}
	} else {
		fmt.Fprintf(table, "%s: %d nodes, %d links\n\n", oneLine(d.Name), len(d.Vertices), len(d.Edges))
		for _, v := range d.Vertices {
			fmt.Fprintf(table, "%s\t%s\n", oneLine(v.Name), oneLine(v.Detail))
		}
		fmt.Fprintln(table)
		for _, e := range d.Edges {
			fmt.Fprintf(table, "%s <--> %s\t%s\n", oneLine(d.Vertices[e.From].Name), oneLine(d.Vertices[e.To].Name), e.Detail)
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	return buffer.Flush()
}

// Graphviz reads escapes and entities in a label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func label(lines ...string) string {
	var quoted []string
	for _, line := range lines {
		if line != "" {
			quoted = append(quoted, dotEscapes.Replace(oneLine(line)))
		}
	}
	return `"` + strings.Join(quoted, `\n`) + `"`
}

// WriteDOT writes the language of Graphviz.
func (d *Diagram) WriteDOT(w io.Writer) error {
	buffer := bufio.NewWriter(w)
	kind, arrow := "graph", "--"
	if d.Directed {
		kind, arrow = "digraph", "->"
	}
	fmt.Fprintf(buffer, "%s %s {\n", kind, label(d.Name))
	for _, v := range d.Vertices {
		shape, name := "ellipse", v.Name
		if v.Kind == "switch" || v.Kind == "relay" {
			shape = "box"
		}
		if d.Directed {
			name = v.Kind + " " + name
		}
		fmt.Fprintf(buffer, "  n%d [shape=%s, label=%s];\n", v.ID, shape, label(name, v.Detail))
	}
	for _, e := range d.Edges {
		fmt.Fprintf(buffer, "  n%d %s n%d [label=%s];\n", e.From, arrow, e.To, label(e.Detail))
	}
	fmt.Fprintln(buffer, "}")
	return buffer.Flush()
}
