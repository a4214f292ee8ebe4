package onestep

import (
	"math"

	"github.com/spinmark/spinmark/theory/internal/rs"
	"github.com/spinmark/spinmark/theory/internal/scalar"
)

// clustered returns the solution at s = 1 with the largest Δ, or nil if Δ = 0 is the only one.
//
// At s = 1 the equations for m, q₀ and r are those of RS, so Δ is the only unknown. It lies
// below 1 − q, where the states would be frozen, and the search comes down from there.
func clustered(symmetric *rs.State) *State {
	const steps = 16
	at := func(Δ float64) *State {
		return evaluate(symmetric.System, 1, vector{math.Log(symmetric.V - Δ), symmetric.X[1], symmetric.X[2], math.Log(Δ)})
	}
	// A pass through the equations lowers Δ where this is positive.
	shrinking := func(Δ float64) float64 { return -at(Δ).residual[3] }
	solveAbove := func(low, high float64) *State {
		Δ := scalar.Root(shrinking, low, shrinking(low), high, shrinking(high), 1e-12)
		if math.IsNaN(Δ) {
			return nil
		}
		return at(Δ)
	}

	step := symmetric.Message.Slope / steps
	if step < 1e-9*symmetric.V {
		return nil // the message is known, and there is nothing to cluster
	}
	top := (steps - 1e-6) * step
	farther, last := math.Inf(-1), shrinking(top)
	for i := steps - 1.0; i > 0; i-- {
		Δ := i * step
		here := shrinking(Δ)
		if here < 0 {
			return solveAbove(Δ, min(Δ+step, top))
		}
		// Two solutions that have only just appeared can lie between the steps.
		if last < here && last < farther && last < 0.05 {
			high := min(Δ+2*step, top)
			if low, found := scalar.Dip(shrinking, Δ, high); found {
				return solveAbove(low, high)
			}
		}
		farther, last = last, here
	}
	return nil
}

// Condensed tells whether the symmetry of an AT-stable solution is broken all the same. The
// posterior has then split into states, and their number no longer grows exponentially with N:
// the logarithm of that number is −N ∂F/∂s at s = 1.
func Condensed(symmetric *rs.State) bool {
	st := clustered(symmetric)
	return st != nil && st.slope() > 0
}

// SolveCondensed returns the 1RSB solution of a Condensed RS solution.
func SolveCondensed(symmetric *rs.State) (*State, error) {
	so, st := &solver{System: symmetric.System, budget: budget}, clustered(symmetric)
	if near := so.relax(maxS, st.x); near != nil && near.slope() > 0 {
		return so.minimise(near)
	}
	return st, nil // the minimum lies between maxS and 1
}
