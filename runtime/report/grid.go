package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/netrial/netrial/runtime"
)

// grid is a table as people read it, with units and digits chosen. Every human format lays out the same grid.
type grid struct {
	Title   string
	Columns []gridColumn
	Keys    int // how many leading columns name a row
	Rows    [][]entry
	Note    string
}

type gridColumn struct {
	Head, Unit string
	Across     string // "size = 8" under a pivot
	Numeric    bool
	Spread     int // the length of the column's longest spread
}

// entry is one cell. An interval has a Spread: "± 0.12".
type entry struct{ Value, Spread string }

const (
	noValue = "-"
	oneRun  = "(one run)"

	roundedDigits = 4  // what is kept of a number that is rounded
	shortDigits   = 7  // a number no longer than this is never rounded
	allDigits     = 15 // what a float64 holds without noise
)

func (e entry) String() string { return join(" ", e.Value, e.Spread) }

// Label is the head with its unit.
func (c gridColumn) Label() string { return join(" ", c.Head, bracketed(c.Unit)) }

// title is the whole head on one line.
func (c gridColumn) title() string {
	return join(" ", join(", ", c.Head, c.Across), bracketed(c.Unit))
}

func summaryGrid(s *Summary, confidence float64) *grid {
	g := newGrid(s.Title, len(s.Columns), len(s.Rows))
	g.Keys = s.Keys
	for _, group := range s.groups() {
		n := s.notation(group)
		for _, c := range group {
			g.Columns[c] = gridColumn{Head: s.Columns[c].Head, Unit: n.unit.name, Across: s.across(c), Numeric: n.numeric}
			for r, row := range s.Rows {
				g.Rows[r][c] = n.write(row[c])
				g.Columns[c].Spread = max(g.Columns[c].Spread, utf8.RuneCountInString(g.Rows[r][c].Spread))
			}
		}
	}
	if s.hasInterval() {
		g.Note = fmt.Sprintf("Mean ± half-width of the %s confidence interval over runs.", percent(confidence))
	}
	if s.Omitted > 0 {
		g.Note = join(" ", g.Note, count(s.Omitted, "more row")+" not shown.")
	}
	if len(s.Rows) == 0 {
		g.Note = join(" ", "No rows.", g.Note)
	}
	return g
}

func tableGrid(t *runtime.Table) *grid {
	g := newGrid(t.Name, len(t.Columns), len(t.Rows))
	g.Keys = min(1, len(t.Columns))
	values := make([]Value, len(t.Rows))
	for c, column := range t.Columns {
		whole := true
		for r, row := range t.Rows {
			values[r].Cell = row[c]
			whole = whole && row[c].Number == math.Trunc(row[c].Number)
		}
		n := notationFor(values, Column{}, whole)
		g.Columns[c] = gridColumn{Head: column.Name, Unit: n.unit.name, Numeric: n.numeric}
		for r, v := range values {
			g.Rows[r][c] = n.write(v)
		}
	}
	return g
}

func newGrid(title string, columns, rows int) *grid {
	g := &grid{Title: title, Columns: make([]gridColumn, columns), Rows: make([][]entry, rows)}
	for r := range g.Rows {
		g.Rows[r] = make([]entry, columns)
	}
	return g
}

// part returns the keys with the columns from start up to end.
func (g *grid) part(start, end int) *grid {
	part := &grid{Keys: g.Keys, Columns: slices.Concat(g.Columns[:g.Keys], g.Columns[start:end])}
	for _, row := range g.Rows {
		part.Rows = append(part.Rows, slices.Concat(row[:g.Keys], row[start:end]))
	}
	return part
}

// groups gathers the columns that a pivot made of one, since they share a unit. Any other column is a group of its own.
func (s *Summary) groups() [][]int {
	var groups [][]int
	pivoted := map[Column]int{}
	for c, column := range s.Columns {
		if column.Across.Unit != runtime.Empty {
			column.Across = runtime.Cell{}
			if i, ok := pivoted[column]; ok {
				groups[i] = append(groups[i], c)
				continue
			}
			pivoted[column] = len(groups)
		}
		groups = append(groups, []int{c})
	}
	return groups
}

