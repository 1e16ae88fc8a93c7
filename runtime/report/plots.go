package report

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report/internal/chart"
)

func writeSVG(out *bufio.Writer, d *Document) error {
	var charts []*chart.Chart
	var origins []string
	asked := false
	for _, e := range d.Experiments {
		before := len(charts)
		for _, s := range e.Summaries {
			asked = asked || s.Plot != ""
			for _, c := range s.charts() {
				c.Title = visible(s.Title)
				if len(d.Experiments) > 1 {
					c.Title = visible(e.Name) + ": " + c.Title
				}
				charts = append(charts, c)
			}
		}
		if len(charts) > before {
			origins = append(origins, visible("Experiment "+e.Name+", "+origin(d, e)))
		}
	}
	if !asked {
		return errors.New("no report has a plot to save as SVG: add `plot line`, `plot bar`, `plot box` or `plot heatmap` to a report, or choose html")
	}
	if len(charts) == 0 {
		return errors.New("the reports with a plot hold no numbers to draw: check their `where` and their columns in the text format")
	}
	svg, err := chart.SVG(strings.Join(origins, "\n"), charts...)
	fmt.Fprint(out, svg)
	return err
}

// charts returns a summary's plots: one for each quantity that has a number to show.
func (s *Summary) charts() []*chart.Chart {
	if s.Plot == "" {
		return nil
	}
	var charts []*chart.Chart
	for _, columns := range s.quantities() {
		if c := s.chart(columns); len(c.Series) > 0 {
			charts = append(charts, c)
		}
	}
	return charts
}

// quantities gathers the columns that can share an axis: those of one pivoted column, or unpivoted ones of one dimension.
// Plain numbers may count anything, so they stay apart.
func (s *Summary) quantities() [][]int {
	var quantities [][]int
	shared := map[notation]int{}
	for _, group := range s.groups() {
		n := s.notation(group)
		if group[0] < s.Keys || !n.numeric || n.mixed {
			continue
		}
		if s.across(group[0]) == "" && n.unit.name != "" && s.Plot != "heatmap" {
			axis := notation{like: n.like, unit: unit{name: s.Columns[group[0]].Unit}}
			if i, ok := shared[axis]; ok {
				quantities[i] = append(quantities[i], group...)
				continue
			}
			shared[axis] = len(quantities)
		}
		quantities = append(quantities, group)
	}
	return quantities
}

// roles splits the keys into those that run along the plot and those that tell its series apart.
func (s *Summary) roles(columns []int) (along, apart []int) {
	for key := range s.Keys {
		along = append(along, key)
	}
	if s.Keys < 2 || s.Plot != "line" && len(columns) > 1 {
		return along, nil
	}
	if s.Plot != "line" {
		var last catalogue
		for _, row := range s.Rows {
			last.index(Describe(row[s.Keys-1].Cell))
		}
		if s.Plot != "heatmap" && len(last.list) > chart.Colours {
			return along, nil
		}
		return along[:s.Keys-1], along[s.Keys-1:]
	}
	x := max(0, slices.IndexFunc(along, func(key int) bool { return s.notation([]int{key}).numeric }))
	return []int{x}, slices.Delete(along, x, x+1)
}

func (s *Summary) chart(columns []int) *chart.Chart {
	along, apart := s.roles(columns)
	n := s.notation(columns)
	oneHead := len(columns) == 1 || s.across(columns[0]) != ""
	c := &chart.Chart{Kind: chart.Kind(s.Plot), Y: chart.Axis{Label: visible(n.unit.name)}}
	if oneHead {
		c.Y.Label = visible(gridColumn{Head: s.Columns[columns[0]].Head, Unit: n.unit.name}.Label())
	}
	xs := s.positions(along, &c.X)
	var names catalogue
	for _, column := range columns {
		name := s.across(column)
		if !oneHead {
			name = s.Columns[column].Head
		}
		for r, row := range s.Rows {
			if v := row[column]; numeric(v.Cell) && finite(n.unit.of(v.Number)) {
				i := names.index(visible(join(", ", s.keyText(row, apart, true), name)))
				if i == len(c.Series) {
					c.Series = append(c.Series, chart.Series{Name: names.list[i]})
				}
				c.Series[i].Points = append(c.Series[i].Points, n.point(xs[r], v))
			}
		}
	}
	for _, series := range c.Series {
		slices.SortStableFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	}
	return c
}

// positions fills in the axis that the keys run along, and returns each row's place on it.
// Only a line has a scale, and that is logarithmic for a sweep over powers of ten.
func (s *Summary) positions(keys []int, axis *chart.Axis) []float64 {
	xs := make([]float64, len(s.Rows))
	if s.Plot == "line" && len(keys) == 1 {
		n := s.notation(keys)
		if !n.mixed && !slices.ContainsFunc(s.Rows, func(row []Value) bool { return !numeric(row[keys[0]].Cell) || !finite(row[keys[0]].Number) }) {
			for r, row := range s.Rows {
				xs[r] = n.unit.of(row[keys[0]].Number)
			}
			sorted := slices.Compact(slices.Sorted(slices.Values(xs)))
			low, middle, high := sorted[0], sorted[len(sorted)/2], sorted[len(sorted)-1]
			axis.Whole = n.decimals == 0 && !extreme(low) && !extreme(high)
			axis.Log = low > 0 && high >= 100*low && middle <= high/5
			axis.Label = visible(gridColumn{Head: s.Columns[keys[0]].Head, Unit: n.unit.name}.Label())
			return xs
		}
	}
	var names catalogue
	for r, row := range s.Rows {
		xs[r] = float64(names.index(visible(s.keyText(row, keys, false))))
	}
	axis.Names = names.list
	for _, key := range keys {
		axis.Label = join(", ", axis.Label, visible(s.Columns[key].Head))
	}
	return xs
}

// keyText lists some keys of a row. A bare number says little in a legend, so there it gets its name.
func (s *Summary) keyText(row []Value, keys []int, named bool) string {
	texts := make([]string, len(keys))
	for i, key := range keys {
		if texts[i] = Describe(row[key].Cell); named && row[key].Unit != runtime.Text {
			texts[i] = s.Columns[key].Head + " = " + texts[i]
		}
	}
	return strings.Join(texts, ", ")
}

func (n notation) point(x float64, v Value) chart.Point {
	p := chart.Point{X: x, Y: n.unit.of(v.Number), Label: n.write(v).String()}
	if v.Interval && finite(v.HalfWidth) {
		p.HalfWidth = math.Abs(n.unit.of(v.HalfWidth))
	}
	for _, sample := range v.Samples {
		if finite(sample) {
			p.Samples = append(p.Samples, sample/n.unit.scale)
		}
	}
	if p.Samples == nil {
		p.Samples = []float64{p.Y}
	}
	return p
}

// catalogue numbers names in the order in which they first appear.
type catalogue struct {
	list    []string
	indexes map[string]int
}

func (c *catalogue) index(name string) int {
	i, ok := c.indexes[name]
	if !ok {
		if c.indexes == nil {
			c.indexes = map[string]int{}
		}
		i, c.indexes[name], c.list = len(c.list), len(c.list), append(c.list, name)
	}
	return i
}
