package machine

import (
	"math"
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// layout is where the fields of a message lie in its payload. In a handler it is the value of msg.
type layout struct {
	*model.Object
	number int32
	fields []field
	length int
	overIP bool
	blank  *blank // once a message has been sent
}

type field struct {
	*lang.Param
	of            *model.Type
	offset, bytes int
}

const longestPayload = 1500

var fieldBytes = map[string]int{"u8": 1, "u16": 2, "u32": 4, "u64": 8, "mac": 6, "checksum": 2}

func (c *Compiler) layout(t *model.Type) *layout {
	if l := c.layouts[t]; l != nil {
		return l
	}
	l := &layout{Object: c.world.Single(t), number: int32(slices.Index(c.messages, t))}
	if l.overIP = t.Is(model.IPv4Message); l.overIP {
		l.length = ipHeaderBytes
	}
	for _, of := range t.Lineage() {
		for _, statement := range of.Body {
			if s, ok := statement.(*lang.Param); ok && s.Kind == "field" {
				l.add(s, of)
			}
		}
	}
	c.layouts[t] = l
	return l
}

func (l *layout) add(s *lang.Param, of *model.Type) {
	bytes, known := fieldBytes[s.Type.Name]
	if s.Type.Name == "bytes" && s.Type.Length != nil {
		v, _ := l.Eval(s.Type.Length, l.Scope(of))
		bytes = int(eval.WantInt(v, s.Type.Length.Where()))
	} else if !known || s.Type.Length != nil || s.Type.Optional {
		eval.Fail(s.Type.Span, "the types of a field are u8, u16, u32, u64, mac, bytes[n] and checksum", "a field cannot be of type %s", model.TypeText(s.Type))
	}
	if bytes < 1 || bytes > longestPayload-l.length {
		eval.Fail(s.Type.Span, "a field has at least 1 byte, and all of them at most 1500", "field %s of %d bytes does not fit the message", s.Name.Text, bytes)
	}
	if l.field(s.Name.Text) != nil {
		eval.Fail(s.Name.Span, "rename one of them", "field %s is declared twice", s.Name.Text)
	}
	if s.Type.Name == "checksum" && (l.length%2 != 0 || s.Default != nil) {
		eval.Fail(s.Span, "put an even number of bytes before it, and give it no value", "checksum %s cannot be worked out", s.Name.Text)
	}
	l.fields, l.length = append(l.fields, field{s, of, l.length, bytes}), l.length+bytes
}

func (l *layout) field(name string) *field {
	if i := slices.IndexFunc(l.fields, func(f field) bool { return f.Name.Text == name }); i >= 0 {
		return &l.fields[i]
	}
	return nil
}

func (l *layout) names(header ...string) []string {
	for _, f := range l.fields {
		header = append(header, f.Name.Text)
	}
	return header
}

func (l *layout) What() string { return "a message" }

// Member reads the message that is being handled.
func (l *layout) Member(name *lang.Name) eval.Value {
	mac, size := eval.Shape{Kind: eval.MACKind}, eval.Shape{Kind: eval.NumberKind, Dim: eval.Size, Whole: true}
	header := func(shape eval.Shape, read func(*runtime.Frame) int64) eval.Value {
		return leaf(name.Text, shape, name.Span, func(env eval.Env) int64 { return read(env.State.Message) })
	}
	bigEndian := func(shape eval.Shape, offset, bytes int) eval.Value {
		return header(shape, func(f *runtime.Frame) (n int64) {
			for _, b := range f.Payload[offset : offset+bytes] {
				n = n<<8 | int64(b)
			}
			return n
		})
	}
	switch f := l.field(name.Text); {
	case f == nil:
	case f.Type.Name == "mac":
		return bigEndian(mac, f.offset, f.bytes)
	case f.Type.Name != "bytes":
		return bigEndian(intShape, f.offset, f.bytes)
	default:
		list := eval.NewList()
		for i := range f.bytes {
			list.Items = append(list.Items, bigEndian(intShape, f.offset+i, 1))
		}
		return list
	}
	if i := slices.IndexFunc(ipFields, func(f field) bool { return f.Name.Text == name.Text }); i >= 0 && l.overIP {
		return bigEndian(intShape, ipFields[i].offset, ipFields[i].bytes)
	}
	switch name.Text {
	case "created":
		return header(timeShape, func(f *runtime.Frame) int64 { return int64(f.Created) })
	case "source":
		return header(mac, func(f *runtime.Frame) int64 { return int64(f.Source) })
	case "destination":
		return header(mac, func(f *runtime.Frame) int64 { return int64(f.Destination) })
	case "priority":
		return header(intShape, func(f *runtime.Frame) int64 { return int64(f.Priority) })
	case "vlan":
		return header(intShape, func(f *runtime.Frame) int64 { return int64(f.VLAN) })
	case "size":
		return header(size, func(f *runtime.Frame) int64 { return 8 * int64(f.Size) })
	}
	known := l.names("created", "source", "destination", "priority", "vlan", "size")
	eval.Fail(name.Span, eval.Suggest(name.Text, known, "it has"), "%s has no field %s", l.Type, name.Text)
	return nil
}

func (b block) forward(s *lang.Send) step {
	if b.message == nil {
		eval.Fail(s.Span, "use send to make a new message", "forward passes on the message that is being handled, and here there is none")
	}
	return b.forPorts(s.Via, func(m *machine, p runtime.PortID) { m.Agent.Forward(m.Agent.Copy(m.Message), p) })
}

// writer fills in a piece of a frame.
type writer func(eval.Env, *runtime.Frame)

// given is a value for a field or for a part of the header.
type given struct {
	eval.Value
	name string
	at   lang.Span
}

var headerNames = []string{"destination", "source", "priority", "vlan"}

func (b block) send(s *lang.Send) step {
	l := b.layout(b.of.Program().WantType(s.Message.Text, "message", s.Message.Span))
	braces, known := map[string]given{}, l.names(headerNames...)
	if l.overIP {
		known = append(known, "tos", "ttl")
	}
	for _, statement := range s.Body {
		assign := statement.(*lang.Assign)
		name := plainName(assign.Target)
		if !slices.Contains(known, name.Text) {
			eval.Fail(name.Span, eval.Suggest(name.Text, known, "it has"), "%s has no field %s", l.Type, name.Text)
		}
		if _, twice := braces[name.Text]; twice {
			eval.Fail(name.Span, "remove one of them", "%s is set twice", name.Text)
		}
		braces[name.Text] = given{b.eval(assign.Value), name.Text, assign.Value.Where()}
	}
	writers := b.header(l, braces, s)
	var checksums []writer
	blank := b.blank(l)
	for _, f := range l.fields {
		value, set := braces[f.Name.Text]
		if f.Type.Name == "checksum" && !set {
			checksums = append(checksums, l.checksumWriter(f))
		}
		if !set {
			value, set = blank.varying[f.Name.Text]
		}
		if set {
			writers = append(writers, b.fieldWriters(f, value)...)
		}
	}
	writers = append(writers, checksums...)
	create := func(m *machine) *runtime.Frame {
		f := m.Agent.NewFrame()
		f.Message, f.Payload = l.number, append(f.Payload, blank.payload...)
		for _, write := range writers {
			write(m.env, f)
		}
		f.Fit()
		return f
	}
	if l.overIP {
		return b.viaStack(s.Via, create)
	}
	return b.forPorts(s.Via, func(m *machine, p runtime.PortID) { m.Agent.Send(create(m), p) })
}

// blank is a message before a send fills it in.
type blank struct {
	payload []byte           // with the defaults that are fixed
	varying map[string]given // the other defaults
}

func (b block) blank(l *layout) *blank {
	if l.blank != nil {
		return l.blank
	}
	frame, varying := &runtime.Frame{Payload: make([]byte, l.length)}, map[string]given{}
	for _, f := range l.fields {
		if f.Default == nil {
			continue
		}
		e := b.evaluator()
		e.Scope = l.Scope(f.of)
		value := given{e.Eval(f.Default), f.Name.Text, f.Default.Where()}
		if slices.ContainsFunc(e.Flatten(value.Value, value.at), eval.IsTerm) {
			varying[value.name] = value
			continue
		}
		for _, write := range b.fieldWriters(f, value) {
			write(eval.Env{}, frame)
		}
	}
	l.blank = &blank{frame.Payload, varying}
	return l.blank
}

// headerValue returns what a send gives a part of the header. A field hides the part that has its name.
func (l *layout) headerValue(name string, braces map[string]given) given {
	if value, set := braces[name]; set && l.field(name) == nil {
		return value
	}
	return given{l.Get(name), name, l.Where(name)}
}

// header compiles what stands before the payload.
func (b block) header(l *layout, braces map[string]given, s *lang.Send) (writers []writer) {
	names := append([]string{"ethertype"}, headerNames...)
	if l.overIP {
		names, writers = []string{"priority", "vlan"}, b.ipHeader(l, braces, s)
	}
	for _, name := range names {
		value := l.headerValue(name, braces)
		if value.Value == (eval.None{}) {
			if name == "ethertype" || name == "destination" {
				eval.Fail(s.Message.Span, "add "+name+" = ... to the message", "%s has no %s", l.Type, name)
			}
			continue
		}
		switch name {
		case "ethertype":
			n := b.whole(value, math.MaxUint16)
			writers = append(writers, func(env eval.Env, f *runtime.Frame) { f.EtherType = uint16(n(env)) })
		case "destination":
			address := b.address(value)
			writers = append(writers, func(env eval.Env, f *runtime.Frame) { f.Destination = runtime.MAC(address(env)) })
		case "source":
			address := b.address(value)
			writers = append(writers, func(env eval.Env, f *runtime.Frame) { f.Source = runtime.MAC(address(env)) })
		case "priority":
			n := b.whole(value, 7)
			writers = append(writers, func(env eval.Env, f *runtime.Frame) { f.Priority = uint8(n(env)) })
		case "vlan":
			n := b.whole(value, 4094)
			writers = append(writers, func(env eval.Env, f *runtime.Frame) { f.Tagged, f.VLAN = true, uint16(n(env)) })
		}
	}
	return writers
}

func (b block) fieldWriters(f field, value given) (writers []writer) {
	write := func(offset, bytes int, number func(eval.Env) int64) {
		writers = append(writers, func(env eval.Env, frame *runtime.Frame) {
			for i, n := offset+bytes-1, number(env); i >= offset; i, n = i-1, n>>8 {
				frame.Payload[i] = byte(n)
			}
		})
	}
	list, isList := value.Value.(*eval.List)
	switch {
	case f.Type.Name == "mac":
		write(f.offset, f.bytes, b.address(value))
	case f.Type.Name == "bytes" && isList:
		if list.Len() > f.bytes {
			eval.Fail(value.at, "shorten the list, or lengthen the field", "field %s holds %d bytes, not %d", value.name, f.bytes, list.Len())
		}
		write(f.offset+list.Len(), f.bytes-list.Len(), func(eval.Env) int64 { return 0 }) // over a longer default
		for i := range list.Len() {
			write(f.offset+i, 1, b.whole(given{list.At(i), value.name, value.at}, math.MaxUint8))
		}
	default:
		write(f.offset, f.bytes, b.whole(value, math.MaxInt64>>max(63-8*f.bytes, 0)))
	}
	return writers
}

func (b block) conform(value given, t string) {
	b.of.Conform(b.evaluator(), value.Value, &lang.Param{Name: &lang.Name{Text: value.name}, Type: &lang.Type{Name: t}}, value.at)
}

func (b block) address(value given) func(eval.Env) int64 {
	b.conform(value, "mac")
	return b.codes.Value(value.Value, value.at)
}

// whole compiles a number that must fit its place on the wire.
func (b block) whole(value given, most int64) func(eval.Env) int64 {
	const cure, format = "keep it in range, as with x % 256 for one byte", "%s must be from 0 to %d, but is %d"
	b.conform(value, "int")
	at, name, read := value.at, value.name, b.held(value.Value, intShape, value.at)
	if !eval.IsTerm(value.Value) {
		if n := read(eval.Env{}); n < 0 || n > most {
			eval.Fail(at, cure, format, name, most, n)
		}
		return read
	}
	return func(env eval.Env) int64 {
		n := read(env)
		if n < 0 || n > most {
			eval.Abort(at, cure, format, name, most, n)
		}
		return n
	}
}
