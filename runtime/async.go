package runtime

import "slices"

// bucket is a token bucket, kept as the time at which it will be full. The zero bucket is full.
type bucket struct {
	fullAt Time
	demand demand
}

// readyAt returns from when on the bucket holds a number of bytes.
func (b *bucket) readyAt(rate Rate, depth, bytes Size) Time {
	return b.fullAt.after(rate.TimeFor(bytes)) - rate.TimeFor(depth)
}

func (b *bucket) take(rate Rate, bytes Size, at Time) {
	b.fullAt = max(b.fullAt, at).after(rate.TimeFor(bytes))
}

// Shapes reports whether the shaper names the frames of a source in a class.
func (a *AsyncShaper) Shapes(source SourceID, class uint8) bool {
	_, named := slices.BinarySearch(a.Sources, source)
	return (named || a.Sources == nil) && a.Classes>>class&1 == 1
}

// shapedStream is the state of one source at a port with asynchronous shapers.
type shapedStream struct {
	*AsyncShaper
	bucket
	// The frames of a group keep their order: this is when its latest one is eligible.
	groupTime *Time
	group     streamGroup
}

// streamGroup is the streams that come in by one port with one priority. Each of a node's own is a group by itself.
type streamGroup struct {
	ingress  PortID
	priority uint8
}

type streamKey struct {
	source SourceID
	class  uint8
}

// streamOf returns the shaped stream of a frame, or nil.
func (e *scheduler) streamOf(f *Frame, class uint8) *shapedStream {
	if e.streams == nil || f.packet == nil {
		return nil
	}
	key := streamKey{f.packet.source.id, class}
	st, known := e.streams[key]
	if !known {
		if i := slices.IndexFunc(e.Shapers, func(a AsyncShaper) bool { return a.Shapes(key.source, class) }); i >= 0 {
			st = &shapedStream{AsyncShaper: &e.Shapers[i], groupTime: new(Time), group: streamGroup{ingress: None}}
		}
		e.streams[key] = st
	}
	if group := (streamGroup{f.ingress, f.Priority}); st != nil && f.ingress != None && st.group != group {
		if e.groups[group] == nil {
			e.groups[group] = new(Time)
		}
		st.group, st.groupTime = group, e.groups[group]
	}
	return st
}

// eligibleAt returns the earliest time at which a frame of a stream, shaped or nil, may leave.
func (st *shapedStream) eligibleAt(f *Frame, now Time) Time {
	if st == nil {
		return now
	}
	return max(now, *st.groupTime, st.readyAt(st.Rate, st.Burst, f.Size+st.Overhead))
}

func (st *shapedStream) charge(f *Frame) {
	*st.groupTime = f.eligible
	st.take(st.Rate, f.Size+st.Overhead, f.eligible)
}

// sortIn moves a queue's last frame forward, past those that become eligible later. The frame before it is given.
func (q *queue) sortIn(previous *Frame) {
	f := q.tail
	if q.length == 1 || previous.eligible <= f.eligible {
		return
	}
	previous.behind, q.tail = nil, previous
	link := &q.head
	for (*link).eligible <= f.eligible {
		link = &(*link).behind
	}
	f.behind, *link = *link, f
}
