// Package enip models EtherNet/IP plants: racks of input, output and controller modules, the class 1 connections
// between them, and the time from a change at an input pin to the reaction at an output pin.
//
// A [plan] is what the compiler finds, and all runs share it. A [plant] is the state of one run.
package enip

import (
	"github.com/netrial/netrial/runtime"
)

// Parts implements Chassis, the modules and the connections. It builds on the layers of package ip, and is installed after that.
var Parts = []runtime.Part{{
	Protocols: []string{"Chassis", "_IOConnection", "LocalConnection", "InputModule", "OutputModule", "ControllerModule", "ControllerTask"},
	Install:   install,
}}

func install(g *runtime.Graph, uses []runtime.Use) {
	p := &plan{graph: g, rackAt: map[runtime.NodeID]*rack{}, byID: map[int64]*connection{}, bySource: make([]*connection, len(g.Sources))}
	each := func(protocol string, add func(*runtime.Use)) {
		for i := range uses {
			if use := &uses[i]; use.Protocol == protocol {
				checkUse(use)
				add(use)
			}
		}
	}
	// The racks' machines come first, so that a module that acts at some instant has all that arrives at that instant.
	each("Chassis", p.addRack)
	each("_IOConnection", p.addFlow)
	each("LocalConnection", p.addLocal)
	each("InputModule", p.addInput)
	each("ControllerModule", p.addController)
	each("ControllerTask", p.addTask)
	each("OutputModule", p.addOutput)
	for _, c := range p.connections {
		p.checkEnds(c)
	}
	for _, r := range p.racks {
		r.layOutTable()
	}
	p.findTransactions()
	g.Tables = append(g.Tables, transactionsTable)
}

func checkUse(use *runtime.Use) {
	switch plumbing := use.Protocol == "_IOConnection"; {
	case plumbing && (use.Source == runtime.None || use.Target.Get("rpi").IsNone()):
		use.Refuse("_IOConnection is a part of IOConnection", "declare a flow of that type instead")
	case !plumbing && (use.Port != runtime.None || use.Source != runtime.None):
		use.Refuse(use.Protocol+" goes in a node, not on a port or a flow", "use it on a Rack")
	}
	if latency := use.Get("latency").Times(); latency.Fixed != 0 || latency.Draw != nil {
		use.Get("latency").Refuse(use.Protocol+" has no use for a latency", "set a module's delay, a task's response or a rack's encapsulation instead")
	}
}

// plant is the state of a run that outlasts the failures of racks and modules.
type plant struct {
	*plan
	chassis []*chassis     // by rack, in its present life
	inlets  []func(*value) // of the modules in their present life
	pins    []pin          // by input
	sent    []*release     // by connection, the latest
	heard   []*release     // by slot, the latest
	meters  []meter        // by transaction
	told    bool           // the table has been filled
}

func (p *plan) plantOf(a *runtime.Agent) *plant {
	run := runtime.Shared[plant](a, p)
	if run.plan != nil {
		return run
	}
	*run = plant{
		plan: p, chassis: make([]*chassis, len(p.racks)), inlets: make([]func(*value), p.inletCount), pins: make([]pin, len(p.inputs)),
		sent: make([]*release, len(p.connections)), heard: make([]*release, p.slotCount),
	}
	for _, c := range p.connections {
		run.sent[c.index] = &release{}
		for _, s := range c.slots {
			run.heard[s.index] = run.sent[c.index]
		}
	}
	for _, t := range p.transactions {
		run.meters = append(run.meters, newMeter(t, a))
	}
	return run
}
