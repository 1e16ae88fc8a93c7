package convert

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/lang/internal/sheet"
)

// grid is rows of cells, each with its place.
type grid [][]*lang.String

var unbroken = regexp.MustCompile(`\S+`)

// gridOf cuts a file into cells, at blanks if nothing else separates them, and drops the titles above.
func gridOf(source *lang.Source) grid {
	cells := sheet.Split(source.Text)
	if cells.BadQuote != nil {
		return nil
	}
	width := 0
	for _, r := range cells.Rows {
		width = max(width, r.Width())
	}
	var g grid
	for _, r := range cells.Rows {
		var line []*lang.String
		for _, c := range r.Cells {
			line = append(line, &lang.String{Span: lang.Span{Source: source, Start: c.Start, End: c.End}, Value: c.Text})
		}
		if width == 1 {
			line = words(line[0].Span)
		}
		isTitle := len(g) == 0 && (width > 1 && r.Width() == 1 || strings.HasPrefix(r.Cells[0].Text, "#") && r.Width() < max(width, 2))
		if !isTitle && len(line) > 0 {
			g = append(g, line)
		}
	}
	return g
}

func words(line lang.Span) []*lang.String {
	var cells []*lang.String
	for _, at := range unbroken.FindAllStringIndex(line.Text(), -1) {
		span := lang.Span{Source: line.Source, Start: line.Start + at[0], End: line.Start + at[1]}
		cells = append(cells, &lang.String{Span: span, Value: span.Text()})
	}
	return cells
}

// gridOfLists returns nil unless every item is a list that holds something.
func gridOfLists(rows *lang.List) grid {
	var g grid
	for _, item := range rows.Items {
		list, ok := item.(*lang.List)
		if !ok || len(list.Items) == 0 {
			return nil
		}
		var line []*lang.String
		for _, cell := range list.Items {
			line = append(line, &lang.String{Span: cell.Where(), Value: textOf(cell)})
		}
		g = append(g, line)
	}
	return g
}

func isNoLink(cell *lang.String) bool {
	return slices.Contains([]string{"", "0", "0.0", "0,0", "-", "–", "none", "null", "false"}, strings.ToLower(cell.Value))
}

// matrix is a grid without the names of its nodes, which may stand above it, beside it, both or nowhere.
type matrix struct {
	above, beside []*lang.String
	cells         grid
}

// matrixOf finds the names by where the empty diagonal starts.
func matrixOf(g grid) matrix {
	if len(g) < 2 || slices.ContainsFunc(g, func(line []*lang.String) bool { return len(line) < 2 }) {
		return matrix{cells: g}
	}
	top := g[0]
	for len(top) > 2 && top[len(top)-1].Value == "" {
		top = top[:len(top)-1]
	}
	var x matrix
	switch corner := top[0].Value; {
	// A symmetric matrix without names repeats its first row too, but starts with 0.
	case len(g) > 2 && len(top) > 2 && (corner == "" || !isNoLink(top[0])) && namesNodes(top[1:], g[1:]):
		x.above, g = top[1:], g[1:]
	case len(g) > 2 && namesNodes(top, g[1:]):
		x.above, g = top, g[1:]
	case isNoLink(top[0]) && (corner != "" || !allDiffer(top) || channelNamed(top[1].Value) != ""):
		return matrix{cells: g}
	case corner != "" && isNoLink(g[1][0]):
		return matrix{above: top, cells: g[1:]}
	case corner == "" || !isNoLink(top[1]):
		x.above, g = top[1:], g[1:]
	}
	for _, line := range g {
		x.beside, x.cells = append(x.beside, line[0]), append(x.cells, line[1:])
	}
	return x
}

func allDiffer(cells []*lang.String) bool {
	seen := names{}
	for _, cell := range cells {
		if seen[cell.Value] {
			return false
		}
		seen[cell.Value] = true
	}
	return true
}

// namesNodes reports whether the cells are different names, the first two of which also start the rows.
func namesNodes(cells []*lang.String, rows grid) bool {
	return allDiffer(cells) && cells[0].Value == rows[0][0].Value && cells[1].Value == rows[1][0].Value
}

