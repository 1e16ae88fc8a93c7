package seamless

import (
	"math/bits"

	"github.com/netrial/netrial/runtime"
)

// linkLocal is the first of the 16 addresses that no bridge passes on.
const linkLocal runtime.MAC = 0x01_80_C2_00_00_00

// station is what a device knows of one address.
type station struct {
	history
	next uint16 // the number that the device gives its next frame
	presence
}

// presence holds until when a station counts as being somewhere.
type presence struct {
	proxied    runtime.Time    // at a RedBox's interlink: the proxy table
	known      runtime.Time    // at its pair of ports: the node table
	supervised [2]runtime.Time // at each port of that pair, by its supervision frames
}

// memory outlasts a restart. A real node forgets, and then stays silent until the others have, too: both lose and repeat nothing.
type memory struct {
	stations map[runtime.MAC]*station
	order    []runtime.MAC
	checks   uint16 // the number of the next supervision frame
}

// entity is a device in a run: the standard's link redundancy entity.
type entity struct {
	*runtime.Agent
	*device
	*memory
	address runtime.MAC

	numbered, forwarded, duplicates, removed *runtime.Metric
}

func newEntity(a *runtime.Agent, d *device) *entity {
	counter := func(name string) *runtime.Metric { return a.Metric(name, runtime.Cell{}) }
	e := &entity{
		Agent: a, device: d, memory: runtime.Shared[memory](a, d), address: a.Node().Address(),
		numbered: counter("numbered"), duplicates: counter("duplicates"),
	}
	if d.isHSR() || d.redBox {
		e.forwarded, e.removed = counter("forwarded"), counter("removed")
	}
	if e.stations == nil {
		e.stations = map[runtime.MAC]*station{}
	}
	for _, s := range e.stations {
		s.presence = presence{}
	}
	return e
}

func (e *entity) Link(runtime.PortID, bool)                 {}
func (e *entity) Takes(*runtime.Frame, runtime.PortID) bool { return false }
func (e *entity) Receive(*runtime.Frame, runtime.PortID)    {}

func (e *entity) station(address runtime.MAC) *station {
	s := e.stations[address]
	if s == nil {
		s = new(station)
		e.stations[address], e.order = s, append(e.order, address)
	}
	return s
}

// tableEntryEnds returns until when a station that is heard now stays in a RedBox's tables.
func (e *entity) tableEntryEnds() runtime.Time { return later(e.Now(), e.ageing) }

func later(t, by runtime.Time) runtime.Time { return t + min(by, runtime.Never-t) }

// Down sends a frame of the node's own, by all ports whichever was asked for.
func (e *entity) Down(f *runtime.Frame, _ runtime.PortID) {
	sender := e.station(f.Source)
	e.number(f, sender)
	e.offer(f, local, sender, 0)
}

func (e *entity) number(f *runtime.Frame, sender *station) {
	retag(f, runtime.Redundancy{Kind: e.ports[0].tag, Sequence: sender.next})
	sender.next++
	e.numbered.Count()
}

// Up handles a frame that has arrived.
func (e *entity) Up(f *runtime.Frame, port runtime.PortID) { e.arrive(f, port, 0) }

// arrive handles a whole frame, of which some outputs have had a copy while it came in.
func (e *entity) arrive(f *runtime.Frame, port runtime.PortID, served outputs) {
	in, sender := e.index(port), e.station(f.Source)
	tag := e.ports[in].tag
	numbered := tag != runtime.NoRedundancy && f.Redundancy.Kind == tag
	switch {
	case !numbered && (tag == runtime.HSRTag || f.Destination&^0xF == linkLocal):
		e.Agent.Up(f, port)
		return
	case e.redBox && in == interlinkIndex:
		sender.proxied = e.tableEntryEnds()
		if !numbered {
			e.number(f, sender)
		}
	case !numbered: // from an ordinary host on one LAN of PRP, so that there is no other copy
		e.send(f, in, e.wanted(f, in))
		return
	case tag == runtime.HSRTag && e.hasSent(f, sender):
		e.removed.Count()
		e.Discard(f, "back at its sender")
		return
	case e.redBox && netIDOf(f) == 0:
		sender.known = e.tableEntryEnds()
	}
	if isSupervision(f) {
		e.noteSupervision(f, in)
	}
	e.offer(f, in, sender, served)
}

// hasSent reports whether a frame from the ring has entered it here.
func (e *entity) hasSent(f *runtime.Frame, sender *station) bool {
	return f.Source == e.address || e.proxies() && sender.proxied > e.Now()
}

