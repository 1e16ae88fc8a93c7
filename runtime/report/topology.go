package report

import (
	"fmt"
	"html"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/report/internal/layout"
)

// Lengths in a drawing are in pixels.
const (
	linkLength    = 96
	boxHeight     = 24
	drawingWidth  = 960
	drawingHeight = 720
	// mostShrink is how much a drawing with names may shrink to fit the page and stay legible.
	mostShrink = 1.6
	mostNamed  = 300
	mostDrawn  = 20000 // nodes and links; beyond that, hosts are left out
)

// drawing is a topology laid out.
type drawing struct {
	Topology
	at     []complex128
	boxed  []bool    // shown as a box with its name, not as a dot
	widths []float64 // of the boxes
	dot    float64
	rates  []runtime.Rate // rising
}

// drawTopology returns an svg element, a key to its links, and a caption.
func drawTopology(t Topology) (svg string, key []linkKey, caption string) {
	switches := 0
	for _, node := range t.Nodes {
		if node.Forwards {
			switches++
		}
	}
	caption = fmt.Sprintf("%s, %d of them forwarding, and %s.", count(len(t.Nodes), "node"), switches, count(len(t.Links), "link"))
	if len(t.Nodes)+len(t.Links) > mostDrawn {
		if t = t.forwarding(); switches == 0 || len(t.Nodes)+len(t.Links) > mostDrawn {
			return "", nil, caption + " That is too many to draw."
		}
		caption += " Only those that forward are drawn."
	}
	d := &drawing{Topology: t}
	for _, node := range t.Nodes {
		d.widths = append(d.widths, 7*float64(width(visible(node.Name)))+14)
	}
	var ends [][2]int
	for _, l := range t.Links {
		ends, d.rates = append(ends, [2]int{l.A, l.B}), append(d.rates, l.Rate)
	}
	slices.Sort(d.rates)
	d.rates = slices.Compact(d.rates)
	d.at = layout.Place(len(t.Nodes), ends)
	d.scale()
	if slices.Contains(d.boxed, false) {
		caption += " Point at a node to see its name."
	}
	for _, rate := range d.rates[:min(len(d.rates), 8)] {
		key = append(key, linkKey{Label: rateText(rate), Width: d.thickness(rate)})
	}
	if slices.ContainsFunc(t.Links, func(l Link) bool { return l.Fails }) {
		key = append(key, linkKey{Label: "fails in this run", Width: 2, Fails: true})
	}
	return d.svg(), key, caption
}

type linkKey struct {
	Label string
	Width float64
	Fails bool
}

// forwarding returns the network without its hosts.
func (t Topology) forwarding() (kept Topology) {
	index := make([]int, len(t.Nodes))
	for v, node := range t.Nodes {
		if node.Forwards {
			index[v], kept.Nodes = len(kept.Nodes), append(kept.Nodes, node)
		}
	}
	for _, l := range t.Links {
		if t.Nodes[l.A].Forwards && t.Nodes[l.B].Forwards {
			l.A, l.B = index[l.A], index[l.B]
			kept.Links = append(kept.Links, l)
		}
	}
	return kept
}

// scale spreads the nodes until their names do not touch. Where the page is too small for that, first hosts and then all nodes become dots.
func (d *drawing) scale() {
	low, high := bounds(d.at)
	fit := min(drawingWidth/max(real(high-low), 1), drawingHeight/max(imag(high-low), 1))
	d.boxed, d.dot = make([]bool, len(d.Nodes)), 5
	factor := min(fit, linkLength)
	named := false
	for _, hosts := range []bool{true, false} {
		for v, node := range d.Nodes {
			d.boxed[v] = hosts || node.Forwards
		}
		if named = len(d.Nodes) <= mostNamed && d.clearance() <= fit*mostShrink; named {
			factor = max(factor, d.clearance())
			break
		}
	}
	if !named {
		clear(d.boxed)
		d.dot = min(max(factor/5, 1.5), 6)
	}
	for v := range d.at {
		d.at[v] *= complex(factor, 0)
	}
}

// clearance is the least scale at which no box touches another node.
func (d *drawing) clearance() (scale float64) {
	const gap = 12
	for v := range d.at {
		for w := range v {
			if apart, room := d.at[v]-d.at[w], (d.size(v)+d.size(w))/2; d.boxed[v] || d.boxed[w] {
				scale = max(scale, min((real(room)+gap)/math.Abs(real(apart)), (imag(room)+gap)/math.Abs(imag(apart))))
			}
		}
	}
	return scale
}

