package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/netrial/netrial/runtime"
)

// origin says what made an experiment's results.
func origin(d *Document, e *Experiment) string {
	runs := count(e.Runs, "run")
	if !e.Uneven {
		runs += " of " + e.Duration.String()
	}
	if e.Points > 1 {
		runs += " over " + count(e.Points, "sweep point")
	}
	return join(", ", d.File, seedsInWords(e), runs, join(" ", "netrial", d.Version))
}

func seedsInWords(e *Experiment) string {
	const mostListed = 5
	seeds := append([]int64{e.Seed}, e.OtherSeeds...)
	switch {
	case len(seeds) == 1:
		return fmt.Sprintf("seed %d", seeds[0])
	case len(seeds) > mostListed:
		return fmt.Sprintf("%d seeds from %d to %d", len(seeds), slices.Min(seeds), slices.Max(seeds))
	}
	return "seeds " + strings.Trim(fmt.Sprint(seeds), "[]")
}

// outcome sums up verdicts, and tells whether all passed.
func outcome(verdicts []Verdict) (string, bool) {
	failed := 0
	for _, v := range verdicts {
		if !v.Passed {
			failed++
		}
	}
	if failed > 0 {
		return fmt.Sprintf("%d of %s failed", failed, count(len(verdicts), "expectation")), false
	}
	return count(len(verdicts), "expectation") + " met", true
}

func (v Verdict) word() string {
	if v.Passed {
		return "PASS"
	}
	return "FAIL"
}

// evidence is the value seen and where: "control.lost = 6 at size = 8, run 1".
func (v Verdict) evidence() string { return join(" at ", v.Seen, v.Where) }

// tally says how often an expectation held or failed, if it was tested more than once.
func (v Verdict) tally() string {
	switch {
	case v.Checked < 2:
		return ""
	case v.Passed:
		return fmt.Sprintf("held in all %d checks", v.Checked)
	}
	return fmt.Sprintf("failed %d of %d checks", v.Failed, v.Checked)
}

// account is all that a verdict says beside its expectation. That of a failure starts with its place.
func (v Verdict) account() string {
	seen := join("; ", v.evidence(), v.tally())
	if v.Passed {
		return seen
	}
	return join(": ", v.Place, seen)
}

// visible spells out the characters that would break a line, steer a terminal or reorder text, as in `\n`.
func visible(s string) string {
	hidden := func(r rune) bool {
		return r < ' ' || r >= 0x7f && (r == utf8.RuneError || r == 0xfffe || r == 0xffff ||
			unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control))
	}
	if !strings.ContainsFunc(s, hidden) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if hidden(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// paragraph makes one line of a comment's lines.
func paragraph(doc string) string { return strings.Join(strings.Fields(doc), " ") }

// join is strings.Join without the empty parts.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

func bracketed(s string) string {
	if s == "" {
		return ""
	}
	return "(" + s + ")"
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

func percent(fraction float64) string {
	return Describe(runtime.Cell{Unit: runtime.Ratio, Number: fraction})
}
