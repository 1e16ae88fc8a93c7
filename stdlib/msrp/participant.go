package msrp

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// participant runs the machines of one port. It keeps the neighbour informed of
// what its station declares there, and registers what the neighbour declares.
type participant struct {
	*station
	port       runtime.PortID
	firstTimer int
	up         bool
	heard      bool // the neighbour has spoken since the port came up

	attributes         []*attribute // in order of their keys
	leaveAll, periodic state
	sendable           [3]runtime.Time // when each of the next three PDUs may go
	resume             key             // where the last PDU ran out of room

	reservations []reservation
	refusals     map[uint64]failure // by stream
}

type attribute struct {
	key
	applicant, registrar state
	declaring            bool
	declared, registered value        // the latest of each
	expires              runtime.Time // in LV
}

// The timers of a port, from its firstTimer on.
const (
	leaveTimer = iota
	leaveAllTimer
	periodicTimer
	sendTimer
	portTimers
)

// open starts the machines. With doubt, the neighbour cannot know that this end has forgotten everything, and is asked to repeat it.
func (p *participant) open(doubt bool) {
	p.up = true
	p.stepLeaveAll(enable)
	if doubt {
		p.stepLeaveAll(timeout)
	}
	if p.periodicTime > 0 {
		p.stepPeriodic(enable)
	}
}

// close forgets everything.
func (p *participant) close() {
	for _, a := range p.attributes {
		p.stepApplicant(a, flush)
		p.stepRegistrar(a, flush, value{})
	}
	p.up, p.heard, p.attributes = false, false, nil
	p.stepPeriodic(disable)
	for timer := range portTimers {
		p.agent.StopTimer(p.firstTimer + timer)
	}
}

func (p *participant) search(k key) (int, bool) {
	return slices.BinarySearchFunc(p.attributes, k, (*attribute).compare)
}

func (p *participant) attribute(k key) *attribute {
	i, found := p.search(k)
	if !found {
		p.attributes = slices.Insert(p.attributes, i, &attribute{key: k, applicant: vo, registrar: mt})
	}
	return p.attributes[i]
}

// registration returns what the neighbour declares of an attribute, or the zero value.
func (p *participant) registration(k key) value {
	if i, found := p.search(k); found && p.attributes[i].registrar != mt {
		return p.attributes[i].registered
	}
	return value{}
}

// declare makes these the port's declarations, and withdraws all others.
func (p *participant) declare(values []value) {
	wanted := make(map[key]bool, len(values))
	for _, v := range values {
		a := p.attribute(v.key())
		if !a.declaring {
			p.stepApplicant(a, joinRequest)
		} else if v != a.declared {
			p.stepApplicant(a, newRequest)
		}
		a.declaring, a.declared, wanted[a.key] = true, v, true
	}
	for _, a := range p.attributes {
		if a.declaring && !wanted[a.key] {
			a.declaring = false
			p.stepApplicant(a, leaveRequest)
		}
	}
}

func (p *participant) receive(message pdu) {
	p.heard = true
	if slices.Contains(message.leaveAll[:], true) {
		p.stepLeaveAll(rLA)
		for _, a := range p.attributes {
			if message.leaveAll[a.declared.kind] || message.leaveAll[a.registered.kind] {
				p.stepApplicant(a, rLA)
				p.stepRegistrar(a, rLA, value{})
			}
		}
	}
	for _, r := range message.records {
		if p.plan.knows(r.value) {
			p.hear(r)
		}
	}
}

func (p *participant) hear(r record) {
	e := event(r.code)
	if _, known := p.search(r.key()); known || registrarTable[e][mt].action == register {
		a := p.attribute(r.key())
		p.stepApplicant(a, e)
		p.stepRegistrar(a, e, r.value)
	}
}

func (p *participant) timer(id int) {
	switch id {
	case leaveTimer:
		p.expire()
	case leaveAllTimer:
		p.stepLeaveAll(timeout)
	case periodicTimer:
		p.stepPeriodic(timeout)
	case sendTimer:
		p.send()
	}
}

// expire ends the registrations whose leave time is over. One timer serves them all.
func (p *participant) expire() {
	now, next := p.agent.Now(), runtime.Never
	for _, a := range p.attributes {
		if a.registrar == lv && a.expires > now {
			next = min(next, a.expires)
		} else {
			p.stepRegistrar(a, timeout, value{})
		}
	}
	if next != runtime.Never {
		p.agent.StartTimer(p.firstTimer+leaveTimer, next-now)
	}
	p.prune()
}

func (p *participant) prune() {
	p.attributes = slices.DeleteFunc(p.attributes, func(a *attribute) bool { return a.applicant == vo && a.registrar == mt })
}

