package convert

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

// nedPlaces lets a stream table name the nodes of a NED network, as in cell[2].plc.
type nedPlaces struct {
	*importer
	roots names
}

func placesIn(m *importer, network *lang.Decl) nedPlaces {
	p := nedPlaces{m, names{}}
	var collect func([]lang.Stmt)
	collect = func(body []lang.Stmt) {
		for _, statement := range body {
			switch statement := statement.(type) {
			case *lang.If:
				collect(statement.Then)
			case *lang.Nodes:
				p.roots[rootOf(lang.PrintExpr(statement.Names[0]))] = true
			}
		}
	}
	collect(network.Body)
	return p
}

var nodePath = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*(\[(\d+|\*)\])?(\.[\pL_][\pL\p{Nd}_]*(\[(\d+|\*)\])?){0,20}$`)

func rootOf(path string) string { return path[:strings.IndexAny(path+".", ".[")] }

func (p nedPlaces) has(id string) bool { return nodePath.MatchString(id) && p.roots[rootOf(id)] }

func (p nedPlaces) place(at lang.Span, id string, _ bool) lang.Expr {
	if p.has(id) {
		if file, err := lang.Parse(&lang.Source{Text: "let path = " + id}, lang.Limits{}); err == nil {
			return file.Body[0].(*lang.Bind).Value
		}
	}
	p.unknownNode(at, id, func() []string { return slices.Collect(maps.Keys(p.roots)) })
	return mention(id)
}
