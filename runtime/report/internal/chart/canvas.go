package chart

import (
	"fmt"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// canvas remembers how wide each text was measured, so that it takes that room in whatever font the reader has.
type canvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func newCanvas(height vg.Length) *canvas { return &canvas{Canvas: vgsvg.New(width, height)} }

func (c *canvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// element returns the drawing without an XML prologue, fit for a file or a page.
func (c *canvas) element() (string, error) {
	var file, b strings.Builder
	if _, err := c.WriteTo(&file); err != nil {
		return "", err
	}
	_, rest, _ := strings.Cut(file.String(), "<svg ")
	pieces := strings.Split(rest, "<text ") // text is escaped, so these are all tags
	b.WriteString(`<svg role="img" ` + pieces[0])
	for i, piece := range pieces[1:] {
		piece = strings.Replace(piece, "Liberation Sans;", "Liberation Sans,Arial,Helvetica,sans-serif;", 1)
		fmt.Fprintf(&b, `<text textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, c.widths[i].Points(), piece)
	}
	return b.String(), nil
}
