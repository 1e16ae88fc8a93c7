package lang

import (
	"cmp"
	"net/netip"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// numeral is a number as people write it in a table: 1 500, 1.234,5 or 100 Mbit/s.
type numeral struct {
	negative     bool
	digits, unit string // as in Number
	proves       string // the decimal mark that this spelling implies, if any
	groups       string // the mark that it shows to group thousands, if any
	doubtful     string // the mark of 1,500 or 1.500, which digits takes as decimal but which may group thousands
}

var (
	hexNumeral     = regexp.MustCompile(`^0[xX][0-9a-fA-F]+$`)
	decimalNumeral = regexp.MustCompile(`^([-+−–]?)([.,]?\d(?:[\d.,'’_\p{Zs}]*\d)?)([eE][-+]?\d+)?\p{Zs}*(\D*)$`)
	groupedDigits  = regexp.MustCompile(`^[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:['’_\p{Zs}]\d{3})+)$`)
)

func readNumeral(text string) (numeral, bool) {
	if first := firstRune(text); !unicode.IsDigit(first) && !strings.ContainsRune("-+−–－.,", first) {
		return numeral{}, false
	}
	text = width.Fold.String(text)
	if hexNumeral.MatchString(text) {
		return numeral{digits: text}, true
	}
	match := decimalNumeral.FindStringSubmatch(text)
	if match == nil {
		return numeral{}, false
	}
	sign, body, exponent, unit := match[1], match[2], match[3], cmp.Or(otherSpellings[match[4]], match[4])
	if _, known := LookupUnit(unit); !known && unit != "" {
		return numeral{}, false
	}
	n := numeral{negative: sign != "" && sign != "+", unit: unit}
	whole, fraction := body, ""
	if last := strings.LastIndexAny(body, ".,"); last >= 0 {
		mark := body[last : last+1]
		switch single := strings.Count(body, mark) == 1; {
		case !single:
			if _, err := netip.ParseAddr(text); err == nil {
				return numeral{}, false
			}
			n.proves = strings.Trim(".,", mark)
		case exponent == "" && groupedDigits.MatchString(body):
			whole, fraction, n.doubtful = body[:last], body[last+1:], mark
		default:
			whole, fraction, n.proves = body[:last], body[last+1:], mark
		}
	}
	if leading(fraction, isDigit) != fraction || leading(whole, isDigit) != whole && !groupedDigits.MatchString(whole) {
		return numeral{}, false
	}
	if at := strings.IndexAny(whole, ".,"); at >= 0 {
		n.groups = whole[at : at+1]
	}
	whole = strings.Join(strings.FieldsFunc(whole, func(r rune) bool { return !isDigit(r) }), "")
	n.digits = strings.TrimSuffix(cmp.Or(strings.TrimLeft(whole, "0"), "0")+"."+fraction, ".") + exponent
	return n, true
}
