package tsn_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/netrial/netrial/runtime"
)

// referee watches the steps of a run and judges them by the rules as docs/tsn.md states them.
// It shares no code with the port: it walks through time edge by edge, and keeps credit in big integers.
type referee struct {
	*testing.T
	graph   *runtime.Graph
	now     runtime.Time
	upsets  []upset // those still to come, in order
	outlets []*outlet
	alive   map[*runtime.Frame]*copyState
	seen    map[string]int // how often each situation came up
}

// upset is a fault, or with a rate a change of speed.
type upset struct {
	at     runtime.Time
	link   int
	node   runtime.NodeID // instead of the link, or None
	silent bool
	rate   runtime.Rate
}

// copyState is where the last bits of a frame still were when switches relayed it.
type copyState struct {
	feeds []feed
	cut   bool
}

type feed struct {
	link int
	tail runtime.Time
}

type entry struct {
	frame    *runtime.Frame
	class    uint8
	own      bool
	size     runtime.Size // still to send
	eligible runtime.Time
}

type outlet struct {
	runtime.Shaping
	runtime.Arbitration
	id      runtime.PortID
	spec    *runtime.Port
	rate    runtime.Rate
	waiting []entry // by eligibility, then arrival
	// The latest transmission.
	sending       entry
	feeds         []feed
	began, free   runtime.Time
	sendRate      runtime.Rate
	wasCut        bool
	suspended     *entry
	credit        [8]big.Int
	inflowEmptyAt runtime.Time
	emptyAt       map[runtime.SourceID]runtime.Time
	groups        map[[2]int]runtime.Time
	ownFavoured   [8]bool
}

const longAgo = -runtime.Second

func newReferee(t *testing.T, g *runtime.Graph, upsets []upset, seen map[string]int) *referee {
	r := &referee{T: t, graph: g, upsets: upsets, alive: map[*runtime.Frame]*copyState{}, seen: seen}
	for i := range g.Ports {
		o := &outlet{id: runtime.PortID(i), spec: &g.Ports[i], rate: g.Links[i/2].Rate}
		if shaping := o.spec.Shaping; shaping != nil {
			if o.Shaping = *shaping; shaping.Arbitration != nil {
				o.Arbitration = *shaping.Arbitration
			}
		}
		o.startAfresh()
		r.outlets = append(r.outlets, o)
	}
	return r
}

func (o *outlet) startAfresh() {
	o.credit, o.ownFavoured, o.inflowEmptyAt = [8]big.Int{}, [8]bool{}, longAgo
	o.emptyAt, o.groups = map[runtime.SourceID]runtime.Time{}, map[[2]int]runtime.Time{}
}

func (r *referee) foul(o *outlet, format string, args ...any) {
	r.Helper()
	r.Fatalf("at %v, %s: "+format, append([]any{r.now, o.spec.Name}, args...)...)
}

// gateAt returns whether a class's gate is open at an instant, and when that entry ends.
func (o *outlet) gateAt(class uint8, t runtime.Time) (bool, runtime.Time) {
	if o.Gates == nil {
		return true, runtime.Never
	}
	var cycle runtime.Time
	for _, e := range o.Gates {
		cycle += e.Length
	}
	end := t - ((t-o.GateOffset)%cycle+cycle)%cycle
	for i := 0; ; i++ {
		if end += o.Gates[i].Length; end > t {
			return o.Gates[i].Open>>class&1 == 1, end
		}
	}
}

func (o *outlet) staysOpen(class uint8, from, to runtime.Time) bool {
	for from < to {
		open, end := o.gateAt(class, from)
		if !open {
			return false
		}
		from = end
	}
	return true
}

func (o *outlet) inSlot(class uint8, t runtime.Time) bool {
	return o.High>>class&1 == 0 || t%(o.HighSlot+o.LowSlot) < o.HighSlot
}

func (o *outlet) isExpress(class uint8) bool { return o.Express>>class&1 == 1 }

func (o *outlet) fits(e entry, t runtime.Time) bool {
	return o.staysOpen(e.class, t, t+o.rate.TimeFor(8+e.size))
}

// heads returns the first frame of each class and origin.
func (o *outlet) heads() (heads []entry) {
	for _, e := range o.waiting {
		if !slices.ContainsFunc(heads, func(h entry) bool { return h.class == e.class && h.own == e.own }) {
			heads = append(heads, e)
		}
	}
	return heads
}

