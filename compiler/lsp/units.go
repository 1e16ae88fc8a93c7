package lsp

import (
	"math"
	"strconv"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/lang"
)

var unitsOf = map[string][]string{
	"time":      {"ps", "ns", "us", "ms", "s", "min", "h", "d"},
	"size":      {"b", "B", "kB", "MB", "KiB", "MiB"},
	"rate":      {"bps", "kbps", "Mbps", "Gbps"},
	"frequency": {"Hz", "kHz", "MHz"},
	"length":    {"m", "km"},
}

func unitsNote(dimension string) string {
	if units := unitsOf[dimension]; units != nil {
		return "Units: `" + strings.Join(units, "`, `") + "`."
	}
	return ""
}

// valueTypes returns the types that a parameter can have.
func valueTypes() (symbols []symbol) {
	for name := range strings.FieldsSeq("int float bool string time size rate frequency length node port link flow mac type") {
		symbols = append(symbols, symbol{name: name, kind: protocol.CompletionItemKindKeyword, signature: name, doc: unitsNote(name)})
	}
	return symbols
}

// quantity describes the number with a unit that is under the cursor, if there is one. A space may part the two.
func (c cursor) quantity() (text string, at token) {
	at = c.at
	join := func(digits, unit token) {
		if _, known := lang.LookupUnit(unit.text); known && digits.isNumber() && unit.isName() {
			at = token{digits.text + strings.Repeat(" ", unit.start-digits.end()) + unit.text, digits.start}
		}
	}
	if len(c.before) > 0 {
		join(c.before[len(c.before)-1], c.at)
	}
	if len(c.rest) > 0 {
		join(c.at, c.rest[0])
	}
	if !at.isNumber() {
		return "", at
	}
	split := strings.LastIndexAny(at.text, "0123456789") + 1
	digits := strings.ReplaceAll(at.text[:split], "_", "")
	value, err := strconv.ParseFloat(digits, 64)
	unit, known := lang.LookupUnit(strings.TrimSpace(at.text[split:]))
	if err != nil || !known {
		return "", at
	}
	value *= float64(unit.Num) / float64(unit.Den)
	if unit.Measures == "float" {
		return code(digits + unit.Name + " = " + decimal(value)), at
	}
	note := "A " + unit.Measures + "."
	if period := spellings(1/value, "time", ""); len(period) > 0 {
		note += map[string]string{"rate": " A bit takes " + period[len(period)-1] + ".", "frequency": " The period is " + period[len(period)-1] + "."}[unit.Measures]
	}
	same := append([]string{digits + unit.Name}, spellings(value, unit.Measures, unit.Name)...)
	return paragraphs(code(strings.Join(same, " = ")), note), at
}

// spellings writes a value in the units that give a readable number, the smallest unit first.
func spellings(value float64, dimension, except string) (texts []string) {
	for _, name := range unitsOf[dimension] {
		unit, _ := lang.LookupUnit(name) // it is listed
		if n := value * float64(unit.Den) / float64(unit.Num); name != except && n > 1-1e-9 && n < 1e6 {
			texts = append(texts, decimal(n)+name)
		}
	}
	return texts
}

// decimal leaves out the digits that only rounding has made.
func decimal(n float64) string {
	if rounded, err := strconv.ParseFloat(strconv.FormatFloat(n, 'g', 12, 64), 64); err == nil && math.Abs(n) < 1e15 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(n, 'g', 12, 64)
}
