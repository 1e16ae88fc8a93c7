package enip

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

type times = runtime.Sampler[runtime.Time]

// plan is a network's racks, modules and connections, and how they are joined.
type plan struct {
	graph        *runtime.Graph
	racks        []*rack
	connections  []*connection
	inputs       []*input
	transactions []*transaction

	rackAt   map[runtime.NodeID]*rack
	byID     map[int64]*connection
	bySource []*connection // nil for other flows

	slotCount, inletCount int
}

// rack is a node with a Chassis.
type rack struct {
	index         int
	name          string
	use           *runtime.Use
	tdma          bool
	frame, table  runtime.Time
	encapsulation times
	slots         []*slot // by connection id
	controllers   map[int64]*controller
}

// slot is one connection on one rack's backplane, whether a module there produces it or the adapter brings it in.
type slot struct {
	*connection
	index  int
	rack   *rack
	place  int   // in the rack's table
	inlets []int // of the modules there that consume it
}

type connection struct {
	index    int
	id       int64
	setting  runtime.Setting
	source   runtime.SourceID // None for a local one
	slots    []*slot          // the first is in the producer's rack
	produced bool
	tasks    []*task // that consume it
	outputs  []*output

	rpi, inhibit runtime.Time
	start, stop  runtime.Time
	onChange     bool
	runIdle      bool
	timeout      runtime.Time
	reopen       times
}

func (c *connection) String() string { return fmt.Sprint("connection ", c.id) }

func (c *connection) slotIn(r *rack) *slot {
	for _, s := range c.slots {
		if s.rack == r {
			return s
		}
	}
	return nil
}

func (p *plan) addRack(use *runtime.Use) {
	r := &rack{
		index: len(p.racks), name: p.graph.Nodes[use.Node].Name, use: use, controllers: map[int64]*controller{},
		tdma: use.Get("backplane").Text() == "tdma", frame: use.Get("frame_time").Time(), encapsulation: use.Get("encapsulation").Times(),
	}
	if p.rackAt[use.Node] != nil {
		use.Refuse(r.name+" has a Chassis already", "a Rack comes with one: set its parameters on the node")
	}
	p.racks, p.rackAt[use.Node] = append(p.racks, r), r
	use.Run(use.Node, runtime.AboveRelay, func(a *runtime.Agent) runtime.Protocol { return newChassis(a, p.plantOf(a), r) })
}

// rackOf returns the rack that something is used on.
func (p *plan) rackOf(use *runtime.Use) *rack {
	r := p.rackAt[use.Node]
	if name := p.graph.Nodes[use.Node].Name; r == nil {
		use.Refuse(name+" is not a rack", "declare it as a Rack, or write: use Chassis on "+name)
	}
	return r
}

func (p *plan) addConnection(s runtime.Setting, home *rack) *connection {
	c := &connection{
		index: len(p.connections), id: s.Get("id").Int(), setting: s, source: runtime.None, onChange: s.Get("trigger").Text() == "change",
		rpi: s.Get("rpi").Time(), inhibit: s.Get("inhibit").Time(), start: s.Get("start").Time(), stop: runtime.Never,
	}
	const longestRPI = 3600 * runtime.Second // CIP has 32 bits of microseconds
	switch other := p.byID[c.id]; {
	case c.id < 1 || c.id >= 1<<32:
		s.Get("id").Refuse(fmt.Sprintf("the id %d is out of range", c.id), "give one from 1 to 0xFFFFFFFF")
	case other != nil:
		s.Get("id").Refuse(fmt.Sprintf("%v exists already, from %s", c, other.slots[0].rack.name), "give each connection its own id and one sender")
	case c.rpi < runtime.Microsecond || c.rpi > longestRPI:
		s.Get("rpi").Refuse(fmt.Sprintf("the rpi of %v is %v", c, c.rpi), "give one from 1us to 1h")
	case c.inhibit > c.rpi:
		s.Get("inhibit").Refuse(fmt.Sprintf("%v is inhibited for %v, longer than its rpi of %v", c, c.inhibit, c.rpi), "shorten inhibit, or lengthen rpi")
	}
	p.connections, p.byID[c.id] = append(p.connections, c), c
	p.addSlot(c, home)
	return c
}

func (p *plan) addSlot(c *connection, r *rack) {
	s := &slot{connection: c, index: p.slotCount, rack: r}
	p.slotCount++
	c.slots, r.slots = append(c.slots, s), append(r.slots, s)
}

func (p *plan) addLocal(use *runtime.Use) { p.addConnection(use.Setting, p.rackOf(use)) }

