package gauss

import "math"

// reach is how many standard deviations of a Gaussian are kept.
const reach = 8

// lattice is a trapezoid rule in t(h) = h/coarse + asinh(h/core)/grade, at the integers. Its nodes
// are close enough for a Gaussian everywhere, and crowd near h = 0 to resolve a step there.
type lattice struct{ coarse, core float64 }

const grade = 0.22

// newLattice suits a Gaussian of the given width, times functions that turn over within core of 0.
func newLattice(std, core float64) lattice { return lattice{0.6 * std, core} }

func (l lattice) index(h float64) float64 { return h/l.coarse + math.Asinh(h/l.core)/grade }

// spacing returns dh/dt.
func (l lattice) spacing(h float64) float64 {
	return 1 / (1/l.coarse + 1/(grade*math.Sqrt(h*h+l.core*l.core)))
}

// node solves t(h) = k. Since t is concave for h > 0, Newton's method climbs to it from below.
func (l lattice) node(k int) float64 {
	t := math.Abs(float64(k))
	above := min(t*l.coarse, l.core*math.Sinh(min(t*grade, 100)))
	h := max(0, above-(l.index(above)-t)*l.spacing(above))
	for range 100 {
		change := (t - l.index(h)) * l.spacing(h)
		h += change
		if change <= 1e-9*l.spacing(h) {
			break
		}
	}
	return math.Copysign(h, float64(k))
}

// span returns the first and last node between two fields.
func (l lattice) span(from, to float64) (first, last int) {
	return int(math.Ceil(l.index(from))), int(math.Floor(l.index(to)))
}
