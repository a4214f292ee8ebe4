// Package onestep solves the saddle-point equations with one step of replica symmetry breaking.
//
// With V = σ² + 1 − q₁, E = σ₀² + 1 − 2m + q₀ and Δ = q₁ − q₀, the unknowns are ln V, ln E, r and
// ln Δ. The logarithm puts the RS solution, Δ = 0, out of reach.
package onestep

import (
	"math"

	"github.com/spinmark/spinmark/theory/internal/gauss"
	"github.com/spinmark/spinmark/theory/internal/rs"
)

type vector [4]float64

// State is the equations evaluated at one Parisi parameter and one value of the unknowns.
type State struct {
	rs.System
	S           float64 // the Parisi parameter
	V, E, R, Δ  float64
	W           float64 // V + sΔ
	MHat, QHat0 float64
	ΔHat        float64 // q̂₁ − q̂₀

	Message, Image gauss.Cluster

	x, residual vector
}

// evaluate makes one pass through the equations.
//
// The Gaussian factor of the weight Z^s is absorbed in the inner average. A pixel then has the
// same form as a message bit: a field αr + (f + √E z)/W + √(Δ/VW) u, weighted by (2cosh)^s.
func evaluate(system rs.System, s float64, x vector) *State {
	v, e, r, Δ := math.Exp(x[0]), math.Exp(x[1]), x[2], math.Exp(x[3])
	w := v + s*Δ
	st := &State{System: system, S: s, V: v, E: e, R: r, Δ: Δ, W: w, x: x}
	nextR := system.Magnetization
	if !system.Informed {
		for _, f := range system.Pixels() {
			if f.Share > 0 {
				c := gauss.Nested(f.Sign*system.Coupling*r+1/w, math.Sqrt(e)/w, math.Sqrt(Δ/(v*w)), s)
				st.Image.Add(f.Share, &c)
				nextR -= float64(f.Sign * f.Share * c.Miss)
			}
		}
	}
	g := &st.Image
	c := st.response() / w
	st.MHat = (1 - c) / (system.Load * w)
	st.QHat0 = max(g.Error+e*(1-2*c), 0) / (system.Load * w * w)
	st.ΔHat = max(Δ/(v*w)*(1-g.Slope*(1/v+1/w))+g.Spread/(w*w), 0) / system.Load

	st.Message = gauss.Nested(st.MHat, math.Sqrt(st.QHat0), math.Sqrt(st.ΔHat), s)
	st.residual = vector{
		math.Log((system.AssumedNoise + st.Message.Slope) / v),
		math.Log((system.Noise + st.Message.Error) / e),
		nextR - r,
		math.Log(st.Message.Spread / Δ),
	}
	return st
}

// response returns ⟨∂[t]/∂(field)⟩.
func (st *State) response() float64 { return st.Image.Slope + st.S*st.Image.Spread }

// FreeEnergy returns ln Z / N, on the same scale as that of RS.
func (st *State) FreeEnergy() float64 {
	s, x := st.S, &st.Message
	doubt := x.Slope + x.Spread // 1 − q₀
	total := st.Load*(x.Miss*st.MHat-((1-s)*x.Slope*(st.QHat0+st.ΔHat)+s*doubt*st.QHat0)/2+x.Surplus) -
		st.E/(2*st.W) - math.Log(st.V/st.AssumedNoise)/2 - math.Log1p(s*st.Δ/st.V)/(2*s)
	if st.Informed {
		return total
	}
	return total + st.Image.Surplus + st.Coupling*st.R*(st.Magnetization-st.R/2)
}

// slope returns ∂F/∂s.
func (st *State) slope() float64 {
	s, Δ, w, x, g := st.S, st.Δ, st.W, &st.Message, &st.Image
	message := x.Gain + (x.Slope*st.ΔHat-x.Spread*st.QHat0)/2
	frozen := (math.Log1p(s*Δ/st.V)-s*Δ/w)/(2*s*s) + st.E*Δ/(2*w*w)
	// Surplus depends on W through the mean and both variances of the pixel's field.
	byW := (g.Miss-st.E*st.response()/w)/(w*w) - Δ/(st.V*w*w)*(1-s)*g.Slope/2
	return st.Load*message + frozen + g.Gain + Δ*byW
}

// Replicons returns the growth factors of the modes within a cluster and between clusters.
// The solution is stable when both are below 1.
func (st *State) Replicons() (within, between float64) {
	v, w, g := st.V, st.W, &st.Image
	within = (1 + (g.Slope2/v-2*g.Slope)/v) / (v * v) * st.Message.Slope2 / st.Load
	between = (1 + (g.Response2/w-2*st.response())/w) / (w * w) * st.Message.Response2 / st.Load
	return within, between
}
