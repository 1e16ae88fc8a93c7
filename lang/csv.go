package lang

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/netrial/netrial/lang/internal/sheet"
)

// ParseCSV reads a table as a list of loose records, one for each row below the
// header. A cell is a number, true, false, none where empty, or else a string;
// its span is its text without quotes. The error is a Diagnostics.
func ParseCSV(source *Source) (Expr, error) {
	cells := sheet.Split(source.Text)
	t := &csvTable{source: source, separator: cells.Separator}
	if cells.BadQuote != nil {
		return nil, failAt(t.span(*cells.BadQuote), "this quote is not closed at the end of its cell",
			`put the whole cell in quotes, and double each quote inside it: "a ""b"" c"`)
	}
	if len(cells.Rows) == 0 {
		return nil, failAt(Span{Source: source}, "this file holds no table", "write a header row that names the columns, then one row for each record")
	}
	top := headerIndex(cells.Rows)
	t.header, t.rows = cells.Rows[top], cells.Rows[top+1:]
	if t.readHeader(); len(t.faults) == 0 {
		t.checkWidths()
		t.checkFrame()
	}
	if len(t.faults) > 0 {
		return nil, t.faults.Err()
	}
	list := t.records()
	if len(t.faults) > 0 {
		return nil, t.faults.Err()
	}
	return list, nil
}

type csvTable struct {
	source    *Source
	separator byte
	header    sheet.Row
	rows      []sheet.Row
	keys      []*Name
	columns   []int // of each key
	faults    Diagnostics
}

func (t *csvTable) span(c sheet.Cell) Span { return Span{t.source, c.Start, c.End} }

func (t *csvTable) fail(row sheet.Row, column int, message, cure string) {
	if len(t.faults) < maxErrors {
		at := t.span(row.Cells[min(column, len(row.Cells)-1)])
		t.faults = append(t.faults, failAt(at, fmt.Sprintf("row %d, column %d: %s", row.Number, column+1, message), cure)...)
	}
}

// headerIndex passes over titles: rows of one cell, and narrow rows that start with # or stand above an empty row.
func headerIndex(rows []sheet.Row) int {
	const longestTitle = 20
	top := max(0, slices.IndexFunc(rows, func(row sheet.Row) bool { return row.Filled() > 1 }))
	widest := rows[top].Width()
	for i := top + 1; i < min(len(rows), top+longestTitle); i++ {
		above := rows[i-1]
		setOff := rows[i].Number > above.Number+1 || strings.HasPrefix(above.Cells[0].Text, "#")
		if setOff && rows[i].Filled() > widest {
			return i
		}
		widest = max(widest, rows[i].Width())
	}
	return top
}

func (t *csvTable) readHeader() {
	fold := func(r rune) rune {
		if r == '-' || unicode.IsSpace(r) {
			return '_'
		}
		return unicode.ToLower(r)
	}
	seen, numbers := map[string]int{}, 0
	for column, cell := range t.header.Cells {
		if cell.Text == "" {
			continue
		}
		name := strings.Join(strings.Fields(cell.Text), " ")
		folded := strings.Map(fold, name)
		if first, again := seen[folded]; again {
			t.fail(t.header, column, fmt.Sprintf("the header %q repeats that of column %d", name, first+1),
				"give each column a name of its own in the first row; case, spaces, - and _ do not tell names apart")
		}
		seen[folded] = column
		if _, ok := readNumeral(name); ok {
			numbers++
		}
		t.keys, t.columns = append(t.keys, &Name{t.span(cell), name}), append(t.columns, column)
	}
	if numbers == len(t.keys) && len(t.faults) == 0 {
		t.fail(t.header, t.columns[0], "this row should name the columns, but holds numbers",
			"add a header row; in a table of one column, put numbers with a decimal comma in quotes")
	}
}

// checkWidths refuses rows whose cells may have slipped into the wrong column.
func (t *csvTable) checkWidths() {
	width := t.header.Width()
	for _, row := range t.rows {
		if len(row.Cells) < width {
			t.fail(row, len(row.Cells), fmt.Sprintf("this row ends after %d of the header's %d columns", len(row.Cells), width),
				fmt.Sprintf("write a %q for each empty cell too, or remove the row if it is a note", t.separator))
		}
		// The first column may lack a name: data frames save their row numbers there.
		for column := 1; column < len(row.Cells); column++ {
			if text := row.Cells[column].Text; text != "" && (column >= width || t.header.Cells[column].Text == "") {
				t.fail(row, column, fmt.Sprintf("%q has no header above it in row %d", text, t.header.Number),
					fmt.Sprintf("name the column, or put a cell that holds a %q in quotes; below a title, leave an empty row", t.separator))
				break
			}
		}
	}
}

