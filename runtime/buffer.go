package runtime

const bufferFull = "buffer full"

// cellID indexes the cells of a run; 0 is none.
type cellID int32

// cell is the room that a frame takes in a switch's buffer. All its copies there share it.
type cell struct {
	node    NodeID
	ingress PortID
	size    Size
	copies  int32
	next    cellID // among the free ones
}

type cellPool struct {
	cells []cell
	free  cellID
}

// departure is a port's hold on the cell of the frame that it sent last. No event ends it: the port lets go
// when it sends again, and the switch looks for holds that are over only when it is short of room.
type departure struct {
	cell  cellID
	until Time
	timer *timer // if a protocol needs to know on time
}

// store finds room for an arriving frame, or drops it and returns false.
func (s *sim) store(n *node, f *Frame) bool {
	b, size := &n.bridge, int64(f.Size)
	if n.Buffer > 0 && b.stored+size > n.Buffer && n.Reserved>>(f.Priority&7)&1 == 0 {
		for _, id := range n.Ports {
			if p := &s.ports[id]; p.leaving.until <= s.now {
				s.endDeparture(p)
			}
		}
		if b.stored+size > n.Buffer {
			s.drop(f, atNode(n.id), bufferFull)
			return false
		}
	}
	pool := &s.buffers
	if pool.free == 0 {
		pool.free = cellID(max(len(pool.cells), 1))
		pool.cells = append(pool.cells, make([]cell, int(pool.free)+1-len(pool.cells))...)
	}
	f.cell = pool.free
	pool.free = pool.cells[f.cell].next
	pool.cells[f.cell] = cell{node: n.id, ingress: f.ingress, size: f.Size, copies: 1}
	b.stored += size
	if backlog := s.ports[f.ingress].backlog; backlog != nil {
		backlog.add(size)
	}
	return true
}

// releaseCell ends one copy's hold on a cell.
func (s *sim) releaseCell(id cellID) {
	pool := &s.buffers
	c := &pool.cells[id]
	if c.copies--; c.copies > 0 {
		return
	}
	s.nodes[c.node].bridge.stored -= int64(c.size)
	if backlog := s.ports[c.ingress].backlog; backlog != nil {
		backlog.add(-int64(c.size))
	}
	c.next, pool.free = pool.free, id
}

// leaveBuffer hands a frame's cell to the port that sends it, until its last bit has left.
func (s *sim) leaveBuffer(p *port, f *Frame, lastBit Time) {
	s.endDeparture(p)
	d := &p.leaving
	d.cell, d.until, f.cell = f.cell, lastBit, 0
	if s.ports[s.buffers.cells[d.cell].ingress].backlog != nil {
		if d.timer == nil {
			d.timer = s.newTimer(timedPhase, lastBitRank, p.spec.Name, func() {
				if d.until <= s.now {
					s.endDeparture(p)
				}
			})
		}
		d.timer.set(lastBit)
	}
}

// stayInBuffer takes back [sim.leaveBuffer] for a frame that began at a time, before its last bit has left.
func (p *port) stayInBuffer(f *Frame, began Time) {
	// A protocol's frame has no cell, and the port may still hold that of the frame before.
	if p.leaving.until > began {
		f.cell, p.leaving.cell = p.leaving.cell, 0
	}
}

func (s *sim) endDeparture(p *port) {
	if p.leaving.cell != 0 {
		s.releaseCell(p.leaving.cell)
		p.leaving.cell = 0
	}
}
