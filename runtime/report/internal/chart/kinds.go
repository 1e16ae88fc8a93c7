package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var white = color.RGBA{0xff, 0xff, 0xff, 0xff}

// points lets gonum read a series.
type points []Point

func (p points) Len() int                         { return len(p) }
func (p points) XY(i int) (x, y float64)          { return p[i].X, p[i].Y }
func (p points) XError(i int) (low, high float64) { return p[i].HalfWidth, p[i].HalfWidth }
func (p points) YError(i int) (low, high float64) { return p[i].HalfWidth, p[i].HalfWidth }

func (f *figure) lines() error {
	const mostMarked = 60
	f.grid(true, true)
	for i, s := range f.Series {
		line, dots, err := plotter.NewLinePoints(points(s.Points))
		if err != nil {
			return err
		}
		line.LineStyle, dots.GlyphStyle = stroke(colour(i), 1.5), glyph(i, 2.6)
		entry := legendEntry{s.Name, []plot.Thumbnailer{line}}
		f.plot.Add(line)
		if f.Kind == Steps {
			line.StepStyle = plotter.PostStep
		} else if len(s.Points) <= mostMarked {
			f.plot.Add(dots)
			entry.marks = append(entry.marks, dots)
		}
		f.legend = append(f.legend, entry)
		if err := f.errorBars(s.Points, colour(i), false); err != nil {
			return err
		}
	}
	f.X.apply(&f.plot.X)
	f.Y.apply(&f.plot.Y)
	f.slant(f.X.Names)
	return nil
}

func (f *figure) errorBars(all []Point, c color.Color, sideways bool) error {
	uncertain := points(slices.DeleteFunc(slices.Clone(all), func(p Point) bool { return p.HalfWidth == 0 }))
	if len(uncertain) == 0 {
		return nil
	}
	if !sideways {
		bars, err := plotter.NewYErrorBars(uncertain)
		if err == nil {
			bars.LineStyle, bars.CapWidth = stroke(c, 0.9), 6
			f.plot.Add(bars)
		}
		return err
	}
	for i, p := range uncertain {
		uncertain[i].X, uncertain[i].Y = p.Y, p.X
	}
	bars, err := plotter.NewXErrorBars(uncertain)
	if err == nil {
		bars.LineStyle, bars.CapWidth = stroke(c, 0.9), 4
		f.plot.Add(bars)
	}
	return err
}

// groups draws bars or boxes, those of one name side by side. Where names are crowded, the plot lies on its side.
func (f *figure) groups() error {
	sideways := crowded(f.X.Names)
	names, values, length := &f.plot.X, &f.plot.Y, width*0.7
	if sideways {
		f.rows(f.X.Names, 7+9*vg.Length(len(f.Series)))
		names, values, length = values, names, f.height-85
	}
	f.grid(sideways, !sideways)
	slot := length / vg.Length(len(f.X.Names))
	share := min(0.8/float64(len(f.Series)), float64(56/slot)) // of a name's slot, for one series
	for i, s := range f.Series {
		shifted := slices.Clone(s.Points)
		fill := blend(colour(i), white, 0.25)
		for j := range shifted {
			shifted[j].X += share * (float64(i) - float64(len(f.Series)-1)/2)
			if err := f.mark(shifted[j], slot*vg.Length(share*0.9), fill, sideways); err != nil {
				return err
			}
		}
		if f.Kind == Bar {
			if err := f.errorBars(shifted, ink, sideways); err != nil {
				return err
			}
		}
		f.legend = append(f.legend, legendEntry{s.Name, []plot.Thumbnailer{swatch{fill}}})
	}
	f.X.apply(names)
	f.Y.apply(values)
	return nil
}

// mark adds one bar or box.
func (f *figure) mark(p Point, thickness vg.Length, fill color.RGBA, sideways bool) error {
	if f.Kind == Bar {
		bar, err := plotter.NewBarChart(plotter.Values{p.Y}, thickness)
		if err == nil {
			bar.XMin, bar.Horizontal, bar.Color, bar.LineStyle = p.X, sideways, fill, draw.LineStyle{}
			f.plot.Add(bar)
		}
		return err
	}
	box, err := plotter.NewBoxPlot(thickness, p.X, plotter.Values(p.Samples))
	if err == nil {
		box.Horizontal, box.FillColor, box.CapWidth = sideways, fill, thickness/2
		box.BoxStyle, box.WhiskerStyle, box.MedianStyle = stroke(ink, 0.5), stroke(ink, 0.6), stroke(ink, 1.3)
		box.GlyphStyle = draw.GlyphStyle{Color: fill, Radius: 1.6, Shape: draw.CircleGlyph{}}
		if box.Quartile1 == box.Quartile3 { // a flat box has no inside to show its colour
			box.MedianStyle = stroke(fill, 3)
		}
		f.plot.Add(box)
	}
	return err
}