var totalLabel = regexp.MustCompile(`^(?i)((grand )?totals?|sum|summe|gesamt):?$`)

// checkFrame refuses a row of units below the header and a row of totals at the end, which would pass for records.
func (t *csvTable) checkFrame() {
	if len(t.rows) < 2 {
		return
	}
	isNumber := func(c sheet.Cell) bool { _, ok := readNumeral(c.Text); return ok }
	first, last := t.rows[0], t.rows[len(t.rows)-1]
	units, others := 0, 0
	for column, cell := range first.Cells {
		text := strings.Trim(cell.Text, "()[]-")
		if _, isUnit := LookupUnit(cmp.Or(otherSpellings[text], text)); isUnit && column < len(t.rows[1].Cells) && isNumber(t.rows[1].Cells[column]) {
			units++
		} else if text != "" {
			others++
		}
	}
	if units > others {
		t.fail(first, 0, "this row holds units, not values", "remove it, and write the unit in each cell, as in 10 ms")
	}
	label := slices.IndexFunc(last.Cells, func(c sheet.Cell) bool { return c.Text != "" })
	if totalLabel.MatchString(last.Cells[label].Text) && slices.ContainsFunc(last.Cells, isNumber) {
		t.fail(last, label, "this row looks like the sum of those above it", "remove it, or move it up if it is a record")
	}
}

func (t *csvTable) records() *List {
	list := &List{Span: Span{t.source, 0, len(t.source.Text)}, Items: make([]Expr, len(t.rows))}
	records := make([]Record, len(t.rows))
	for i, row := range t.rows {
		at := t.span(row.Cells[0]).through(t.span(row.Cells[len(row.Cells)-1]))
		records[i] = Record{Span: at, Keys: t.keys, Values: make([]Expr, len(t.keys)), Loose: true}
		list.Items[i] = &records[i]
	}
	numerals := make([]numeral, len(t.rows))
	for k, column := range t.columns {
		for i, row := range t.rows {
			numerals[i], _ = readNumeral(row.Cells[column].Text)
		}
		marks := t.marksIn(numerals)
		for i, row := range t.rows {
			records[i].Values[k] = t.value(row, column, numerals[i], marks[numerals[i].doubtful])
		}
	}
	return list
}

// markUse is what a column's numbers show a point or a comma to be for.
type markUse struct{ decimal, grouping bool }

func (t *csvTable) marksIn(column []numeral) map[string]markUse {
	proves := func(mark string) bool {
		return slices.ContainsFunc(column, func(n numeral) bool { return n.proves == mark })
	}
	groups := func(mark string) bool {
		return slices.ContainsFunc(column, func(n numeral) bool { return n.groups == mark })
	}
	point, comma := proves("."), proves(",")
	return map[string]markUse{
		// Between commas, 1.500 is one and a half, as programs write it.
		".": {decimal: !comma && (point || t.separator == ','), grouping: !point && groups(".")},
		",": {decimal: comma && !point, grouping: !comma && groups(",")},
	}
}

// truths holds true and false as spreadsheets save them.
var truths = map[string]string{
	"true": "true", "wahr": "true", "vrai": "true", "verdadero": "true",
	"false": "false", "falsch": "false", "faux": "false", "falso": "false",
}

func (t *csvTable) value(row sheet.Row, column int, n numeral, mark markUse) Expr {
	cell := row.Cells[column]
	at := t.span(cell)
	switch {
	case cell.Text == "":
		return &Name{at, "none"}
	case n.digits == "":
		if truth, ok := truths[strings.ToLower(cell.Text)]; ok {
			return &Name{at, truth}
		}
		return &String{at, cell.Text}
	case n.doubtful == "", mark.decimal:
	case mark.grouping:
		n.digits = strings.Replace(n.digits, ".", "", 1)
	default:
		whole := strings.Replace(n.digits, ".", "", 1)
		t.fail(row, column, fmt.Sprintf("%s under %q may mean %s or %s", cell.Text, t.header.Cells[column].Text,
			whole, strings.TrimSuffix(strings.TrimRight(n.digits, "0"), ".")),
			fmt.Sprintf("write %s without a separator, or %s with a fourth decimal", whole, strings.Replace(n.digits, ".", n.doubtful, 1)+"0"))
	}
	return signed(&Number{at, n.digits, n.unit}, n.negative)
}