// notation chooses how to write a group of columns. Keys are exact, so that no two groups of rows look alike.
func (s *Summary) notation(group []int) notation {
	var values []Value
	for _, c := range group {
		for _, row := range s.Rows {
			values = append(values, row[c])
		}
	}
	return notationFor(values, s.Columns[group[0]], group[0] < s.Keys)
}

func (s *Summary) across(c int) string {
	if s.Columns[c].Across.Unit == runtime.Empty {
		return ""
	}
	return join(" = ", s.Pivot, Describe(s.Columns[c].Across))
}

func (s *Summary) hasInterval() bool {
	for _, row := range s.Rows {
		for _, v := range row {
			if v.Interval && numeric(v.Cell) && !math.IsNaN(v.HalfWidth) {
				return true
			}
		}
	}
	return false
}

// notation is how the numbers of a column are written.
type notation struct {
	like     runtime.Cell // has the dimension of the numbers
	unit     unit
	decimals int
	numeric  bool // the column holds numbers
	mixed    bool // they differ in dimension, so each names its own unit
	exact    bool
}

func notationFor(values []Value, asked Column, exact bool) notation {
	n := notation{unit: unit{scale: 1}, exact: exact}
	smallest, largest := math.Inf(1), 0.0
	for _, v := range values {
		if !numeric(v.Cell) {
			continue
		}
		n.mixed = n.mixed || n.numeric && !sameDimension(v.Cell, n.like)
		n.numeric, n.like = true, runtime.Cell{Unit: v.Unit, Text: v.Text}
		if size := math.Abs(v.Number); size > 0 && finite(size) {
			smallest, largest = min(smallest, size), max(largest, size)
		}
	}
	switch {
	case asked.Unit != "" && asked.Scale > 0:
		n.unit, n.mixed = unit{asked.Unit, asked.Scale}, false
	case n.mixed:
		return n
	case n.numeric:
		n.unit = unitFor(n.like, smallest, largest)
	}
	for _, v := range values {
		if x := n.unit.of(v.Number); numeric(v.Cell) && !extreme(x) && !v.Interval {
			n.decimals = max(n.decimals, n.decimalsOf(x))
		}
	}
	return n
}

// decimalsOf tells how many decimals x needs: all if it is short, else enough that it does not pass for a round figure.
func (n notation) decimalsOf(x float64) int {
	if x == math.Trunc(x) {
		return 0
	}
	digits, decimals := significant(x, allDigits)
	if digits > shortDigits && !n.exact {
		for digits = roundedDigits; digits < shortDigits; digits++ {
			if left, _ := significant(x, digits); left > 1 {
				break
			}
		}
		decimals = decimalsFor(x, digits)
	}
	return honest(x, decimals, n.unit)
}

func (n notation) write(v Value) entry {
	switch {
	case v.Unit == runtime.Empty:
		return entry{Value: noValue}
	case v.Unit == runtime.Text:
		return entry{Value: v.Text}
	case n.mixed:
		own := notationFor([]Value{v}, Column{}, n.exact)
		e := own.write(v)
		e.Value += own.unit.after()
		if v.Interval && finite(v.HalfWidth) {
			e.Spread += own.unit.after()
		}
		return e
	case v.Interval:
		return n.interval(n.unit.of(v.Number), n.unit.of(v.HalfWidth))
	}
	return entry{Value: n.number(n.unit.of(v.Number), n.decimals)}
}

func (n notation) number(x float64, decimals int) string {
	if !extreme(x) {
		return fixed(x, decimals)
	}
	digits := roundedDigits
	if n.exact {
		digits = allDigits
	}
	return strings.TrimPrefix(strconv.FormatFloat(x, 'g', digits, 64), "+")
}

// interval writes two significant digits of the half-width, and the mean to the same place.
func (n notation) interval(mean, half float64) entry {
	switch {
	case math.IsNaN(half):
		return entry{n.number(mean, n.decimalsOf(mean)), oneRun}
	case half <= math.Abs(mean)*1e-13: // equal runs leave only rounding noise
		return entry{n.number(mean, n.decimalsOf(mean)), "± 0"}
	case !finite(half) || extreme(mean):
		return entry{n.number(mean, n.decimalsOf(mean)), "± " + strings.TrimPrefix(strconv.FormatFloat(half, 'g', 2, 64), "+")}
	}
	decimals := honest(mean, decimalsFor(half, 2), n.unit)
	return entry{fixed(mean, decimals), "± " + fixed(half, decimals)}
}
