package build

import (
	"strconv"
	"strings"
)

// Time is an instant or a duration, in picoseconds.
type Time int64

// Size is a number of bytes.
type Size int64

// Rate is a speed in bits per second.
type Rate int64

// Multiply by a unit to make a quantity: 250 * build.Microsecond.
const (
	Picosecond  Time = 1
	Nanosecond       = 1000 * Picosecond
	Microsecond      = 1000 * Nanosecond
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond

	Byte Size = 1

	Kbps Rate = 1000
	Mbps      = 1000 * Kbps
	Gbps      = 1000 * Mbps
)

// String spells the time exactly, as the language does: 12.5us.
func (t Time) String() string { return scaled(int64(t), "ps", "ns", "us", "ms", "s") }

// String spells the size as the language does: 128B.
func (s Size) String() string { return scaled(int64(s), "B") }

// String spells the rate exactly, as the language does: 100Mbps.
func (r Rate) String() string { return scaled(int64(r), "bps", "kbps", "Mbps", "Gbps") }

// scaled writes n in the largest unit that leaves a whole part. Each unit is 1000 of the one before.
func scaled(n int64, units ...string) string {
	if n == 0 {
		return "0" + units[len(units)-1]
	}
	text := strconv.FormatInt(n, 10)
	unit := min((len(strings.TrimPrefix(text, "-"))-1)/3, len(units)-1)
	point := len(text) - 3*unit
	fraction := strings.TrimRight(text[point:], "0")
	return strings.TrimSuffix(text[:point]+"."+fraction, ".") + units[unit]
}
