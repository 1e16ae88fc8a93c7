package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/netrial/netrial/runtime"
)

type jsonDocument struct {
	File        string           `json:"file"`
	Version     string           `json:"version"`
	Experiments []jsonExperiment `json:"experiments"`
}

type jsonExperiment struct {
	Name       string        `json:"name"`
	Doc        string        `json:"doc"`
	Seed       int64         `json:"seed"`
	OtherSeeds []int64       `json:"other_seeds,omitempty"`
	Duration   float64       `json:"duration"`
	Points     int           `json:"points"`
	Runs       int           `json:"runs"`
	Confidence float64       `json:"confidence"`
	Reports    []jsonReport  `json:"reports"`
	Verdicts   []jsonVerdict `json:"verdicts"`
	Warnings   []string      `json:"warnings"`
}

type jsonReport struct {
	Name    string            `json:"name"`
	Columns []string          `json:"columns"`
	Units   []string          `json:"units"`
	Rows    []json.RawMessage `json:"rows"`
	Omitted int               `json:"omitted"`
}

type jsonVerdict struct {
	Expectation string `json:"expectation"`
	Place       string `json:"place"`
	Passed      bool   `json:"passed"`
	Checked     int    `json:"checked"`
	Failed      int    `json:"failed"`
	Seen        string `json:"seen"`
	Where       string `json:"where"`
	Repeat      string `json:"repeat"`
}

func writeJSON(out *bufio.Writer, d *Document) error {
	document := jsonDocument{d.File, d.Version, []jsonExperiment{}}
	for _, e := range d.Experiments {
		experiment := jsonExperiment{
			Name: e.Name, Doc: e.Doc, Seed: e.Seed, OtherSeeds: e.OtherSeeds, Duration: seconds.of(float64(e.Duration)),
			Points: e.Points, Runs: e.Runs, Confidence: e.Confidence,
			Reports: []jsonReport{}, Verdicts: []jsonVerdict{}, Warnings: append([]string{}, e.Warnings...),
		}
		for _, s := range e.Summaries {
			table := flatten(s)
			report := jsonReport{Name: s.Title, Rows: []json.RawMessage{}, Omitted: s.Omitted}
			report.Columns, report.Units = namesAndUnits(table)
			for _, row := range table.Rows {
				report.Rows = append(report.Rows, appendJSONRow(nil, row))
			}
			experiment.Reports = append(experiment.Reports, report)
		}
		for _, v := range e.Verdicts {
			experiment.Verdicts = append(experiment.Verdicts, jsonVerdict(v))
		}
		document.Experiments = append(document.Experiments, experiment)
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

// writeJSONTable streams a row a line.
func writeJSONTable(out *bufio.Writer, t *runtime.Table) {
	list := func(texts []string) string {
		for i, text := range texts {
			texts[i] = string(appendJSONString(nil, text))
		}
		return "[" + strings.Join(texts, ",") + "]"
	}
	names, units := namesAndUnits(t)
	fmt.Fprintf(out, "%s", appendJSONString([]byte(`{"name":`), t.Name))
	fmt.Fprint(out, ",\n\"columns\":"+list(names)+",\n\"units\":"+list(units)+",\n\"rows\":[")
	var line []byte
	for r, row := range t.Rows {
		if r > 0 {
			fmt.Fprint(out, ",")
		}
		line = appendJSONRow(append(line[:0], '\n'), row)
		fmt.Fprintf(out, "%s", line)
	}
	fmt.Fprint(out, "\n]}\n")
}

// namesAndUnits describes a table's columns. The unit is "mixed" where it differs from row to row.
func namesAndUnits(t *runtime.Table) (names, units []string) {
	names, units = make([]string, len(t.Columns)), make([]string, len(t.Columns))
	for c, column := range t.Columns {
		names[c], units[c] = column.Name, baseUnit(runtime.Cell{Unit: column.Unit}).name
		var first runtime.Cell
		for _, row := range t.Rows {
			switch cell := row[c]; {
			case !numeric(cell):
			case !numeric(first):
				first, units[c] = cell, baseUnit(cell).name
			case !sameDimension(cell, first):
				units[c] = "mixed"
			}
		}
	}
	return names, units
}

func appendJSONRow(b []byte, row []runtime.Cell) []byte {
	b = append(b, '[')
	for c, cell := range row {
		if c > 0 {
			b = append(b, ',')
		}
		switch {
		case cell.Unit == runtime.Text:
			b = appendJSONString(b, cell.Text)
		case cell.Unit == runtime.Empty || !finite(cell.Number):
			b = append(b, "null"...)
		default:
			b = append(b, plain(baseUnit(cell).of(cell.Number))...)
		}
	}
	return append(b, ']')
}

func appendJSONString(b []byte, s string) []byte {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(b, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(s) // every string has an encoding
	return append(b, quoted...)
}
