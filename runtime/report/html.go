package report

import (
	"bufio"
	_ "embed"
	"fmt"
	"html/template"
	"path/filepath"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report/internal/chart"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

const mostEvents = 1000 // listed below the timeline

// page and its parts are what page.html shows.
type page struct {
	Title, File, Version string
	Style                template.CSS
	Experiments          []pageExperiment
	Table                *pageTable // raw rows, shown instead of experiments
}

type pageExperiment struct {
	*Experiment
	Outcome   string
	Passed    bool
	Tables    []*pageTable
	Drawing   template.HTML
	Key       []linkKey
	Caption   string
	Latency   *pageTable
	EventList *pageTable
}

// pageTable is a table, its plots, or both.
type pageTable struct {
	Title, Note, PlotNote string
	Body                  template.HTML
	Plots                 []template.HTML
}

func writeHTML(out *bufio.Writer, d *Document) error {
	p := page{Title: filepath.Base(d.File), File: d.File, Version: d.Version}
	for _, e := range d.Experiments {
		experiment, err := newPageExperiment(e)
		if err != nil {
			return err
		}
		p.Experiments = append(p.Experiments, experiment)
	}
	return p.write(out)
}

func writeHTMLTable(out *bufio.Writer, g *grid) error {
	return page{Title: g.Title, Table: newPageTable(g)}.write(out)
}

func (p page) write(out *bufio.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{
		"text":     visible,
		"prose":    func(s string) string { return visible(paragraph(s)) },
		"word":     Verdict.word,
		"evidence": Verdict.evidence,
		"tally":    Verdict.tally,
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	p.Style = template.CSS(pageStyle)
	return t.Execute(out, p)
}

func newPageExperiment(e *Experiment) (pageExperiment, error) {
	p := pageExperiment{Experiment: e}
	p.Outcome, p.Passed = outcome(e.Verdicts)
	for _, s := range e.Summaries {
		table := newPageTable(summaryGrid(s, e.Confidence))
		if err := table.plot(s.charts()...); err != nil {
			return p, err
		}
		table.PlotNote = s.plotNote(len(table.Plots), e.Confidence)
		p.Tables = append(p.Tables, table)
	}
	if len(e.Topology.Nodes) > 0 {
		var svg string
		svg, p.Key, p.Caption = drawTopology(e.Topology)
		p.Drawing = template.HTML(svg)
	}
	if charts, note := latencyCharts(e.Latencies); charts != nil {
		p.Latency = &pageTable{PlotNote: note}
		if err := p.Latency.plot(charts...); err != nil {
			return p, err
		}
	}
	if e.Events == nil || len(e.Events.Rows) == 0 {
		return p, nil
	}
	p.EventList = newPageTable(eventGrid(e.Events))
	return p, p.EventList.plot(timelineChart(e.Events, e.Duration))
}

func (s *Summary) plotNote(plots int, confidence float64) string {
	switch {
	case s.Plot != "" && plots == 0:
		return "There is no plot, since no column holds numbers of one dimension."
	case s.Plot == "box":
		return "A box spans the quartiles and marks the median. Whiskers reach at most 1.5 times its length; dots lie beyond."
	case (s.Plot == "line" || s.Plot == "bar") && s.hasInterval():
		return "Error bars show " + percent(confidence) + " confidence intervals."
	}
	return ""
}

// eventGrid lists the first events, without the columns that only say which run they are from.
func eventGrid(events *runtime.Table) *grid {
	listed := &runtime.Table{Rows: make([][]runtime.Cell, min(len(events.Rows), mostEvents))}
	for c, column := range events.Columns {
		if slices.Contains([]string{"time", "node", "protocol", "event", "detail"}, column.Name) {
			listed.Columns = append(listed.Columns, column)
			for r := range listed.Rows {
				listed.Rows[r] = append(listed.Rows[r], events.Rows[r][c])
			}
		}
	}
	g := tableGrid(listed)
	g.Title = count(len(events.Rows), "event")
	if len(events.Rows) > mostEvents {
		g.Note = fmt.Sprintf("These are the first %d. To get all, use --table events.", mostEvents)
	}
	return g
}

// newPageTable writes the cells itself, because a template is too slow for raw rows.
func newPageTable(g *grid) *pageTable {
	var b strings.Builder
	open := func(tag string, column gridColumn) {
		if b.WriteString("<" + tag); column.Numeric {
			b.WriteString(` class="n"`)
		}
		b.WriteByte('>')
	}
	b.WriteString("<table>\n<thead><tr>")
	for _, column := range g.Columns {
		open("th", column)
		b.WriteString(markup(column.Label()))
		if column.Across != "" {
			b.WriteString("<small>" + markup(column.Across) + "</small>")
		}
		b.WriteString("</th>")
	}
	b.WriteString("</tr></thead>\n<tbody>\n")
	for _, row := range g.Rows {
		b.WriteString("<tr>")
		for c, e := range row {
			open("td", g.Columns[c])
			b.WriteString(markup(e.Value))
			if spread := g.Columns[c].Spread; spread > 0 {
				fmt.Fprintf(&b, ` <span class="spread" style="min-width:%dch">%s</span>`, spread, markup(e.Spread))
			}
			b.WriteString("</td>")
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</tbody>\n</table>")
	return &pageTable{Title: g.Title, Note: g.Note, Body: template.HTML(b.String())}
}

func (t *pageTable) plot(charts ...*chart.Chart) error {
	for _, c := range charts {
		svg, err := chart.SVG("", c)
		if err != nil {
			return err
		}
		t.Plots = append(t.Plots, template.HTML(svg))
	}
	return nil
}
