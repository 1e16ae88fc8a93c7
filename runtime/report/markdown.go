package report

import (
	"bufio"
	"fmt"
	"strings"
)

func writeMarkdown(out *bufio.Writer, d *Document) {
	for i, e := range d.Experiments {
		if i > 0 {
			fmt.Fprintln(out)
		}
		fmt.Fprintf(out, "# %s\n\n%s\n", markdown(e.Name), markdownBlock(origin(d, e)))
		if e.Doc != "" {
			fmt.Fprintf(out, "\n%s\n", markdownBlock(e.Doc))
		}
		for _, s := range e.Summaries {
			fmt.Fprintf(out, "\n## %s\n\n", markdown(s.Title))
			writeMarkdownGrid(out, summaryGrid(s, e.Confidence))
		}
		if len(e.Verdicts) > 0 {
			fmt.Fprint(out, "\n## Expectations\n\n")
		}
		for _, v := range e.Verdicts {
			fmt.Fprintf(out, "- **%s** %s\n", v.word(), join(" ", codeSpan(paragraph(v.Expectation)), bracketed(markdown(v.account()))))
			if v.Repeat != "" {
				fmt.Fprintf(out, "  - Repeat it with %s\n", codeSpan(v.Repeat))
			}
		}
		if len(e.Warnings) > 0 {
			fmt.Fprint(out, "\n## Warnings\n\n")
		}
		for _, warning := range e.Warnings {
			fmt.Fprintf(out, "- %s\n", markdownBlock(warning))
		}
	}
}

func writeMarkdownGrid(out *bufio.Writer, g *grid) {
	t := newTextTable(g, markdown)
	titles, rule := make([]string, len(g.Columns)), make([]string, len(g.Columns))
	for c, column := range g.Columns {
		titles[c] = markdown(column.title())
		t.widths[c] = max(t.widths[c], width(titles[c]), 3)
		if dashes := strings.Repeat("-", t.widths[c]-1); column.Numeric {
			rule[c] = dashes + ":"
		} else {
			rule[c] = ":" + dashes
		}
	}
	for _, row := range append([][]string{titles, rule}, t.rows...) {
		for c, cell := range row {
			fmt.Fprint(out, "| "+pad(cell, t.widths[c], t.right[c])+" ")
		}
		fmt.Fprint(out, "|\n")
	}
	if g.Note != "" {
		fmt.Fprintf(out, "\n%s\n", g.Note)
	}
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "#", `\#`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;")

func markdown(text string) string { return markdownEscapes.Replace(visible(text)) }

// markdownBlock also keeps text at the start of a line from becoming a list or a rule.
func markdownBlock(text string) string {
	text = markdown(paragraph(text))
	rest := strings.TrimLeft(text, "0123456789")
	marks := "-+="
	if rest != text {
		marks = ".)"
	}
	if rest != "" && strings.IndexByte(marks, rest[0]) >= 0 {
		return strings.TrimSuffix(text, rest) + `\` + rest
	}
	return text
}

// codeSpan fences code with more backticks than it holds in a row.
func codeSpan(code string) string {
	code = visible(code)
	fence := "`"
	for strings.Contains(code, fence) {
		fence += "`"
	}
	if len(fence) > 1 {
		code = " " + code + " "
	}
	return fence + code + fence
}
