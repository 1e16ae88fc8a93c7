package eval

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

// Data returns the value of a data file, whose records remember where their fields stand.
func (e Evaluator) Data(tree lang.Expr) Value {
	e.inData = true
	return e.Eval(tree)
}

// BlameCells, when deferred, adds to a fault the cells of data files that the faulty text reads.
// One statement serves every row of a table, so its own position does not say which row to mend.
func (s *Scope) BlameCells() {
	if !s.holdsData() {
		return
	}
	if cause := recover(); cause != nil {
		if fault, ok := cause.(*lang.Diagnostic); ok {
			s.cite(fault)
		}
		panic(cause)
	}
}

func (s *Scope) holdsData() bool {
	for ; s != nil; s = s.outer {
		if r, ok := s.value.(*Record); ok && r.cells != nil {
			return true
		}
	}
	return false
}

var fieldRead = regexp.MustCompile(`(\.?[\pL\pN_]+)(?:\.([\pL\pN_]+)|\["([^"]+)"\])`)

func (s *Scope) cite(fault *lang.Diagnostic) {
	const readFrom, most = ", read from ", 2
	if fault.Span.Source == nil || strings.Contains(fault.Message, readFrom) {
		return
	}
	var cited []string
	for _, read := range fieldRead.FindAllStringSubmatch(fault.Span.Text(), -1) {
		r, _ := s.variable(read[1]).(*Record)
		if r == nil || r.cells == nil || len(cited) == most {
			continue
		}
		if i := r.position(read[2] + read[3]); i >= 0 {
			const longest = 60
			text := fmt.Sprintf("; %s is %.*s%s%s", read[0], longest, Show(r.Values[i]), readFrom, r.cells[i].Where().Place())
			if !slices.Contains(cited, text) {
				cited = append(cited, text)
			}
		}
	}
	fault.Message += strings.Join(cited, "")
}

// variable finds a loop variable or a let. Unlike Lookup, it works nothing out.
func (s *Scope) variable(name string) Value {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.value
		}
	}
	return nil
}
