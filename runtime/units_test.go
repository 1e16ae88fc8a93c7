package runtime

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestTimeString(t *testing.T) {
	for value, want := range map[Time]string{
		0: "0s", 1: "1ps", 10: "10ps", 999: "999ps", 1000: "1ns", 1001: "1.001ns", 24_260_000: "24.26us", 100 * Millisecond: "100ms",
		Second: "1s", 3600*Second + 1: "3600.000000000001s", -1500: "-1.5ns", Never: "9223372.036854775807s", math.MinInt64: "-9223372036854775808ps",
	} {
		if got := value.String(); got != want {
			t.Errorf("%d ps prints as %s, want %s", int64(value), got, want)
		}
	}
}

func TestAfterStopsAtNever(t *testing.T) {
	for _, c := range [][3]Time{{1, 2, 3}, {0, Never, Never}, {Never, Never, Never}, {Never - 1, 2, Never}, {Never - 2, 1, Never - 1}} {
		if got := c[0].after(c[1]); got != c[2] {
			t.Errorf("%d after %d is %d, want %d", c[1], c[0], got, c[2])
		}
	}
}

func TestTimeForRoundsOnce(t *testing.T) {
	if got := Rate(100e6).TimeFor(preamble + 1000); got != 80_640*Nanosecond {
		t.Errorf("1000 B at 100 Mb/s take %v", got)
	}
	r := rand.New(rand.NewPCG(1, 0))
	for range 20_000 {
		rate, size := 1+r.Int64N(1<<r.IntN(62)), r.Int64N(1<<r.IntN(32))
		exact := new(big.Rat).Mul(big.NewRat(8*size, rate), big.NewRat(1e12, 1))
		exact.Add(exact, big.NewRat(1, 2))
		want := Never
		if nearest := new(big.Int).Quo(exact.Num(), exact.Denom()); nearest.IsInt64() {
			want = Time(nearest.Int64())
		}
		if got := Rate(rate).TimeFor(Size(size)); got != want {
			t.Fatalf("%d B at %d b/s take %d ps, want %d", size, rate, got, want)
		}
	}
}
