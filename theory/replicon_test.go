package theory

import (
	"math"
	"testing"
)

// overGaussian averages over a standard normal variable by the trapezoid rule.
func overGaussian(f func(z float64) float64) (sum float64) {
	const step, reach = 0.1, 9
	for z := -reach + 0.0; z <= reach; z += step {
		sum += f(z) * math.Exp(-z*z/2)
	}
	return sum * step / math.Sqrt(2*math.Pi)
}

// derivatives returns the first two, by central differences.
func derivatives(f func(float64) float64, x float64) (first, second float64) {
	const h = 1e-3
	below, above := f(x-h), f(x+h)
	return (above - below) / (2 * h), (above - 2*f(x) + below) / (h * h)
}

// level holds averages of derivatives of ln Z, for one site of a 1RSB solution.
type level struct {
	outerSquare, innerSquare float64 // ⟨[L′]²⟩ and ⟨[L′²]⟩, where L = ln Z
	response                 float64 // ⟨∂[L′]⟩
	inner, outer             float64 // ⟨[L″²]⟩ and ⟨(∂[L′])²⟩
}

// add takes the site's field as mean + outer·z + inner·u. It knows ln Z alone, and differentiates it numerically.
func (l *level) add(share float64, logZ func(float64) float64, mean, outer, inner, s float64) {
	weighted := func(a float64, f func(h float64) float64) float64 {
		return overGaussian(func(u float64) float64 { return math.Exp(s*(logZ(a+inner*u)-logZ(a))) * f(a+inner*u) })
	}
	one := func(float64) float64 { return 1 }
	cluster := func(a float64) float64 { return logZ(a) + math.Log(weighted(a, one))/s }
	for order, into := range []*float64{&l.outerSquare, &l.outer} {
		*into += share * overGaussian(func(z float64) float64 { return squaredDerivative(cluster, mean+outer*z, order) })
	}
	for order, into := range []*float64{&l.innerSquare, &l.inner} {
		*into += share * overGaussian(func(z float64) float64 {
			a := mean + outer*z
			return weighted(a, func(h float64) float64 { return squaredDerivative(logZ, h, order) }) / weighted(a, one)
		})
	}
	l.response += share * overGaussian(func(z float64) float64 {
		_, second := derivatives(cluster, mean+outer*z)
		return second
	})
}

// squaredDerivative squares the first derivative for order 0, and the second for order 1.
func squaredDerivative(f func(float64) float64, x float64, order int) float64 {
	first, second := derivatives(f, x)
	return []float64{first * first, second * second}[order]
}

// This shares no code with the solver. From the reported overlaps it rebuilds the fields, by the
// equations of docs/theory.md, and from them the overlaps again and both indices.
func TestRepliconsByFiniteDifferences(t *testing.T) {
	logCosh := func(h float64) float64 { return math.Abs(h) + math.Log1p(math.Exp(-2*math.Abs(h))) }
	for _, p := range []Params{window(5.2), window(5.42), {1, 6, 1.5, 10, 1, false}, {1, 4, 1.5, 2, 0.6, false}} {
		o := mustBreak(t, p)
		noise, r0 := math.Pow(10, -p.EbN0/10)/2, 1.0
		for range 200 {
			r0 = math.Tanh(p.TrueCoupling * r0)
		}
		v, e := noise*p.NoiseRatio*p.NoiseRatio+1-o.InnerOverlap, noise+1-2*o.Overlap+o.OuterOverlap
		logZ := func(y float64) float64 { return -(y*y+1)/(2*v) + logCosh(p.Coupling*o.Magnetization+y/v) }
		var pixel, bit level
		for _, f := range []float64{1, -1} {
			pixel.add((1+f*r0)/2, logZ, f, math.Sqrt(e), math.Sqrt(o.InnerOverlap-o.OuterOverlap), o.Parisi)
		}
		bit.add(1, logCosh, -pixel.response/p.Load,
			math.Sqrt(pixel.outerSquare/p.Load), math.Sqrt((pixel.innerSquare-pixel.outerSquare)/p.Load), o.Parisi)
		for name, pair := range map[string][2]float64{
			"q₀":          {o.OuterOverlap, bit.outerSquare},
			"q₁":          {o.InnerOverlap, bit.innerSquare},
			"inner index": {o.InnerIndex, pixel.inner * bit.inner / p.Load},
			"outer index": {o.OuterIndex, pixel.outer * bit.outer / p.Load},
		} {
			// Differences with a step of 0.001 are good to about its square, over that of V.
			if !(math.Abs(pair[0]/pair[1]-1) < 1e-4) {
				t.Errorf("%v: the %s is %v, but %v by differences", p, name, pair[0], pair[1])
			}
		}
	}
}
