package figure

import (
	"gonum.org/v1/plot/vg"
)

// Layer is something drawn in a panel: a Curve, Points, Rule, Histogram, Band or Regions.
// A layer with a label gets an entry in the legend; equal labels share one.
type Layer interface {
	extend(x, y *span)
	draw(f frame)
	keys(f frame) []key
}

// Curve joins its points in the order given. A NaN breaks the line.
type Curve struct {
	Label string
	X, Y  []float64
	Color Color
	Dash  Dash
	Faint bool // thin and pale, for one of many
}

// each calls visit with every pair that can be drawn.
func each(xs, ys []float64, visit func(i int, x, y float64)) {
	for i := range min(len(xs), len(ys)) {
		if drawable(xs[i]) && drawable(ys[i]) {
			visit(i, xs[i], ys[i])
		}
	}
}

func (c Curve) extend(xs, ys *span) {
	each(c.X, c.Y, func(_ int, x, y float64) {
		xs.add(x)
		ys.add(y)
	})
}

func (c Curve) pen() pen {
	if c.Faint {
		return pen{c.Color.tint(0.4), 0.5, c.Dash}
	}
	return pen{c.Color.rgb(), 1.1, c.Dash}
}

func (c Curve) draw(f frame) {
	var lines [][]vg.Point
	next := -1
	each(c.X, c.Y, func(i int, x, y float64) {
		if i != next {
			lines = append(lines, nil)
		}
		lines[len(lines)-1], next = append(lines[len(lines)-1], f.at(x, y)), i+1
	})
	for i, line := range lines {
		if len(line) == 1 { // a lone value would be invisible: show it as a short level
			lines[i] = segment(line[0].X-9, line[0].Y, line[0].X+9, line[0].Y)
		}
	}
	f.stroke(f.area.ClipLinesXY(lines...), c.pen())
}

func (c Curve) keys(frame) []key { return []key{lineKey(c.Label, c.pen())} }

// Rule is a straight line across the panel at one value of y, or of x if Vertical.
type Rule struct {
	Label    string
	At       float64
	Vertical bool
	Color    Color
	Dash     Dash
}

func (r Rule) extend(xs, ys *span) {
	if r.Vertical {
		xs.add(r.At)
	} else {
		ys.add(r.At)
	}
}

func (r Rule) pen() pen { return pen{r.Color.rgb(), 0.8, r.Dash} }

func (r Rule) draw(f frame) {
	lo, hi := f.area.Min, f.area.Max
	switch {
	case r.Vertical && f.x.shows(r.At):
		f.stroke([][]vg.Point{segment(f.atX(r.At), lo.Y, f.atX(r.At), hi.Y)}, r.pen())
	case !r.Vertical && f.y.shows(r.At):
		f.stroke([][]vg.Point{segment(lo.X, f.atY(r.At), hi.X, f.atY(r.At))}, r.pen())
	}
}

func (r Rule) keys(frame) []key { return []key{lineKey(r.Label, r.pen())} }

// Histogram is a stepped outline: Heights[i] holds from Edges[i] to Edges[i+1].
type Histogram struct {
	Label          string
	Edges, Heights []float64
	Color          Color
	Faint          bool // thin and pale, for one of many
}

func (h Histogram) outline() Curve {
	c := Curve{Label: h.Label, Color: h.Color, Faint: h.Faint}
	before := 0.0
	for i, edge := range h.Edges[:min(len(h.Edges), len(h.Heights)+1)] {
		after := 0.0
		if i < min(len(h.Heights), len(h.Edges)-1) {
			after = h.Heights[i]
		}
		c.X, c.Y, before = append(c.X, edge, edge), append(c.Y, before, after), after
	}
	return c
}

func (h Histogram) extend(xs, ys *span) { h.outline().extend(xs, ys) }
func (h Histogram) draw(f frame)        { h.outline().draw(f) }
func (h Histogram) keys(f frame) []key  { return h.outline().keys(f) }
