// Package sheet cuts delimited text, as spreadsheets save it, into cells that know their place.
package sheet

import (
	"regexp"
	"strings"
	"unicode"
)

// Cell is one value, without quotes or padding. Start and End are byte offsets.
type Cell struct {
	Text       string
	Start, End int
}

// Row is a row in which some cell is filled.
type Row struct {
	Number int // as a spreadsheet counts, from 1 and with the empty rows
	Cells  []Cell
}

// Filled counts the cells that are not empty.
func (r Row) Filled() int {
	filled := 0
	for _, cell := range r.Cells {
		if cell.Text != "" {
			filled++
		}
	}
	return filled
}

// Width counts the cells up to the last filled one.
func (r Row) Width() int {
	width := len(r.Cells)
	for width > 0 && r.Cells[width-1].Text == "" {
		width--
	}
	return width
}

// Sheet is a whole file.
type Sheet struct {
	Separator byte
	Rows      []Row
	// BadQuote is the first quote that is not closed at the end of a cell, if any. Rows stops there.
	BadQuote *Cell
}

var separatorLine = regexp.MustCompile(`^(?i)"?sep=([[:punct:]\t])"?[,;\t ]*\r?(\n|$)`)

// Split takes the separator from a sep= line, or else the one that gives the most rows of one width.
func Split(text string) Sheet {
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		return split(text, len(match[0]), match[1][0], len(text))
	}
	// Commas also stand inside numbers and prose, so they lose a tie to tabs and semicolons.
	const sampleRows = 200
	best, bestScore := byte(','), 0
	for _, separator := range []byte("\t;,|") {
		rowsOfWidth := map[int]int{}
		for _, row := range split(text, 0, separator, sampleRows).Rows {
			if width := len(row.Cells); width > 1 && (row.Filled() > 1 || separator != '\t') {
				if rowsOfWidth[width]++; rowsOfWidth[width] > bestScore {
					best, bestScore = separator, rowsOfWidth[width]
				}
			}
		}
	}
	return split(text, 0, best, len(text))
}

func split(text string, at int, separator byte, maxRows int) Sheet {
	s := Sheet{Separator: separator}
	width := 0
	for number := 1; at < len(text) && len(s.Rows) < maxRows; number++ {
		row := Row{Number: number, Cells: make([]Cell, 0, width)}
		for more := true; more; {
			cell, end, ok := cellAt(text, at, separator)
			if !ok {
				s.BadQuote = &cell
				return s
			}
			row.Cells = append(row.Cells, cell)
			more, at = end < len(text) && text[end] == separator, end+1
		}
		if width = len(row.Cells); row.Filled() > 0 {
			s.Rows = append(s.Rows, row)
		}
	}
	return s
}

// cellAt reads one cell and finds the separator or newline that ends it.
func cellAt(text string, at int, separator byte) (cell Cell, end int, ok bool) {
	endFrom := func(at int) int {
		for at < len(text) && text[at] != separator && text[at] != '\n' {
			at++
		}
		return at
	}
	end = endFrom(at)
	cell = trimmed(text, at, end)
	if !strings.HasPrefix(cell.Text, `"`) {
		return cell, end, true
	}
	for i := cell.Start + 1; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			if end = endFrom(i); trimmed(text, i+1, end).Text != "" {
				break
			}
			cell = trimmed(text, cell.Start+1, i)
			cell.Text = strings.ReplaceAll(cell.Text, `""`, `"`)
			return cell, end, true
		}
	}
	return cell, end, false
}

func trimmed(text string, start, end int) Cell {
	isPadding := func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' }
	start = end - len(strings.TrimLeftFunc(text[start:end], isPadding))
	end = start + len(strings.TrimRightFunc(text[start:end], isPadding))
	return Cell{text[start:end], start, end}
}