// isMatrix tells a matrix from a table by its names or its empty diagonal.
func isMatrix(g grid) bool {
	x := matrixOf(g)
	if len(x.cells) < 2 {
		return false
	}
	if len(x.above) > 1 && x.beside != nil && x.above[0].Value == x.beside[0].Value && x.above[1].Value == x.beside[1].Value {
		return true
	}
	for i, line := range x.cells {
		if i >= len(line) || !isNoLink(line[i]) {
			return false
		}
	}
	return true
}

func (m *importer) readMatrix(source *lang.Source, g grid) {
	x := matrixOf(g)
	if len(x.cells) == 0 {
		m.fail(lang.Span{Source: source}, "this file holds no matrix", "write one row for each node, and close each quote")
		return
	}
	labels := m.matrixNames(x)
	if labels == nil {
		return
	}
	for _, label := range labels {
		m.nodes = append(m.nodes, (&row{at: label.Span}).with("id", label.Span, label.Value))
	}
	// One triangle alone describes every cable.
	var upper, lower bool
	for i := range labels {
		for j := range i {
			upper, lower = upper || !isNoLink(x.cells[j][i]), lower || !isNoLink(x.cells[i][j])
		}
	}
	d := undirected
	if upper && lower {
		d = directed
	}
	for i, from := range labels {
		for j, to := range labels {
			if cell := x.cells[i][j]; !isNoLink(cell) {
				r := (&row{at: cell.Span}).with("from", from.Span, from.Value).with("to", to.Span, to.Value)
				m.edges = append(m.edges, edge{m.withChannel(r, cell, x.cells[j][i]), d})
			}
		}
	}
}

func (m *importer) withChannel(r *row, cell, mirror *lang.String) *row {
	value := literal(cell.Span, cell.Value)
	spelled := func(c *lang.String) string {
		return cmp.Or(channelNamed(c.Value), lang.PrintExpr(literal(c.Span, c.Value)))
	}
	if mirror.Start < cell.Start && !isNoLink(mirror) && spelled(mirror) != spelled(cell) {
		m.fail(cell.Span, fmt.Sprintf("this cell says %q, but its mirror image at %s says %q", cell.Value, mirror.Place(), mirror.Value),
			"a cable has one type: make the two agree, or fill only one triangle")
	}
	switch strings.ToLower(lang.PrintExpr(value)) {
	case "1", "1.0", "true", `"x"`:
		return r
	}
	if n, ok := value.(*lang.Number); ok && !strings.HasSuffix(n.Unit, "bps") {
		m.fail(cell.Span, cell.Value+" names no channel type", "write a type such as Eth100M, a rate such as 100Mbps, 1 for any cable or 0 for none")
	}
	return r.with("channel", cell.Span, cell.Value)
}

// matrixNames checks that the matrix is square and returns the names of its nodes, or nil after a fault.
func (m *importer) matrixNames(x matrix) []*lang.String {
	size := len(x.cells)
	var labels []*lang.String
	for i, line := range x.cells {
		if len(line) < size || slices.ContainsFunc(line[size:], func(c *lang.String) bool { return c.Value != "" }) {
			m.fail(line[len(line)-1].Span, fmt.Sprintf("row %d of the matrix has %d cells, but there are %d rows", i+1, len(line), size),
				"write one row and one column for each node, with 0 for no link")
			return nil
		}
		labels = append(labels, &lang.String{Span: line[0].Span, Value: fmt.Sprint("n", i)})
	}
	if x.beside != nil {
		labels = x.beside
	}
	switch {
	case x.above == nil:
		return labels
	case len(x.above) != size:
		m.fail(x.above[0].Span, fmt.Sprintf("there are %d names above the matrix, but %d rows", len(x.above), size), "write one row and one column for each node")
		return nil
	}
	for i, label := range x.beside {
		if !strings.EqualFold(label.Value, x.above[i].Value) {
			m.fail(label.Span, fmt.Sprintf("row %d of the matrix is %q, but column %d is %q", i+1, label.Value, i+1, x.above[i].Value), "list the nodes in the same order both ways")
			return nil
		}
	}
	if x.beside == nil {
		return x.above
	}
	return x.beside
}
