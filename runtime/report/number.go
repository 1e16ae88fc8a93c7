package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// unit is a multiple of what cells hold: one of it is scale in a cell.
type unit struct {
	name  string
	scale float64
}

// readable lists the units that people read a cell in, smallest first.
func readable(cell runtime.Cell) []unit {
	switch cell.Unit {
	case runtime.Ratio:
		return []unit{{"%", 0.01}}
	case runtime.Picoseconds:
		return []unit{{"ps", 1}, {"ns", 1e3}, {"us", 1e6}, {"ms", 1e9}, {"s", 1e12}}
	case runtime.Bytes:
		return []unit{{"B", 1}}
	case runtime.BitsPerSecond:
		return []unit{{"bps", 1}, {"kbps", 1e3}, {"Mbps", 1e6}, {"Gbps", 1e9}}
	case runtime.Hertz:
		return []unit{{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}}
	case runtime.Metres:
		return []unit{{"m", 1}, {"km", 1e3}}
	}
	return []unit{{cell.Text, 1}}
}

// unitFor picks the unit of the largest magnitude, or a smaller one where that spares the smallest its leading zeros.
func unitFor(like runtime.Cell, smallest, largest float64) unit {
	units := readable(like)
	if largest == 0 && like.Unit == runtime.Picoseconds {
		return units[len(units)-1]
	}
	i := len(units) - 1
	for i > 0 && (largest < units[i].scale || smallest < units[i].scale && largest < units[i].scale*100) {
		i--
	}
	return units[i]
}

// of converts a cell's number. It moves the decimal point where it can, since dividing leaves noise: 0.07 / 0.01 is not 7.
func (u unit) of(x float64) float64 {
	if x == 0 {
		return 0 // never -0
	}
	if u.scale == 1 || !finite(x) {
		return x
	}
	power := int(math.Round(math.Log10(u.scale)))
	switch {
	case math.Abs(u.scale/math.Pow10(power)-1) > 1e-12:
		return x / u.scale
	case power > 0 && x == math.Trunc(x) && math.Abs(x) < 1e15:
		return x / math.Pow10(power) // both are exact, so the quotient is the nearest number
	}
	mantissa, exponent := scientific(x, -1)
	moved, _ := strconv.ParseFloat(mantissa+"e"+strconv.Itoa(exponent-power), 64) // out of range is infinite
	return moved
}

// after is the unit as it follows a number.
func (u unit) after() string {
	if strings.ContainsAny(u.name, "/^*·") {
		return " " + u.name
	}
	return u.name
}

// scientific rounds x to some significant digits, or with -1 to as many as identify it.
func scientific(x float64, digits int) (mantissa string, exponent int) {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', max(digits-1, -1), 64), "e")
	exponent, _ = strconv.Atoi(power)
	return mantissa, exponent
}

// significant rounds x to some digits, and tells how many are left without trailing zeros and how many of those are decimals.
func significant(x float64, digits int) (left, decimals int) {
	mantissa, exponent := scientific(math.Abs(x), digits)
	left = max(len(strings.TrimRight(mantissa, "0."))-1, 1)
	return left, max(left-1-exponent, 0)
}

// decimalsFor tells how many decimals show some significant digits of x.
func decimalsFor(x float64, digits int) int {
	_, exponent := scientific(x, digits)
	return max(digits-1-exponent, 0)
}

// honest adds decimals until a value that is not zero, or not 100%, does not look it.
func honest(x float64, decimals int, u unit) int {
	for ; decimals < 17; decimals++ {
		shown, _ := strconv.ParseFloat(fixed(x, decimals), 64)
		if shown == x || shown != 0 && (shown != 100 || u.name != "%") {
			break
		}
	}
	return decimals
}

func fixed(x float64, decimals int) string { return strconv.FormatFloat(x, 'f', decimals, 64) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// extreme tells whether x reads better with an exponent.
func extreme(x float64) bool {
	return !finite(x) || x != 0 && math.Abs(x) < 1e-4 || math.Abs(x) >= 1e21
}

// plain is the shortest decimal that reads back as x.
func plain(x float64) string {
	if !finite(x) || x != 0 && math.Abs(x) < 1e-12 || math.Abs(x) >= 1e21 {
		return strings.TrimPrefix(strconv.FormatFloat(x, 'g', -1, 64), "+")
	}
	return fixed(x, -1)
}

func numeric(cell runtime.Cell) bool { return cell.Unit != runtime.Empty && cell.Unit != runtime.Text }

func sameDimension(a, b runtime.Cell) bool { return a.Unit == b.Unit && a.Text == b.Text }

// Describe gives one value with its unit, as in "24.26us", "128B" or "96.39%".
// Whole picoseconds, bytes and counts are exact; other numbers keep twelve digits.
func Describe(cell runtime.Cell) string {
	switch {
	case cell.Unit == runtime.Empty:
		return "none"
	case cell.Unit == runtime.Text:
		return cell.Text
	case !finite(cell.Number):
		return plain(cell.Number)
	}
	size := math.Abs(cell.Number)
	u := unitFor(cell, size, size)
	x := u.of(cell.Number)
	if cell.Number == math.Trunc(cell.Number) {
		return plain(x) + u.after()
	}
	if extreme(x) {
		return strconv.FormatFloat(x, 'g', 12, 64) + u.after()
	}
	_, decimals := significant(x, 12)
	return fixed(x, honest(x, decimals, u)) + u.after()
}
