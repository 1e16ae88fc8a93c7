package runtime

import "slices"

// bucket is a token bucket, kept as the time at which it will be full.
type bucket struct {
	rate     Rate
	fillTime Time // from empty
	fullAt   Time
	demand   demand
}

func fullBucket(rate Rate, depth Size) bucket {
	return bucket{rate: rate, fillTime: rate.TimeFor(depth)}
}

// readyAt returns from when on the bucket holds a number of bytes.
func (b *bucket) readyAt(bytes Size) Time { return b.fullAt.after(b.rate.TimeFor(bytes)) - b.fillTime }

func (b *bucket) take(bytes Size, at Time) { b.fullAt = max(b.fullAt, at).after(b.rate.TimeFor(bytes)) }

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

// streamKey is a source and the class of its frames, as one number for a quick map.
type streamKey int64

func (k streamKey) source() SourceID { return SourceID(k >> 3) }
func (k streamKey) class() uint8     { return uint8(k & 7) }

// streamOf returns the shaped stream of a frame, or nil.
func (e *scheduler) streamOf(f *Frame, class uint8) *shapedStream {
	if e.streams == nil || f.packet == nil {
		return nil
	}
	key := streamKey(f.packet.source.id)<<3 | streamKey(class)
	st, known := e.streams[key]
	if !known {
		if i := slices.IndexFunc(e.Shapers, func(a AsyncShaper) bool { return a.Shapes(key.source(), class) }); i >= 0 {
			shaper := &e.Shapers[i]
			st = &shapedStream{shaper, fullBucket(shaper.Rate, shaper.Burst), new(Time), streamGroup{ingress: None}}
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
	return max(now, *st.groupTime, st.readyAt(f.Size+st.Overhead))
}

func (st *shapedStream) charge(f *Frame) {
	*st.groupTime = f.eligible
	st.take(f.Size+st.Overhead, f.eligible)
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
