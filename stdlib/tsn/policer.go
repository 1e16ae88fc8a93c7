package tsn

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// policy is the settings of a Policer.
type policy struct {
	port     runtime.PortID     // or None for all
	sources  []runtime.SourceID // nil for all
	priority int64              // or None for all
	maxSize  runtime.Size       // 0 for no limit
	// The entries of the stream gate.
	ends     []runtime.Time
	open     []bool
	offset   runtime.Time
	rate     runtime.Rate // 0 for no bucket
	burst    runtime.Size
	fillTime runtime.Time
}

func installPolicers(_ *runtime.Graph, uses []runtime.Use) {
	for _, use := range uses {
		checkUse(use)
		rules := readPolicy(use)
		use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol {
			return &policer{policy: rules, agent: a, streams: map[streamKey]*stream{}}
		})
	}
}

// checkPolicers warns of a policer that seems to be at the wrong end of its link.
func checkPolicers(g *runtime.Graph, uses []runtime.Use) {
	crossings, policed := crossingsByPort(g), map[runtime.PortID]bool{}
	for _, use := range uses {
		for _, port := range portsOf(g, use) {
			policed[port] = true
		}
	}
	for _, use := range uses {
		if use.Port == runtime.None || policed[use.Port.Peer()] {
			continue
		}
		rules := readPolicy(use)
		named := func(c runtime.Crossing) bool { return rules.names(c.Source) }
		if slices.ContainsFunc(crossings[use.Port], named) && !slices.ContainsFunc(crossings[use.Port.Peer()], named) {
			g.Warnings = append(g.Warnings, fmt.Sprintf("the Policer on %s checks what comes in, but its flows only leave by that port; use it on %s",
				g.Ports[use.Port].Name, g.Ports[use.Port.Peer()].Name))
		}
	}
}

func readPolicy(use runtime.Use) *policy {
	p := &policy{port: use.Port, sources: streams(use.Get("streams")), priority: runtime.None}
	if priority := use.Get("priority"); !priority.IsNone() {
		if p.priority = priority.Int(); p.priority < 0 || p.priority > 7 {
			priority.Refuse(fmt.Sprintf("there is no priority %d", p.priority), "give 0 to 7")
		}
	}
	if !use.Get("max_size").IsNone() {
		p.maxSize = frameOrMore(use, "max_size")
	}
	if gate := use.Get("gate"); !gate.IsNone() {
		p.ends = entryEnds(gate)
		p.offset = use.Get("offset").Time() % p.ends[len(p.ends)-1]
		for _, entry := range gate.Items() {
			p.open = append(p.open, entry.Get("open").Bool())
		}
	}
	if together(use, "rate", "burst") {
		p.rate, p.burst = positive(use.Setting, "rate", runtime.Setting.Rate), frameOrMore(use, "burst")
		checkFillTime(use.Get("burst"), p.rate, p.burst)
		p.fillTime = p.rate.TimeFor(p.burst)
	}
	if p.maxSize == 0 && p.ends == nil && p.rate == 0 {
		use.Refuse("this Policer would let every frame pass", "set `max_size`, `gate`, or `rate` and `burst`")
	}
	return p
}

func frameOrMore(use runtime.Use, name string) runtime.Size {
	size := use.Get(name).Size()
	if size < runtime.MinFrame {
		use.Get(name).Refuse(fmt.Sprintf("`%s` is below the size of any frame", name), "give 64B or more")
	}
	return size
}

func (p *policy) names(source runtime.SourceID) bool {
	_, named := slices.BinarySearch(p.sources, source)
	return named || p.sources == nil
}

func (p *policy) isOpen(now runtime.Time) bool {
	if p.ends == nil {
		return true
	}
	cycle := p.ends[len(p.ends)-1]
	entry, _ := slices.BinarySearch(p.ends, (now+cycle-p.offset)%cycle+1)
	return p.open[entry]
}

// verdict is what a policer makes of a frame.
type verdict int

const (
	passed verdict = iota
	oversize
	gateClosed
	overRate
)

var (
	counterNames = [...]string{passed: "passed", oversize: "oversize", gateClosed: "gate_closed", overRate: "over_rate"}
	dropReasons  = [...]string{oversize: "policer: oversize", gateClosed: "policer: gate closed", overRate: "policer: over rate"}
)

type policer struct {
	*policy
	agent   *runtime.Agent
	streams map[streamKey]*stream // nil for a source that it does not check
}

type streamKey struct {
	source runtime.SourceID
	port   runtime.PortID
}

type stream struct {
	fullAt   runtime.Time // when its bucket will be full
	counters [len(counterNames)]*runtime.Metric
}

func (*policer) Start()                                    {}
func (*policer) Timer(int)                                 {}
func (*policer) Link(runtime.PortID, bool)                 {}
func (*policer) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (*policer) Receive(*runtime.Frame, runtime.PortID)    {}

func (p *policer) Refuses(f *runtime.Frame, port runtime.PortID) string {
	source, _ := f.Origin()
	if source == runtime.None || p.port != runtime.None && p.port != port || p.priority != runtime.None && p.priority != int64(f.Priority) {
		return ""
	}
	st := p.stream(streamKey{source, port})
	if st == nil {
		return ""
	}
	v := p.judge(st, f.Size)
	st.counters[v].Count()
	return dropReasons[v]
}

func (p *policer) stream(key streamKey) *stream {
	st, known := p.streams[key]
	if known {
		return st
	}
	if p.names(key.source) {
		st = &stream{}
		g := p.agent.Graph()
		for v, name := range counterNames {
			st.counters[v] = p.agent.Metric(g.Flows[g.Sources[key.source].Flow]+"."+name, runtime.Cell{})
		}
	}
	p.streams[key] = st
	return st
}

func (p *policer) judge(st *stream, size runtime.Size) verdict {
	switch now := p.agent.Now(); {
	case p.maxSize != 0 && size > p.maxSize:
		return oversize
	case !p.isOpen(now):
		return gateClosed
	case p.rate != 0:
		fullAt := max(st.fullAt, now) + p.rate.TimeFor(min(size, p.burst))
		if size > p.burst || fullAt-now > p.fillTime {
			return overRate
		}
		st.fullAt = fullAt
	}
	return passed
}