func (o *outlet) mayStart(e entry, t runtime.Time) bool {
	tokens := !e.own || o.InflowRate == 0 || t >= o.inflowEmptyAt+o.InflowRate.TimeFor(e.size)
	return t >= e.eligible && o.fits(e, t) && o.inSlot(e.class, t) && o.credit[e.class].Sign() >= 0 && tokens &&
		(o.suspended == nil || o.isExpress(e.class))
}

// checkIdle looks for a frame that waits at an instant although it could go, or could preempt.
func (r *referee) checkIdle(o *outlet, t runtime.Time) {
	if t >= o.free && o.suspended != nil && o.fits(*o.suspended, t) {
		r.foul(o, "a preempted frame could resume at %v", t)
	}
	cuttable := o.Express != 0 && !o.isExpress(o.sending.class) && !o.wasCut && t < o.free &&
		o.sending.size >= o.MinFragment+60 && t <= o.began+o.sendRate.TimeFor(8+o.sending.size-64)
	for _, e := range o.heads() {
		if !o.mayStart(e, t) {
			continue
		}
		if t >= o.free {
			r.foul(o, "idle at %v, though %d B of class %d may go", t, e.size, e.class)
		}
		latest := t + o.sendRate.TimeFor(o.MinFragment+21)
		if cuttable && o.isExpress(e.class) && o.staysOpen(e.class, t, latest) && o.fits(e, latest) && o.inSlot(e.class, latest) {
			r.foul(o, "class %d does not preempt at %v", e.class, t)
		}
	}
}

// nextEdge returns the next instant after t at which a frame may become free to go, or cease to be, for a reason besides its shapers.
func (o *outlet) nextEdge(t runtime.Time) runtime.Time {
	_, next := o.gateAt(0, t)
	edges := []runtime.Time{o.free}
	if o.High != 0 {
		cycle := o.HighSlot + o.LowSlot
		edges = append(edges, t-t%cycle+o.HighSlot, t-t%cycle+cycle)
	}
	for _, e := range o.heads() {
		for end, last := next, t+o.rate.TimeFor(8+e.size); o.Gates != nil; _, end = o.gateAt(0, end) {
			if edges = append(edges, end-(last-t)); end > last {
				break
			}
		}
	}
	for _, edge := range edges {
		if edge > t {
			next = min(next, edge)
		}
	}
	return next
}

// earn moves credit on through a time in which nothing else changes.
func (o *outlet) earn(from, to runtime.Time) {
	for class, slope := range o.IdleSlopes {
		class, credit := uint8(class), &o.credit[class]
		add := func(rate runtime.Rate) {
			credit.Add(credit, new(big.Int).Mul(big.NewInt(int64(rate)), big.NewInt(int64(to-from))))
		}
		if slope == 0 || from == to {
			continue
		}
		if open, _ := o.gateAt(class, from); from < o.free && o.sending.class == class {
			add(slope - o.sendRate)
		} else if open {
			add(slope)
			waits := o.suspended != nil && o.suspended.class == class || slices.ContainsFunc(o.waiting, func(e entry) bool { return e.class == class })
			if !waits && credit.Sign() > 0 {
				credit.SetInt64(0)
			}
		}
	}
}

func (o *outlet) isAtRest(t runtime.Time) bool {
	return len(o.waiting) == 0 && o.suspended == nil && t >= o.free && !slices.ContainsFunc(o.credit[:], func(c big.Int) bool { return c.Sign() != 0 })
}

// advance lets time pass, after all steps of the present instant.
func (r *referee) advance(to runtime.Time) {
	for r.now < to {
		stop := to
		if len(r.upsets) > 0 {
			stop = min(stop, r.upsets[0].at)
		}
		for _, o := range r.outlets {
			for t := r.now; t < stop && !o.isAtRest(t); {
				next := min(o.nextEdge(t), stop)
				r.checkIdle(o, t)
				o.earn(t, next-1)
				r.checkIdle(o, next-1)
				o.earn(next-1, next)
				t = next
			}
		}
		for r.now = stop; len(r.upsets) > 0 && r.upsets[0].at == stop; r.upsets = r.upsets[1:] {
			r.upset(r.upsets[0])
		}
	}
}

