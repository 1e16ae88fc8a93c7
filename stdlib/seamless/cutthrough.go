package seamless

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// headToTag is the preamble, both addresses and the HSR tag, by which a node knows a frame.
const headToTag = 8 + 12 + runtime.RedundancySize

// checkCutThrough refuses it where a port is fed from two sides. The copy that came second would
// have to be dropped while it is not yet known that the first arrives whole.
func (d *device) checkCutThrough(node *runtime.Node) {
	if node.CutThrough == 0 {
		return
	}
	setting := d.Target.Get("cut_through")
	switch {
	case !d.isHSR() || len(d.ports) > interlinkIndex && !d.proxies():
		setting.Refuse(d.name+" cannot cut through, since it merges copies that come by different ways",
			`set cut_through on switches, HSRNodes and RedBoxes of the mode "hsr_san" alone`)
	case node.CutThrough < headToTag:
		setting.Refuse(fmt.Sprintf("%s must read a frame up to the end of its HSR tag, and cut_through is %dB", d.name, node.CutThrough),
			fmt.Sprintf("give %dB or more", headToTag))
	}
}

// Onward lets a frame cut through from one ring port to the other. Only a whole frame is recorded as sent,
// so that one which is cut short does not stand in the way of a later copy.
func (e *entity) Onward(f *runtime.Frame, port runtime.PortID) runtime.PortID {
	in := e.index(port)
	if in >= interlinkIndex || f.Redundancy.Kind != runtime.HSRTag {
		return runtime.None
	}
	sender, out := e.station(f.Source), in^1
	if e.hasSent(f, sender) || e.wanted(f, in)>>out&1 == 0 || sender.find(f.Redundancy.Sequence, 0, e.Now(), e.device).sent>>out&1 == 1 {
		return runtime.None
	}
	return e.ports[out].id
}

// Complete does the rest for a frame that has cut through.
func (e *entity) Complete(f *runtime.Frame, port runtime.PortID) {
	e.forwarded.Count()
	e.arrive(f, port, 1<<(e.index(port)^1))
}
