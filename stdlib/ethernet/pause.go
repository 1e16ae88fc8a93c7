// Package ethernet holds the parts of plain Ethernet that are written in Go.
package ethernet

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/netrial/netrial/runtime"
)

// Parts implements Pause.
var Parts = []runtime.Part{{Protocols: []string{"Pause"}, Install: installPause, Check: checkPause}}

const (
	pauseAddress runtime.MAC  = 0x01_80_C2_00_00_01
	macControl                = 0x8808
	pauseOpcode               = 1
	quantum      runtime.Size = 64
)

func portsOf(g *runtime.Graph, use runtime.Use) []runtime.PortID {
	if use.Port != runtime.None {
		return []runtime.PortID{use.Port}
	}
	return g.Nodes[use.Node].Ports
}

func installPause(g *runtime.Graph, uses []runtime.Use) {
	watched := map[runtime.PortID]bool{}
	for _, use := range uses {
		above, below, quanta := use.Get("above").Size(), use.Get("below").Size(), use.Get("quanta").Int()
		switch node := &g.Nodes[use.Node]; {
		case use.Source != runtime.None || !node.Forwards:
			use.Refuse("Pause goes on a switch or on its ports", "use it on the port that receives too much, as in `use Pause on sw -> camera`")
		case below < 0 || below > above:
			use.Get("below").Refuse("`below` must lie between 0B and `above`", "lower `below`, or raise `above`")
		case quanta < 1 || quanta > math.MaxUint16:
			use.Get("quanta").Refuse(fmt.Sprintf("a PAUSE frame cannot carry %d quanta", quanta), "give 1 to 65535")
		case node.Buffer > 0 && int64(above) >= node.Buffer:
			use.Get("above").Refuse(fmt.Sprintf("the buffer of %s is full before `above` is reached", node.Name), "lower `above`, or raise `buffer`")
		}
		for _, port := range portsOf(g, use) {
			if watched[port] {
				use.Refuse("Pause is used twice on "+g.Ports[port].Name, "remove one of the two")
			}
			watched[port] = true
			g.Ports[port].Pausable, g.Ports[port.Peer()].Pausable = true, true
			use.Run(use.Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol {
				return &pauser{idle: idle{a, port}, above: above, below: below, quanta: uint16(quanta)}
			})
			use.Run(g.Ports[port.Peer()].Node, runtime.Control, func(a *runtime.Agent) runtime.Protocol {
				return obeyer{idle{a, port.Peer()}}
			})
		}
	}
}

func checkPause(g *runtime.Graph, uses []runtime.Use) {
	for _, use := range uses {
		for _, port := range portsOf(g, use) {
			if link := &g.Links[port.Link()]; link.HalfDuplex {
				use.Refuse(fmt.Sprintf("PAUSE needs full duplex, and %s is half duplex", link.Name), "use Pause on the full-duplex ports only")
			}
		}
	}
}

// idle is a protocol on one port that ignores every event.
type idle struct {
	*runtime.Agent
	port runtime.PortID
}

func (idle) Start()                                    {}
func (idle) Timer(int)                                 {}
func (idle) Link(runtime.PortID, bool)                 {}
func (idle) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (idle) Receive(*runtime.Frame, runtime.PortID)    {}

// pauser sends PAUSE frames while its port is congested.
type pauser struct {
	idle
	above, below    runtime.Size
	quanta          uint16
	pausing         bool
	pauses, resumes *runtime.Metric
}

const (
	changeTimer = iota
	renewalTimer
)

func (p *pauser) Start() {
	p.pauses, p.resumes = p.Metric("pauses", runtime.Cell{}), p.Metric("resumes", runtime.Cell{})
	p.WatchBacklog(p.port, p.above, p.below, changeTimer)
	p.Timer(changeTimer)
}

func (p *pauser) Timer(id int) {
	was := p.pausing
	switch p.pausing = p.IsCongested(p.port); {
	case p.pausing && (!was || id == renewalTimer):
		p.send(p.quanta, p.pauses)
		// A PAUSE frame and its gap take more than a quantum, so renewing sooner than this would leave no room for data.
		p.StartTimer(renewalTimer, p.Rate(p.port).TimeFor(max(runtime.Size(p.quanta)*quantum/2, 2*quantum)))
	case was && !p.pausing:
		p.send(0, p.resumes)
		p.StopTimer(renewalTimer)
	}
}

// Link renews the pause, which the peer has forgotten with its signal.
func (p *pauser) Link(port runtime.PortID, up bool) {
	if port == p.port && up {
		p.Timer(renewalTimer)
	}
}

func (p *pauser) send(quanta uint16, sent *runtime.Metric) {
	if !p.IsUp(p.port) {
		return
	}
	f := p.NewFrame()
	f.Destination, f.EtherType = pauseAddress, macControl
	f.Payload = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(f.Payload, pauseOpcode), quanta)
	p.SendFirst(f, p.port)
	sent.Count()
}

// obeyer holds up its port for as long as PAUSE frames say.
type obeyer struct{ idle }

func (o obeyer) Takes(f *runtime.Frame, port runtime.PortID) bool {
	return port == o.port && f.EtherType == macControl && len(f.Payload) >= 4 && binary.BigEndian.Uint16(f.Payload) == pauseOpcode
}

func (o obeyer) Receive(f *runtime.Frame, port runtime.PortID) {
	o.Pause(port, o.Rate(port).TimeFor(runtime.Size(binary.BigEndian.Uint16(f.Payload[2:]))*quantum))
}
