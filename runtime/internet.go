package runtime

import "slices"

// Headers is what a source puts between the EtherType and the data of each frame.
type Headers struct {
	EtherType uint16
	Size      Size
	// Append writes them for the source's frame of a number, which holds an amount of data.
	Append func(b []byte, number int64, data Size) []byte
}

// addHeaders completes a new frame, whose Size so far is that of its data alone if bare is set.
func (src *source) addHeaders(f *Frame, bare bool) {
	overhead := framing + src.Headers.Size
	if f.Tagged {
		overhead += vlanTag
	}
	data := f.Size - overhead
	if bare {
		data, f.Size = f.Size, max(f.Size+overhead, MinFrame)
	}
	f.EtherType, f.Payload = src.Headers.EtherType, src.Headers.Append(f.Payload, src.made, data)
}

// framing is the addresses, EtherType and FCS of a frame.
const framing Size = 18

// handOver books an anycast frame, and those still to be made, to the receiver that it has reached.
// It reports false if another has had the frame.
func (p *packet) handOver(receiver int) bool {
	pairs := p.source.pairs
	expected := slices.IndexFunc(p.marks, func(m mark) bool { return m&absent == 0 })
	if p.marks[expected]&received != 0 {
		return false
	}
	p.marks[expected], p.marks[receiver] = absent, 0
	pairs[expected].spans[p.span].sent--
	pairs[receiver].spans[p.span].sent++
	for r := range pairs {
		pairs[r].absent = r != receiver
	}
	return true
}

// Take gives a frame that a layer holds to its own Receive, after its latency.
func (a *Agent) Take(f *Frame) { a.take(f) }

// ForwardDown is Down for a frame that has arrived: it first waits for the node's processing time.
func (a *Agent) ForwardDown(f *Frame, port PortID) {
	f.egress, f.agent = port, a.id
	a.sim.wait(a.node, f, sample(a.sim, &a.node.Processing), downStep)
}

// Listener is a protocol that receives through its node's IP stack, and not straight off the wire.
type Listener interface {
	// Listens must change nothing.
	Listens(f *Frame) bool
}

// Offer gives a copy of a frame to each [Listener] of the node that wants it.
func (a *Agent) Offer(f *Frame) {
	for _, other := range a.node.agents {
		if listener, ok := other.protocol.(Listener); ok && listener.Listens(f) {
			other.take(a.sim.copyFrame(f))
		}
	}
}

// Addresser is the layer that knows a node's IPv4 addresses.
type Addresser interface {
	// AddressTowards returns the node's address on the way to another, or 0 if it has no route there.
	AddressTowards(towards uint32) uint32
}

// OwnAddress asks the node's [Addresser], and returns 0 if it has none.
func (a *Agent) OwnAddress(towards uint32) uint32 {
	for _, layer := range a.node.upper {
		if addresser, ok := layer.protocol.(Addresser); ok {
			return addresser.AddressTowards(towards)
		}
	}
	return 0
}

// Announcer is the layer that tells a node's neighbours of an IPv4 address that it has claimed.
type Announcer interface {
	Announce(address uint32)
}

// Claim has the node answer to a further IPv4 address, until the protocol releases it or fails. Each call announces that.
func (a *Agent) Claim(address uint32) {
	if !slices.Contains(a.claims, address) {
		a.claims = append(a.claims, address)
	}
	for _, layer := range a.node.upper {
		if announcer, ok := layer.protocol.(Announcer); ok && layer.running {
			announcer.Announce(address)
		}
	}
}

// Release ends the protocol's claim to an address, if it has one.
func (a *Agent) Release(address uint32) {
	a.claims = slices.DeleteFunc(a.claims, func(claimed uint32) bool { return claimed == address })
}

// Claimed reports whether any protocol of the node claims an address.
func (a *Agent) Claimed(address uint32) bool {
	return slices.ContainsFunc(a.node.agents, func(other *Agent) bool { return slices.Contains(other.claims, address) })
}
