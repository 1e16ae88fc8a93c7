package runtime

import "slices"

// Unit says what a cell holds.
type Unit uint8

// The units of cells. The zero Unit marks an empty cell, such as a statistic of no frames.
const (
	Empty Unit = iota
	Text
	Number
	Ratio // a fraction, which people read as a percentage
	Picoseconds
	Bytes
	BitsPerSecond
	Hertz
	Metres
)

// Cell is one value of a table. A Text cell uses Text; all others use Number.
// A Number cell of some unusual dimension names its unit in Text, as in "s/B".
type Cell struct {
	Unit   Unit
	Number float64
	Text   string
}

// Column describes a column. Its Unit is Empty where that differs from row to row.
type Column struct {
	Name string
	Unit Unit
}

// Table is rows of raw results.
type Table struct {
	Name    string
	Columns []Column
	Rows    [][]Cell
}

// Column returns the index of the named column, or -1.
func (t *Table) Column(name string) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
}

// Bin is one bar of a latency distribution: Count frames took about Latency, within 1%.
type Bin struct {
	Latency Time
	Count   int64
}

// Distribution is the latencies of one flow in one window, in rising order, without empty bins.
type Distribution struct {
	Flow, Window string
	Bins         []Bin
}

func text(s string) Cell                        { return Cell{Unit: Text, Text: s} }
func number[N ~int | ~int32 | ~int64](n N) Cell { return Cell{Unit: Number, Number: float64(n)} }
func duration[T Time | float64](t T) Cell       { return Cell{Unit: Picoseconds, Number: float64(t)} }
