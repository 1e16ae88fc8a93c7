package enip

import (
	"fmt"

	"github.com/netrial/netrial/runtime"
)

// firstPacket is the least time that CIP gives a new connection for its first packet.
const firstPacket = 10 * runtime.Second

// chassis is a rack's backplane and adapter. It is the layer above IPv4.
type chassis struct {
	machine
	rack      *rack
	adapter   *server
	crossings []crossing // by place in the table
	sending   *value     // in the frame that is being made

	timeouts, overwritten *runtime.Metric
}

// crossing is the state of a slot.
type crossing struct {
	*slot
	backplane *line
	packet    job // the adapter's work to send or to receive one

	// For a connection that comes from the network.
	watchdog timer
	newest   int64        // the highest packet number so far
	opens    runtime.Time // Never while it is closed and no packet has come
	closed   bool
}

func newChassis(a *runtime.Agent, run *plant, r *rack) *chassis {
	c := &chassis{
		machine: machine{Agent: a, plant: run}, rack: r, crossings: make([]crossing, len(r.slots)),
		timeouts: a.Metric("timeouts", runtime.Cell{}), overwritten: a.Metric("overwritten", runtime.Cell{}),
	}
	run.chassis[r.index], c.adapter = c, c.newServer()
	for place, s := range r.slots {
		x := &c.crossings[place]
		x.slot, x.newest, x.packet.takes = s, -1, &r.encapsulation
		x.backplane = c.newLine(func(v *value) { c.crossed(x, v) })
		if s.isHome() {
			x.packet.done = func(v *value) { c.send(s.connection, v) }
		} else {
			x.packet.done = func(v *value) { c.cross(s, v) }
			x.watchdog = c.newTimer(func() { c.timeOut(x) })
		}
	}
	return c
}

// isHome reports whether the slot is in the rack of the connection's producer.
func (s *slot) isHome() bool { return s == s.slots[0] }

func (c *chassis) Start() {
	for i := range c.crossings {
		switch x := &c.crossings[i]; {
		case x.isHome():
		case c.Now() > x.start: // the rack has failed, and lost its connections
			x.closed, x.opens = true, runtime.Never
		default:
			x.watchdog.at(later(x.start, max(x.timeout, firstPacket)))
		}
	}
}

// cross puts a value on the backplane.
func (c *chassis) cross(s *slot, v *value) {
	if c.Running() && c.crossings[s.place].backplane.add(v, c.rack.crossingTime(s, c.Now())) {
		c.overwritten.Count()
	}
}

// crossingTime runs from now to the end of the slot's next turn.
func (r *rack) crossingTime(s *slot, now runtime.Time) runtime.Time {
	if !r.tdma || r.table == 0 {
		return r.table
	}
	begins := runtime.Time(s.place) * r.frame
	return (begins-now%r.table+r.table)%r.table + r.frame
}

// crossed hands a value from the backplane to all who want it.
func (c *chassis) crossed(x *crossing, v *value) {
	for _, inlet := range x.inlets {
		c.plant.inlets[inlet](v)
	}
	if x.isHome() && x.source != runtime.None {
		c.encapsulate(x, v)
	}
}

// encapsulate asks the adapter for a packet's worth of work.
func (c *chassis) encapsulate(x *crossing, v *value) {
	if !c.adapter.add(&x.packet, v) {
		return
	}
	c.overwritten.Count()
	if c.Now()-x.packet.since >= x.rpi {
		c.Warn("the adapter is overloaded: packets waited for a whole rpi, and newer ones took their place")
	}
}

// release is a value that a connection has begun to send. It stands for the data of packets, which is zeros on the wire.
type release struct {
	value *value
	first int64  // the number of the first packet that held it
	count uint16 // CIP's sequence count
	next  *release
}

func (c *chassis) send(of *connection, v *value) {
	c.sending = v
	c.Create(of.source)
}

func (c *chassis) Concerns(f *runtime.Frame) bool {
	source, _ := f.Origin()
	return source != runtime.None && c.plant.bySource[source] != nil
}

func (c *chassis) Down(f *runtime.Frame, port runtime.PortID) {
	source, number := f.Origin()
	of := c.plant.bySource[source]
	latest := c.plant.sent[of.index]
	if latest.value != c.sending {
		latest.next = &release{value: c.sending, first: number, count: latest.count + 1}
		latest = latest.next
		c.plant.sent[of.index] = latest
	}
	of.writePacket(f, number, latest.count)
	c.Agent.Down(f, port)
}

func (c *chassis) Up(f *runtime.Frame, port runtime.PortID) {
	source, number := f.Origin()
	s := c.plant.bySource[source].slotIn(c.rack)
	if s != nil && !s.isHome() && !c.receive(&c.crossings[s.place], number) {
		c.Drop(f, "connection closed")
		return
	}
	c.Agent.Up(f, port)
}

// receive takes in a packet, and reports whether its connection is open.
func (c *chassis) receive(x *crossing, number int64) bool {
	if number <= x.newest {
		return !x.closed
	}
	x.newest = number
	x.watchdog.after(x.timeout)
	if x.closed {
		if x.opens == runtime.Never {
			x.opens = later(c.Now(), c.Sample(&x.reopen))
		}
		if c.Now() < x.opens {
			return false
		}
		x.closed = false
		c.Log("reopen", x.String())
	}
	heard := &c.plant.heard[x.index]
	for (*heard).next != nil && (*heard).next.first <= number {
		*heard = (*heard).next
	}
	c.encapsulate(x, (*heard).value)
	return true
}

func (c *chassis) timeOut(x *crossing) {
	if x.opens = runtime.Never; x.closed || c.Now() >= x.stop {
		return
	}
	x.closed = true
	c.timeouts.Count()
	c.Log("timeout", x.String())
	c.Warn(fmt.Sprintf("%v timed out, as no packet came for %v; a higher multiplier rides out a longer gap", x.connection, x.timeout))
}

// Finish fills the table of transactions, if no other rack has.
func (c *chassis) Finish() {
	if !c.plant.told {
		c.plant.told = true
		c.plant.report()
	}
}
