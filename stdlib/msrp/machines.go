package msrp

// The four state machines of IEEE 802.1Q, clause 10.7, as tables under the standard's names. An empty cell changes nothing.
// Every link has two ends, so the applicant's states for shared media (AO, QO, AP, QP) do not occur.

type state uint8

const (
	// An applicant is Very anxious, Anxious, Quiet or Leaving, and an Observer, Passive, New or Active.
	vo state = 1 + iota
	vp
	vn
	an
	aa
	qa
	la
	lo
	// A registrar is IN, LeaVing or eMpTy.
	in
	lv
	mt
	// The LeaveAll and Periodic machines.
	active
	passive
	stateCount
)

func (s state) String() string {
	return [...]string{
		vo: "VO", vp: "VP", vn: "VN", an: "AN", aa: "AA", qa: "QA", la: "LA", lo: "LO",
		in: "IN", lv: "LV", mt: "MT", active: "Active", passive: "Passive",
	}[s]
}

// wantsToSend reports whether an applicant asks for a PDU.
func (s state) wantsToSend() bool { return s != vo && s != qa }

type event uint8

const (
	// What is received, in the order of the codes.
	rNew event = iota
	rJoinIn
	rIn
	rJoinMt
	rMt
	rLv
	rLA
	// What the node asks for.
	newRequest
	joinRequest
	leaveRequest
	flush
	enable
	disable
	// A PDU is being filled: a plain one, one with a LeaveAll, or such a one that is full.
	tx
	txLA
	txLAF
	periodic
	timeout
	eventCount
)

type action uint8

const (
	sendNew   action = 1 + iota
	sendJoin         // JoinIn if the registrar is IN, else JoinMt
	sendState        // In or Mt, likewise
	sendLeave
	sendLeaveAll
	register
	deregister
	startTimer
	repeat // start the timer, and give each applicant the event periodic
)

type cell struct {
	next   state
	action action
}

type table [eventCount][stateCount]cell

var questioned = [stateCount]cell{vo: {next: lo}, an: {next: vn}, aa: {next: vp}, qa: {next: vp}}

// applicantTable leaves out what the standard sends only to fill a vector.
var applicantTable = table{
	newRequest:   {vo: {next: vn}, vp: {next: vn}, aa: {next: vn}, qa: {next: vn}, la: {next: vn}, lo: {next: vn}},
	joinRequest:  {vo: {next: vp}, la: {next: aa}, lo: {next: vp}},
	leaveRequest: {vp: {next: vo}, vn: {next: la}, an: {next: la}, aa: {next: la}, qa: {next: la}},
	flush:        {vp: {next: vo}, vn: {next: vo}, an: {next: vo}, aa: {next: vo}, qa: {next: vo}, la: {next: vo}, lo: {next: vo}},
	rJoinIn:      {aa: {next: qa}},
	rIn:          {aa: {next: qa}},
	rJoinMt:      {qa: {next: aa}, lo: {next: vo}},
	rMt:          {qa: {next: aa}, lo: {next: vo}},
	rLv:          questioned,
	rLA:          questioned,
	periodic:     {qa: {next: aa}},
	// From AN, tx leads to AA instead unless the registrar is IN.
	tx: {vp: {aa, sendJoin}, vn: {an, sendNew}, an: {qa, sendNew}, aa: {qa, sendJoin}, la: {vo, sendLeave}, lo: {vo, sendState}},
	txLA: {
		vo: {next: lo}, vp: {aa, sendState}, vn: {an, sendNew}, an: {qa, sendNew}, aa: {qa, sendJoin}, qa: {qa, sendJoin}, la: {next: lo},
	},
	txLAF: {vo: {next: lo}, an: {next: vn}, aa: {next: vp}, qa: {next: vp}, la: {next: lo}},
}

var (
	joined  = [stateCount]cell{in: {in, register}, lv: {in, register}, mt: {in, register}}
	leaving = [stateCount]cell{in: {lv, startTimer}}
)

var registrarTable = table{
	rNew: joined, rJoinIn: joined, rJoinMt: joined,
	rLv: leaving, rLA: leaving, txLA: leaving,
	flush:   {in: {mt, deregister}, lv: {mt, deregister}},
	timeout: {lv: {mt, deregister}},
}

var leaveAllTable = table{
	enable:  {active: {passive, startTimer}, passive: {passive, startTimer}},
	timeout: {active: {active, startTimer}, passive: {active, startTimer}},
	rLA:     {active: {passive, startTimer}, passive: {passive, startTimer}},
	tx:      {active: {passive, sendLeaveAll}},
}

var periodicTable = table{
	enable:  {passive: {active, startTimer}},
	disable: {active: {next: passive}},
	timeout: {active: {active, repeat}},
}

// step moves a state on, and returns what to do.
func (t *table) step(s *state, e event) action {
	c := t[e][*s]
	if c.next != 0 {
		*s = c.next
	}
	return c.action
}
