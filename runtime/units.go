package runtime

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// Time is an instant or a duration, in picoseconds.
type Time int64

// Units of time.
const (
	Nanosecond  Time = 1000
	Microsecond      = 1000 * Nanosecond
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond
	// Never lies after the end of every run.
	Never Time = math.MaxInt64
)

// Size is a number of bytes.
type Size int32

// Rate is a speed in bits per second.
type Rate int64

// after adds without overflow.
func (t Time) after(d Time) Time { return t + min(d, Never-t) }

// String gives the exact time in the largest unit that leaves a whole part, as in "24.26us".
func (t Time) String() string {
	if t < 0 && t != math.MinInt64 {
		return "-" + (-t).String()
	}
	scale, digits, unit := Second, 12, 0
	for t != 0 && t < scale && scale > 1 {
		scale, digits, unit = scale/1000, digits-3, unit+1
	}
	fraction := strings.TrimRight(fmt.Sprintf(".%0*d", digits, int64(t%scale)), "0")
	return strconv.FormatInt(int64(t/scale), 10) + strings.TrimSuffix(fraction, ".") + [...]string{"s", "ms", "us", "ns", "ps"}[unit]
}

// TimeFor returns how long a number of bytes take, to the nearest picosecond.
func (r Rate) TimeFor(bytes Size) Time {
	high, low := bits.Mul64(uint64(bytes), 8*uint64(Second))
	low, carry := bits.Add64(low, uint64(r)/2, 0)
	if high+carry >= uint64(r) {
		return Never
	}
	quotient, _ := bits.Div64(high+carry, low, uint64(r))
	return Time(min(quotient, uint64(Never)))
}
