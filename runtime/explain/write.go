package explain

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
)

// What a page holds. The total still covers what is left out.
const (
	mostHops   = 200
	mostCauses = 4
)

// Write follows each case of a flow and tells its journey as text.
func Write(ctx context.Context, out io.Writer, flow string, found *Findings) error {
	var text strings.Builder
	flow = printable(flow)
	cases := found.Cases()
	if len(cases) == 0 {
		fmt.Fprintf(&text, "Flow %s made no frame that counts: look at its start, and at the warm-up and windows.\n", flow)
	}
	for i, c := range cases {
		j, err := Follow(ctx, c)
		if err != nil {
			return err
		}
		if i > 0 {
			text.WriteString("\n")
		}
		j.writeHead(&text, flow, found)
		j.writeHops(&text)
		j.writeEnd(&text)
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func (j *Journey) writeHead(out io.Writer, flow string, found *Findings) {
	switch j.Outcome {
	case Received:
		fmt.Fprintf(out, "Worst frame of %s, of %d received: %v\n", flow, found.Received, j.Age)
	case Lost:
		fmt.Fprintf(out, "First lost frame of %s, of %d lost\n", flow, found.Lost)
	case Pending:
		fmt.Fprintf(out, "Oldest pending frame of %s: %v old at the end of the run\n", flow, j.Age)
	}
	source := &j.Run.Graph.Sources[j.Source]
	fmt.Fprintf(out, "Frame %d from %s to %s, %dB at priority %d, made at %v",
		j.Number+1, j.placeName(source.Node, runtime.None), j.placeName(j.Receiver, runtime.None), j.Size, source.Priority, j.Created)
	if j.Run.Name != "" {
		fmt.Fprintf(out, " (%s)", printable(j.Run.Name))
	}
	fmt.Fprintln(out)
}

func (j *Journey) writeHops(out io.Writer) {
	if j.Took == 0 {
		return
	}
	var rows []row
	var sum Hop
	var waits []string
	for i, hop := range j.Hops {
		sum.Processing, sum.Waiting = sum.Processing+hop.Processing, sum.Waiting+hop.Waiting
		sum.Wire, sum.Propagation = sum.Wire+hop.Wire, sum.Propagation+hop.Propagation
		switch place := j.placeName(hop.Node, hop.Port); {
		case i < mostHops/2 || i >= len(j.Hops)-mostHops/2:
			rows = append(rows, hop.row(place))
			waits = append(waits, hop.causes(place)...)
		case i == mostHops/2:
			rows = append(rows, row{name: fmt.Sprintf("(%d more)", len(j.Hops)-mostHops)})
		}
	}
	fmt.Fprintln(out)
	writeTimes(out, []string{"Hop", "Processing", "Waiting", "Wire", "Propagation", "Total"}, append(rows, sum.row("Total")))
	if len(waits) > 0 {
		fmt.Fprintf(out, "\n%s\n", strings.Join(waits, "\n"))
	}
}

func (h *Hop) row(name string) row {
	return row{name, []runtime.Time{h.Processing, h.Waiting, h.Wire, h.Propagation, h.total()}}
}

// causes tells what a frame waited for, the longest first.
func (h *Hop) causes(place string) []string {
	if h.Waiting == 0 {
		return nil
	}
	waits := slices.SortedStableFunc(slices.Values(h.Waits), func(a, b Wait) int { return cmp.Compare(b.Time, a.Time) })
	// Flows may be many. The port's own rules are few, and each is named.
	if flows := slices.DeleteFunc(slices.Clone(waits), func(w Wait) bool { return w.Frames == 0 }); len(flows) > mostCauses+1 {
		rest := Wait{Cause: fmt.Sprintf("for %d other causes", len(flows)-mostCauses)}
		for _, w := range flows[mostCauses:] {
			rest.Time, rest.Frames = rest.Time+w.Time, rest.Frames+w.Frames
		}
		waits = append(slices.DeleteFunc(waits, func(w Wait) bool { return slices.Contains(flows[mostCauses:], w) }), rest)
	}
	lines := []string{fmt.Sprintf("At %s it waited", place)}
	for _, w := range waits {
		line := fmt.Sprintf("  %v %s", w.Time, printable(w.Cause))
		if w.Frames == 1 {
			line += " (1 frame)"
		} else if w.Frames > 1 {
			line += fmt.Sprintf(" (%d frames)", w.Frames)
		}
		lines = append(lines, line)
	}
	return lines
}

func (j *Journey) writeEnd(out io.Writer) {
	switch end := j.End; {
	case j.Outcome == Pending:
		fmt.Fprintf(out, "\nStill %s at %s\n", end.Reason, j.placeName(end.Node, end.Port))
	case j.Outcome == Lost && end.Reason == "":
		fmt.Fprint(out, "\nNo copy was sent towards this receiver\n")
	case j.Outcome == Lost:
		fmt.Fprintf(out, "\nLost at %s after %v: %s\n", j.placeName(end.Node, end.Port), end.At-j.Created, end.Reason)
	}
	for _, end := range j.Others {
		fmt.Fprintf(out, "Another copy stopped at %s after %v: %s\n", j.placeName(end.Node, end.Port), end.At-j.Created, end.Reason)
	}
}

func (j *Journey) placeName(node runtime.NodeID, port runtime.PortID) string {
	if port == runtime.None {
		return printable(j.Run.Graph.Nodes[node].Name)
	}
	return printable(j.Run.Graph.Ports[port].Name)
}
