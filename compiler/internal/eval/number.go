package eval

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"sync"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Dim is the powers of picoseconds, bits and metres in a quantity.
type Dim struct{ Time, Size, Length int8 }

// The dimensions that have a name.
var (
	Scalar    = Dim{}
	Time      = Dim{Time: 1}
	Size      = Dim{Size: 1}
	Rate      = Dim{Time: -1, Size: 1}
	Frequency = Dim{Time: -1}
	Length    = Dim{Length: 1}
)

// Dims maps the names of types to their dimensions.
var Dims = map[string]Dim{"int": Scalar, "float": Scalar, "time": Time, "size": Size, "rate": Rate, "frequency": Frequency, "length": Length}

type measure struct {
	what  string
	cell  runtime.Unit
	units []string // largest first; the one in the middle serves as an example
}

var measures = map[Dim]measure{
	Scalar:    {"a plain number", runtime.Number, nil},
	Time:      {"a time", runtime.Picoseconds, []string{"s", "ms", "us", "ns", "ps"}},
	Size:      {"a size", runtime.Bytes, []string{"B"}},
	Rate:      {"a rate", runtime.BitsPerSecond, []string{"Gbps", "Mbps", "kbps", "bps"}},
	Frequency: {"a frequency", runtime.Hertz, []string{"MHz", "kHz", "Hz"}},
	Length:    {"a length", runtime.Metres, []string{"m"}},
}

// What names the dimension for a message.
func (d Dim) What() string {
	if m, ok := measures[d]; ok {
		return m.what
	}
	return "a quantity in " + d.unitName()
}

// Example returns a usual unit of the dimension, or nothing.
func (d Dim) Example() string {
	if units := measures[d].units; len(units) > 0 {
		return units[(len(units)-1)/2]
	}
	return ""
}

// unitName spells the unit of a dimension that has no name, as in s/B.
func (d Dim) unitName() string {
	var above, below []string
	for i, power := range []int8{d.Time, d.Size, d.Length} {
		unit := []string{"s", "B", "m"}[i]
		if size := max(power, -power); size > 1 {
			unit += fmt.Sprint("^", size)
		}
		if power > 0 {
			above = append(above, unit)
		} else if power < 0 {
			below = append(below, unit)
		}
	}
	return strings.Join(append([]string{cmp.Or(strings.Join(above, "*"), "1")}, below...), "/")
}

// highestPower bounds each power in a dimension.
const highestPower = 9

// dimsByUnit is the reverse of unitName.
var dimsByUnit = sync.OnceValue(func() map[string]Dim {
	const powers = 2*highestPower + 1
	dims := map[string]Dim{}
	for i := range powers * powers * powers {
		d := Dim{int8(i%powers - highestPower), int8(i/powers%powers - highestPower), int8(i/powers/powers - highestPower)}
		dims[d.unitName()] = d
	}
	return dims
})

// perCell returns the fraction that one of a cell's unit is in ours.
func (d Dim) perCell() (num, den float64) {
	switch d {
	case Scalar, Time, Length:
		return 1, 1
	case Rate, Frequency:
		return 1, 1e12
	}
	return math.Pow(1e12, float64(d.Time)) * math.Pow(8, float64(d.Size)), 1
}

// Cell turns a quantity of this dimension into a table's cell.
func (d Dim) Cell(x float64) runtime.Cell {
	num, den := d.perCell()
	x = x * den / num
	if whole := math.Round(x); den != 1 && math.Abs(x-whole) <= 1e-15*math.Abs(x) {
		x = whole
	}
	if m, ok := measures[d]; ok {
		return runtime.Cell{Unit: m.cell, Number: x}
	}
	return runtime.Cell{Unit: runtime.Number, Number: x, Text: d.unitName()}
}

// OfCell is the reverse of [Dim.Cell].
func OfCell(c runtime.Cell) (float64, Dim) {
	var d Dim
	switch c.Unit {
	case runtime.Picoseconds:
		d = Time
	case runtime.Bytes:
		d = Size
	case runtime.BitsPerSecond:
		d = Rate
	case runtime.Hertz:
		d = Frequency
	case runtime.Metres:
		d = Length
	default:
		if c.Text != "" && c.Unit != runtime.Text {
			d = dimsByUnit()[c.Text]
		}
	}
	num, den := d.perCell()
	return c.Number * num / den, d
}

// Number is a quantity: an exact fraction where that fits, and a float elsewhere.
type Number struct {
	num, den int64 // den is 0 for a float
	float    float64
	Dim      Dim
	// Ratio says that it was written as a percentage.
	Ratio bool
	// Written is the text of a cell in a CSV file, where 007 may well be a name.
	Written string
}

