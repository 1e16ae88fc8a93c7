package msrp

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/netrial/netrial/runtime"
)

const (
	etherType                = 0x22EA
	groupAddress runtime.MAC = 0x01_80_C2_00_00_0E
	pduPriority              = 7
	largestPDU               = 1500
)

// code is what a PDU says of an attribute.
type code uint8

const (
	codeNew code = iota
	codeJoinIn
	codeIn
	codeJoinMt
	codeMt
	codeLv
	codeCount
)

// record is one attribute in a PDU.
type record struct {
	value
	code code
}

// The layout of a PDU: a version, messages and an end mark. A message is a header, the vectors of one kind and an end mark.
const (
	versionSize       = 1
	messageHeaderSize = 4
	vectorHeaderSize  = 2
	endMarkSize       = 2
	leaveAllBit       = 1 << 13
)

var valueSizes = [...]int{talkerAdvertise: 25, talkerFailed: 34, listener: 8, domain: 4}

// vectorSize returns the bytes that n consecutive values take: three codes share a byte, and so do four listeners' declarations.
func vectorSize(k kind, n int) int {
	size := vectorHeaderSize + valueSizes[k] + (n+2)/3
	if k == listener {
		size += (n + 3) / 4
	}
	return size
}

// packer fills a PDU up to a size.
type packer struct {
	leaveAll bool
	room     int
	vectors  [len(valueSizes)][][]record
}

func newPacker(size int, leaveAll bool) *packer {
	p := &packer{leaveAll: leaveAll, room: size - versionSize - endMarkSize}
	if leaveAll {
		// A LeaveAll covers one kind, so each needs a message, if only with an empty vector.
		for k := talkerAdvertise; k <= domain; k++ {
			p.vectors[k] = [][]record{nil}
			p.room -= messageHeaderSize + vectorSize(k, 0) + endMarkSize
		}
	}
	return p
}

// add puts a record into the PDU, or reports that it does not fit.
func (p *packer) add(r record) bool {
	vectors := p.vectors[r.kind]
	last, cost := len(vectors)-1, vectorSize(r.kind, 1)
	extends := last >= 0 && continues(vectors[last], r.value)
	if extends {
		cost = vectorSize(r.kind, len(vectors[last])+1) - vectorSize(r.kind, len(vectors[last]))
	} else if last < 0 {
		cost += messageHeaderSize + endMarkSize
	}
	if cost > p.room {
		return false
	}
	p.room -= cost
	if extends {
		vectors[last] = append(vectors[last], r)
	} else {
		p.vectors[r.kind] = append(vectors, []record{r})
	}
	return true
}

func continues(vector []record, v value) bool {
	if len(vector) == 0 {
		return true
	}
	next := vector[len(vector)-1].next()
	next.readiness = v.readiness
	return next == v
}

func (p *packer) isEmpty() bool {
	return !slices.ContainsFunc(p.vectors[:], func(vectors [][]record) bool { return len(vectors) > 0 })
}

func (p *packer) appendTo(b []byte) []byte {
	b = append(b, 0)
	for k := talkerAdvertise; k <= domain; k++ {
		if len(p.vectors[k]) == 0 {
			continue
		}
		b = append(b, byte(k), byte(valueSizes[k]), 0, 0)
		list := len(b)
		for i, vector := range p.vectors[k] {
			b = appendVector(b, k, vector, p.leaveAll && i == 0)
		}
		b = append(b, 0, 0)
		binary.BigEndian.PutUint16(b[list-2:], uint16(len(b)-list))
	}
	return append(b, 0, 0)
}

func appendVector(b []byte, k kind, vector []record, leaveAll bool) []byte {
	header := uint64(len(vector))
	if leaveAll {
		header |= leaveAllBit
	}
	b = appendNumber(b, header, vectorHeaderSize)
	if len(vector) == 0 {
		return append(b, make([]byte, valueSizes[k])...)
	}
	b = appendValue(b, vector[0].value)
	for three := range slices.Chunk(vector, 3) {
		var packed byte
		for i, r := range three {
			packed += byte(r.code) * codeWeights[i]
		}
		b = append(b, packed)
	}
	if k == listener {
		for four := range slices.Chunk(vector, 4) {
			var packed byte
			for i, r := range four {
				packed |= byte(r.readiness) << (6 - 2*i)
			}
			b = append(b, packed)
		}
	}
	return b
}

