// Package capture writes the frames of a run as a pcapng file.
package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/netrial/netrial/runtime"
)

// Filter says which frames to keep. The zero Filter keeps all.
type Filter struct {
	Ports []runtime.PortID // nil for all
	// A frame is kept if its first bit leaves at From or later, and before Until. A zero Until sets no end.
	From, Until runtime.Time
}

// Record plays a run as far as is needed, and writes what its ports send. Each port is one interface of the file, and each
// frame bears the time of its first bit. If the run is aborted or interrupted, the file is sound and holds the frames up to then.
func Record(ctx context.Context, out io.Writer, graph *runtime.Graph, options runtime.Options, filter Filter) error {
	w, err := newWriter(out, graph, filter)
	if err != nil {
		return err
	}
	run, finish := context.WithCancel(ctx)
	defer finish()
	options.Trace = func(step runtime.Step) {
		if w.Trace(step); w.err != nil || step.At-w.lateness >= w.until {
			finish()
		}
	}
	if _, err = runtime.Run(run, graph, options); errors.Is(err, context.Canceled) {
		err = ctx.Err()
	}
	return cmp.Or(w.Flush(), err)
}

type writer struct {
	graph       *runtime.Graph
	from, until runtime.Time
	file        *pcapgo.NgWriter
	interfaces  []int // of each port, or None
	// begun holds the port by which a frame last began to leave, so that its later fragments add nothing.
	begun map[*runtime.Frame]runtime.PortID
	// Half duplex tells of a frame only once it has gone through, so records wait for that long to be written in order.
	lateness runtime.Time
	held     []record
	err      error
}

type record struct {
	at      runtime.Time
	port    runtime.PortID
	bytes   []byte
	options pcapgo.NgPacketOptions
}

// slack covers what a port sends beyond its MTU: preamble, tags and carrier extension.
const slack = 1024

func newWriter(out io.Writer, graph *runtime.Graph, filter Filter) (*writer, error) {
	w := &writer{
		graph: graph, from: filter.From, until: filter.Until,
		interfaces: make([]int, len(graph.Ports)), begun: map[*runtime.Frame]runtime.PortID{},
	}
	if w.until == 0 {
		w.until = runtime.Never
	}
	chosen := make([]bool, len(graph.Ports))
	for _, port := range filter.Ports {
		chosen[port] = true
	}
	for port := range graph.Ports {
		w.interfaces[port] = runtime.None
		if link := &graph.Links[port/2]; link.HalfDuplex {
			w.lateness = max(w.lateness, link.Rate.TimeFor(graph.Ports[port].MTU+slack))
		}
		if filter.Ports == nil || chosen[port] {
			if err := w.addInterface(out, port); err != nil {
				return nil, err
			}
		}
	}
	if w.file == nil {
		return nil, errors.New("there is no port to capture")
	}
	return w, nil
}

func (w *writer) addInterface(out io.Writer, port int) (err error) {
	description := pcapgo.NgInterface{Name: fitOption(w.graph.Ports[port].Name), LinkType: layers.LinkTypeEthernet}
	if w.file != nil {
		w.interfaces[port], err = w.file.AddInterface(description)
		return err
	}
	w.interfaces[port] = 0
	w.file, err = pcapgo.NewNgWriterInterface(out, description, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "netrial"}})
	return err
}

// fitOption cuts a text to what the 16-bit length of a pcapng option can hold.
func fitOption(text string) string { return fmt.Sprintf("%.16000s", text) }

// Trace takes one step of the run.
func (w *writer) Trace(step runtime.Step) {
	switch step.Kind {
	case runtime.Made, runtime.Copied:
		delete(w.begun, step.Frame)
	case runtime.Sent:
		if port, again := w.begun[step.Frame]; again && port == step.Port {
			return
		}
		w.begun[step.Frame] = step.Port
		if w.err == nil && w.interfaces[step.Port] != runtime.None && w.from <= step.At && step.At < w.until {
			w.hold(step)
			w.writeUpTo(step.At - w.lateness)
		}
	}
}

func (w *writer) hold(step runtime.Step) {
	r := record{at: step.At, port: step.Port, bytes: layOut(step.Frame)}
	if source, number := step.Frame.Origin(); source != runtime.None {
		flow := w.graph.Flows[w.graph.Sources[source].Flow]
		r.options.Comments = []string{fitOption(fmt.Sprintf("flow %s, frame %d", flow, number+1))}
	}
	i := len(w.held)
	for i > 0 && w.held[i-1].at > r.at {
		i--
	}
	w.held = slices.Insert(w.held, i, r)
}

func (w *writer) writeUpTo(at runtime.Time) {
	for ; w.err == nil && len(w.held) > 0 && w.held[0].at <= at; w.held = w.held[1:] {
		r := &w.held[0]
		w.err = w.file.WritePacketWithOptions(gopacket.CaptureInfo{
			Timestamp:      time.Unix(0, int64(r.at/runtime.Nanosecond)),
			InterfaceIndex: w.interfaces[r.port],
			CaptureLength:  len(r.bytes),
			Length:         len(r.bytes),
		}, r.bytes, r.options)
	}
}

// Flush writes what is buffered, and returns the first error of the whole capture.
func (w *writer) Flush() error {
	if w.writeUpTo(runtime.Never); w.err != nil {
		return w.err
	}
	return w.file.Flush()
}
