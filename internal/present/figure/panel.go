package figure

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// frame is the data area of a panel on a surface.
type frame struct {
	surface
	area  draw.Canvas // for its geometry and clipping only
	x, y  scale
	left  vg.Length // the margin for the labels of y
	sizes markerSizes
}

func (f frame) atX(v float64) vg.Length { return f.area.X(f.x.fraction(v)) }
func (f frame) atY(v float64) vg.Length { return f.area.Y(f.y.fraction(v)) }

func (f frame) at(x, y float64) vg.Point { return vg.Point{X: f.atX(x), Y: f.atY(y)} }

// clamp moves p to the nearest point of the area.
func (f frame) clamp(p vg.Point) vg.Point {
	return vg.Point{X: max(f.area.Min.X, min(f.area.Max.X, p.X)), Y: max(f.area.Min.Y, min(f.area.Max.Y, p.Y))}
}

// box returns the visible part of a rectangle given in data coordinates.
func (f frame) box(x0, y0, x1, y1 float64) []vg.Point {
	return rectangle(f.clamp(f.at(x0, y0)), f.clamp(f.at(x1, y1)))
}

func rectangle(a, b vg.Point) []vg.Point {
	return []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}}
}

func segment(x0, y0, x1, y1 vg.Length) []vg.Point { return []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y1}} }

func (p Panel) scales() (x, y scale) {
	xs, ys := newSpan(p.X), newSpan(p.Y)
	for _, layer := range p.Layers {
		layer.extend(xs, ys)
	}
	ys.widen()
	return p.X.fit(xs), p.Y.fit(ys)
}

func (p Panel) points() (all []Points) {
	for _, layer := range p.Layers {
		if points, ok := layer.(Points); ok {
			all = append(all, points)
		}
	}
	return all
}

// drawLayers draws shades, then lines and error bars, and then markers from the largest to the smallest.
func (p Panel) drawLayers(f frame) {
	var lines []Layer
	for _, layer := range p.Layers {
		switch layer.(type) {
		case Band, Regions:
			layer.draw(f)
		default:
			lines = append(lines, layer)
		}
	}
	f.drawGrid()
	for _, layer := range lines {
		layer.draw(f)
	}
	points := p.points()
	slices.SortStableFunc(points, func(a, b Points) int {
		return cmp.Compare(f.sizes.of(b.series()), f.sizes.of(a.series()))
	})
	for _, one := range points {
		one.drawMarkers(f)
	}
}

func (f frame) drawGrid() {
	const fewestDecades = 2
	if !f.y.Grid || !f.y.Log || f.y.hi-f.y.lo < fewestDecades {
		return
	}
	var lines [][]vg.Point
	for _, t := range f.y.ticks() {
		if t.label != "" {
			lines = append(lines, segment(f.area.Min.X, f.atY(t.value), f.area.Max.X, f.atY(t.value)))
		}
	}
	f.stroke(lines, pen{Grey.tint(0.3), 0.4, Solid})
}

func (p Panel) draw(f frame) {
	p.drawLayers(f)
	lo, hi := f.area.Min, f.area.Max
	outline := rectangle(lo, hi)
	lines := [][]vg.Point{append(outline, outline[:2]...)}
	middle := f.area.Center()
	if f.x.empty && f.y.empty {
		f.text(middle, newLabel("no data", smallSize), centre)
	} else {
		lines = slices.Concat(lines, f.xTicks(), f.yTicks())
	}
	f.stroke(lines, pen{Black.rgb(), 0.6, Solid})
	size := f.area.Size()
	f.text(vg.Point{X: lo.X, Y: hi.Y + 5}, fitLabel(p.Title, size.X, 0), start)
	f.text(vg.Point{X: middle.X, Y: lo.Y - 25}, fitLabel(p.X.Label, size.X, leastSize), centre)
	offset := min(f.y.labelOffset(), f.left-9)
	f.text(vg.Point{X: lo.X - offset, Y: middle.Y}, fitLabel(p.Y.Label, size.Y+10, leastSize), upward)
}

// labelOffset returns how far the label of a vertical axis must stand from it, to clear those of the ticks.
func (s scale) labelOffset() vg.Length {
	offset := vg.Length(31)
	for _, t := range s.ticks() {
		offset = max(offset, newLabel(t.label, tickSize).width()+10)
	}
	return offset
}

func (t tick) length() vg.Length {
	if t.label == "" {
		return 1.8
	}
	return 3.5
}

// xTicks draws the labels that have room, and returns the marks.
func (f frame) xTicks() (marks [][]vg.Point) {
	lo, hi, free := f.area.Min.Y, f.area.Max.Y, vg.Length(0)
	for _, t := range f.x.ticks() {
		x := f.atX(t.value)
		marks = append(marks, segment(x, lo, x, lo+t.length()), segment(x, hi, x, hi-t.length()))
		l := newLabel(t.label, tickSize)
		half := l.width() / 2
		x = min(x, f.area.Max.X+marginRight-half) // a long label at the end stays on the page
		if t.label != "" && x-half >= free {
			f.text(vg.Point{X: x, Y: lo - 11.5}, l, centre)
			free = x + half + 3
		}
	}
	return marks
}

// yTicks draws the labels, and returns the marks.
func (f frame) yTicks() (marks [][]vg.Point) {
	lo, hi := f.area.Min.X, f.area.Max.X
	for _, t := range f.y.ticks() {
		y := f.atY(t.value)
		marks = append(marks, segment(lo, y, lo+t.length(), y), segment(hi, y, hi-t.length(), y))
		f.text(vg.Point{X: lo - 3, Y: y - 3.3}, newLabel(t.label, tickSize), end)
	}
	return marks
}
