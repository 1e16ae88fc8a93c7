package enip

import (
	"fmt"
	"math"

	"github.com/netrial/netrial/runtime"
)

// transaction is an input pin and an output pin that it affects.
type transaction struct {
	index  int
	input  *input
	output *output
}

func (t *transaction) String() string {
	return fmt.Sprintf("%d -> %d", t.input.produces.id, t.output.consumes.id)
}

// findTransactions follows each input through any number of tasks.
func (p *plan) findTransactions() {
	for _, in := range p.inputs {
		reached := map[*connection]bool{in.produces: true}
		for open := []*connection{in.produces}; len(open) > 0; open = open[1:] {
			for _, out := range open[0].outputs {
				t := &transaction{len(p.transactions), in, out}
				p.transactions, in.transactions, out.transactions = append(p.transactions, t), append(in.transactions, t), append(out.transactions, t)
			}
			for _, t := range open[0].tasks {
				if t.produces != nil && !reached[t.produces] {
					reached[t.produces], open = true, append(open, t.produces)
				}
			}
		}
	}
}

// meter measures a transaction.
type meter struct {
	*transaction
	shown   int64               // the latest change that the output reflects
	pending queue[runtime.Time] // when those after it were made
	tallies []tally             // of the whole run after its warm-up, then of each window
}

// tally is about the changes that were made within a window.
type tally struct {
	runtime.Window
	shown, overtaken, pending, late int64
	least, most, oldest             runtime.Time
	mean, squares                   float64 // Welford's sums
}

func newMeter(t *transaction, a *runtime.Agent) meter {
	g := a.Graph()
	m := meter{transaction: t}
	for _, w := range append([]runtime.Window{{End: runtime.Never}}, g.Windows...) {
		w.Start = max(w.Start, g.Warmup)
		m.tallies = append(m.tallies, tally{Window: w, least: runtime.Never})
	}
	return m
}

// begin starts the wait of the next change.
func (m *meter) begin(at runtime.Time) {
	const mostPending = 4_000_000
	if m.pending.push(at); len(m.pending.all()) > mostPending {
		panic(&runtime.Abort{
			Message: fmt.Sprintf("more than %d changes of transaction %v are pending", mostPending, m),
			Cure:    "lengthen the every of its input module, or shorten the run",
		})
	}
}

// show ends the wait of a change and of all before it.
func (m *meter) show(change int64, now runtime.Time) {
	for m.shown < change {
		m.shown++
		made := m.pending.pop()
		for i := range m.tallies {
			if t := &m.tallies[i]; t.holds(made) {
				t.add(now-made, m.shown < change, m.output.deadline)
			}
		}
	}
}

func (t *tally) holds(at runtime.Time) bool { return t.Start <= at && at < t.End }

func (t *tally) add(response runtime.Time, overtaken bool, deadline runtime.Time) {
	if overtaken {
		t.overtaken++
	} else {
		t.shown++
	}
	if response > deadline {
		t.late++
	}
	t.least, t.most = min(t.least, response), max(t.most, response)
	step := float64(response) - t.mean
	t.mean += step / float64(t.shown+t.overtaken)
	t.squares += float64(step * (float64(response) - t.mean)) // the conversion forbids fusing, so all processors agree
}

// close books the changes that are still pending at the end of the run.
func (m *meter) close(end runtime.Time) {
	for _, made := range m.pending.all() {
		for i := range m.tallies {
			if t := &m.tallies[i]; t.holds(made) {
				t.pending++
				if t.oldest = max(t.oldest, end-made); end-made > m.output.deadline {
					t.late++
				}
			}
		}
	}
}

var transactionsTable = runtime.Table{Name: "transactions", Columns: []runtime.Column{
	{Name: "transaction", Unit: runtime.Text}, {Name: "input", Unit: runtime.Number}, {Name: "output", Unit: runtime.Number},
	{Name: "source", Unit: runtime.Text}, {Name: "receiver", Unit: runtime.Text},
	{Name: "changes", Unit: runtime.Number}, {Name: "shown", Unit: runtime.Number}, {Name: "overtaken", Unit: runtime.Number},
	{Name: "pending", Unit: runtime.Number}, {Name: "late", Unit: runtime.Number},
	{Name: "response_min", Unit: runtime.Picoseconds}, {Name: "response_mean", Unit: runtime.Picoseconds},
	{Name: "response_max", Unit: runtime.Picoseconds}, {Name: "response_stddev", Unit: runtime.Picoseconds},
	{Name: "pending_age", Unit: runtime.Picoseconds}, {Name: "worst", Unit: runtime.Picoseconds},
}}

func (m *meter) row(t *tally) []runtime.Cell {
	text := func(s string) runtime.Cell { return runtime.Cell{Unit: runtime.Text, Text: s} }
	number := func(n int64) runtime.Cell { return runtime.Cell{Unit: runtime.Number, Number: float64(n)} }
	// A statistic of no changes is empty.
	statistic := func(of int64, time float64) runtime.Cell {
		if of == 0 {
			return runtime.Cell{}
		}
		return runtime.Cell{Unit: runtime.Picoseconds, Number: time}
	}
	from, ended := m.input.produces, t.shown+t.overtaken
	return []runtime.Cell{
		text(m.String()), number(from.id), number(m.output.consumes.id), text(from.slots[0].rack.name), text(m.output.rack.name),
		number(ended + t.pending), number(t.shown), number(t.overtaken), number(t.pending), number(t.late),
		statistic(ended, float64(t.least)), statistic(ended, t.mean), statistic(ended, float64(t.most)),
		statistic(ended, math.Sqrt(t.squares/float64(max(ended-1, 1)))),
		statistic(t.pending, float64(t.oldest)), statistic(ended+t.pending, float64(max(t.most, t.oldest))),
	}
}

// report fills the table, and warns where its response times would flatter.
func (run *plant) report() {
	end := run.graph.Duration
	for i := range run.pins {
		run.advance(&run.pins[i], end-1)
	}
	for i := range run.meters {
		m := &run.meters[i]
		m.close(end)
		a, whole, windows := run.chassis[m.output.rack.index], &m.tallies[0], m.tallies[1:]
		switch {
		case whole.shown+whole.overtaken == 0:
			a.Warn(fmt.Sprintf("transaction %v showed no change: %d are pending", m, whole.pending))
		case whole.oldest > whole.most:
			a.Warn(fmt.Sprintf("transaction %v has a pending change that is %v old, more than its longest response of %v", m, whole.oldest, whole.most))
		}
		if len(windows) == 0 {
			a.Row(transactionsTable.Name, m.row(whole)...)
		}
		for w := range windows {
			a.RowIn(windows[w].Window, transactionsTable.Name, m.row(&windows[w])...)
		}
	}
}