func (p *plan) addFlow(use *runtime.Use) {
	flow, source := use.Target, &p.graph.Sources[use.Source]
	if other := p.byID[flow.Get("id").Int()]; other != nil {
		if before := &p.graph.Sources[other.source]; before.Flow == source.Flow && before.Node == source.Node && !before.Destination.IsGroup() {
			flow.Get("multicast").Refuse(other.String()+" has several receivers, but is not multicast", "leave out multicast = false, or give each receiver its own connection")
		}
	}
	c := p.addConnection(flow, p.rackOf(use))
	c.source, c.stop, c.runIdle, c.reopen = use.Source, source.Stop, flow.Get("run_idle").Bool(), flow.Get("reopen").Times()
	p.bySource[use.Source] = c

	multiplier := flow.Get("multiplier").Int()
	if multiplier < 4 || multiplier > 512 || multiplier&(multiplier-1) != 0 {
		flow.Get("multiplier").Refuse(fmt.Sprintf("CIP has no timeout multiplier of %d", multiplier), "give 4, 8, 16, 32, 64, 128, 256 or 512")
	}
	c.timeout = runtime.Time(multiplier) * c.rpi
	if source.Headers == nil {
		flow.Get("ip").Refuse(c.String()+" needs UDP", "leave out ip = false")
	}
	if !source.Bare || source.Size.Draw != nil || source.Size.Fixed != c.headerSize()+flow.Get("data").Size() {
		flow.Get("payload").Refuse("the size of a connection's frames follows from its data", "leave out size and payload, and give the I/O data alone, as in data = 22B")
	}
	// Any other receiver, such as a panel, only listens.
	for _, node := range source.Receivers {
		if r := p.rackAt[node]; r != nil {
			p.addSlot(c, r)
		}
	}
}

// named returns the connection whose id a setting holds.
func (p *plan) named(id runtime.Setting) *connection {
	c := p.byID[id.Int()]
	if c != nil {
		return c
	}
	cure := "declare an IOConnection or a LocalConnection with this id"
	if len(p.connections) > 0 {
		distance := func(c *connection) int64 { return max(c.id-id.Int(), id.Int()-c.id) }
		nearest := slices.MinFunc(p.connections, func(a, b *connection) int { return cmp.Compare(distance(a), distance(b)) })
		cure += fmt.Sprintf("; the nearest is %d", nearest.id)
	}
	id.Refuse(fmt.Sprintf("no connection has the id %d", id.Int()), cure)
	return nil
}

// produce makes a module the producer of a connection.
func (p *plan) produce(id runtime.Setting, r *rack) *connection {
	c := p.named(id)
	if home := c.slots[0].rack; home != r {
		id.Refuse(fmt.Sprintf("%v starts at %s, but is produced in %s", c, home.name, r.name), "let the connection start at the rack of its producer")
	}
	if c.produced {
		id.Refuse(c.String()+" has a producer already", "give each its own connection; one task may consume several, as in consumes = [1, 2]")
	}
	c.produced = true
	return c
}

// consume makes a module a consumer of a connection, and returns the inlet by which it gets the values.
func (p *plan) consume(id runtime.Setting, r *rack) (*connection, int) {
	c := p.named(id)
	s := c.slotIn(r)
	if s == nil {
		id.Refuse(fmt.Sprintf("%v does not go to %s, which consumes it", c, r.name), "name "+r.name+" among the receivers of an IOConnection with this id")
	}
	s.inlets = append(s.inlets, p.inletCount)
	p.inletCount++
	return c, p.inletCount - 1
}

func (p *plan) checkEnds(c *connection) {
	if !c.produced {
		c.setting.Refuse(c.String()+" has no producer",
			fmt.Sprintf("use an InputModule or a ControllerTask on %s with produces = %d", c.slots[0].rack.name, c.id))
	}
	consumer := fmt.Sprintf("an OutputModule or a ControllerTask with consumes = %d", c.id)
	if len(c.tasks)+len(c.outputs) == 0 {
		c.setting.Refuse(c.String()+" has no consumer", "give a rack that it goes to "+consumer)
	}
	for _, s := range c.slots[1:] {
		if len(s.inlets) == 0 {
			c.setting.Refuse(fmt.Sprintf("%v has no consumer in %s", c, s.rack.name), "take that rack off its receivers, or give it "+consumer)
		}
	}
}

// layOutTable gives each connection of a backplane its place, and makes sure that all can keep their RPI.
func (r *rack) layOutTable() {
	slices.SortFunc(r.slots, func(a, b *slot) int { return cmp.Compare(a.id, b.id) })
	if r.frame > runtime.Second {
		r.use.Get("frame_time").Refuse(fmt.Sprintf("the frame_time of %s is %v", r.name, r.frame), "give at most 1s")
	}
	needed, stated := runtime.Time(len(r.slots))*r.frame, r.use.Get("table_time")
	if r.table = needed; r.tdma && !stated.IsNone() {
		r.table = stated.Time()
	}
	if r.table < needed {
		stated.Refuse(fmt.Sprintf("the backplane table of %s is too small: its %d connections need %v, but table_time is %v", r.name, len(r.slots), needed, r.table),
			fmt.Sprintf("raise table_time to %v, leave it out, or shorten frame_time", needed))
	}
	for place, s := range r.slots {
		if s.place = place; s.rpi < r.table {
			s.setting.Get("rpi").Refuse(fmt.Sprintf("%v has an rpi of %v, but a round of the backplane of %s takes %v", s.connection, s.rpi, r.name, r.table),
				"lengthen rpi, or shorten the rack's table_time or frame_time")
		}
	}
}

// timesOf reads a volatile time of a module. Its stream is named after a connection, so that adding a module changes no other's draws.
func (p *plan) timesOf(use *runtime.Use, name string, c *connection) times {
	x := use.Get(name).Times()
	if x.Draw != nil {
		x.Stream = p.graph.NewStream(fmt.Sprintf("%s of the producer of %v", name, c))
	}
	return x
}

// timeOrNever reads a time that may be left out.
func timeOrNever(s runtime.Setting) runtime.Time {
	if s.IsNone() {
		return runtime.Never
	}
	return s.Time()
}
