package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Points are markers with optional symmetric error bars. Each is drawn where it is. Points of one
// Color and Star are a series, and where series coincide, the earlier one gets larger markers and lies beneath.
//
// A log axis cannot show a zero. One that has a Bound is a hollow triangle at that height, and any
// other value under the axis is one on its lower edge. Nor can it show a bar that reaches almost to
// zero, which therefore ends in an arrow.
type Points struct {
	Label     string
	X, Y, Err []float64
	Bound     []float64 // upper bounds; optional
	Color     Color
	Star      bool // stars in place of the colour's polygon, for a second series of that colour
	Open      bool // hollow markers
}

func (p Points) series() series { return series{p.Color, p.Star} }

// arrowBelow is the share of a value at which its bar is cut, on a log axis.
const arrowBelow = 0.4

func optional(values []float64, i int) float64 {
	if i < len(values) && drawable(values[i]) {
		return math.Abs(values[i])
	}
	return 0
}

func (p Points) bounded(log bool, i int) bool { return log && p.Y[i] == 0 && optional(p.Bound, i) > 0 }

// bar returns the ends of an error bar, and whether the lower one is cut short.
func (p Points) bar(log bool, i int) (low, high float64, cut bool) {
	low, high = p.Y[i]-optional(p.Err, i), p.Y[i]+optional(p.Err, i)
	if log && low < arrowBelow*p.Y[i] {
		return arrowBelow * p.Y[i], high, true
	}
	return low, high, false
}

func (p Points) extend(xs, ys *span) {
	each(p.X, p.Y, func(i int, x, y float64) {
		xs.add(x)
		low, high, _ := p.bar(ys.log, i)
		ys.add(low, y, high)
		if p.bounded(ys.log, i) {
			ys.add(p.Bound[i])
		}
	})
}

func under(s scale, v float64) bool { return s.Log && drawable(v) && s.fraction(v) < -1e-9 }

// places returns where the values are, and where the triangles are for those that the axis cannot show.
func (p Points) places(f frame) (values, zeros []vg.Point) {
	each(p.X, p.Y, func(i int, x, y float64) {
		switch {
		case !f.x.shows(x):
		case p.bounded(f.y.Log, i):
			zeros = append(zeros, f.clamp(f.at(x, p.Bound[i])))
		case under(f.y, y):
			zeros = append(zeros, vg.Point{X: f.atX(x), Y: f.area.Min.Y + vg.Length(downward.radius)})
		case f.y.shows(y):
			values = append(values, f.at(x, y))
		}
	})
	return values, zeros
}

// draw draws the error bars. The markers follow when all the bars of the panel are drawn.
func (p Points) draw(f frame) {
	const serif = 1.6
	var bars [][]vg.Point
	each(p.X, p.Y, func(i int, x, y float64) {
		low, high, cut := p.bar(f.y.Log, i)
		at, lo, hi := f.atX(x), f.atY(low), f.atY(high)
		if !f.x.shows(x) || !f.y.shows(y) || hi-lo <= 2 {
			return
		}
		wings := lo
		if cut {
			wings += 1.5 * serif
		}
		bars = append(bars, segment(at, lo, at, hi), segment(at-serif, hi, at+serif, hi),
			[]vg.Point{{X: at - serif, Y: wings}, {X: at, Y: lo}, {X: at + serif, Y: wings}})
	})
	f.stroke(f.area.ClipLinesXY(bars...), pen{p.Color.rgb(), 0.7, Solid})
}

func (p Points) drawMarkers(f frame) {
	values, zeros := p.places(f)
	size := f.sizes.of(p.series())
	markers(f, values, p.series().shape().scaled(size), p.Color, p.Open)
	markers(f, zeros, downward.scaled(size), p.Color, true)
}

func (p Points) keys(f frame) []key {
	keys := []key{markerKey(p.Label, p.series().shape().scaled(f.sizes.of(p.series())), p.Color, p.Open)}
	each(p.X, p.Y, func(i int, _, value float64) {
		label := UnderLabel
		if p.bounded(f.y.Log, i) {
			label = BoundLabel
		}
		if under(f.y, value) && keys[len(keys)-1].label != label {
			keys = append(keys, markerKey(label, downward, Black, true))
		}
	})
	return keys
}