// Int makes a plain whole number.
func Int(n int64) Number { return Whole(n, Scalar) }

// Whole makes a whole number of picoseconds, bits or metres.
func Whole(n int64, dim Dim) Number { return Number{num: n, den: 1, Dim: dim} }

// Float makes an inexact quantity.
func Float(x float64, dim Dim, at lang.Span) Number {
	if math.IsNaN(x) {
		Fail(at, "check the values that go into it", "the result is not a number")
	}
	if math.IsInf(x, 0) {
		overflow(at)
	}
	return Number{float: x, Dim: dim}
}

func overflow(at lang.Span) {
	Fail(at, "whole numbers go up to about 9.2e18, and times up to about 106 days", "overflow: the value is too large")
}

func exact(r *big.Rat, dim Dim, at lang.Span) Number {
	if r.Num().IsInt64() && r.Denom().IsInt64() {
		return Number{num: r.Num().Int64(), den: r.Denom().Int64(), Dim: dim}
	}
	x, _ := r.Float64()
	if _, named := measures[dim]; named && math.Abs(x) >= math.MaxInt64 {
		overflow(at)
	}
	return Float(x, dim, at)
}

func (n Number) rat() *big.Rat { return big.NewRat(n.num, n.den) }

// Float returns the nearest float.
func (n Number) Float() float64 {
	if n.den == 0 {
		return n.float
	}
	return float64(n.num) / float64(n.den)
}

// Int returns the number if it is whole.
func (n Number) Int() (int64, bool) {
	if n.den == 0 {
		return int64(n.float), n.float == math.Trunc(n.float) && math.Abs(n.float) < math.MaxInt64
	}
	return n.num, n.den == 1
}

// Round returns the nearest whole number of picoseconds, bits or metres.
func (n Number) Round(at lang.Span) int64 {
	whole, ok := fold("round", []Value{n}, n.Dim, at).(Number).Int()
	if !ok {
		overflow(at)
	}
	return whole
}

// Cell turns the number into a table's cell.
func (n Number) Cell() runtime.Cell {
	c := n.Dim.Cell(n.Float())
	if n.Ratio {
		c.Unit = runtime.Ratio
	}
	return c
}

func (n Number) What() string { return n.Dim.What() }

func (n Number) String() string {
	x := n.Float()
	short := func(x float64) string {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
		if size := math.Abs(x); size == 0 || size >= 1e-6 && size < 1e15 {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	m, named := measures[n.Dim]
	switch whole, isWhole := n.Int(); {
	case !named:
		return short(n.Cell().Number) + " " + n.Dim.unitName()
	case n.Ratio:
		return short(100*x) + "%"
	case isWhole && n.Dim == Scalar:
		return strconv.FormatInt(whole, 10)
	case isWhole && n.Dim == Time:
		return runtime.Time(whole).String()
	}
	for i, name := range m.units {
		unit, _ := lang.LookupUnit(name)
		if scaled := x * float64(unit.Den) / float64(unit.Num); math.Abs(scaled) >= 1 || i == len(m.units)-1 {
			return short(scaled) + name
		}
	}
	return short(x)
}

func literal(x *lang.Number) Number {
	unit := lang.Unit{Measures: "float", Num: 1, Den: 1}
	if x.Unit != "" {
		var known bool
		if unit, known = lang.LookupUnit(x.Unit); !known {
			Fail(x.Span, "use a unit such as us, B or Mbps", "unknown unit %s", x.Unit)
		}
	}
	dim := Dims[unit.Measures]
	if n, err := strconv.ParseInt(x.Digits, 10, 64); err == nil && unit.Den == 1 {
		if product, ok := multiply(n, unit.Num); ok {
			return Whole(product, dim)
		}
	}
	hex := strings.HasPrefix(strings.ToLower(x.Digits), "0x")
	if !hex {
		// An exact 1e999999 would take long to make, and a plain 1e30 is a float rather than an overflow.
		approximate, err := strconv.ParseFloat(x.Digits, 64)
		if err != nil {
			overflow(x.Span)
		}
		if approximate < 1e-40 || len(x.Digits) > 100 || approximate > 9e18 && x.Unit == "" && strings.ContainsAny(x.Digits, ".eE") {
			if approximate == 0 {
				return Whole(0, dim)
			}
			return Float(approximate*float64(unit.Num)/float64(unit.Den), dim, x.Span)
		}
	}
	r, ok := new(big.Rat).SetString(x.Digits)
	if !ok {
		Fail(x.Span, "write it as in 12, 2.5e-3 or 0x88E3", "%s is not a number", x.Digits)
	}
	n := exact(r.Mul(r, big.NewRat(unit.Num, unit.Den)), dim, x.Span)
	n.Ratio = x.Unit == "%"
	return n
}
