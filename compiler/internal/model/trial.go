package model

import (
	"fmt"

	"github.com/netrial/netrial/lang"
)

const trialNetwork = `network _Trial {
	node _a, _b: RingSwitch { mtu = 65535B }
	_a.east <--> Eth1G <--> _b.west
	_a.west <--> Eth1G <--> _b.east
	%s
}`

var trialUses = map[string]string{
	"channel":  "_a <--> _Tried <--> _b",
	"node":     "node _c: _Tried",
	"traffic":  "flow _f: _Tried from _a to _b",
	"protocol": "use _Tried on _a",
}

// Trial returns an experiment that uses a type once, or nil for a kind that cannot be tried.
func Trial(t *Type) *Type {
	if t.Kind == "network" {
		return ExperimentOn(t)
	}
	if trialUses[t.Kind] == "" {
		return nil
	}
	file, err := lang.Parse(&lang.Source{Name: "trial", Text: fmt.Sprintf(trialNetwork, trialUses[t.Kind])}, lang.Limits{})
	if err != nil {
		panic(err)
	}
	// The trial sees the library alone, so that the user's own RingSwitch plays no part in it.
	own := newProgram(Library(), t.program.Limits)
	own.declare(file, nil)
	own.resolve()
	own.types["_Tried"] = t
	trial := ExperimentOn(own.Types[0])
	trial.program = t.program
	return trial
}

// Types yields the type of every instance.
func (w *World) Types(yield func(*Type) bool) {
	_ = yield(w.Root.Type) && each(w.Nodes, yield) && each(w.Compounds, yield) && each(w.Links, yield) && each(w.Flows, yield) && each(w.Uses, yield)
}

func each[T interface{ object() *Object }](parts []T, yield func(*Type) bool) bool {
	for _, part := range parts {
		if !yield(part.object().Type) {
			return false
		}
	}
	return true
}
