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
	return encoder.Encode(struct {
		Name     string   `json:"name"`
		Directed bool     `json:"directed"`
		Vertices []vertex `json:"nodes"`
		Edges    []edge   `json:"links"`
	}{d.name, d.directed, append([]vertex{}, d.vertices...), append([]edge{}, d.edges...)})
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
	if d.directed {
		fmt.Fprintf(table, "%s: %d vertices, %d edges\n\nid\tkind\tname\tdetail\tschedules\n", oneLine(d.name), len(d.vertices), len(d.edges))
		next := make([][]string, len(d.vertices))
		for _, e := range d.edges {
			next[e.From] = append(next[e.From], strconv.Itoa(e.To))
		}
		for _, v := range d.vertices {
			fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\n", v.ID, v.Kind, oneLine(v.Name), oneLine(v.Detail), strings.Join(next[v.ID], " "))
		}
	} else {
		fmt.Fprintf(table, "%s: %d nodes, %d links\n\n", oneLine(d.name), len(d.vertices), len(d.edges))
		for _, v := range d.vertices {
			fmt.Fprintf(table, "%s\t%s\n", oneLine(v.Name), oneLine(v.Detail))
		}
		fmt.Fprintln(table)
		for _, e := range d.edges {
			fmt.Fprintf(table, "%s <--> %s\t%s\n", oneLine(d.vertices[e.From].Name), oneLine(d.vertices[e.To].Name), e.Detail)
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
	if d.directed {
		kind, arrow = "digraph", "->"
	}
	fmt.Fprintf(buffer, "%s %s {\n", kind, label(d.name))
	for _, v := range d.vertices {
		shape, name := "ellipse", v.Name
		if v.Kind == "switch" || v.Kind == "relay" {
			shape = "box"
		}
		if d.directed {
			name = v.Kind + " " + name
		}
		fmt.Fprintf(buffer, "  n%d [shape=%s, label=%s];\n", v.ID, shape, label(name, v.Detail))
	}
	for _, e := range d.edges {
		fmt.Fprintf(buffer, "  n%d %s n%d [label=%s];\n", e.From, arrow, e.To, label(e.Detail))
	}
	fmt.Fprintln(buffer, "}")
	return buffer.Flush()
}
