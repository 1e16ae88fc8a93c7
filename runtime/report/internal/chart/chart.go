// Package chart draws plots as SVG with gonum/plot, in one style.
package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Kind is a way of drawing series.
type Kind string

// The kinds of chart.
const (
	Line     Kind = "line"
	Bar      Kind = "bar"
	Box      Kind = "box"
	Heatmap  Kind = "heatmap"  // a row for each name of X, a column for each series
	Steps    Kind = "steps"    // a line that holds each value until the next
	Timeline Kind = "timeline" // marks along X, in the lanes that Y names
)

// Chart is one plot. All its numbers are finite, and it has at least one point.
type Chart struct {
	Kind   Kind
	Title  string
	X, Y   Axis
	Series []Series
}

// Axis holds numbers, or with Names their indexes.
type Axis struct {
	Label    string
	Names    []string
	Log      bool
	Whole    bool                 // has no ticks between whole numbers
	Includes []float64            // values in range even where no point has them
	Tick     func(float64) string // writes a number; may be nil
}

// Series is the points that share a colour.
type Series struct {
	Name   string
	Points []Point
}

// Point is a value, known to within HalfWidth either way.
type Point struct {
	X, Y, HalfWidth float64
	Samples         []float64 // for a box
	Label           string    // for a cell of a heatmap
}

// Colours is how many series can be told apart by colour alone.
const Colours = 9

const (
	width, height vg.Length = 720, 290
	margin        vg.Length = 10
	mostInLegend            = 18
)

var (
	ink   = color.RGBA{0x2b, 0x34, 0x40, 0xff}
	muted = color.RGBA{0x8a, 0x94, 0xa0, 0xff}
	faint = color.RGBA{0xe6, 0xe9, 0xed, 0xff}
	// colours starts with Okabe and Ito's, which readers with colour blindness tell apart.
	colours = [Colours]color.RGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0x56, 0xb4, 0xe9, 0xff}, {0x5d, 0x3a, 0x9b, 0xff}, {0x7f, 0x7f, 0x7f, 0xff}, {0x8c, 0x56, 0x4b, 0xff},
	}
	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
)

// figure is a chart being drawn.
type figure struct {
	*Chart
	plot   *plot.Plot
	height vg.Length
	legend []legendEntry
}

type legendEntry struct {
	name  string
	marks []plot.Thumbnailer
}

// SVG draws charts one below the other, with a footnote if there is one, as an svg element.
func SVG(footnote string, charts ...*Chart) (string, error) {
	var figures []*figure
	var top vg.Length
	for _, c := range charts {
		f, err := newFigure(c)
		if err != nil {
			return "", fmt.Errorf("cannot plot %q: %w", c.Title, err)
		}
		figures, top = append(figures, f), top+f.height+2*margin
	}
	if footnote != "" {
		top += lettering(8).Height(footnote) + margin
	}
	canvas := newCanvas(top)
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for _, f := range figures {
		area := page
		area.Min, area.Max = vg.Point{X: margin, Y: top - margin - f.height}, vg.Point{X: width - margin, Y: top - margin}
		f.draw(area)
		top -= f.height + 2*margin
	}
	page.FillText(lettering(8), vg.Point{X: margin, Y: margin}, footnote)
	return canvas.element()
}

func newFigure(c *Chart) (*figure, error) {
	f := &figure{Chart: c, plot: plot.New(), height: height}
	f.plot.BackgroundColor = nil
	f.plot.Title.Text, f.plot.Title.Padding = c.Title, 12
	f.plot.Title.TextStyle.Font, f.plot.Title.TextStyle.Color = lettering(12).Font, ink
	switch c.Kind {
	case Line, Steps:
		return f, f.lines()
	case Bar, Box:
		return f, f.groups()
	case Heatmap:
		return f, f.heatmap()
	case Timeline:
		return f, f.timeline()
	}
	return nil, fmt.Errorf("unknown kind %q", c.Kind)
}

// draw puts the legend beside the plot, where it hides nothing.
func (f *figure) draw(area draw.Canvas) {
	if len(f.legend) > 1 || len(f.legend) == 1 && f.legend[0].name != "" {
		legend := plot.NewLegend()
		legend.TextStyle, legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = lettering(9), true, true, 4, 16
		var widest vg.Length
		for i, entry := range f.legend {
			if i == mostInLegend {
				entry = legendEntry{name: fmt.Sprintf("and %d more", len(f.legend)-i)}
			} else if i > mostInLegend {
				break
			}
			legend.Add(shorten(entry.name), entry.marks...)
			widest = max(widest, legend.TextStyle.Width(shorten(entry.name)))
		}
		room := widest + legend.ThumbnailWidth + 4
		legend.Draw(draw.Crop(area, area.Size().X-room, 0, 0, -f.plot.Title.TextStyle.Height(f.Title)*2))
		area = draw.Crop(area, 0, -room-2*margin, 0, 0)
	}
	// gonum makes room for the side label as if the scale were linear, which squeezes a logarithmic plot.
	if label := f.plot.Y.Label.Text; label != "" {
		f.plot.Y.Label.Text = ""
		style := lettering(10)
		style.Rotation, style.XAlign, style.YAlign = math.Pi/2, text.XCenter, text.YTop
		data := f.plot.DataCanvas(area)
		area.FillText(style, vg.Point{X: area.Min.X, Y: data.Center().Y}, label)
		area.Min.X += 2 * margin
	}
	f.plot.Draw(area)
}

func (f *figure) grid(vertical, horizontal bool) {
	grid := plotter.NewGrid()
	grid.Vertical, grid.Horizontal = draw.LineStyle{}, draw.LineStyle{}
	if vertical {
		grid.Vertical = stroke(faint, 0.6)
	}
	if horizontal {
		grid.Horizontal = stroke(faint, 0.6)
	}
	f.plot.Add(grid)
}

func lettering(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func stroke(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}

func colour(series int) color.RGBA { return colours[series%len(colours)] }

func glyph(series int, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: colour(series), Radius: radius, Shape: shapes[(series+series/len(colours))%len(shapes)]}
}

func blend(from, to color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (float64(b)-float64(a))*share) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xff}
}

// shorten keeps both ends of a long name, since names often differ only in a final index.
func shorten(name string) string {
	const half = 20
	if runes := []rune(name); len(runes) > 2*half+1 {
		return string(runes[:half]) + "…" + string(runes[len(runes)-half:])
	}
	return name
}
