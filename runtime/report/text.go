package report

import (
	"bufio"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

const (
	pageWidth = 100
	gutter    = "  "
	// bulkRows is the most that tablewriter lays out. It takes 20us a row, so longer tables are padded directly.
	bulkRows = 1000
)

func writeText(out *bufio.Writer, d *Document) error {
	for i, e := range d.Experiments {
		if i > 0 {
			fmt.Fprint(out, "\n\n")
		}
		fmt.Fprintf(out, "Experiment %s\n%s\n", visible(e.Name), visible(origin(d, e)))
		for _, s := range e.Summaries {
			fmt.Fprintf(out, "\n%s\n", visible(s.Title))
			if err := writeTextParts(out, summaryGrid(s, e.Confidence)); err != nil {
				return err
			}
		}
		if len(e.Verdicts) > 0 {
			fmt.Fprintln(out)
			writeTextVerdicts(out, e.Verdicts)
		}
	}
	return nil
}

func writeTextVerdicts(out *bufio.Writer, verdicts []Verdict) {
	const indent = "      "
	for _, v := range verdicts {
		head := v.word() + gutter + visible(paragraph(v.Expectation))
		seen := visible(v.account())
		if line := join(gutter, head, bracketed(seen)); v.Passed && width(line) <= pageWidth {
			fmt.Fprintln(out, line)
			continue
		}
		fmt.Fprintln(out, head)
		if seen != "" {
			fmt.Fprintln(out, indent+seen)
		}
		if v.Repeat != "" {
			fmt.Fprintln(out, indent+"repeat it with: "+visible(v.Repeat))
		}
	}
}

// textTable is a grid's text, ready to be padded.
type textTable struct {
	heads  [][]string // the lines of each column's head
	rows   [][]string
	widths []int
	right  []bool
}

// writeTextParts writes a table that is too wide for the page in parts, each with the keys.
func writeTextParts(out *bufio.Writer, g *grid) error {
	for i, part := range split(g) {
		if i > 0 {
			fmt.Fprintln(out)
		}
		if err := writeTextGrid(out, part); err != nil {
			return err
		}
	}
	if g.Note != "" {
		fmt.Fprintln(out, g.Note)
	}
	return nil
}

// split leaves a table whole if it fits, or if its keys take so much of the page that parts would not help.
func split(g *grid) (parts []*grid) {
	t := fitted(g)
	room := pageWidth - span(t.widths[:g.Keys])
	if span(t.widths) <= pageWidth || room < pageWidth/3 {
		return []*grid{g}
	}
	for start, end := g.Keys, g.Keys+1; start < len(g.Columns); end++ {
		if end == len(g.Columns) || span(t.widths[start:end+1]) > room {
			parts, start = append(parts, g.part(start, end)), end
		}
	}
	return parts
}

func writeTextGrid(out *bufio.Writer, g *grid) error {
	t := fitted(g)
	if len(t.rows) > bulkRows {
		t.writeBulk(out)
		return nil
	}
	return t.write(out)
}

func fitted(g *grid) *textTable {
	t := newTextTable(g, visible)
	t.fitHeads(g.Columns)
	return t
}

// newTextTable escapes a grid's cells, lines up their ± signs and measures them.
func newTextTable(g *grid, escape func(string) string) *textTable {
	t := &textTable{rows: make([][]string, len(g.Rows)), widths: make([]int, len(g.Columns))}
	for r, row := range g.Rows {
		t.rows[r] = make([]string, len(row))
		for c, e := range row {
			cell := escape(e.Value)
			if spread := g.Columns[c].Spread; spread > 0 {
				cell += " " + pad(escape(e.Spread), spread, false)
			}
			t.rows[r][c] = cell
			t.widths[c] = max(t.widths[c], width(cell))
		}
	}
	for _, column := range g.Columns {
		t.right = append(t.right, column.Numeric)
	}
	return t
}

// fitHeads folds heads, those that waste the most room first, until the table fits the page. Cells are never cut.
func (t *textTable) fitHeads(columns []gridColumn) {
	cells := slices.Clone(t.widths)
	t.heads = make([][]string, len(columns))
	fold := func(c, limit int) {
		t.heads[c] = wrap(visible(columns[c].Label()), limit)
		if across := columns[c].Across; across != "" {
			t.heads[c] = append(t.heads[c], visible(across))
		}
		t.widths[c] = cells[c]
		for _, line := range t.heads[c] {
			t.widths[c] = max(t.widths[c], width(line))
		}
	}
	for room := pageWidth; room >= 0; room-- {
		for c := range columns {
			fold(c, cells[c]+room)
		}
		if span(t.widths) <= pageWidth {
			break
		}
	}
	height := 0
	for _, head := range t.heads {
		height = max(height, len(head))
	}
	for c, head := range t.heads {
		t.heads[c] = append(make([]string, height-len(head)), head...)
	}
}

// span is the width of columns side by side.
func span(widths []int) int {
	total := len(gutter) * len(widths)
	for _, w := range widths {
		total += w
	}
	return total
}

func (t *textTable) write(out *bufio.Writer) error {
	var alignment tw.CellAlignment
	var heads []string
	for c, right := range t.right {
		align := tw.AlignLeft
		if right {
			align = tw.AlignRight
		}
		alignment.PerColumn = append(alignment.PerColumn, align)
		heads = append(heads, strings.Join(t.heads[c], "\n"))
	}
	var drawn strings.Builder
	table := tablewriter.NewTable(&drawn,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders:  tw.BorderNone,
			Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: tw.Off}},
		})),
		tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithTrimSpace(tw.Off), tablewriter.WithTrimLine(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone), tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithHeaderAlignmentConfig(alignment), tablewriter.WithRowAlignmentConfig(alignment))
	table.Header(heads)
	if err := table.Bulk(t.rows); err != nil {
		return err
	}
	if err := table.Render(); err != nil {
		return err
	}
	for line := range strings.Lines(drawn.String()) {
		fmt.Fprintln(out, strings.TrimRight(line, " \n"))
	}
	return nil
}

// writeBulk gives the same bytes as write.
func (t *textTable) writeBulk(out *bufio.Writer) {
	cells := make([]string, len(t.widths))
	line := func(row []string) {
		for c, cell := range row {
			cells[c] = pad(cell, t.widths[c], t.right[c])
		}
		fmt.Fprintln(out, strings.TrimRight(" "+strings.Join(cells, gutter), " "))
	}
	for i := range t.heads[0] {
		for c, head := range t.heads {
			cells[c] = head[i]
		}
		line(cells)
	}
	fmt.Fprintln(out, strings.Repeat("─", span(t.widths)))
	for _, row := range t.rows {
		line(row)
	}
}

// wrap breaks text between words into lines no wider than limit, as far as its words allow.
func wrap(text string, limit int) []string {
	words := strings.Split(text, " ")
	lines := []string{words[0]}
	for _, word := range words[1:] {
		if last := &lines[len(lines)-1]; width(*last)+1+width(word) <= limit {
			*last += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func pad(s string, to int, right bool) string {
	spaces := strings.Repeat(" ", max(to-width(s), 0))
	if right {
		return spaces + s
	}
	return s + spaces
}

// width counts the columns that s takes on a terminal.
func width(s string) int {
	if utf8.RuneCountInString(s) == len(s) {
		return len(s)
	}
	return twwidth.Width(s)
}
