package compiler

import (
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/lower"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

// noteUsed marks the types of which a world has instances.
func (p *Program) noteUsed(w *model.World) {
	for t := range w.Types {
		for ; t != nil && !p.used[t]; t = t.Base {
			p.used[t] = true
		}
	}
}

// tryUnused checks the file's types that no experiment uses, each in a small network made for it.
// Such a trial lacks the settings that a real use would bring, so beside real experiments its faults are only warnings.
func (p *Program) tryUnused(file *lang.File) (faults lang.Diagnostics) {
	for _, t := range p.declared.Types {
		if p.used[t] || t.Broken() || !slices.Contains(file.Body, lang.Stmt(t.Decl)) {
			continue
		}
		trial := model.Trial(t)
		if trial == nil {
			continue
		}
		var w *model.World
		if _, ok := eval.Catch(func() { w = model.NewPlan(trial, nil).Build(nil, 1) }); !ok {
			continue
		}
		lower.Graph(w, p.options.Parts)
		for _, fault := range w.Faults {
			// A name that a protocol does not declare may be a port of the node that it is meant for.
			mayBePort := t.Kind == "protocol" && strings.HasPrefix(fault.Message, "unknown name")
			if slices.Contains(p.declared.Sources, fault.Span.Source) && fault.Span != t.Name.Span && !mayBePort {
				fault.Message += " (in " + t.Name.Text + ", which nothing uses)"
				faults = append(faults, fault)
			}
		}
	}
	if len(p.Experiments) == 0 {
		return faults
	}
	for _, fault := range faults {
		fault.Warning = true
	}
	p.warn(faults)
	return nil
}
