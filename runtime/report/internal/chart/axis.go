package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const mostNames = 60

// apply styles an axis that already spans its data, and widens it to round numbers.
func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text, axis.Label.Padding, axis.Padding = a.Label, 6, 4
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = lettering(10).Font, ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = lettering(9).Font, ink
	axis.LineStyle, axis.Tick.LineStyle, axis.Tick.Length = stroke(muted, 0.6), stroke(muted, 0.6), 4
	for _, x := range a.Includes {
		axis.Min, axis.Max = min(axis.Min, x), max(axis.Max, x)
	}
	var ticks plot.ConstantTicks
	switch {
	case a.Names != nil:
		axis.Min, axis.Max = -0.5, float64(len(a.Names))-0.5
		for i := 0; i < len(a.Names); i += 1 + (len(a.Names)-1)/mostNames {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(a.Names[i])})
		}
		axis.Tick.Marker = ticks
		return
	case a.Log:
		axis.Scale = plot.LogScale{}
		ticks = a.label(logTicks(axis.Min, axis.Max))
	default:
		ticks = a.label(a.linearTicks(axis.Min, axis.Max))
	}
	axis.Min, axis.Max = min(axis.Min, ticks[0].Value), max(axis.Max, ticks[len(ticks)-1].Value)
	axis.Tick.Marker = ticks
}

func (a Axis) label(values []float64) (ticks plot.ConstantTicks) {
	for _, x := range values {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64) // 3 * 0.1 is 0.3
		label := strconv.FormatFloat(x, 'f', -1, 64)
		if a.Tick != nil {
			label = a.Tick(x)
		} else if size := math.Abs(x); size >= 1e9 || size > 0 && size < 1e-4 {
			label = strconv.FormatFloat(x, 'g', -1, 64)
		}
		ticks = append(ticks, plot.Tick{Value: x, Label: label})
	}
	return ticks
}

// linearTicks encloses a range in steps of 1, 2 or 5 times a power of ten. gonum's own ticks lie inside it and are often only three.
func (a Axis) linearTicks(low, high float64) (ticks []float64) {
	if size := math.Abs(high); high-low <= size*1e-9 {
		low, high = min(low, 0), max(high, 0)
		if size == 0 {
			high = 1
		}
	}
	rough := high/7 - low/7
	if a.Whole {
		rough = max(rough, 1)
	}
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	first, last := math.Floor(low/step+1e-9), math.Ceil(high/step-1e-9)
	for i := first; i <= last; i++ {
		ticks = append(ticks, i*step+0) // adding 0 turns -0 into 0
	}
	if len(ticks) < 2 {
		return []float64{low, high}
	}
	return ticks
}

// logTicks encloses a range in powers of ten, with 2 and 5 between them if they are few.
func logTicks(low, high float64) (ticks []float64) {
	first, last := int(math.Floor(math.Log10(low)+1e-9)), int(math.Ceil(math.Log10(high)-1e-9))
	if first == last {
		first--
	}
	factors, stride := []float64{1}, 1+(last-first)/11
	if last-first <= 3 {
		factors = []float64{1, 2, 5}
	}
	for power := first; power < last+stride; power += stride {
		for _, factor := range factors {
			x := factor * math.Pow10(power)
			if x < low {
				ticks = ticks[:0]
			}
			if ticks = append(ticks, x); x >= high && len(ticks) > 1 {
				return ticks
			}
		}
	}
	return ticks
}

// crowded tells whether names would touch if written side by side.
func crowded(names []string) bool {
	var widest vg.Length
	for _, name := range names {
		widest = max(widest, lettering(9).Width(shorten(name)))
	}
	return (widest+8)*vg.Length(len(names)) > width*0.7
}

// slant turns the names below a plot where they are crowded.
func (f *figure) slant(names []string) {
	if crowded(names) {
		label := &f.plot.X.Tick.Label
		label.Rotation, label.XAlign, label.YAlign = math.Pi/3, text.XRight, text.YCenter
		f.height += 60
	}
}

// rows lists names down the side of a plot, the first on top, with room for each.
func (f *figure) rows(names []string, each vg.Length) {
	f.plot.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	f.height = 60 + f.plot.Title.TextStyle.Height(f.Title)*2 + min(each*vg.Length(len(names)), 16*mostNames)
}