var codeWeights = [3]byte{36, 6, 1}

func appendValue(b []byte, v value) []byte {
	if v.kind == domain {
		return appendNumber(append(b, byte(v.id), v.priority), uint64(v.vlan), 2)
	}
	b = appendNumber(b, v.id, 8)
	if v.kind == listener {
		return b
	}
	b = appendNumber(b, uint64(v.destination), 6)
	for _, field := range []uint16{v.vlan, v.frameSize, v.frames} {
		b = appendNumber(b, uint64(field), 2)
	}
	b = appendNumber(append(b, v.priority<<5|byte(v.rank)<<4), uint64(v.latency), 4)
	if v.kind == talkerFailed {
		b = append(appendNumber(b, v.bridge, 8), byte(v.failure))
	}
	return b
}

func appendNumber(b []byte, n uint64, size int) []byte {
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(n>>(8*i)))
	}
	return b
}

// pdu is what a received PDU says.
type pdu struct {
	leaveAll [len(valueSizes)]bool // by kind
	records  []record
}

var errMalformed = errors.New("malformed MSRP PDU")

// reader takes bytes from the front. Past the end it gives zeros, which are end marks, and remembers that.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) bytes(n int) []byte {
	if n > len(r.rest) {
		r.rest, r.short = nil, true
		return make([]byte, n)
	}
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) number(size int) (n uint64) {
	for _, b := range r.bytes(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

// parse reads a PDU. It passes over messages of a kind that it does not know, as the standard asks.
func parse(payload []byte) (pdu, error) {
	var p pdu
	r := &reader{rest: payload}
	r.bytes(versionSize)
	for len(r.rest) > 0 {
		k, size := kind(r.number(1)), int(r.number(1))
		if k == 0 {
			return p, nil
		}
		list := &reader{rest: r.bytes(int(r.number(2)))}
		if r.short || k <= domain && (size != valueSizes[k] || !p.readVectors(k, list)) {
			return pdu{}, errMalformed
		}
	}
	return p, nil
}

func (p *pdu) readVectors(k kind, r *reader) bool {
	for len(r.rest) > 0 {
		header := int(r.number(vectorHeaderSize))
		if header == 0 {
			break
		}
		p.leaveAll[k] = p.leaveAll[k] || header&leaveAllBit != 0
		n, v := header%leaveAllBit, r.value(k)
		codes := r.bytes((n + 2) / 3)
		var declarations []byte
		if k == listener {
			declarations = r.bytes((n + 3) / 4)
		}
		for i := range n {
			if code(codes[i/3]/codeWeights[0]) >= codeCount {
				return false
			}
			if k == listener {
				v.readiness = readiness(declarations[i/4] >> (6 - 2*(i%4)) & 3)
			}
			p.records = append(p.records, record{v, code(codes[i/3]/codeWeights[i%3]) % codeCount})
			v = v.next()
		}
	}
	return !r.short
}

func (r *reader) value(k kind) value {
	if k == domain {
		return value{kind: k, id: r.number(1), priority: uint8(r.number(1)), vlan: uint16(r.number(2))}
	}
	v := value{kind: k, id: r.number(8)}
	if k == listener {
		return v
	}
	v.destination = runtime.MAC(r.number(6))
	v.vlan, v.frameSize, v.frames = uint16(r.number(2)), uint16(r.number(2)), uint16(r.number(2))
	packed := uint8(r.number(1))
	v.priority, v.rank, v.latency = packed>>5, rank(packed>>4&1), uint32(r.number(4))
	if k == talkerFailed {
		v.bridge, v.failure = r.number(8), failure(r.number(1))
	}
	return v
}
