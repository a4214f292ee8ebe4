package theory

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"pgregory.net/rapid"
)

// This file restates the paper's formulas as printed, with a plain quadrature of its own.

func normal(g func(z float64) float64) (sum float64) {
	const dz = 1.0 / 128
	for z := -9.0; z <= 9; z += dz {
		sum += math.Exp(-z*z/2) * g(z)
	}
	return sum * dz / math.Sqrt(2*math.Pi)
}

func overPixels(r0 float64, g func(f, z float64) float64) float64 {
	return normal(func(z float64) float64 { return (1+r0)/2*g(1, z) + (1-r0)/2*g(-1, z) })
}

func log2cosh(h float64) float64 { return math.Abs(h) + math.Log1p(math.Exp(-2*math.Abs(h))) }

// paperFreeEnergy takes m, q, r, R, Q, m̂, ln q̂, r̂, R̂ and ln Q̂.
func paperFreeEnergy(p Params, x []float64) float64 {
	m, q, r, R, Q, mHat, qHat, rHat, RHat, QHat := x[0], x[1], x[2], x[3], x[4], x[5], math.Exp(x[6]), x[7], x[8], math.Exp(x[9])
	s := p.system()
	v, minusE := s.AssumedNoise+1-q, 2*m-q-(1+s.Noise)
	return p.Load*(q*qHat/2-m*mHat-qHat/2+normal(func(z float64) float64 { return log2cosh(math.Sqrt(qHat)*z + mHat) })) -
		(1-Q)*minusE/(2*v*v) - (1-R)/v - rHat*r - RHat*R - QHat*(1-Q)/2 +
		p.Coupling*r*r/2 - math.Log(v/s.AssumedNoise)/2 + minusE/(2*v) +
		overPixels(s.Magnetization, func(f, z float64) float64 { return log2cosh(rHat + RHat*f + math.Sqrt(QHat)*z) })
}

// paperPoint completes a solution with the conjugates that the paper's equations give.
func paperPoint(s Solution) []float64 {
	m, q, r, R, Q := s.Overlap, s.SelfOverlap, s.Magnetization, s.ImageOverlap, s.ImageSelfOverlap
	noise := s.system().Noise
	v, e := s.system().AssumedNoise+1-q, q-2*m+1+noise
	mHat := 1/(s.Load*v) - (1-Q)/(s.Load*v*v)
	qHat := (q-2*m+noise+2*(1-R)+Q)/(s.Load*v*v) - 2*(1-Q)*e/(s.Load*v*v*v)
	return []float64{m, q, r, R, Q, mHat, math.Log(qHat), s.Coupling * r, 1 / v, math.Log(e / (v * v))}
}

func TestFreeEnergyIsStationary(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawParams(t, -10, 8)
		p.Informed, p.NoiseRatio = false, max(p.NoiseRatio, 0.7) // within reach of the plain quadrature
		all, err := SolveAll(p)
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range all {
			x, f := paperPoint(s), func(x []float64) float64 { return paperFreeEnergy(p, x) }
			if !(math.Abs(f(x)-s.FreeEnergy) < 1e-9) {
				t.Fatalf("%v, %s: F = %v, the paper's is %v", p, s.Branch, s.FreeEnergy, f(x))
			}
			for i, slope := range fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central, Step: 1e-6}) {
				if !(math.Abs(slope) < 1e-6) {
					t.Fatalf("%v, %s: ∂F/∂x[%d] = %v", p, s.Branch, i, slope)
				}
			}
		}
	})
}

// With G = (Y − g)/V and [·] the thermal average of one pixel, each v̂ in the paper's averages acts
// as iG, and each v̂² as 1/V − G².
func TestTypeIMisprint(t *testing.T) {
	s := mustSolve(t, window(5.2)).Dominant()
	st := s.system().At(s.unknowns)
	average := func(g func(y, t float64) float64) float64 {
		return overPixels(st.Magnetization, func(f, z float64) float64 {
			y := f + math.Sqrt(st.E)*z
			return g(y, math.Tanh(s.Coupling*s.Magnetization+y/st.V))
		})
	}
	typeOne := func(pair, single float64) float64 { return pair*pair - 4*pair*single + 3*single*single } // P − 4Q + 3R
	tilde := average(func(y, t float64) float64 { return typeOne((y*t-1)/st.V, (y-t)/st.V*t) })
	x := average(func(y, t float64) float64 {
		return typeOne((y*y-2*y*t+1)/(st.V*st.V)-1/st.V, (y-t)*(y-t)/(st.V*st.V))
	})

	Q, R, kappa2 := s.ImageSelfOverlap, s.ImageOverlap, 1/st.V
	RBar := average(func(_, t float64) float64 { return t * t * t * t })
	TBar := overPixels(st.Magnetization, func(f, z float64) float64 {
		return f * math.Pow(math.Tanh(s.Coupling*s.Magnetization+(f+math.Sqrt(st.E)*z)/st.V), 3)
	})
	formula := func(c float64) float64 {
		return (1-4*Q+3*RBar-2*TBar+2*R)*kappa2*kappa2 - 2*kappa2*(st.E*kappa2*kappa2)*(c*Q-3*RBar-1)
	}
	for name, pair := range map[string][2]float64{
		"X̃ with 4Q": {formula(4), tilde}, "X̃ as implemented": {typeI(&st).tilde, tilde}, "X as implemented": {typeI(&st).x, x},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-10) {
			t.Errorf("%s is %v, but its defining averages give %v", name, pair[0], pair[1])
		}
	}
	if math.Abs(tilde-0.024) > 5e-4 || math.Abs(formula(8)+109) > 0.5 {
		t.Errorf("X̃ = %v, and %v as printed with 8Q; want 0.024 and −109", tilde, formula(8))
	}
}
