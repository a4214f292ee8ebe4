// Package rs solves the replica-symmetric saddle-point equations.
//
// The unknowns are ln V, ln E and r, with V = σ² + 1 − q and E = σ₀² + 1 − 2m + q. One pass
// through the equations is also one step of AMP's state evolution.
package rs

import (
	"math"

	"github.com/spinmark/spinmark/theory/internal/gauss"
)

// System is the equations at one point of the model.
type System struct {
	Load          float64 // β
	Coupling      float64 // α
	Magnetization float64 // r₀ ≥ 0, of the true image
	Noise         float64 // σ₀²
	AssumedNoise  float64 // σ²
	Informed      bool
}

// Magnetization returns the largest root of r₀ = tanh(α₀ r₀).
func Magnetization(trueCoupling float64) float64 {
	if trueCoupling <= 1 {
		return 0
	}
	// The equation is convex, so Newton's method descends to the root from 1.
	for r := 1.0; ; {
		t := math.Tanh(trueCoupling * r)
		next := r - (r-t)/(1-trueCoupling*(1-t*t))
		if !(next < r && next > 0) {
			return r
		}
		r = next
	}
}

// Symmetric reports whether every solution has a mirror image with the other sign of r.
func (s System) Symmetric() bool { return s.Magnetization == 0 && !s.Informed }

// Pixel is one value of a true pixel and its probability.
type Pixel struct{ Sign, Share float64 }

// Pixels returns the distribution of a true pixel.
func (s System) Pixels() [2]Pixel {
	return [2]Pixel{{1, (1 + s.Magnetization) / 2}, {-1, (1 - s.Magnetization) / 2}}
}

// State is the equations evaluated at X.
type State struct {
	System
	X          Vector
	V, E       float64
	MHat, QHat float64
	// Message and Image are averages in the gauge where the true spin is +1.
	Message, Image gauss.Spin

	residual  Vector // the next iterate less X
	stiffness matrix // −∂residual/∂X
}

// Stable reports whether damped iteration of the equations returns to this solution.
func (st *State) Stable() bool { return st.stiffness.stable() }

// Marginal reports whether the solution is so near a bifurcation that rounding decides Stable.
func (st *State) Marginal() bool { return math.Abs(st.stiffness.det()) < 1e-6 }

// gradients differentiates Miss and Slope, given the gradients of the field's mean and variance:
// ∂⟨g⟩/∂mean = ⟨g′⟩ and ∂⟨g⟩/∂variance = ⟨g″⟩/2.
func gradients(a *gauss.Spin, mean, variance Vector) (miss, slope Vector) {
	return mean.times(-a.Slope).Plus(a.Skew, variance), mean.times(-2*a.Skew).Plus(a.Bend, variance)
}

// At evaluates the equations and their Jacobian.
func (s System) At(x Vector) State {
	v, e, r := math.Exp(x[0]), math.Exp(x[1]), x[2]
	st := State{System: s, X: x, V: v, E: e}

	nextR := s.Magnetization
	var dMiss, dSlope, dR Vector
	if !s.Informed {
		variance, lost := e/(v*v), 0.0
		for _, f := range s.Pixels() {
			a := gauss.Average(f.Sign*s.Coupling*r+1/v, math.Sqrt(variance))
			miss, slope := gradients(&a, Vector{-1 / v, 0, f.Sign * s.Coupling}, Vector{-2 * variance, variance, 0})
			st.Image.Add(f.Share, &a)
			lost += float64(f.Sign * f.Share * a.Miss) // unfused, so that r = 0 stays exact
			dMiss, dSlope, dR = dMiss.Plus(f.Share, miss), dSlope.Plus(f.Share, slope), dR.Plus(-f.Sign*f.Share, miss)
		}
		nextR -= lost
	}

	// With c = ⟨1 − t²⟩/V, integration by parts gives ⟨(Y − t)²⟩ = ⟨(f − t)²⟩ + E (1 − 2c).
	c := st.Image.Slope / v
	dC := dSlope.times(1/v).Plus(-c, Vector{1, 0, 0})
	scale := 1 / (s.Load * v)
	st.MHat = (1 - c) * scale
	st.QHat = max(st.Image.Error+e*(1-2*c), 0) * scale / v
	dMHat := Vector{-st.MHat, 0, 0}.Plus(-scale, dC)
	dSquare := Vector{0, e * (1 - 2*c), 0}.Plus(2, dMiss).Plus(-1, dSlope).Plus(-2*e, dC)
	dQHat := Vector{-2 * st.QHat, 0, 0}.Plus(scale/v, dSquare)

	st.Message = gauss.Average(st.MHat, math.Sqrt(st.QHat))
	dMiss, dSlope = gradients(&st.Message, dMHat, dQHat)
	nextV, nextE := s.AssumedNoise+st.Message.Slope, s.Noise+st.Message.Error
	st.residual = Vector{math.Log(nextV / v), math.Log(nextE / e), nextR - r}
	st.stiffness = matrix{dSlope.times(-1 / nextV), dSlope.Plus(-2, dMiss).times(1 / nextE), dR.times(-1)}.shifted(1)
	return st
}

// confine moves x into the box that holds every solution.
func (s System) confine(x Vector) Vector {
	return Vector{
		min(max(x[0], math.Log(s.AssumedNoise)), math.Log(s.AssumedNoise+1)),
		min(max(x[1], math.Log(s.Noise)), math.Log(s.Noise+4)),
		min(max(x[2], -1), 1),
	}
}

// ATIndex returns the growth factor of the replicon mode, which is above 1 where RS is unstable.
func (st *State) ATIndex() float64 { return st.Channel() * st.Message.Slope2 / st.Load }

// Channel returns ⟨(1/V − (1 − t²)/V²)²⟩, the paper's Type III X.
func (st *State) Channel() float64 {
	return (1 + (st.Image.Slope2/st.V-2*st.Image.Slope)/st.V) / (st.V * st.V)
}

// FreeEnergy returns the paper's ln Z / N, arranged so that the terms in 1/V cancel on paper.
func (st *State) FreeEnergy() float64 {
	total := st.Load*(st.Message.Miss*st.MHat-st.Message.Slope*st.QHat/2+gauss.Surplus(st.MHat, math.Sqrt(st.QHat))) -
		st.E/(2*st.V) - math.Log(st.V/st.AssumedNoise)/2
	if st.Informed {
		return total
	}
	r := st.X[2]
	for _, f := range st.Pixels() {
		total += f.Share * gauss.Surplus(f.Sign*st.Coupling*r+1/st.V, math.Sqrt(st.E)/st.V)
	}
	return total + st.Coupling*r*(st.Magnetization-r/2)
}

// ImageBER returns how often the sign of αr + (f + √E z)/V is not that of f.
func (s System) ImageBER(v, e, r float64) (ber float64) {
	if s.Informed {
		return 0
	}
	for _, f := range s.Pixels() {
		ber += f.Share * gauss.Tail((1+f.Sign*s.Coupling*r*v)/math.Sqrt(e))
	}
	return ber
}
