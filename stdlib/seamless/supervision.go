package seamless

import (
	"encoding/binary"

	"github.com/netrial/netrial/runtime"
)

// A supervision frame holds a version, a number of its own, and entries of type, length and value.
const (
	supervisionGroup = 0x01_15_4E_00_01_00
	supervisionType  = 0x88FB

	version       = 1
	firstTypeAt   = 4
	announcedAt   = firstTypeAt + 2
	addressLength = 6
	redBoxType    = 30
)

// announcementTypes holds the type of the first entry.
var announcementTypes = [...]byte{runtime.HSRTag: 23, runtime.PRPTrailer: 20}

func isSupervision(f *runtime.Frame) bool {
	return f.EtherType == supervisionType && f.Destination == supervisionGroup && len(f.Payload) >= announcedAt+addressLength
}

// Start draws the first life check from the second half of a period. Real nodes are not in step, and a run's start stays undisturbed.
func (e *entity) Start() {
	if e.lifeCheck > 0 {
		e.StartTimer(0, e.lifeCheck-runtime.Time(e.Random(e.phase).Int64N(int64(e.lifeCheck/2)+1)))
	}
}

// Timer is the life check: the device announces itself and the hosts that it stands in for, and looks at who has announced themselves.
func (e *entity) Timer(int) {
	e.StartTimer(0, e.lifeCheck)
	e.announce(e.address)
	now, nodes, oneSided := e.Now(), 0.0, 0.0
	for _, address := range e.order {
		s := e.stations[address]
		if e.proxies() && s.proxied > now {
			e.announce(address)
		}
		if first, second := s.supervised[0] > now, s.supervised[1] > now; first || second {
			nodes++
			if first != second {
				oneSided++
			}
		}
	}
	e.Metric("nodes", runtime.Cell{Unit: runtime.Number}).Record(nodes)
	e.Metric("nodes_on_one_port", runtime.Cell{Unit: runtime.Number}).Record(oneSided)
}

func (e *entity) announce(address runtime.MAC) {
	f := e.NewFrame()
	f.Destination, f.EtherType = supervisionGroup, supervisionType
	f.Payload = binary.BigEndian.AppendUint16(append(f.Payload, 0, version), e.checks)
	f.Payload = appendEntry(f.Payload, announcementTypes[e.ports[0].tag], address)
	if e.redBox {
		f.Payload = appendEntry(f.Payload, redBoxType, e.address)
	}
	f.Payload = append(f.Payload, 0, 0)
	e.checks++
	e.Metric("supervision_sent", runtime.Cell{}).Count()
	e.Down(f, runtime.None)
}

func appendEntry(b []byte, kind byte, address runtime.MAC) []byte {
	return binary.BigEndian.AppendUint64(b, uint64(kind)<<56|addressLength<<48|uint64(address))
}

func (e *entity) noteSupervision(f *runtime.Frame, in int) {
	if in >= interlinkIndex {
		return
	}
	s := e.station(runtime.MAC(binary.BigEndian.Uint64(f.Payload[firstTypeAt:])) & runtime.Broadcast)
	// Two periods, so that an announcement that is only late is not missed.
	s.supervised[in] = later(later(e.Now(), e.lifeCheck), e.lifeCheck)
	if netIDOf(f) == 0 {
		s.known = e.tableEntryEnds()
	}
}
