package model

import (
	"fmt"
	"maps"
	"slices"

	"github.com/netrial/netrial/lang"
)

// Files holds sources by the paths that name them, to be read in place of the disk's. Several paths may lead to one.
type Files map[string]*lang.Source

// identity is the same for all paths to one file.
func (p *Program) identity(path string) string {
	key := identity(path)
	if source := p.kept[path]; source != nil {
		key = source.Name
	}
	if !slices.Contains(p.paths[key], path) {
		p.paths[key] = append(p.paths[key], path)
	}
	return key
}

// Paths returns every path by which one of the program's sources was named, its own first.
func (p *Program) Paths(source *lang.Source) []string { return p.paths[p.identity(source.Name)] }

// Data returns the data files that the experiment has read so far, by the paths as they are written.
func (p *Plan) Data() (sources []*lang.Source) {
	p.loading.Lock()
	defer p.loading.Unlock()
	for _, key := range slices.Sorted(maps.Keys(p.data)) {
		sources = append(sources, p.data[key])
	}
	return sources
}

// note remembers a data file. Its key does not depend on the folder that the program is run from.
func (p *Plan) note(written string, at lang.Span, source *lang.Source) {
	p.loading.Lock()
	defer p.loading.Unlock()
	p.data[fmt.Sprint(written, " in ", slices.Index(p.Type.program.Sources, at.Source))] = source
}
