package lang

import (
	"slices"
	"strings"
)

// Unit is what may follow a number.
type Unit struct {
	Name     string
	Measures string // "time", "size", "rate", "frequency", "length", or "float" for % and ppm
	// One of the unit is Num/Den in picoseconds, bits and metres.
	Num, Den int64
}

const second = 1e12

var units = []Unit{
	{"ps", "time", 1, 1}, {"ns", "time", 1e3, 1}, {"us", "time", 1e6, 1}, {"µs", "time", 1e6, 1}, {"μs", "time", 1e6, 1},
	{"ms", "time", 1e9, 1}, {"s", "time", second, 1}, {"min", "time", 60 * second, 1},
	{"h", "time", 3600 * second, 1}, {"d", "time", 86400 * second, 1},
	{"b", "size", 1, 1}, {"B", "size", 8, 1}, {"kB", "size", 8e3, 1}, {"MB", "size", 8e6, 1},
	{"KiB", "size", 8 << 10, 1}, {"MiB", "size", 8 << 20, 1},
	{"bps", "rate", 1, second}, {"kbps", "rate", 1, 1e9}, {"Mbps", "rate", 1, 1e6}, {"Gbps", "rate", 1, 1e3},
	{"Hz", "frequency", 1, second}, {"kHz", "frequency", 1, 1e9}, {"MHz", "frequency", 1, 1e6},
	{"m", "length", 1, 1}, {"km", "length", 1e3, 1},
	{"%", "float", 1, 100}, {"ppm", "float", 1, 1e6},
}

// LookupUnit finds a unit by its exact spelling.
func LookupUnit(name string) (Unit, bool) {
	i := slices.IndexFunc(units, func(u Unit) bool { return u.Name == name })
	if i < 0 {
		return Unit{}, false
	}
	return units[i], true
}

// otherSpellings maps units as data sheets and other tools write them to ours.
var otherSpellings = map[string]string{
	"bit/s": "bps", "kbit/s": "kbps", "Kbit/s": "kbps", "Mbit/s": "Mbps", "Gbit/s": "Gbps",
	"kBit/s": "kbps", "MBit/s": "Mbps", "GBit/s": "Gbps",
	"b/s": "bps", "kb/s": "kbps", "Kb/s": "kbps", "Mb/s": "Mbps", "Gb/s": "Gbps", "Kbps": "kbps", "mbps": "Mbps", "gbps": "Gbps",
	"bit": "b", "bits": "b", "byte": "B", "bytes": "B", "Byte": "B", "Bytes": "B", "KB": "kB",
	"sec": "s", "msec": "ms", "usec": "us", "nsec": "ns", "hz": "Hz", "khz": "kHz", "KHz": "kHz",
}

func unitCure(written string) string {
	if ours, ok := otherSpellings[written]; ok {
		return "write " + ours
	}
	var names []string
	for _, u := range units {
		// Case tells bits from bytes and milli from mega, so only times and frequencies are guessed.
		if strings.EqualFold(u.Name, written) && (u.Measures == "time" || u.Measures == "frequency" && written != "mHz") {
			return "write " + u.Name
		}
		if u.Name != "μs" {
			names = append(names, u.Name)
		}
	}
	return "the units are " + strings.Join(names, " ")
}
