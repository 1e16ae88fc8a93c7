package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
)

func TestDescribe(t *testing.T) {
	for want, v := range map[string]Value{
		"24.26us":            us(24.26),
		"500ms":              us(500000),
		"-1.5ns":             us(-0.0015),
		"3600.000000000001s": quantity(runtime.Picoseconds, 3600e12+1),
		"0s":                 us(0),
		"128B":               quantity(runtime.Bytes, 128),
		"123456789B":         quantity(runtime.Bytes, 123456789),
		"96.39%":             ratio(0.9639),
		"7%":                 ratio(0.07),
		"66.6666666667%":     ratio(2.0 / 3),
		"99.99999999999999%": ratio(math.Nextafter(1, 0)),
		"100Mbps":            quantity(runtime.BitsPerSecond, 1e8),
		"4kHz":               quantity(runtime.Hertz, 4000),
		"1.2km":              quantity(runtime.Metres, 1200),
		"0.3":                num(math.Nextafter(0.3, 1)),
		"1e-09":              num(1e-9),
		"9007199254740991":   num(1<<53 - 1),
		"0":                  num(math.Copysign(0, -1)),
		"Inf":                num(math.Inf(1)),
		"8 s/B":              {Cell: runtime.Cell{Unit: runtime.Number, Number: 8, Text: "s/B"}},
		"sw[0]":              word("sw[0]"),
		"none":               {},
	} {
		if got := Describe(v.Cell); got != want {
			t.Errorf("Describe(%v) = %s, want %s", v.Cell, got, want)
		}
	}
}

func TestAColumnReadsWellAndDoesNotMislead(t *testing.T) {
	nan := num(math.NaN())
	for name, c := range map[string]struct {
		column Column
		key    bool
		values []Value
		want   string // the unit, then the cells
	}{
		"one unit and one number of decimals": {values: []Value{us(24.26), us(1480), {}}, want: "us|24.26|1480.00|-"},
		"a long mean is rounded":              {values: []Value{us(24.263417)}, want: "us|24.26"},
		"but not to a round figure":           {values: []Value{us(200004.123)}, want: "ms|200.004"},
		"nearly all is not all":               {values: []Value{ratio(1 - 1e-10), ratio(1)}, want: "%|99.99999999|100.00000000"},
		"tiny is not zero":                    {values: []Value{num(1.23456e-9), num(0), num(2.5)}, want: "|1.235e-09|0.0|2.5"},
		"small beside large":                  {values: []Value{us(24.26), us(200000)}, want: "ms|0.02426|200.00000"},
		"counts are exact":                    {values: []Value{num(123456789012345)}, want: "|123456789012345"},
		"keys are exact":                      {key: true, values: []Value{us(1000.000001), us(1000.000002)}, want: "ms|1.000000001|1.000000002"},
		"the unit asked for":                  {column: Column{Unit: "min", Scale: 60e12}, values: []Value{us(90e6)}, want: "min|1.5"},
		"mixed dimensions":                    {values: []Value{us(5), quantity(runtime.Bytes, 64), num(3)}, want: "|5us|64B|3"},
		"digits follow the interval":          {values: []Value{within(us(24.26341), us(0.1234)), within(us(1480.77), us(52.9))}, want: "us|24.26 ± 0.12|1481 ± 53"},
		"a half-width that rounds up":         {values: []Value{within(num(5.4321), num(0.0996))}, want: "|5.43 ± 0.10"},
		"equal runs":                          {values: []Value{within(num(24.26), num(1e-15))}, want: "|24.26 ± 0"},
		"one run":                             {values: []Value{within(us(24.26), nan)}, want: "us|24.26 (one run)"},
		"an interval near all":                {values: []Value{within(ratio(0.99999), ratio(0.01))}, want: "%|99.999 ± 1.000"},
	} {
		s := &Summary{Columns: []Column{c.column}}
		if c.key {
			s.Keys = 1
		}
		for _, v := range c.values {
			s.Rows = append(s.Rows, []Value{v})
		}
		g := summaryGrid(s, 0.95)
		got := []string{g.Columns[0].Unit}
		for _, row := range g.Rows {
			got = append(got, row[0].String())
		}
		if !slices.Equal(got, strings.Split(c.want, "|")) {
			t.Errorf("%s: got %s, want %s", name, strings.Join(got, "|"), c.want)
		}
	}
}

func TestRoundingKeepsFourDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		values := make([]Value, 3)
		for i := range values {
			values[i] = quantity(runtime.Picoseconds, random.NormFloat64()*math.Pow10(random.IntN(24)-8))
		}
		n := notationFor(values, Column{}, false)
		for _, v := range values {
			shown, err := strconv.ParseFloat(n.write(v).Value, 64)
			if err != nil || math.Abs(shown*n.unit.scale/v.Number-1) > 5.001e-4 {
				t.Fatalf("%v ps shows as %s %s", v.Number, n.write(v), n.unit.name)
			}
		}
	}
}

func TestWholePicosecondsAreExactInSeconds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 10000 {
		ps := random.Int64N(1 << (1 + random.IntN(49)))
		digits := strconv.FormatInt(1e12+ps%1e12, 10)[1:]
		want := strings.TrimSuffix(strconv.FormatInt(ps/1e12, 10)+"."+strings.TrimRight(digits, "0"), ".")
		if got := plain(seconds.of(float64(ps))); got != want {
			t.Fatalf("%d ps = %s s, want %s", ps, got, want)
		}
	}
}