func (r *referee) upset(u upset) {
	hits := func(link int) bool {
		return link == u.link && u.node == runtime.None || r.graph.Ports[2*link].Node == u.node || r.graph.Ports[2*link+1].Node == u.node
	}
	if u.rate != 0 {
		r.outlets[2*u.link].rate, r.outlets[2*u.link+1].rate = u.rate, u.rate
		return
	}
	isCut := func(f feed) bool { return hits(f.link) && f.tail >= r.now }
	for _, state := range r.alive {
		if slices.ContainsFunc(state.feeds, isCut) {
			state.cut = true
			r.seen["cut short"]++
		}
	}
	for _, o := range r.outlets {
		if slices.ContainsFunc(o.feeds, isCut) {
			o.free, o.wasCut = min(o.free, r.now+o.rate.TimeFor(12)), true
		}
		if !hits(o.id.Link()) {
			continue
		}
		if o.suspended != nil {
			r.seen["fault between fragments"]++
			r.alive[o.suspended.frame].cut = true
		}
		if !u.silent || o.spec.Node == u.node {
			o.free = min(o.free, r.now)
			clear(o.groups)
			for source, t := range o.emptyAt {
				o.emptyAt[source] = min(t, r.now)
			}
		}
		if o.spec.Node == u.node {
			o.startAfresh()
		}
	}
}

func (r *referee) see(step runtime.Step) {
	if step.At < r.now {
		r.Fatalf("a step at %v follows one at %v", step.At, r.now)
	}
	r.advance(step.At)
	state := r.alive[step.Frame]
	switch step.Kind {
	case runtime.Made:
		r.alive[step.Frame] = &copyState{}
	case runtime.Copied:
		r.alive[step.Frame] = &copyState{slices.Clone(r.alive[step.Original].feeds), r.alive[step.Original].cut}
	case runtime.HeadRead:
		state.feeds = append(state.feeds, feed{step.Port.Link(), step.Until})
	case runtime.Stored:
		r.seen["stored"]++
	case runtime.Queued:
		r.queue(r.outlets[step.Port], step)
	case runtime.Sent:
		r.send(r.outlets[step.Port], step)
	case runtime.Preempted:
		r.preempt(r.outlets[step.Port], step)
	case runtime.Held:
		r.seen[[...]string{"released", "shaper", "closed gate", "guard band", "slot", "credit", "inflow", "unfinished"}[step.Hold]]++
	case runtime.Arrived:
		if state.cut || slices.ContainsFunc(state.feeds, func(f feed) bool { return f.tail > r.now }) {
			r.Fatalf("at %v a frame arrives whole, though it was cut short or has outrun its last bit", r.now)
		}
	case runtime.Delivered, runtime.Dropped, runtime.Discarded:
		if state == nil {
			r.Fatalf("at %v a frame ends twice", r.now)
		}
		r.seen[step.Reason]++
		delete(r.alive, step.Frame)
		for _, o := range r.outlets {
			o.waiting = slices.DeleteFunc(o.waiting, func(e entry) bool { return e.frame == step.Frame })
			if o.suspended != nil && o.suspended.frame == step.Frame {
				o.suspended = nil
			}
		}
	}
}

func (r *referee) queue(o *outlet, step runtime.Step) {
	f := step.Frame
	e := entry{frame: f, class: o.spec.Classes[f.Priority], size: f.Size, eligible: r.now}
	if in := f.Ingress(); o.Order != runtime.FirstCome || o.InflowRate > 0 {
		e.own = in == runtime.None || r.outlets[in].Shaping.Arbitration == nil
	}
	source, _ := f.Origin()
	for _, shaper := range o.Shapers {
		if !shaper.Shapes(source, e.class) {
			continue
		}
		// The algorithm of IEEE 802.1Qcr.
		group := [2]int{int(f.Ingress()), int(f.Priority)}
		if f.Ingress() == runtime.None {
			group[1] = int(source)
		}
		empty, known := o.emptyAt[source]
		if !known {
			empty = longAgo
		}
		ready, full := empty+shaper.Rate.TimeFor(f.Size+shaper.Overhead), empty+shaper.Rate.TimeFor(shaper.Burst)
		e.eligible = max(r.now, o.groups[group], ready)
		o.groups[group], o.emptyAt[source] = e.eligible, ready+max(e.eligible-full, 0)
		if e.eligible-r.now > shaper.MaxResidence {
			r.foul(o, "a frame is queued to wait until %v", e.eligible)
		}
	}
	i := len(o.waiting)
	for i > 0 && o.waiting[i-1].eligible > e.eligible {
		i--
	}
	o.waiting = slices.Insert(o.waiting, i, e)
}

