package convert

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/netrial/netrial/lang"
)

func name(text string) *lang.Name             { return &lang.Name{Text: text} }
func number(digits, unit string) *lang.Number { return &lang.Number{Digits: digits, Unit: unit} }

func assign(setting string, value lang.Expr) lang.Stmt {
	return &lang.Assign{Target: name(setting), Value: value}
}

var (
	word = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`)
	// operatorWords cannot name anything; builtInWords can, but would then read as something else.
	operatorWords = strings.Fields("and or not in else true false none")
	builtInWords  = strings.Fields("from to nodes hosts switches links ports flows now self")
)

// mention writes a user's name for a node, link or flow: bare where it can be, else computed.
func mention(text string) lang.Expr {
	if word.MatchString(text) && !slices.Contains(operatorWords, text) && !slices.Contains(builtInWords, text) {
		return name(text)
	}
	return &lang.Paren{X: &lang.String{Value: text}}
}

// typeName makes an identifier of any text: "plant 7-a" gives Plant7A.
func typeName(text string) string {
	var joined string
	for _, part := range strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		first, size := utf8.DecodeRuneInString(part)
		joined += string(unicode.ToUpper(first)) + part[size:]
	}
	if !word.MatchString(joined) {
		return "Imported" + joined
	}
	return joined
}

// names is the set of names in use in one scope.
type names map[string]bool

// libraryNames are those that the output relies on, which no imported type may hide.
func libraryNames() names {
	taken := names{}
	for _, n := range slices.Concat(libraryNodes, operatorWords, []string{"Channel", "Device", "Traffic", "Periodic", "FRER"}) {
		taken[n] = true
	}
	for _, c := range libraryChannels {
		taken[c.name] = true
	}
	return taken
}

func (taken names) fresh(wanted string) string {
	given := wanted
	for n := 2; taken[given]; n++ {
		given = wanted + "_" + strconv.Itoa(n)
	}
	taken[given] = true
	return given
}

var libraryNodes = []string{"Host", "Switch", "RingSwitch"}

var libraryChannels = []struct {
	name    string
	mbps    float64
	spelled *regexp.Regexp
}{
	{"Eth10M", 10, regexp.MustCompile(`^(?i)((eth)?10M|10BASE.*)$`)},
	{"Eth100M", 100, regexp.MustCompile(`^(?i)((eth)?100M|100BASE.*|fast ?ethernet)$`)},
	{"Eth1G", 1000, regexp.MustCompile(`^(?i)((eth)?1G|1000BASE.*|gigabit ?(ethernet)?|GbE)$`)},
	{"Eth10G", 10000, regexp.MustCompile(`^(?i)((eth)?10G|10GBASE.*|10GbE)$`)},
}

// channelNamed returns the library's channel for a name such as Eth1G or 1000BASE-T, or "".
func channelNamed(text string) string {
	for _, c := range libraryChannels {
		if c.spelled.MatchString(text) {
			return c.name
		}
	}
	return ""
}

// channelAt returns the library's channel of a rate, or "".
func channelAt(rate *lang.Number) string {
	unit, _ := lang.LookupUnit(rate.Unit)
	for _, c := range libraryChannels {
		if magnitude(rate)*1e6*float64(unit.Num) == c.mbps*float64(unit.Den) {
			return c.name
		}
	}
	return ""
}

func magnitude(n *lang.Number) float64 {
	if whole, err := strconv.ParseInt(n.Digits, 0, 64); err == nil {
		return float64(whole)
	}
	value, _ := strconv.ParseFloat(n.Digits, 64)
	return value
}

// standIn declares a channel type for links whose rate the input does not give, so
// that the file runs and one line corrects them all. Its name in the input may be "".
func (m *importer) standIn(at lang.Span, written string) string {
	declared, ok := m.standIns[written]
	if !ok {
		declared = m.typeNames.fresh(typeName(cmp.Or(written, "Cable")))
		m.standIns[written] = declared
		m.standInDecls = append(m.standInDecls, &lang.Decl{
			Doc: "Assumed: the input gives no rate for these links.", Kind: "channel", Name: name(declared), Extends: name("Eth100M"),
		})
	}
	message := "no rate is given; assumed 100Mbps"
	if written != "" {
		message = "the rate of the channel type " + strconv.Quote(written) + " is not known; assumed 100Mbps"
	}
	m.note(at, message, "correct channel "+declared+" at the top of the output")
	return declared
}
