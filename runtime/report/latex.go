package report

import (
	"bufio"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A tabular cannot break, so a larger table is set in parts that repeat its head and its keys.
const latexRows, latexColumns = 40, 10

const latexPreamble = `\documentclass{article}
\usepackage[utf8]{inputenc}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\raggedright
% Shrinks a table that is wider than the page.
\newsavebox{\fitted}
\newenvironment{fit}{\par\begin{lrbox}{\fitted}}{\end{lrbox}%
  \ifdim\wd\fitted>\linewidth\resizebox{\linewidth}{!}{\usebox{\fitted}}\else\usebox{\fitted}\fi\par}
`

// latexFile collects a document's body, and the characters in it that the preamble must declare.
type latexFile struct {
	strings.Builder
	declared map[rune]string
}

func writeLaTeX(out *bufio.Writer, d *Document) {
	f := &latexFile{declared: map[rune]string{}}
	for _, e := range d.Experiments {
		fmt.Fprintf(f, "\n\\section*{%s}\n%s\n", f.text(e.Name), f.text(origin(d, e)))
		if e.Doc != "" {
			fmt.Fprintf(f, "\n%s\n", f.text(paragraph(e.Doc)))
		}
		for _, s := range e.Summaries {
			f.grid(summaryGrid(s, e.Confidence))
		}
		f.list("Expectations", len(e.Verdicts), func(i int) { f.verdict(e.Verdicts[i]) })
		f.list("Warnings", len(e.Warnings), func(i int) { fmt.Fprintf(f, "\\item[$\\bullet$] %s\n", f.text(paragraph(e.Warnings[i]))) })
	}
	f.finish(out)
}

func writeLaTeXTable(out *bufio.Writer, g *grid) {
	f := &latexFile{declared: map[rune]string{}}
	f.grid(g)
	f.finish(out)
}

func (f *latexFile) finish(out *bufio.Writer) {
	fmt.Fprint(out, latexPreamble)
	if len(f.declared) > 0 {
		fmt.Fprint(out, "% Characters that the default fonts lack. Remove a line if yours have it.\n\\ifdefined\\DeclareUnicodeCharacter\n")
		for _, r := range slices.Sorted(maps.Keys(f.declared)) {
			fmt.Fprintf(out, "\\DeclareUnicodeCharacter{%04X}{%s}\n", r, f.declared[r])
		}
		fmt.Fprint(out, "\\fi\n")
	}
	fmt.Fprintf(out, "\\begin{document}\n%s\n\\end{document}\n", f.String())
}

func (f *latexFile) list(title string, items int, item func(int)) {
	if items == 0 {
		return
	}
	fmt.Fprintf(f, "\n\\subsection*{%s}\n\\begin{description}\n", title)
	for i := range items {
		item(i)
	}
	f.WriteString("\\end{description}\n")
}

func (f *latexFile) verdict(v Verdict) {
	fmt.Fprintf(f, "\\item[%s] %s\n", v.word(), f.code(paragraph(v.Expectation)))
	if account := v.account(); account != "" {
		fmt.Fprintf(f, "  \\newline %s\n", f.text(account))
	}
	if v.Repeat != "" {
		fmt.Fprintf(f, "  \\newline Repeat it with %s\n", f.code(v.Repeat))
	}
}

func (f *latexFile) grid(g *grid) {
	fmt.Fprintf(f, "\n\\subsection*{%s}\n", f.text(g.Title))
	for start := g.Keys; start == g.Keys || start < len(g.Columns); start += latexColumns {
		part := g.part(start, min(start+latexColumns, len(g.Columns)))
		for first := 0; first == 0 || first < len(g.Rows); first += latexRows {
			f.tabular(part.Columns, part.Rows[first:min(first+latexRows, len(g.Rows))])
		}
	}
	if g.Note != "" {
		fmt.Fprintf(f, "{\\footnotesize %s\\par}\n", f.text(g.Note))
	}
}

// tabular sets intervals in two columns, so that their ± signs line up.
func (f *latexFile) tabular(columns []gridColumn, rows [][]entry) {
	var layout string
	var labels, across []string
	pivoted := false
	for _, column := range columns {
		head := "%s"
		switch {
		case column.Spread > 0:
			layout, head = layout+`r@{\ }l`, `\multicolumn{2}{c}{%s}`
		case column.Numeric:
			layout += "r"
		default:
			layout += "l"
		}
		labels = append(labels, fmt.Sprintf(head, f.text(column.Label())))
		across = append(across, fmt.Sprintf(head, f.text(column.Across)))
		pivoted = pivoted || column.Across != ""
	}
	line := func(cells []string) { f.WriteString(strings.Join(cells, " & ") + " \\\\\n") }
	fmt.Fprintf(f, "\\begin{fit}\n\\begin{tabular}{%s}\n\\toprule\n", layout)
	line(labels)
	if pivoted {
		line(across)
	}
	f.WriteString("\\midrule\n")
	for _, row := range rows {
		var cells []string
		for c, column := range columns {
			value := f.text(row[c].Value)
			if rest, negative := strings.CutPrefix(value, "-"); negative && rest != "" && column.Numeric {
				value = "$-$" + rest
			}
			if cells = append(cells, value); column.Spread > 0 {
				cells = append(cells, f.text(row[c].Spread))
			}
		}
		line(cells)
	}
	f.WriteString("\\bottomrule\n\\end{tabular}\n\\end{fit}\n")
}
