package frer

import (
	"slices"

	"github.com/netrial/netrial/runtime"
)

// controller replaces the dead paths of one stream. It learns at once of each lost copy, and on which link.
//
// Each change lays a whole new route with recoveries of its own. A frame keeps to the route
// on which it set out, so the change neither loses nor doubles those that are under way.
type controller struct {
	*policy
	layer   *layer // of the talker
	timer   int
	stream  *stream
	chooser chooser
	first   runtime.HopID
	members [][]*member // for each receiver
	byPort  map[runtime.PortID][]*member
	blamed  map[runtime.PortID]runtime.Time // when each last killed a path
}

// member is a path in use.
type member struct {
	path
	// lost holds n+1 at n modulo its length if frame n was lost. Losses on different links need not come in order.
	lost        []int64
	dead        bool
	sparedUntil runtime.Time // because nothing could replace it
}

func newController(a *runtime.Agent, st *stream) *controller {
	c := &controller{policy: st.policy, stream: st, first: st.route.first, blamed: map[runtime.PortID]runtime.Time{}}
	c.chooser = chooser{topology: topology{a.Graph()}, talker: st.source.Node}
	for _, paths := range st.paths {
		c.members = append(c.members, c.enlist(nil, paths))
	}
	c.index()
	a.WatchDrops(st.id, c.noteLoss)
	return c
}

// attach gives the controller a timer in the present life of its talker, and catches up with what died before.
func (c *controller) attach(l *layer) {
	c.layer, c.timer = l, l.newTimer(c.replaceDead)
	c.replaceDead()
}

func (c *controller) enlist(members []*member, paths []path) []*member {
	for _, p := range paths {
		members = append(members, &member{path: p, lost: make([]int64, 2*c.losses+64)})
	}
	return members
}

func (c *controller) index() {
	c.byPort = map[runtime.PortID][]*member{}
	for _, m := range slices.Concat(c.members...) {
		for _, port := range m.path {
			c.byPort[port] = append(c.byPort[port], m)
		}
	}
}

func (c *controller) noteLoss(f *runtime.Frame) {
	e, ok := c.layer.entryOf(f)
	if !ok {
		return
	}
	_, number := f.Origin()
	now := c.layer.Now()
	for _, m := range c.byPort[e.port] {
		if m.lose(number, c.losses) && now >= m.sparedUntil {
			m.dead, c.blamed[e.port] = true, now
			if !c.layer.TimerRuns(c.timer) {
				c.layer.StartTimer(c.timer, c.reaction)
			}
		}
	}
}

// lose notes the loss of a frame, and reports whether it is one of enough in a row.
func (m *member) lose(number, enough int64) bool {
	size := int64(len(m.lost))
	m.lost[number%size] = number + 1
	isLost := func(n int64) bool { return n >= 0 && m.lost[n%size] == n+1 }
	first, last := number, number
	for isLost(first - 1) {
		first--
	}
	for isLost(last + 1) {
		last++
	}
	return last-first+1 >= enough
}

func (c *controller) replaceDead() {
	changed := false
	for r, members := range c.members {
		if slices.ContainsFunc(members, isDead) && c.replaceFor(r) {
			changed = true
		}
	}
	if !changed {
		return
	}
	var paths [][]path
	for _, members := range c.members {
		paths = append(paths, pathsOf(members))
	}
	route := newRoute(c.chooser.topology, &c.stream.source, paths)
	c.layer.AddHops(func(hops []runtime.Hop) []runtime.Hop { return route.lay(hops, c.layer.run.entries) })
	c.first = route.first
	c.index()
}

// replaceFor chooses anew for one receiver, and reports whether that changed its paths.
func (c *controller) replaceFor(receiver int) bool {
	t, now := c.chooser.topology, c.layer.Now()
	alive := slices.DeleteFunc(slices.Clone(c.members[receiver]), isDead)
	c.chooser.receiver = c.stream.source.Receivers[receiver]
	// Avoid every link that ever died; failing that, those that did so lately.
	paths := c.chooseAvoiding(alive, 0)
	if len(paths) == len(alive) {
		paths = c.chooseAvoiding(alive, now-c.reaction-c.retry+1)
	}
	replaced := len(paths) > len(alive) || c.isEnough(paths)
	for _, m := range c.members[receiver] {
		switch {
		case !m.dead:
		case replaced:
			c.layer.Log("path dropped", t.describe(m.path))
		default:
			// It may be repaired, and until then it does no harm.
			m.dead, m.sparedUntil = false, now+min(c.retry, runtime.Never-now)
			c.layer.Warn("no path is left to replace " + t.describe(m.path) + ", which died, for " + t.pairName(c.stream, receiver))
		}
	}
	if !replaced {
		return false
	}
	for _, p := range paths[len(alive):] {
		c.layer.Log("path added", t.describe(p))
	}
	c.members[receiver] = c.enlist(alive, paths[len(alive):])
	show(c.layer.Agent, c.stream, receiver, paths)
	return true
}

// chooseAvoiding completes the paths that are alive, without the links that were blamed since a time.
func (c *controller) chooseAvoiding(alive []*member, since runtime.Time) []path {
	c.chooser.avoids = func(port runtime.PortID) bool {
		at, blamed := c.blamed[port]
		return blamed && at >= since
	}
	return c.chooser.complete(c.policy, pathsOf(alive))
}

func isDead(m *member) bool { return m.dead }

func pathsOf(members []*member) (paths []path) {
	for _, m := range members {
		paths = append(paths, m.path)
	}
	return paths
}
