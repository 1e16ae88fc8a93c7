package report

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// Format is a way of writing results.
type Format string

// The formats. CSV and JSON are for programs, the others for people.
const (
	Text     Format = "text"
	Markdown Format = "markdown"
	CSV      Format = "csv"
	JSON     Format = "json"
	LaTeX    Format = "latex"
	HTML     Format = "html"
	SVG      Format = "svg"
)

var endings = map[string]Format{
	".txt": Text, ".md": Markdown, ".markdown": Markdown, ".csv": CSV, ".json": JSON,
	".tex": LaTeX, ".html": HTML, ".htm": HTML, ".svg": SVG,
}

// FormatOf tells a file's format from its ending.
func FormatOf(path string) (Format, bool) {
	format, ok := endings[strings.ToLower(filepath.Ext(path))]
	return format, ok
}

// Write renders a document. CSV holds only its tables and SVG only its plots.
// Text leaves out the warnings, which belong on standard error.
func Write(w io.Writer, format Format, document *Document) error {
	return buffered(w, func(out *bufio.Writer) error {
		switch format {
		case Text:
			return writeText(out, document)
		case CSV:
			return writeCSV(out, document)
		case JSON:
			return writeJSON(out, document)
		case Markdown:
			writeMarkdown(out, document)
		case LaTeX:
			writeLaTeX(out, document)
		case HTML:
			return writeHTML(out, document)
		case SVG:
			return writeSVG(out, document)
		default:
			return unknown(format)
		}
		return nil
	})
}

// WriteTable renders raw rows. In CSV and JSON, numbers are in seconds, bytes and bit/s, at full precision.
func WriteTable(w io.Writer, format Format, table *runtime.Table) error {
	return buffered(w, func(out *bufio.Writer) error {
		switch format {
		case Text:
			return writeTextGrid(out, tableGrid(table))
		case CSV:
			return writeCSVTable(out, table)
		case JSON:
			writeJSONTable(out, table)
		case Markdown:
			writeMarkdownGrid(out, tableGrid(table))
		case LaTeX:
			writeLaTeXTable(out, tableGrid(table))
		case HTML:
			return writeHTMLTable(out, tableGrid(table))
		case SVG:
			return errors.New("raw rows have no plot to save as SVG: choose another format, or write a report with a plot")
		default:
			return unknown(format)
		}
		return nil
	})
}

// WriteVerdicts writes, as text, each expectation's verdict with the value seen.
func WriteVerdicts(w io.Writer, document *Document) error {
	return buffered(w, func(out *bufio.Writer) error {
		for _, e := range document.Experiments {
			if len(document.Experiments) > 1 && len(e.Verdicts) > 0 {
				fmt.Fprintf(out, "Experiment %s\n", visible(e.Name))
			}
			writeTextVerdicts(out, e.Verdicts)
		}
		return nil
	})
}

// buffered lets renderers ignore write errors: the buffer keeps the first one.
func buffered(w io.Writer, render func(*bufio.Writer) error) error {
	out := bufio.NewWriterSize(w, 64<<10)
	if err := render(out); err != nil {
		return err
	}
	return out.Flush()
}

func unknown(format Format) error {
	return fmt.Errorf("unknown format %q: the formats are text, markdown, csv, json, latex, html and svg", string(format))
}
