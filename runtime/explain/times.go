package explain

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/netrial/netrial/runtime"
)

// row is a line of a table of times.
type row struct {
	name  string
	times []runtime.Time
}

// writeTimes writes a table in microseconds. It rounds nothing, as package report would, so that the reader's sums come out.
func writeTimes(out io.Writer, heads []string, rows []row) {
	decimals, step := 0, runtime.Microsecond
	for _, r := range rows {
		for _, t := range r.times {
			for t%step != 0 {
				decimals, step = decimals+1, step/10
			}
		}
	}
	lines := [][]string{{heads[0]}}
	for _, head := range heads[1:] {
		lines[0] = append(lines[0], head+" (us)")
	}
	for _, r := range rows {
		line := []string{r.name}
		for _, t := range r.times {
			cell := strconv.FormatInt(int64(t/runtime.Microsecond), 10)
			if decimals > 0 {
				cell += fmt.Sprintf(".%0*d", decimals, int64(t%runtime.Microsecond/step))
			}
			line = append(line, cell)
		}
		lines = append(lines, line)
	}
	writeColumns(out, lines)
}

// writeColumns aligns the first column left and the others right.
func writeColumns(out io.Writer, lines [][]string) {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, line := range lines {
		text := fmt.Sprintf("%-*s", widths[0], line[0])
		for i, cell := range line[1:] {
			text += fmt.Sprintf("  %*s", widths[i+1], cell)
		}
		fmt.Fprintln(out, strings.TrimRight(text, " "))
	}
}

// printable quotes a name that would break a line or steer a terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(name)
	}
	return name
}
