package store

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// unitNames are part of the format.
var unitNames = [...]string{
	runtime.Empty: "", runtime.Text: "text", runtime.Number: "number", runtime.Ratio: "ratio", runtime.Picoseconds: "s",
	runtime.Bytes: "B", runtime.BitsPerSecond: "bit/s", runtime.Hertz: "Hz", runtime.Metres: "m",
}

func unitName(cell runtime.Cell) string {
	if cell.Unit == runtime.Number && cell.Text != "" {
		return "number of " + cell.Text
	}
	return unitNames[cell.Unit]
}

// unitOf returns a cell that lacks only its value.
func unitOf(name string) (runtime.Cell, error) {
	if i := slices.Index(unitNames[:], name); i >= 0 {
		return runtime.Cell{Unit: runtime.Unit(i)}, nil
	}
	if dimension, ok := strings.CutPrefix(name, "number of "); ok {
		return runtime.Cell{Unit: runtime.Number, Text: dimension}, nil
	}
	return runtime.Cell{}, damage(fmt.Sprintf("%q is no unit", name))
}

// pico makes seconds of picoseconds without touching a digit, where a division would round.
const pico = "e-12"

// Value returns a cell as JSON, in plain units.
func Value(cell runtime.Cell) json.RawMessage { return appendCell(nil, cell) }

func appendCell(out []byte, cell runtime.Cell) []byte {
	switch {
	case cell.Unit == runtime.Empty:
		return append(out, "null"...)
	case cell.Unit == runtime.Text:
		return appendText(out, cell.Text)
	case math.IsNaN(cell.Number) || math.IsInf(cell.Number, 0):
		return appendText(out, fmt.Sprint(cell.Number))
	}
	if out = strconv.AppendFloat(out, cell.Number, 'f', -1, 64); cell.Unit == runtime.Picoseconds {
		out = append(out, pico...)
	}
	return out
}

func appendText(out []byte, text string) []byte {
	quoted := bytes.NewBuffer(out)
	encoder := json.NewEncoder(quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return bytes.TrimSpace(quoted.Bytes())
}

func cellOf(value json.RawMessage, unit runtime.Cell) (cell runtime.Cell, err error) {
	switch cell = unit; {
	case string(value) == "null":
		return runtime.Cell{}, nil
	case cell.Unit == runtime.Empty:
		err = damage("it has no unit")
	case cell.Unit == runtime.Text:
		err = json.Unmarshal(value, &cell.Text)
	case cell.Unit == runtime.Picoseconds && value[0] != '"':
		digits, ok := strings.CutSuffix(string(value), pico)
		if cell.Number, err = strconv.ParseFloat(digits, 64); !ok {
			err = damage("a time ends in " + pico)
		}
	default:
		cell.Number, err = strconv.ParseFloat(strings.Trim(string(value), `"`), 64)
	}
	if err != nil {
		return cell, damage(fmt.Sprintf("cannot read the value %.40s: %v", value, err))
	}
	return cell, nil
}

// Layout is a table's own columns, in their order, with their units.
type Layout struct {
	Table   string   `json:"table"`
	Columns []string `json:"columns"`
	Units   []string `json:"units"`
	// CellUnits has the unit of every cell, for columns where that is not always the column's.
	CellUnits map[string][]string `json:"cell_units,omitempty"`
}

// LayoutOf describes a table.
func LayoutOf(t *runtime.Table) Layout {
	l := Layout{Table: t.Name, CellUnits: map[string][]string{}}
	for c, column := range t.Columns {
		unit := unitNames[column.Unit]
		l.Columns, l.Units = append(l.Columns, column.Name), append(l.Units, unit)
		if slices.ContainsFunc(t.Rows, func(row []runtime.Cell) bool { return row[c].Unit != runtime.Empty && unitName(row[c]) != unit }) {
			for _, row := range t.Rows {
				l.CellUnits[column.Name] = append(l.CellUnits[column.Name], unitName(row[c]))
			}
		}
	}
	return l
}

// schema returns the table without rows.
func (l Layout) schema() (*runtime.Table, error) {
	// Queries take the first two columns for granted: the window, and what the row is about.
	if len(l.Columns) < 2 || len(l.Units) != len(l.Columns) {
		return nil, damage("table " + l.Table + " lacks columns or units")
	}
	t := &runtime.Table{Name: l.Table}
	for c, name := range l.Columns {
		unit, err := unitOf(l.Units[c])
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, runtime.Column{Name: name, Unit: unit.Unit})
	}
	return t, nil
}

// Key is a column that has one value for a whole run: a sweep variable, or the run's number.
type Key struct {
	Name  string
	Value runtime.Cell
}

// storedName gives way to a key of the same name, as raw tables do.
func storedName(column string, keys []Key) string {
	if slices.ContainsFunc(keys, func(key Key) bool { return key.Name == column }) {
		return "_" + column
	}
	return column
}

// encodeTable writes an object with one list for each column, which is what data frames are made from.
func encodeTable(t *runtime.Table, keys []Key) json.RawMessage {
	out := []byte("{")
	column := func(name string, cell func(row []runtime.Cell) runtime.Cell) {
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = append(appendText(out, name), ":["...)
		for r, row := range t.Rows {
			if r > 0 {
				out = append(out, ',')
			}
			out = appendCell(out, cell(row))
		}
		out = append(out, ']')
	}
	for _, key := range keys {
		column(key.Name, func([]runtime.Cell) runtime.Cell { return key.Value })
	}
	for c := range t.Columns {
		column(storedName(t.Columns[c].Name, keys), func(row []runtime.Cell) runtime.Cell { return row[c] })
	}
	return append(out, '}')
}

func decodeTable(l Layout, object json.RawMessage, keys []Key) (*runtime.Table, error) {
	t, err := l.schema()
	if err != nil {
		return nil, err
	}
	var lists map[string][]json.RawMessage
	if err := json.Unmarshal(object, &lists); err != nil {
		return nil, damage("table " + l.Table + ": " + err.Error())
	}
	t.Rows = make([][]runtime.Cell, len(lists[storedName(l.Columns[0], keys)]))
	for _, column := range t.Columns {
		values, units := lists[storedName(column.Name, keys)], l.CellUnits[column.Name]
		if values == nil || len(values) != len(t.Rows) || units != nil && len(units) != len(values) {
			return nil, damage("the columns of table " + l.Table + " differ in length")
		}
		for r, value := range values {
			unit := runtime.Cell{Unit: column.Unit}
			if units != nil {
				if unit, err = unitOf(units[r]); err != nil {
					return nil, err
				}
			}
			cell, err := cellOf(value, unit)
			if err != nil {
				return nil, err
			}
			t.Rows[r] = append(t.Rows[r], cell)
		}
	}
	return t, nil
}

// seconds is a time that is written in seconds, exactly.
type seconds runtime.Time

func (s seconds) MarshalJSON() ([]byte, error) {
	return append(strconv.AppendInt(nil, int64(s), 10), pico...), nil
}

func (s *seconds) UnmarshalJSON(text []byte) error {
	digits, ok := strings.CutSuffix(string(text), pico)
	n, err := strconv.ParseInt(digits, 10, 64)
	if *s = seconds(n); !ok || err != nil || n < 0 {
		return fmt.Errorf("%.40s is no time", text)
	}
	return nil
}
