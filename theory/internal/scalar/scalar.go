// Package scalar finds roots and dips of functions of one variable. A function reports that it
// has failed by returning NaN.
package scalar

import "math"

// Root returns a zero of f between a and b to within tolerance, given values fa and fb of
// opposite signs. It returns NaN if f fails.
func Root(f func(float64) float64, a, fa, b, fb, tolerance float64) float64 {
	if fa == 0 {
		return a
	}
	// False position, with the Anderson–Björck damping of an end that does not move.
	for i := 0; fb != 0 && math.Abs(b-a) > tolerance && i < 200; i++ {
		c := b - fb*(b-a)/(fb-fa)
		if i >= 20 || !(c >= min(a, b) && c <= max(a, b)) {
			c = (a + b) / 2
		} else if math.Abs(c-b) < tolerance/2 {
			c = b + math.Copysign(tolerance/2, a-b)
		}
		fc := f(c)
		switch {
		case math.IsNaN(fc):
			return fc
		case (fc > 0) != (fb > 0):
			a, fa = b, fb
		case fc/fb < 1:
			fa *= 1 - fc/fb
		default:
			fa /= 2
		}
		b, fb = c, fc
	}
	return b
}

// Dip looks for a point between a and b where f is negative, by golden-section search for its
// minimum, down to a 1e-7th of the interval.
func Dip(f func(float64) float64, a, b float64) (x float64, found bool) {
	c, d := b-(b-a)/math.Phi, a+(b-a)/math.Phi
	fc, fd := f(c), f(d)
	for range 34 {
		switch {
		case fc < 0:
			return c, true
		case fd < 0:
			return d, true
		case fc < fd:
			b, d, fd = d, c, fc
			c = b - (b-a)/math.Phi
			fc = f(c)
		default:
			a, c, fc = c, d, fd
			d = a + (b-a)/math.Phi
			fd = f(d)
		}
	}
	return 0, false
}
