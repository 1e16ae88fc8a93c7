package query

import (
	"fmt"
	"math"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// leastRuns is how many an until wants before it trusts an interval.
const leastRuns = 5

// Precision follows the until statements of one sweep point.
type Precision struct {
	Statements []*lang.Until
	Confidence float64

	values map[[2]int][]float64 // by statement and window
	runs   int
	missed string
}

func (p *Precision) prepare(r *Run, s *lang.Until) (v *view, share float64) {
	o := r.World.Experiment
	v = r.view(r.windows(), o.Scope(o.Type))
	if call, ok := s.Value.(*lang.Call); ok && call.Func.Text == "ci" {
		eval.Fail(call.Span, "leave ci out, as in until control.latency_max within 5%", "until takes the interval itself")
	}
	eval.Want(eval.NumberKind, &eval.Term{Shape: v.formula(s.Value, runtime.Cell{}).shape}, s.Value.Where())
	within, _ := o.Eval(s.Within, v.scope)
	if n, ok := within.(eval.Number); ok && n.Dim == eval.Scalar && n.Float() > 0 && (n.Ratio || n.Float() < 1) {
		return v, n.Float()
	}
	eval.Fail(s.Within.Where(), "write a share of the mean, such as 5%", "the precision cannot be %s", within)
	return nil, 0
}

// Check checks the statements before the run.
func (p *Precision) Check(r *Run, repeat int) {
	for _, s := range p.Statements {
		if p.prepare(r, s); repeat < leastRuns {
			eval.Fail(s.Span, "set repeat to the most runs that you will wait for, such as 100", "until needs at least %d runs, but repeat is %d", leastRuns, repeat)
		}
	}
}

// Add takes in the next run, and reports whether that is enough.
func (p *Precision) Add(r *Run) bool {
	if p.runs++; p.values == nil {
		p.values = map[[2]int][]float64{}
	}
	p.missed = ""
	for i, s := range p.Statements {
		v, share := p.prepare(r, s)
		for j, window := range v.rows.Rows {
			key := [2]int{i, j}
			if d := v.value(s.Value, window); d.Unit != runtime.Empty {
				p.values[key] = append(p.values[key], d.Number)
			}
			if xs := p.values[key]; len(xs) < leastRuns {
				p.missed = fmt.Sprintf("%s has a value in only %d of %d runs", lang.PrintExpr(s.Value), len(xs), p.runs)
			} else if width := halfWidth(xs, p.Confidence); width > share*math.Abs(mean(xs)) {
				p.missed = fmt.Sprintf("%s is known to within %.3g%% after %d runs, not %.3g%%", lang.PrintExpr(s.Value), 100*width/math.Abs(mean(xs)), p.runs, 100*share)
			}
		}
	}
	return len(p.Statements) > 0 && p.missed == ""
}

// Missed says which precision has not been reached, if any.
func (p *Precision) Missed() string { return p.missed }
