package lang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Diagnostic is one fault in the input: where it is, what is wrong and what to do.
type Diagnostic struct {
	Span    Span
	Message string
	Cure    string
	Warning bool
}

// Diagnostics is every fault found in one pass. It is the error that parsing and compiling return.
type Diagnostics []*Diagnostic

// Place formats the start of the span as file:line:column.
func (s Span) Place() string {
	if s.Source == nil {
		return "netrial"
	}
	line, column := s.Position()
	return fmt.Sprintf("%s:%d:%d", s.Source.Name, line, column)
}

// Error shows the position and message, the line with the fault underlined, and the cure.
func (d *Diagnostic) Error() string {
	severity := "error"
	if d.Warning {
		severity = "warning"
	}
	text := fmt.Sprintf("%s: %s: %s", d.Span.Place(), severity, d.Message) + d.Span.excerpt()
	if d.Cure != "" {
		text += "\n      = " + d.Cure
	}
	return text
}

func (ds Diagnostics) Error() string {
	texts := make([]string, len(ds))
	for i, d := range ds {
		texts[i] = d.Error()
	}
	return strings.Join(texts, "\n")
}

// Err returns the diagnostics in source order, one per place, or nil if there are none.
func (ds Diagnostics) Err() error {
	if len(ds) == 0 {
		return nil
	}
	file := func(d *Diagnostic) string {
		if d.Span.Source == nil {
			return ""
		}
		return d.Span.Source.Name
	}
	sorted := slices.Clone(ds)
	slices.SortStableFunc(sorted, func(a, b *Diagnostic) int {
		lineA, columnA := a.Span.Position()
		lineB, columnB := b.Span.Position()
		return cmp.Or(cmp.Compare(file(a), file(b)), cmp.Compare(lineA, lineB), cmp.Compare(columnA, columnB))
	})
	return slices.CompactFunc(sorted, func(a, b *Diagnostic) bool {
		return a.Span == b.Span && (a.Span.Source != nil || a.Message == b.Message)
	})
}

// excerpt underlines the span in its first line. Generated files have long lines, so it shows only the surroundings.
func (s Span) excerpt() string {
	if s.Source == nil || s.Source.Text == "" {
		return ""
	}
	const margin = 100
	_, start := s.Source.lineAt(s.Start)
	rest, _, _ := strings.Cut(s.Source.Text[s.Start:], "\n")
	const reach = (margin + 2) * utf8.UTFMax
	before := printable(s.Source.Text[max(start, s.Start-reach):s.Start])
	after := printable(strings.TrimSuffix(rest[:min(len(rest), reach)], "\r"))
	if len(before) > margin {
		before = append([]rune("..."), before[len(before)-margin:]...)
	}
	if len(after) > margin {
		after = append(after[:margin], []rune("...")...)
	}
	width := max(1, min(utf8.RuneCountInString(s.Text()), len(after)))
	line, _ := s.Position()
	return fmt.Sprintf("\n%5d | %s%s\n      | %s%s",
		line, string(before), string(after), strings.Repeat(" ", len(before)), strings.Repeat("^", width))
}

// printable keeps control characters in a file from reaching the terminal.
func printable(text string) []rune {
	runes := []rune(text)
	for i, r := range runes {
		if unicode.IsControl(r) {
			runes[i] = ' '
		}
	}
	return runes
}

// Nearest returns the candidate that name is most likely a typo of, or "" if none is near.
func Nearest(name string, candidates []string) string {
	const longestName = 100
	if len(name) > longestName {
		return ""
	}
	best, bound := "", min(1+len(name)/3, 3)
	if len(name) < 3 {
		bound = len(name) - 1
	}
	for _, candidate := range candidates {
		if candidate == name || len(candidate) > len(name)+bound {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(candidate))
		// Two edits turn any three letters into almost any others.
		if len(name) == 3 && distance > 1 && strings.Trim(strings.ToLower(name), strings.ToLower(candidate)) != "" {
			continue
		}
		if distance < bound || distance == bound && (best == "" || candidate < best) {
			best, bound = candidate, distance
		}
	}
	return best
}
