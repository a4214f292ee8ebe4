package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Points are markers with optional symmetric error bars.
//
// A log axis cannot show a zero. One that has a Bound is a hollow triangle at that height, and any
// other value under the axis is one on its lower edge. Nor can it show a bar that reaches almost to
// zero, which therefore ends in an arrow.
type Points struct {
	Label     string
	X, Y, Err []float64
	Bound     []float64 // upper bounds; optional
	Color     Color
	Open      bool    // hollow markers
	Shift     float64 // moves the markers right by so many points, so that series do not hide each other
}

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

func (p Points) draw(f frame) {
	const serif = 1.6
	var shown, zeros []vg.Point
	var bars [][]vg.Point
	each(p.X, p.Y, func(i int, x, y float64) {
		at := f.at(x, y).Add(vg.Point{X: vg.Length(p.Shift)})
		switch {
		case !f.x.shows(x):
		case p.bounded(f.y.Log, i):
			zeros = append(zeros, f.clamp(vg.Point{X: at.X, Y: f.atY(p.Bound[i])}))
		case under(f.y, y):
			lift := 3 + 2.5*vg.Length(max(0, int(p.Color))%len(palette)) // series must not hide each other
			zeros = append(zeros, vg.Point{X: at.X, Y: f.area.Min.Y + lift})
		case f.y.shows(y):
			shown = append(shown, at)
			low, high, cut := p.bar(f.y.Log, i)
			lo, hi := f.atY(low), f.atY(high)
			if hi-lo <= 2 {
				return
			}
			wings := lo
			if cut {
				wings += 1.5 * serif
			}
			bars = append(bars, segment(at.X, lo, at.X, hi), segment(at.X-serif, hi, at.X+serif, hi),
				[]vg.Point{{X: at.X - serif, Y: wings}, {X: at.X, Y: lo}, {X: at.X + serif, Y: wings}})
		}
	})
	f.stroke(f.area.ClipLinesXY(bars...), pen{p.Color.rgb(), 0.7, Solid})
	markers(f, shown, p.Color.shape(), p.Color, p.Open)
	markers(f, zeros, downward, p.Color, true)
}

func (p Points) keys(y scale) []key {
	keys := []key{markerKey(p.Label, p.Color.shape(), p.Color, p.Open)}
	each(p.X, p.Y, func(i int, _, value float64) {
		label := "zero, or under the axis"
		if p.bounded(y.Log, i) {
			label = "no errors: 95% upper bound"
		}
		if under(y, value) && keys[len(keys)-1].label != label {
			keys = append(keys, markerKey(label, downward, Black, true))
		}
	})
	return keys
}