func netIDOf(f *runtime.Frame) uint8 {
	if f.Redundancy.Kind != runtime.HSRTag {
		return 0
	}
	return f.Redundancy.Path >> 1
}

// onward returns the ports that a frame may take. One that has come from a PRP network never goes back, lest it leak into the other LAN.
func (d *device) onward(in int, netID uint8) outputs {
	if d.netID != 0 && netID == d.netID {
		return d.reach[in] &^ interlink
	}
	return d.reach[in]
}

// wanted returns the outputs that are to have a frame.
func (e *entity) wanted(f *runtime.Frame, in int) outputs {
	ports := e.onward(in, netIDOf(f))
	switch {
	case f.Destination == e.address && in != local:
		return application
	case isSupervision(f) && e.proxies():
		return ports &^ interlink
	case isSupervision(f):
		return ports
	case f.Destination.IsGroup() && in != local:
		return ports | application
	case !e.redBox:
		return ports
	}
	switch to := e.stations[f.Destination]; {
	case to == nil:
	case to.proxied > e.Now():
		// Between HSR and PRP a frame goes on round the ring, for the box of the other LAN.
		if e.proxies() || in == interlinkIndex {
			return ports & interlink
		}
	case to.known > e.Now():
		return ports &^ interlink
	}
	return ports
}

// offer gives a numbered frame to those of its outputs that have not had it.
func (e *entity) offer(f *runtime.Frame, in int, sender *station, served outputs) {
	wanted := e.wanted(f, in) &^ served
	if wanted|served == 0 {
		e.Discard(f, "not for this node")
		return
	}
	r := sender.find(f.Redundancy.Sequence, 1<<in, e.Now(), e.device)
	repeated := wanted & r.sent
	r.sent |= wanted | served
	if repeated != 0 {
		e.noteDuplicate(f, repeated)
	}
	if repeated == wanted && wanted != 0 {
		e.Discard(f, "taken for a duplicate")
		return
	}
	e.send(f, in, wanted&^repeated)
}

func (e *entity) noteDuplicate(f *runtime.Frame, repeated outputs) {
	if !isSupervision(f) {
		e.duplicates.Count()
	}
	if repeated&application != 0 {
		e.SecondCopy(f, e.Node())
	}
	if e.serves != nil {
		source, _ := f.Origin()
		for _, receiver := range e.serves[source] {
			e.SecondCopy(f, receiver)
		}
	}
}

// send gives each of some outputs a copy, with the tag that it needs.
func (e *entity) send(f *runtime.Frame, in int, to outputs) {
	if to == 0 {
		e.Discard(f, "not for this node")
		return
	}
	f.Unroute()
	for to != 0 {
		out, frame := bits.TrailingZeros8(uint8(to)), f
		if to &= to - 1; to != 0 {
			frame = e.Copy(f)
		}
		switch {
		case out == local:
			retag(frame, runtime.Redundancy{})
			e.Agent.Up(frame, frame.Ingress())
		case in == local:
			e.dress(frame, in, out)
			e.Send(frame, e.ports[out].id)
		default:
			e.dress(frame, in, out)
			e.forwarded.Count()
			e.Forward(frame, e.ports[out].id)
		}
	}
}

// dress gives a frame the tag or trailer of the port that it leaves by. The sequence number stays.
func (e *entity) dress(f *runtime.Frame, in, out int) {
	const lanA = 0xA
	port := e.ports[out]
	tag := runtime.Redundancy{Kind: port.tag, Sequence: f.Redundancy.Sequence, Path: port.lane}
	switch {
	case in != local && port.tag == e.ports[in].tag:
		return
	case port.tag == runtime.NoRedundancy:
		tag = runtime.Redundancy{}
	case port.tag == runtime.PRPTrailer:
		tag.Path += lanA
	case in == interlinkIndex && e.netID != 0:
		tag.Path = e.netID<<1 | e.ports[in].lane
	}
	retag(f, tag)
	if isSupervision(f) {
		f.Payload[firstTypeAt] = announcementTypes[tag.Kind]
	}
}

func retag(f *runtime.Frame, tag runtime.Redundancy) {
	if f.Redundancy.Kind != runtime.NoRedundancy {
		f.Size -= runtime.RedundancySize
	}
	if f.Redundancy = tag; tag.Kind != runtime.NoRedundancy {
		f.Size += runtime.RedundancySize
	}
}
