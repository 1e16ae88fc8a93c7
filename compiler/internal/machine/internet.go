package machine

import (
	"encoding/binary"
	"math"
	"net/netip"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// A message over IPv4 begins with an IP header. Its node's stack adds the source address and the header's checksum.
const (
	ipv4EtherType = 0x0800
	ipHeaderBytes = 20
)

// ipFields is what a protocol may write and read of an IP header.
var ipFields = []field{
	ipField("tos", "u8", 1), ipField("ttl", "u8", 8), ipField("protocol", "u8", 9), ipField("source", "u32", 12), ipField("destination", "u32", 16),
}

func ipField(name, kind string, offset int) field {
	return field{Param: &lang.Param{Name: &lang.Name{Text: name}, Type: &lang.Type{Name: kind}}, offset: offset, bytes: fieldBytes[kind]}
}

// ipHeader compiles the IP header of a message.
func (b block) ipHeader(l *layout, braces map[string]given, s *lang.Send) []writer {
	b.NeedsIP = true
	const version, dontFragment = 0x45, 0x40
	writers := []writer{func(_ eval.Env, f *runtime.Frame) {
		f.EtherType, f.Payload[0], f.Payload[6] = ipv4EtherType, version, dontFragment
		binary.BigEndian.PutUint16(f.Payload[2:], uint16(l.length))
	}}
	for _, f := range ipFields {
		name := f.Name.Text
		value := l.headerValue(name, braces)
		if name == "protocol" && value.Value == (eval.None{}) || name == "destination" && value.String() == "0" {
			eval.Fail(s.Message.Span, "add "+name+" = ... to the message", "%s has no %s", l.Type, name)
		}
		if f.Type.Name == "u32" {
			value.Value = ipAddress(value.Value, value.at)
		}
		writers = append(writers, b.fieldWriters(f, value)...)
	}
	return writers
}

// ipAddress turns the text of an address into the int that protocols hold. Other values stay as they are.
func ipAddress(v eval.Value, at lang.Span) eval.Value {
	text, isText := v.(eval.String)
	if !isText {
		return v
	}
	address, err := netip.ParseAddr(string(text))
	if err != nil || !address.Is4() {
		eval.Fail(at, `write four numbers from 0 to 255, as in "192.168.1.5"`, "%q is no IPv4 address", string(text))
	}
	return eval.Int(int64(binary.BigEndian.Uint32(address.AsSlice())))
}

// checksumWriter fills a field with the Internet checksum of all the message's fields.
func (l *layout) checksumWriter(f field) writer {
	first := l.fields[0].offset
	return func(_ eval.Env, frame *runtime.Frame) {
		var sum uint32
		for i, b := range frame.Payload[first:] {
			sum += uint32(b) << (8 * (1 - i%2))
		}
		for sum > math.MaxUint16 {
			sum = sum>>16 + sum&math.MaxUint16
		}
		binary.BigEndian.PutUint16(frame.Payload[f.offset:], ^uint16(sum))
	}
}

// viaStack compiles sending a message by the node's IP stack: by its routes for via self, or else by each of some ports.
func (b block) viaStack(via lang.Expr, create func(*machine) *runtime.Frame) step {
	if b.eval(via) == eval.Value(b.host) {
		return func(m *machine) { m.Agent.Down(create(m), runtime.None) }
	}
	return b.forPorts(via, func(m *machine, p runtime.PortID) { m.Agent.Down(create(m), p) })
}

// Listens implements [runtime.Listener].
func (m *machine) Listens(f *runtime.Frame) bool {
	return m.program.overIP[f.Message] && m.program.events[m.program.firstMail+int(f.Message)] != nil
}

// addressFunction compiles ipv4(text) and own_address(towards).
func (b block) addressFunction(call *lang.Call) eval.Value {
	eval.WantArgs(call, 1)
	at := call.Args[0].Where()
	address := ipAddress(b.eval(call.Args[0]), at)
	read := b.whole(given{address, "an IPv4 address", at}, math.MaxUint32)
	if call.Func.Text == "ipv4" {
		return address
	}
	b.NeedsIP = true
	return leaf(call.Func.Text, intShape, call.Span, func(env eval.Env) int64 { return int64(env.State.Agent.OwnAddress(uint32(read(env)))) })
}

// claim compiles claim() and release(). The address is a parameter, so that the compiler can check routes and flows to it.
func (b block) claim(call *lang.Call) step {
	eval.WantArgs(call, 0)
	if !b.use.Type.Is("VirtualAddress") {
		eval.Fail(call.Span, "let the protocol extend VirtualAddress", "%s has no address to %s", b.use.Type, call.Func.Text)
	}
	at := b.use.Where("address")
	if b.variables["address"] != nil {
		eval.Fail(at, "set it before the run, or sweep over it", "a virtual address cannot change while the run goes on")
	}
	address := uint32(eval.WantInt(ipAddress(b.use.Get("address"), at), at))
	if call.Func.Text == "claim" {
		return func(m *machine) { m.Agent.Claim(address) }
	}
	return func(m *machine) { m.Agent.Release(address) }
}
