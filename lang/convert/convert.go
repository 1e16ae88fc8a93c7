// Package convert writes .net text from the files of other tools: adjacency
// matrices, CSV tables, GraphML, node-link JSON and OMNeT++ NED.
//
// Readers build a syntax tree and lang.Print writes it, so no name or comment
// of the input can turn into a statement.
package convert

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/netrial/netrial/lang"
)

// Options adjusts an import. The zero value detects each file's format.
type Options struct {
	// From is the format of all files: csv, edges, nodes, streams, matrix, graphml, json or ned.
	From   string
	Limits lang.Limits
}

// Result is an imported network.
type Result struct {
	// Text is a complete .net file.
	Text string
	// Skipped holds a warning for each kind of thing that was left out or had to be assumed.
	Skipped lang.Diagnostics
}

const maxFaults = 20

var formats = []string{"csv", "edges", "nodes", "streams", "matrix", "graphml", "json", "ned"}

// Import combines the files into one .net text. A fault in a file is returned as a lang.Diagnostics.
func Import(sources []*lang.Source, options Options) (*Result, error) {
	if len(sources) == 0 {
		return nil, errors.New("there is no file to import")
	}
	from := strings.ToLower(options.From)
	if from != "" && !slices.Contains(formats, from) {
		return nil, fmt.Errorf("unknown format %q: the formats are %s", options.From, strings.Join(formats, ", "))
	}
	m := &importer{
		limits: options.Limits, headings: map[string]heading{}, flowNames: map[string]bool{},
		repeats: map[string]int{}, typeNames: libraryNames(), standIns: map[string]string{},
	}
	for _, source := range sources {
		m.read(source, cmp.Or(from, formatOf(source)))
	}
	var body []lang.Stmt
	if len(m.faults) == 0 {
		body = m.declarations(sources[0])
	}
	if len(m.faults) > 0 {
		return nil, m.faults.Err()
	}
	skipped := m.skipped(sources)
	return &Result{preface(sources, skipped) + lang.Print(&lang.File{Body: body}), skipped}, nil
}

// importer gathers what all the files hold; nothing is resolved until the last is read.
type importer struct {
	limits   lang.Limits
	headings map[string]heading

	nodes, streams []*row
	edges          []edge
	nedTypes       []*nedType
	flowCount      int
	flowNames      map[string]bool

	typeNames    names
	standIns     map[string]string // the channel type declared for each unknown one
	standInDecls []lang.Stmt

	faults, notes lang.Diagnostics
	repeats       map[string]int // of each note's message
}

func formatOf(source *lang.Source) string {
	ending := strings.ToLower(filepath.Ext(source.Name))
	text := strings.TrimSpace(source.Text)
	switch {
	case ending == ".ned":
		return "ned"
	case ending == ".csv", ending == ".tsv":
		return "csv"
	case ending == ".graphml", strings.HasPrefix(text, "<"):
		return "graphml"
	case ending == ".json", strings.HasPrefix(text, "{"), strings.HasPrefix(text, "["):
		return "json"
	case strings.Contains(text, "submodules:"):
		return "ned"
	}
	return "csv"
}

func (m *importer) read(source *lang.Source, format string) {
	switch format {
	case "ned":
		m.readNED(source)
	case "graphml":
		m.readGraphML(source)
	case "json":
		m.readJSON(source)
	case "matrix":
		m.readMatrix(source, gridOf(source))
	default:
		m.readTable(source, format)
	}
}

func (m *importer) declarations(first *lang.Source) []lang.Stmt {
	body, network := m.translateNED()
	switch hasGraph := len(m.nodes)+len(m.edges) > 0; {
	case !hasGraph && network != nil:
		nodes := placesIn(m, network)
		for _, stream := range m.streams {
			network.Body = append(network.Body, m.flow(stream, nodes)...)
		}
	case hasGraph || len(m.streams) > 0:
		stem := strings.TrimSuffix(filepath.Base(first.Name), filepath.Ext(first.Name))
		body = append(body, &lang.Decl{Kind: "network", Name: name(m.typeNames.fresh(typeName(stem))), Body: m.graph()})
	case len(body) == 0:
		m.fail(lang.Span{Source: first}, "there are no nodes, links or streams to import", "check the file, or name its format with --from")
	}
	return append(m.standInDecls, body...)
}

func (m *importer) fail(at lang.Span, message, cure string) {
	if m.repeats[message]++; m.repeats[message] == 1 && len(m.faults) < maxFaults {
		m.faults = append(m.faults, &lang.Diagnostic{Span: at, Message: message, Cure: cure})
	}
}

// parsed records a parser's faults and reports whether there were none.
func (m *importer) parsed(err error) bool {
	var faults lang.Diagnostics
	if errors.As(err, &faults) {
		m.faults = append(m.faults, faults...)
	}
	return err == nil
}

// note lists something left out or assumed. Equal messages are counted, and shown at the first place.
func (m *importer) note(at lang.Span, message, cure string) {
	if m.repeats[message]++; m.repeats[message] == 1 {
		m.notes = append(m.notes, &lang.Diagnostic{Span: at, Message: message, Cure: cure, Warning: true})
	}
}

func (m *importer) skipped(sources []*lang.Source) lang.Diagnostics {
	for _, note := range m.notes {
		if count := m.repeats[note.Message]; count > 1 {
			note.Message += fmt.Sprintf(" (%d times)", count)
		}
	}
	slices.SortStableFunc(m.notes, func(a, b *lang.Diagnostic) int {
		return cmp.Or(slices.Index(sources, a.Span.Source)-slices.Index(sources, b.Span.Source), a.Span.Start-b.Span.Start)
	})
	return m.notes
}

// preface keeps the list of what was skipped with the file, for those who never saw the warnings.
func preface(sources []*lang.Source, skipped lang.Diagnostics) string {
	files := make([]string, len(sources))
	for i, source := range sources {
		files[i] = filepath.Base(source.Name)
	}
	lines := []string{"Imported from " + strings.Join(files, ", ") + "."}
	if len(skipped) > 0 {
		lines = append(lines, "Left out or assumed:")
	}
	for _, note := range skipped {
		line, _ := note.Span.Position()
		lines = append(lines, fmt.Sprintf("- %s:%d: %s", filepath.Base(note.Span.Source.Name), line, note.Message))
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("// " + oneLine(line) + "\n")
	}
	return text.String() + "\n"
}

// oneLine makes text safe to stand in a comment.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}
