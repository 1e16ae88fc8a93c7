// Package model builds the network that a program describes: it resolves
// names, expands loops and sweeps, and gives every parameter its value.
package model

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/stdlib"
)

// Limits bound the work of building one network.
type Limits struct {
	lang.Limits
	Nodes, Steps, Runs int
	Cancel             <-chan struct{}
}

// Program is the declarations of some files. It does not change once it is made, apart from its cache of data files.
type Program struct {
	Types   []*Type // in written order
	Sources []*lang.Source
	Limits  Limits

	library *Program // nil for the library itself
	types   map[string]*Type
	lets    map[string]*lang.Bind
	faults  lang.Diagnostics
	kept    Files
	paths   map[string][]string // by the identity of their file

	loading sync.Mutex
	data    map[string]*dataFile
}

type dataFile struct {
	source *lang.Source
	value  eval.Value
}

// Library returns the standard library.
var Library = sync.OnceValue(func() *Program {
	p := newProgram(nil, Limits{Steps: 1e6})
	names, _ := fs.Glob(stdlib.Sources, "*/*.net") // the pattern is valid
	for _, name := range names {
		text, _ := stdlib.Sources.ReadFile(name) // it is embedded
		source := &lang.Source{Name: "stdlib/" + name, Text: string(text)}
		file, err := lang.Parse(source, lang.Limits{})
		if err != nil {
			panic(err)
		}
		p.Sources = append(p.Sources, source)
		p.declare(file, nil)
	}
	if p.resolve(); len(p.faults) > 0 {
		panic(p.faults)
	}
	return p
})

// InLibrary reports whether a span lies in the standard library.
func InLibrary(at lang.Span) bool { return slices.Contains(Library().Sources, at.Source) }

func newProgram(library *Program, limits Limits) *Program {
	return &Program{Limits: limits, library: library, types: map[string]*Type{}, lets: map[string]*lang.Bind{}, data: map[string]*dataFile{}}
}

// Declare reads the declarations of a file and of all that it imports. The program is usable even with faults.
func Declare(file *lang.File, limits Limits, kept Files) (*Program, lang.Diagnostics) {
	p := newProgram(Library(), limits)
	p.kept, p.paths = kept, map[string][]string{}
	imported := map[string]bool{}
	if len(file.Body) > 0 && file.Body[0].Where().Source != nil {
		source := file.Body[0].Where().Source
		p.Sources, imported[p.identity(source.Name)] = append(p.Sources, source), false
	}
	p.declare(file, imported)
	if len(p.faults) == 0 || len(p.Types) > 0 {
		p.resolve()
	}
	return p, p.faults
}

func (p *Program) guard(step func()) bool {
	faults, ok := eval.Catch(step)
	p.faults = append(p.faults, faults...)
	return ok
}

// declare takes in a file. Imported holds the files met so far, and whether each is finished.
func (p *Program) declare(file *lang.File, imported map[string]bool) {
	for _, statement := range file.Body {
		p.guard(func() {
			switch s := statement.(type) {
			case *lang.Import:
				p.include(s, imported)
			case *lang.Decl:
				p.claim(s.Name)
				t := &Type{Decl: s, program: p}
				p.types[s.Name.Text], p.Types = t, append(p.Types, t)
			case *lang.Bind:
				if s.Kind != "let" {
					misplaced(s, "file")
				}
				p.claim(s.Name)
				p.lets[s.Name.Text] = s
			default:
				misplaced(s, "file")
			}
		})
	}
}

func (p *Program) claim(name *lang.Name) {
	if t := p.types[name.Text]; t != nil {
		declaredTwice(name.Text, name.Span, t.Name.Span)
	}
	if let := p.lets[name.Text]; let != nil {
		declaredTwice(name.Text, name.Span, let.Name.Span)
	}
}

func declaredTwice(name string, at, first lang.Span) {
	cure := "rename one; the first is at " + first.Place()
	if at == first {
		cure = "inside a loop, declare a vector before it or compute the name, as in (\"" + name + "\" + string(i))"
	}
	eval.Fail(at, cure, "%s is declared twice", name)
}

// beside returns a path as seen from the file that names it.
func beside(at lang.Span, path string) string {
	if filepath.IsAbs(path) || at.Source == nil || at.Source.FirstLine != 0 {
		return path
	}
	return filepath.Join(filepath.Dir(at.Source.Name), path)
}

// identity is the same for all paths to one file.
func identity(path string) string {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		path = real
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return path
}

func (p *Program) include(s *lang.Import, imported map[string]bool) {
	path := beside(s.Span, s.Path.Value)
	key := p.identity(path)
	if finished, met := imported[key]; finished {
		return
	} else if met {
		eval.Fail(s.Span, "move what the files share into a third one", "import cycle: %s imports itself", path)
	}
	imported[key] = false
	defer func() { imported[key] = true }()
	source := p.read(path, s.Path.Span)
	p.Sources = append(p.Sources, source)
	file, err := lang.Parse(source, p.Limits.Limits)
	raise(err, path, s.Span)
	p.declare(file, imported)
}

func (p *Program) read(path string, at lang.Span) *lang.Source {
	if source := p.kept[path]; source != nil {
		return source
	}
	source, err := lang.Read(path, p.Limits.Limits)
	raise(err, path, at)
	return source
}

func raise(err error, path string, at lang.Span) {
	var faults lang.Diagnostics
	var fault *lang.Diagnostic
	var pathError *fs.PathError
	switch {
	case err == nil:
		return
	case errors.As(err, &faults):
		panic(faults)
	case errors.As(err, &fault):
		panic(fault)
	case errors.As(err, &pathError):
		err = pathError.Err
	}
	eval.Fail(at, "paths are relative to the file that names them", "cannot read %s: %v", path, err)
}

// load reads a data file, once for all runs.
func (p *Program) load(e eval.Evaluator, format, path string, at lang.Span) *dataFile {
	p.loading.Lock()
	defer p.loading.Unlock()
	path = beside(at, path)
	key := format + " " + path
	if p.data[key] == nil {
		source := p.read(path, at)
		var tree lang.Expr
		var err error
		if format == "csv" {
			tree, err = lang.ParseCSV(source)
		} else {
			tree, err = lang.ParseJSON(source, p.Limits.Limits)
		}
		raise(err, path, at)
		p.data[key] = &dataFile{source, e.Data(tree)}
	}
	return p.data[key]
}

// Type returns the type of a name, the user's before the library's, or nil.
func (p *Program) Type(name string) *Type {
	if t := p.types[name]; t != nil || p.library == nil {
		return t
	}
	return p.library.types[name]
}

// TypeNames lists the types of a kind, or with no kind all of them.
func (p *Program) TypeNames(kind string) (names []string) {
	for ; p != nil; p = p.library {
		for _, t := range p.Types {
			if kind == "" || t.Kind == kind {
				names = append(names, t.Name.Text)
			}
		}
	}
	return names
}

// Lets lists the values that are named at the top of files, the user's before the library's.
func (p *Program) Lets() (lets []*lang.Bind) {
	for ; p != nil; p = p.library {
		for _, name := range slices.Sorted(maps.Keys(p.lets)) {
			lets = append(lets, p.lets[name])
		}
	}
	return lets
}

// WantType returns the type of a name, which must be of a kind.
func (p *Program) WantType(name string, kind string, at lang.Span) *Type {
	t := p.Type(name)
	if t == nil {
		eval.Fail(at, eval.Suggest(name, p.TypeNames(kind), "the "+kind+" types are"), "unknown %s type %s", kind, name)
	}
	return t.want(kind, at)
}
