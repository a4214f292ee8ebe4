package onestep

import (
	"errors"
	"math"

	"github.com/spinmark/spinmark/theory/internal/gauss"
	"github.com/spinmark/spinmark/theory/internal/rs"
	"github.com/spinmark/spinmark/theory/internal/scalar"
)

const (
	// budget bounds the evaluations, and so the time, of one solve.
	budget = 2500
	// Below this Δ/V, ∂F/∂s is of order (Δ/V)³ and drowns in rounding, so s takes its limit.
	unresolved = 2e-3
	// At s = 1 the equations are those of RS again, for any Δ.
	maxS = 0.9999
)

// ErrCollapsed means that no 1RSB solution lies near the RS one: once the symmetry is broken, the
// state leaves for another RS solution, which is AT-stable.
var ErrCollapsed = errors.New("this branch does not survive symmetry breaking")

// onsetParisi returns the limit of s at an AT boundary: the ratio w₂/w₁ of the two cubic
// couplings of the replicon mode, each a sum over message bits and pixels.
func onsetParisi(st *rs.State) float64 {
	v, g := st.V, &st.Image
	cubed := 0.0
	if !st.Informed {
		for _, f := range st.Pixels() {
			cubed += f.Share * gauss.SlopeCubed(f.Sign*st.Coupling*st.X[2]+1/v, math.Sqrt(st.E)/v)
		}
	}
	bit := gauss.SlopeCubed(st.MHat, math.Sqrt(st.QHat))
	weight := st.Load * math.Pow(st.Channel()*v/st.Load, 3) // β (δq̂/δq)³, like the rest times V³
	w2 := 2*weight*(st.Message.Slope2-bit) + 2*(g.Slope2-cubed)/(v*v*v)
	w1 := weight*bit + ((cubed/v-3*g.Slope2)/v+3*g.Slope)/v - 1
	return w2 / w1
}

// Solve returns the 1RSB solution that grows out of an AT-unstable RS solution, at the s that
// minimises its free energy.
func Solve(symmetric *rs.State) (*State, error) {
	so := &solver{System: symmetric.System, budget: budget}
	st, err := so.solve(symmetric)
	if err != nil && so.collapsed {
		return nil, ErrCollapsed
	}
	return st, err
}

func (so *solver) solve(symmetric *rs.State) (*State, error) {
	s := onsetParisi(symmetric)
	if !(s > 0 && s < maxS) {
		s = maxS
	}
	excess := symmetric.ATIndex() - 1
	Δ := min(excess, 0.5) * symmetric.Message.Slope
	x := vector{symmetric.X[0], symmetric.X[1], symmetric.X[2], math.Log(Δ)}
	if excess > 0.3 { // far from the boundary s falls with the temperature
		s = min(s, 0.9) / math.Sqrt(symmetric.ATIndex())
	}
	var st *State
	for try := 0; st == nil && try < 4; try, s = try+1, s/2 {
		st = so.relax(s, x)
	}
	if st == nil {
		return nil, errors.New("no 1RSB solution was found near the RS one")
	}
	if st.Δ < unresolved*st.V {
		return st, nil
	}
	return so.minimise(st)
}

// scaledSlope returns ∂F/∂s over Δ³, which is nearly linear in s.
func (st *State) scaledSlope() float64 { return st.slope() / (st.Δ * st.Δ * st.Δ) }

// minimise walks downhill in s until ∂F/∂s changes sign, and then closes in on its zero.
func (so *solver) minimise(st *State) (*State, error) {
	slope := func(logS float64) float64 {
		next := so.relax(math.Exp(logS), st.x)
		if next == nil {
			return math.NaN()
		}
		st = next
		return st.scaledSlope()
	}
	a, slopeA := math.Log(st.S), st.scaledSlope()
	for stride := 0.1; stride > 5e-3 && so.budget > 0; {
		b := min(a-math.Copysign(stride, slopeA), math.Log(maxS))
		if b == a {
			return nil, errors.New("the 1RSB free energy has no minimum below s = 1")
		}
		switch slopeB := slope(b); {
		case math.IsNaN(slopeB):
			stride /= 4
		case (slopeA > 0) == (slopeB > 0):
			a, slopeA, stride = b, slopeB, min(1.6*stride, 0.7)
		default:
			if math.IsNaN(scalar.Root(slope, a, slopeA, b, slopeB, 1e-8)) {
				return nil, errors.New("the 1RSB solution was lost near the minimum over s")
			}
			return st, nil
		}
	}
	return nil, errors.New("the 1RSB solution ends before its free energy has a minimum over s")
}
