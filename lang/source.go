// Package lang reads and writes the .net language: source text, syntax trees
// and diagnostics. It knows the shape of a file and nothing of its meaning.
package lang

import (
	"cmp"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// Source is the text of one file, in UTF-8.
type Source struct {
	Name string
	Text string
	// FirstLine numbers the first line of Text where that is an excerpt. Zero means 1.
	FirstLine int

	index      sync.Once
	lineStarts []int
}

// Span is a range of bytes in a source. The zero Span is nowhere.
type Span struct {
	Source     *Source
	Start, End int
}

// Where returns the span itself, so that embedding a Span makes a tree node.
func (s Span) Where() Span { return s }

// Text returns the source text that the span covers.
func (s Span) Text() string {
	if s.Source == nil {
		return ""
	}
	return s.Source.Text[s.Start:s.End]
}

// Position returns the line and the column, in characters, at which the span starts. Both count from 1.
func (s Span) Position() (line, column int) {
	if s.Source == nil {
		return 0, 0
	}
	index, start := s.Source.lineAt(s.Start)
	return index + cmp.Or(s.Source.FirstLine, 1), utf8.RuneCountInString(s.Source.Text[start:s.Start]) + 1
}

func (s Span) through(last Span) Span { return Span{s.Source, s.Start, last.End} }

func (s *Source) lineAt(offset int) (index, start int) {
	s.index.Do(func() {
		for at := 0; ; {
			s.lineStarts = append(s.lineStarts, at)
			length := strings.IndexByte(s.Text[at:], '\n')
			if length < 0 {
				return
			}
			at += length + 1
		}
	})
	index = sort.SearchInts(s.lineStarts, offset+1) - 1
	return index, s.lineStarts[index]
}

// Limits bound what is read. A zero field stands for its default.
type Limits struct {
	FileSize int // bytes in one file; 256 MiB. A large .net file may have an eighth as many tokens.
	Nesting  int // brackets open at once; 500. A chain such as 1+1+1 may have 20 times as many tokens.
}

func (l Limits) fileSize() int { return cmp.Or(l.FileSize, 256<<20) }
func (l Limits) nesting() int  { return cmp.Or(l.Nesting, 500) }

// tokens bounds memory, of which a token takes far more than its text does.
func (l Limits) tokens() int { return max(l.fileSize()/8, 1<<16) }
