// Package build makes networks and experiments from Go, as a syntax tree for
// the compiler or as .net text. Each part of the tree remembers the line of Go
// that made it, so that diagnostics, the compiler's too, point there.
//
// No call fails: faults are gathered, and returned by [File.Tree] and [File.Text].
// A File and its parts are for one goroutine at a time.
package build

import (
	"github.com/netrial/netrial/lang"
)

// File is a .net file in the making. The zero File is empty and ready for use.
type File struct {
	tree     lang.File
	faults   lang.Diagnostics
	sources  map[caller]*lang.Source
	snippets map[snippet][]lang.Stmt
}

// Tree returns what has been built, for the compiler. The error is a lang.Diagnostics.
// The tree stays the File's own: later calls add to it.
func (f *File) Tree() (*lang.File, error) {
	if err := f.faults.Err(); err != nil {
		return nil, err
	}
	return &f.tree, nil
}

// Text returns what has been built as tidy .net text.
func (f *File) Text() (string, error) {
	tree, err := f.Tree()
	if err != nil {
		return "", err
	}
	return lang.Print(tree), nil
}

// Add appends declarations written in the language, such as an import or a protocol.
func (f *File) Add(text string) {
	f.tree.Body = append(f.tree.Body, f.site(called()).parse(text)...)
}

// Channel declares a type of cable that extends base.
func (f *File) Channel(name, base string, settings ...Setting) {
	at := f.site(called())
	f.declare(at, "channel", name, settings).Extends = at.identifier(base)
}

// Traffic declares a type of traffic that extends base.
func (f *File) Traffic(name, base string, settings ...Setting) {
	at := f.site(called())
	f.declare(at, "traffic", name, settings).Extends = at.identifier(base)
}

// Network declares a network.
func (f *File) Network(name string) *Network {
	return &Network{f, f.declare(f.site(called()), "network", name, nil)}
}

// Experiment declares an experiment on the network of that name. Its settings are duration, repeat, seed and the like.
func (f *File) Experiment(name, network string, settings ...Setting) *Experiment {
	at := f.site(called())
	decl := f.declare(at, "experiment", name, settings)
	decl.On = at.identifier(network)
	return &Experiment{Network{f, decl}}
}

func (f *File) declare(at site, kind, name string, settings []Setting) *lang.Decl {
	decl := &lang.Decl{Span: at.Span, Kind: kind, Name: at.identifier(name), Body: f.assignments(settings)}
	f.tree.Body = append(f.tree.Body, decl)
	return decl
}

func (f *File) assignments(settings []Setting) []lang.Stmt {
	var body []lang.Stmt
	for _, s := range settings {
		at := f.site(s.caller)
		body = append(body, &lang.Assign{Span: at.Span, Target: at.identifier(s.name), Value: at.expr(s.value)})
	}
	return body
}