func (d *drawing) size(v int) complex128 {
	if !d.boxed[v] {
		return complex(2*d.dot, 2*d.dot)
	}
	return complex(d.widths[v], boxHeight)
}

// thickness grows with a rate's rank among those in use.
func (d *drawing) thickness(rate runtime.Rate) float64 {
	rank, _ := slices.BinarySearch(d.rates, rate)
	return min(d.dot/4, 1.4) * (1 + float64(rank)*min(1.2, 3/float64(len(d.rates))))
}

func (d *drawing) svg() string {
	var corners []complex128
	for v, p := range d.at {
		corners = append(corners, p-d.size(v)/2-(12+12i), p+d.size(v)/2+(12+12i))
	}
	low, high := bounds(corners)
	var b strings.Builder
	fmt.Fprintf(&b, `<svg class="topology" role="img" aria-label="Topology" width="%.0f" viewBox="%.0f %.0f %.0f %.0f">`+"\n",
		real(high-low), real(low), imag(low), real(high-low), imag(high-low))
	parallel := map[[2]int]int{}
	for _, l := range d.Links {
		pair := [2]int{min(l.A, l.B), max(l.A, l.B)}
		course := d.course(pair, parallel[pair])
		parallel[pair] = course + 1
		d.link(&b, l, d.curve(pair, course))
	}
	for v := range d.Nodes {
		d.node(&b, v)
	}
	return b.String() + "</svg>"
}

// curve is a quadratic Bézier curve.
type curve struct{ from, via, to complex128 }

// curve numbers the courses between two nodes: straight, then bent ever further to either side.
func (d *drawing) curve(pair [2]int, course int) curve {
	from, to := d.at[pair[0]], d.at[pair[1]]
	bend := float64((course+1)/2*(1-course%2*2)) * 24
	return curve{from, (from+to)/2 + cmplx.Rect(bend, cmplx.Phase(to-from)+math.Pi/2), to}
}

// course picks the first free course that passes no other node, which would look like a link to that node.
func (d *drawing) course(pair [2]int, free int) int {
	const tries = 12
	for course := free; course < free+tries && len(d.Nodes) <= mostNamed && len(d.Links) <= 3*mostNamed; course++ {
		if !d.passesNode(pair, d.curve(pair, course)) {
			return course
		}
	}
	return free
}

func (d *drawing) passesNode(pair [2]int, c curve) bool {
	const steps = 32
	for v, p := range d.at {
		reach := d.size(v)/2 + (3 + 3i)
		for step := 1; step < steps && v != pair[0] && v != pair[1]; step++ {
			t := complex(float64(step)/steps, 0)
			if off := (1-t)*(1-t)*c.from + 2*t*(1-t)*c.via + t*t*c.to - p; math.Abs(real(off)) < real(reach) && math.Abs(imag(off)) < imag(reach) {
				return true
			}
		}
	}
	return false
}

func (d *drawing) link(b *strings.Builder, l Link, c curve) {
	class := "link"
	if l.Fails {
		class = "link fails"
	}
	fmt.Fprintf(b, `<path class="%s" stroke-width="%.1f" d="M%.1f %.1fQ%.1f %.1f %.1f %.1f"><title>%s</title></path>`+"\n",
		class, d.thickness(l.Rate), real(c.from), imag(c.from), real(c.via), imag(c.via), real(c.to), imag(c.to),
		markup(d.Nodes[l.A].Name+" <--> "+d.Nodes[l.B].Name+", "+rateText(l.Rate)))
}

func (d *drawing) node(b *strings.Builder, v int) {
	node, size := d.Nodes[v], d.size(v)
	class, rounding := "host", imag(size)/2
	if node.Forwards {
		class, rounding = "switch", imag(size)/8
	}
	corner := d.at[v] - size/2
	fmt.Fprintf(b, `<g class="%s"><title>%s</title><rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%.1f"/>`,
		class, markup(join(": ", node.Name, node.Type)), real(corner), imag(corner), real(size), imag(size), rounding)
	if d.boxed[v] {
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f">%s</text>`, real(d.at[v]), imag(d.at[v])+4, markup(node.Name))
	}
	b.WriteString("</g>\n")
}

func bounds(points []complex128) (low, high complex128) {
	low, high = points[0], points[0]
	for _, p := range points {
		low = complex(min(real(low), real(p)), min(imag(low), imag(p)))
		high = complex(max(real(high), real(p)), max(imag(high), imag(p)))
	}
	return low, high
}

func rateText(rate runtime.Rate) string {
	return Describe(runtime.Cell{Unit: runtime.BitsPerSecond, Number: float64(rate)})
}

func markup(text string) string { return html.EscapeString(visible(text)) }
