package lsp

import (
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"
	"golang.org/x/text/unicode/norm"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// document is one version of an open file.
type document struct {
	uri     protocol.DocumentUri
	version protocol.Integer
	// The editor counts in typed. The compiler reads source, which has the same lines with accents composed.
	typed, source *lang.Source
	outline       func() *outline
	tables        atomic.Pointer[[]*runtime.Table] // of the last version that compiled
	retire        func()
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func newDocument(uri protocol.DocumentUri, version protocol.Integer, text string) *document {
	text = lineEnds.Replace(text)
	d := &document{uri: uri, version: version, typed: &lang.Source{Text: text}, source: &lang.Source{Name: pathOf(uri), Text: norm.NFC.String(text)}}
	d.outline = sync.OnceValue(func() *outline { return newOutline(d.source) })
	return d
}

func pathOf(uri protocol.DocumentUri) string {
	u, err := url.Parse(uri)
	switch {
	case err != nil || u.Scheme != "file":
		return "untitled"
	case u.Host != "" && u.Host != "localhost":
		return filepath.FromSlash("//" + u.Host + u.Path)
	case filepath.VolumeName(strings.TrimPrefix(u.Path, "/")) != "":
		return filepath.FromSlash(u.Path[1:])
	}
	return filepath.FromSlash(u.Path)
}

func uriOf(path string) protocol.DocumentUri {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// lineOf returns a line, counted from 0, and where it starts. Lines past the end are empty.
func lineOf(text string, number protocol.UInteger) (line string, start int) {
	for ; number > 0; number-- {
		length := strings.IndexByte(text[start:], '\n')
		if length < 0 {
			return "", len(text)
		}
		start += length + 1
	}
	line, _, _ = strings.Cut(text[start:], "\n")
	return line, start
}

// width counts in UTF-16 code units, as the protocol does.
func width(text string) (units protocol.UInteger) {
	for _, r := range text {
		units += protocol.UInteger(utf16.RuneLen(r))
	}
	return units
}

// offset finds a position in the source. One past the end of a line stands for that end.
func (d *document) offset(at protocol.Position) int {
	line, _ := lineOf(d.typed.Text, at.Line)
	var units protocol.UInteger
	for i, r := range line {
		if units >= at.Character {
			line = line[:i]
			break
		}
		units += protocol.UInteger(utf16.RuneLen(r))
	}
	composed, start := lineOf(d.source.Text, at.Line)
	return start + min(len(norm.NFC.String(line)), len(composed))
}

// holds reports whether a span lies in the document, or in its mended copy, which has the same offsets.
func (d *document) holds(at lang.Span) bool {
	return at.Source != nil && at.Source.Name == d.source.Name
}

func (d *document) position(at lang.Span, offset int) protocol.Position {
	text, typed := at.Source.Text, at.Source.Text
	if d.holds(at) {
		text, typed = d.source.Text, d.typed.Text
	}
	before := text[:min(offset, len(text))]
	number := protocol.UInteger(strings.Count(before, "\n"))
	line, _ := lineOf(typed, number)
	end := 0
	for left := len(before) - strings.LastIndexByte(before, '\n') - 1; left > 0 && end < len(line); {
		next := end + norm.NFC.NextBoundaryInString(line[end:], true)
		left, end = left-len(norm.NFC.String(line[end:next])), next
	}
	return protocol.Position{Line: number, Character: width(line[:end])}
}

func (d *document) rangeOf(at lang.Span) protocol.Range {
	return protocol.Range{Start: d.position(at, at.Start), End: d.position(at, at.End)}
}

// beside finds a file that the document names.
func (d *document) beside(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(d.source.Name), path)
}