func (r *referee) send(o *outlet, step runtime.Step) {
	if r.now < o.free {
		r.foul(o, "a frame starts, though the port is busy until %v", o.free)
	}
	rivals := slices.DeleteFunc(o.heads(), func(e entry) bool { return !o.mayStart(e, r.now) })
	var e entry
	if o.suspended != nil && o.suspended.frame == step.Frame {
		if e, o.suspended = *o.suspended, nil; len(rivals) > 0 {
			r.foul(o, "a frame resumes before an express one")
		}
	} else {
		i := slices.IndexFunc(rivals, func(e entry) bool { return e.frame == step.Frame })
		if i < 0 {
			r.foul(o, "a frame of priority %d starts, though it may not", step.Frame.Priority)
		}
		e = rivals[i]
		r.checkOrder(o, rivals, i)
		o.waiting = slices.DeleteFunc(o.waiting, func(e entry) bool { return e.frame == step.Frame })
		if e.own && o.InflowRate > 0 {
			o.inflowEmptyAt = max(o.inflowEmptyAt, r.now-o.InflowRate.TimeFor(o.InflowCap)) + o.InflowRate.TimeFor(e.size)
		}
	}
	if step.Until != r.now+o.rate.TimeFor(8+e.size) || step.Free != r.now+o.rate.TimeFor(20+e.size) {
		r.foul(o, "%d B take until %v and %v", e.size, step.Until, step.Free)
	}
	if !o.staysOpen(e.class, r.now, step.Until) {
		r.foul(o, "class %d is sent through a closed gate", e.class)
	}
	o.sending, o.began, o.free, o.sendRate, o.wasCut = e, r.now, step.Free, o.rate, false
	o.feeds = slices.Clone(r.alive[step.Frame].feeds)
	if slices.ContainsFunc(o.feeds, func(f feed) bool { return f.tail > r.now }) {
		r.seen["cut through"]++
	}
}

// checkOrder judges the choice among the frames that may start, which are in order of arrival.
func (r *referee) checkOrder(o *outlet, rivals []entry, chosen int) {
	e := rivals[chosen]
	for i, rival := range rivals {
		var better bool
		switch {
		case o.isExpress(rival.class) != o.isExpress(e.class):
			better = o.isExpress(rival.class)
		case rival.class != e.class:
			better = rival.class > e.class && !o.spec.Weighted
		case o.Order == runtime.FirstCome:
			better = i < chosen
		case i != chosen:
			r.seen["origins meet"]++
			better = rival.own == (o.Order == runtime.OwnFirst || o.Order == runtime.Zipper && o.ownFavoured[e.class])
		}
		if better {
			r.foul(o, "class %d (own: %v) goes before class %d (own: %v)", e.class, e.own, rival.class, rival.own)
		}
	}
	o.ownFavoured[e.class] = !o.ownFavoured[e.class]
}

func (r *referee) preempt(o *outlet, step runtime.Step) {
	r.seen["preempted"]++
	bytes := o.MinFragment - 4
	for o.began+o.sendRate.TimeFor(8+bytes) < r.now {
		bytes++
	}
	rest := o.sending
	rest.size -= bytes
	if rest.frame != step.Frame || o.isExpress(rest.class) || rest.size < 64 ||
		step.Until != o.began+o.sendRate.TimeFor(8+bytes+4) || step.Free != o.began+o.sendRate.TimeFor(8+bytes+16) {
		r.foul(o, "a cut after %d B leaves %d B of class %d, and ends at %v", bytes, rest.size, rest.class, step.Until)
	}
	o.free, o.suspended, o.wasCut = step.Free, &rest, true
	if !slices.ContainsFunc(o.heads(), func(e entry) bool { return o.mayStart(e, r.now) && o.fits(e, o.free) }) {
		r.foul(o, "a frame is cut for nothing")
	}
}