func (p *participant) askToSend() {
	p.agent.StartTimer(p.firstTimer+sendTimer, p.sendable[0]-p.agent.Now())
}

func (p *participant) send() {
	leaveAll := p.stepLeaveAll(tx) == sendLeaveAll
	packer := newPacker(min(largestPDU, int(p.spec().MTU)-headers), leaveAll)
	// Beginning where the last PDU ended lets no attribute starve.
	first, _ := p.search(p.resume)
	p.resume = key{}
	for _, a := range slices.Concat(p.attributes[first:], p.attributes[:first]) {
		if !p.pack(packer, a) && p.resume == (key{}) {
			p.resume = a.key
		}
	}
	p.prune()
	if packer.isEmpty() {
		return
	}
	f := p.agent.NewFrame()
	f.Destination, f.EtherType, f.Priority, f.Payload = groupAddress, etherType, pduPriority, packer.appendTo(f.Payload)
	f.Fit()
	p.agent.Send(f, p.port)
	p.sendable = [3]runtime.Time{p.sendable[1], p.sendable[2], p.agent.Now() + p.pause()}
	if slices.ContainsFunc(p.attributes, func(a *attribute) bool { return a.applicant.wantsToSend() }) {
		p.askToSend()
	}
}

// pack gives an applicant its turn in a PDU, and reports whether what it has to say fits.
func (p *participant) pack(packer *packer, a *attribute) bool {
	e := tx
	if packer.leaveAll {
		e = txLA
		p.stepRegistrar(a, txLA, value{})
	}
	action := applicantTable[e][a.applicant].action
	fits := action == 0 || packer.add(a.record(action))
	if fits {
		p.stepApplicant(a, e)
	} else if packer.leaveAll {
		p.stepApplicant(a, txLAF)
	}
	return fits
}

func (a *attribute) record(action action) record {
	r := record{a.declared, codeLv}
	switch action {
	case sendNew:
		r.code = codeNew
	case sendJoin:
		if r.code = codeJoinMt; a.registrar == in {
			r.code = codeJoinIn
		}
	case sendState:
		if r.code = codeMt; a.registrar == in {
			r.code = codeIn
		}
		if !a.declaring && a.registered.kind != 0 {
			r.value = a.registered
		}
	}
	return r
}

func (p *participant) stepApplicant(a *attribute, e event) {
	before := a.applicant
	applicantTable.step(&a.applicant, e)
	if before == an && e == tx && a.registrar != in {
		a.applicant = aa
	}
	if a.applicant != before && a.applicant.wantsToSend() {
		p.askToSend()
	}
	p.logChange(a.key, "applicant", before, a.applicant)
}

// stepRegistrar gives an event to a registrar. The value is that of a received declaration.
func (p *participant) stepRegistrar(a *attribute, e event, v value) {
	before := a.registrar
	switch registrarTable.step(&a.registrar, e) {
	case register:
		if before == mt || v != a.registered {
			a.registered = v
			p.reconsider()
		}
	case deregister:
		p.reconsider()
	case startTimer:
		a.expires = p.agent.Now() + p.leaveTime
		if timer := p.firstTimer + leaveTimer; !p.agent.TimerRuns(timer) {
			p.agent.StartTimer(timer, p.leaveTime)
		}
	}
	p.logChange(a.key, "registrar", before, a.registrar)
}

func (p *participant) stepLeaveAll(e event) action {
	action := leaveAllTable.step(&p.leaveAll, e)
	switch action {
	case startTimer:
		extra := p.agent.Random(p.random).Int64N(int64(p.leaveAllTime/2) + 1)
		p.agent.StartTimer(p.firstTimer+leaveAllTimer, p.leaveAllTime+runtime.Time(extra))
	case sendLeaveAll:
		p.agent.Log("leave all", p.spec().Name)
	}
	if p.leaveAll == active {
		p.askToSend()
	}
	return action
}

func (p *participant) stepPeriodic(e event) {
	action := periodicTable.step(&p.periodic, e)
	if action == startTimer || action == repeat {
		p.agent.StartTimer(p.firstTimer+periodicTimer, p.periodicTime)
	}
	if action == repeat {
		for _, a := range p.attributes {
			p.stepApplicant(a, periodic)
		}
	}
}

func (p *participant) spec() *runtime.Port { return &p.agent.Graph().Ports[p.port] }

var kindNames = [...]string{talkerAdvertise: "talker", listener: "listener", domain: "domain"}

func (p *participant) logChange(k key, machine string, from, to state) {
	if from != to {
		p.agent.Log(kindNames[k.kind]+" "+machine, fmt.Sprintf("%s at %s: %v to %v", p.plan.nameOf(k), p.spec().Name, from, to))
	}
}
