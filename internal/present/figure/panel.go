package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// frame is the data area of a panel on a surface.
type frame struct {
	surface
	area draw.Canvas // for its geometry and clipping only
	x, y scale
}

func newFrame(s surface, x, y scale, area vg.Rectangle) frame {
	return frame{s, draw.Canvas{Rectangle: area}, x, y}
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

func shaded(layer Layer) bool {
	switch layer.(type) {
	case Band, Regions:
		return true
	}
	return false
}

func (p Panel) draw(f frame) {
	for _, background := range []bool{true, false} {
		for _, layer := range p.Layers {
			if shaded(layer) == background {
				layer.draw(f)
			}
		}
	}
	lo, hi := f.area.Min, f.area.Max
	outline := rectangle(lo, hi)
	lines := [][]vg.Point{append(outline, outline[:2]...)}
	middle, labelsWidth := f.area.Center(), vg.Length(0)
	if f.x.empty && f.y.empty {
		f.text(middle, newLabel("no data", smallSize), centre)
	} else {
		lines = append(lines, f.xTicks()...)
		var marks [][]vg.Point
		marks, labelsWidth = f.yTicks()
		lines = append(lines, marks...)
	}
	f.stroke(lines, pen{Black.rgb(), 0.6, Solid})
	size := f.area.Size()
	f.text(vg.Point{X: lo.X, Y: hi.Y + 5}, fitLabel(p.Title, labelSize, size.X), start)
	f.text(vg.Point{X: middle.X, Y: lo.Y - 25}, fitLabel(p.X.Label, labelSize, size.X), centre)
	offset := min(max(labelsWidth+10, 31), marginLeft-9)
	f.text(vg.Point{X: lo.X - offset, Y: middle.Y}, fitLabel(p.Y.Label, labelSize, size.Y+20), upward)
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
		if l := newLabel(t.label, smallSize); t.label != "" && x-l.width()/2 >= free {
			f.text(vg.Point{X: x, Y: lo - 11}, l, centre)
			free = x + l.width()/2 + 3
		}
	}
	return marks
}

// yTicks draws the labels, and returns the marks and the width of the widest label.
func (f frame) yTicks() (marks [][]vg.Point, width vg.Length) {
	lo, hi := f.area.Min.X, f.area.Max.X
	for _, t := range f.y.ticks() {
		y := f.atY(t.value)
		marks = append(marks, segment(lo, y, lo+t.length(), y), segment(hi, y, hi-t.length(), y))
		if t.label != "" {
			l := newLabel(t.label, smallSize)
			f.text(vg.Point{X: lo - 3, Y: y - 3}, l, end)
			width = max(width, l.width())
		}
	}
	return marks, width
}
