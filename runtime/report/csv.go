package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// writeCSV writes a lone table bare. Several get a title each and an empty line between them.
func writeCSV(out *bufio.Writer, d *Document) error {
	var tables []*runtime.Table
	for _, e := range d.Experiments {
		for _, s := range e.Summaries {
			table := flatten(s)
			table.Name = join(": ", e.Name, s.Title)
			tables = append(tables, table)
		}
	}
	for i, table := range tables {
		if i > 0 {
			fmt.Fprintln(out)
		}
		if len(tables) > 1 {
			if err := csv.NewWriter(out).WriteAll([][]string{{"# " + visible(table.Name)}}); err != nil {
				return err
			}
		}
		if err := writeCSVTable(out, table); err != nil {
			return err
		}
	}
	return nil
}

func writeCSVTable(out *bufio.Writer, t *runtime.Table) error {
	w := csv.NewWriter(out)
	record := make([]string, len(t.Columns))
	for c, column := range t.Columns {
		record[c] = inert(column.Name)
	}
	if err := w.Write(record); err != nil {
		return err
	}
	for _, row := range t.Rows {
		for c, cell := range row {
			if numeric(cell) {
				record[c] = plain(baseUnit(cell).of(cell.Number))
			} else {
				record[c] = inert(cell.Text)
			}
		}
		if len(record) == 1 && record[0] == "" {
			fmt.Fprint(out, `""`) // readers skip an empty line
		}
		if err := w.Write(record); err != nil {
			return err
		}
	}
	w.Flush()
	return w.Error()
}

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.IndexByte("=+-@", trimmed[0]) >= 0 {
		return "'" + text
	}
	return text
}

var seconds = unit{"s", 1e12}

// baseUnit is the unit in which programs get a cell.
func baseUnit(cell runtime.Cell) unit {
	switch cell.Unit {
	case runtime.Picoseconds:
		return seconds
	case runtime.Ratio:
		return unit{"", 1}
	case runtime.BitsPerSecond:
		return unit{"bit/s", 1}
	}
	return readable(cell)[0]
}

// flatten makes a summary fit for programs: one number a cell, so half-widths get columns of their own.
// Numbers are converted only to a unit that the report asked for, which the column's name then gives.
func flatten(s *Summary) *runtime.Table {
	t := &runtime.Table{Name: s.Title, Rows: make([][]runtime.Cell, len(s.Rows))}
	for c, column := range s.Columns {
		add := func(suffix string, pick func(Value) runtime.Cell) {
			name := join(" ", join(", ", column.Head, s.across(c)), suffix, bracketed(column.Unit))
			t.Columns = append(t.Columns, runtime.Column{Name: name})
			for r, row := range s.Rows {
				cell := pick(row[c])
				if numeric(cell) && column.Unit != "" && column.Scale > 0 {
					cell = runtime.Cell{Unit: runtime.Number, Number: unit{scale: column.Scale}.of(cell.Number), Text: column.Unit}
				}
				t.Rows[r] = append(t.Rows[r], cell)
			}
		}
		add("", func(v Value) runtime.Cell { return v.Cell })
		if slices.ContainsFunc(s.Rows, func(row []Value) bool { return row[c].Interval }) {
			add("half-width", halfWidth)
		}
	}
	return t
}

func halfWidth(v Value) runtime.Cell {
	if !v.Interval || !numeric(v.Cell) || math.IsNaN(v.HalfWidth) {
		return runtime.Cell{}
	}
	return runtime.Cell{Unit: v.Unit, Number: v.HalfWidth, Text: v.Text}
}