// swatch is a patch of colour in a legend.
type swatch struct{ fill color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) {
	c.SetColor(s.fill)
	c.Fill(c.Path())
}

func (f *figure) timeline() error {
	f.rows(f.Y.Names, min(14+3*vg.Length(len(f.Series)), 32))
	f.height = max(f.height, 14*vg.Length(min(len(f.Series), mostInLegend)+2))
	f.plot.Add(stripes(len(f.Y.Names)))
	f.grid(true, false)
	for i, s := range f.Series {
		dots, err := plotter.NewScatter(points(s.Points))
		if err != nil {
			return err
		}
		for j := range dots.XYs { // each kind has its own height in a lane, so that events of one instant all show
			dots.XYs[j].Y += 0.7 * ((float64(i)+0.5)/float64(len(f.Series)) - 0.5)
		}
		dots.GlyphStyle = glyph(i, 3)
		f.plot.Add(dots)
		f.legend = append(f.legend, legendEntry{s.Name, []plot.Thumbnailer{dots}})
	}
	f.X.apply(&f.plot.X)
	f.Y.apply(&f.plot.Y)
	return nil
}

// stripes shades every other one of so many lanes.
type stripes int

func (s stripes) Plot(c draw.Canvas, p *plot.Plot) {
	_, y := p.Transforms(&c)
	for lane := 0.0; lane < float64(s); lane += 2 {
		stripe := c
		stripe.Min.Y, stripe.Max.Y = y(lane+0.5), y(lane-0.5)
		swatch{blend(faint, white, 0.55)}.Thumbnail(&stripe)
	}
}

// cells lets gonum read a heatmap: a column for each series, NaN where it has no point.
type cells [][]float64

func (g cells) Dims() (columns, rows int) { return len(g), len(g[0]) }
func (g cells) Z(column, row int) float64 { return g[column][row] }
func (g cells) X(column int) float64      { return float64(column) }
func (g cells) Y(row int) float64         { return float64(row) }

// shades is a palette that darkens as values rise.
type shades []color.Color

func (s shades) Colors() []color.Color { return s }

func shade(share float64) color.RGBA {
	return blend(color.RGBA{0xe4, 0xef, 0xf8, 0xff}, color.RGBA{0x08, 0x45, 0x81, 0xff}, share)
}

func (f *figure) heatmap() error {
	const levels = 100
	var grid cells
	var columns []string
	for _, s := range f.Series {
		column := slices.Repeat([]float64{math.NaN()}, len(f.X.Names))
		for _, p := range s.Points {
			column[int(p.X)] = p.Y
		}
		grid, columns = append(grid, column), append(columns, s.Name)
	}
	var palette shades
	for i := range levels + 1 {
		palette = append(palette, shade(float64(i)/levels))
	}
	heat := plotter.NewHeatMap(grid, palette)
	scale := f.Y.linearTicks(heat.Min, heat.Max)
	heat.Min, heat.Max = min(heat.Min, scale[0]), max(heat.Max, scale[len(scale)-1])
	share := func(x float64) float64 { return min(max((x-heat.Min)/(heat.Max-heat.Min), 0), 1) }
	f.plot.Add(heat)

	f.legend = []legendEntry{{name: f.Y.Label}}
	for _, tick := range slices.Backward(f.Y.label(scale)) {
		f.legend = append(f.legend, legendEntry{tick.Label, []plot.Thumbnailer{swatch{shade(share(tick.Value))}}})
	}
	Axis{Names: columns}.apply(&f.plot.X)
	f.X.apply(&f.plot.Y)
	f.rows(f.X.Names, 26)
	f.height = max(f.height, 180)
	f.plot.X.Width, f.plot.Y.Width = 0, 0
	f.slant(columns)
	return f.labelCells(share)
}

// labelCells writes each cell's value in it, if all of them fit.
func (f *figure) labelCells(share func(float64) float64) error {
	var cells plotter.XYLabels
	var styles []text.Style
	for column, s := range f.Series {
		for _, p := range s.Points {
			cells.XYs, cells.Labels = append(cells.XYs, plotter.XY{X: float64(column), Y: p.X}), append(cells.Labels, p.Label)
			style := lettering(9)
			style.XAlign, style.YAlign = text.XCenter, text.YCenter
			if share(p.Y) > 0.5 {
				style.Color = white
			}
			if styles = append(styles, style); (style.Width(p.Label)+4)*vg.Length(len(f.Series)) > width*0.7 || len(f.X.Names) > mostNames {
				return nil
			}
		}
	}
	labels, err := plotter.NewLabels(cells)
	if err == nil {
		labels.TextStyle = styles
		f.plot.Add(labels)
	}
	return err
}
