package query

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/runtime"
)

// cohort is the replications that could have given rows to the same groups of a report, whether they did or not.
type cohort struct {
	runs map[int32]bool
}

// byRun sorts rows by replication. One without a row gets an absent entry:
// leaving out the runs that dropped nothing would inflate the mean number of drops.
func byRun(rows []entry) map[int32][]entry {
	runs, cohorts := map[int32][]entry{}, map[*cohort]bool{}
	for _, row := range rows {
		runs[row.run] = append(runs[row.run], row)
	}
	for _, row := range rows {
		if row.cohort == nil || cohorts[row.cohort] {
			continue
		}
		cohorts[row.cohort] = true
		for run := range row.cohort.runs {
			if runs[run] == nil {
				runs[run] = []entry{{run: run, inputs: row.inputs, absent: true}}
			}
		}
	}
	return runs
}

// interval takes one value from each replication, since only those are independent.
func (s summing) interval(p part, rows []entry) result {
	runs := byRun(rows)
	var values []entry
	var shape eval.Shape
	for _, run := range slices.Sorted(maps.Keys(runs)) {
		r := s.of(p.inner, runs[run])
		if shape = r.shape; r.Unit != runtime.Empty {
			values = append(values, entry{run: run, inputs: []datum{r.datum()}})
		}
	}
	if len(values) == 0 {
		return result{shape: shape}
	}
	r := s.part(part{name: "mean", source: p.source, args: []int{0}}, values)
	r.Interval, r.HalfWidth = true, halfWidth(r.Samples, s.confidence)
	r.used, r.runs = len(values), len(runs)
	return r
}

// halfWidth is that of the Student's t interval for the mean; NaN for a single value.
func halfWidth(xs []float64, confidence float64) float64 {
	n := float64(len(xs))
	if n < 2 {
		return math.NaN()
	}
	if slices.Min(xs) == slices.Max(xs) {
		return 0
	}
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1+confidence)/2) * stat.StdDev(xs, nil) / math.Sqrt(n)
}
