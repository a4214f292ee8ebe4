package rs

import "math"

// same is the distance below which two solutions are one.
const same = 1e-6

// Roots is the solutions found at one point. Of a mirror pair it holds the one with r > 0.
type Roots struct {
	System
	States []State
	AMP    int // the index of the state that AMP reaches, or −1
}

// Search looks for every solution. It follows state evolution from the corners of the space,
// and runs Newton's method from a grid. While the result is not Balanced, it goes on with up to
// extra more starts.
func (s System) Search(extra int) Roots {
	roots := Roots{System: s}
	roots.AMP = roots.add(s.Evolve())
	corners, grid := []float64{1, s.Magnetization, -1}, []float64{-0.8, -0.4, 0, 0.5, 0.9}
	switch {
	case s.Informed:
		corners, grid = corners[1:2], corners[1:2]
	case s.Symmetric():
		corners, grid = corners[:2], grid[2:]
	}
	for _, r := range corners {
		roots.add(s.relax(s.start(0, r)))
		blind := s.start(1, r)
		roots.add(s.relax(blind))
		roots.add(s.relax(Vector{math.Log(s.AssumedNoise), blind[1] - 0.5, r})) // frozen far from the truth
	}
	for _, r := range grid {
		for _, level := range [...]float64{0.15, 0.4, 0.6, 0.75, 0.9} {
			roots.add(s.newton(s.start(level, r)))
		}
	}
	for i := 0; i < extra && !roots.Balanced(); i++ {
		roots.add(s.newton(roots.scattered(i)))
	}
	return roots
}

// Evolve returns the end of state evolution from AMP's start, and whether it has one.
func (s System) Evolve() (State, bool) {
	// A finite image is never quite unmagnetised, so AMP leaves r = 0 when that is unstable.
	return s.relax(s.start(1, max(s.Magnetization, 1e-3)))
}

// start returns a point with m = q, from the truth (level 0) to no knowledge of it (level 1).
func (s System) start(level, r float64) Vector {
	doubt := s.Noise * math.Expm1(level*math.Log1p(1/s.Noise))
	return Vector{math.Log(s.AssumedNoise + doubt), math.Log(s.Noise + doubt), r}
}

// scattered returns point i of a low-discrepancy sequence over the places where solutions hide.
func (found *Roots) scattered(i int) Vector {
	var u Vector
	for j, irrational := range (Vector{0.8191725133961645, 0.6710436067037893, 0.5497004779019703}) {
		_, u[j] = math.Modf(0.5 + float64(i/3)*irrational)
	}
	if n := float64(len(found.States)); i%3 == 0 && n > 1 { // a saddle lies between two solutions
		a, b := found.States[int(u[0]*n)].X, found.States[int(u[1]*n)].X
		return a.times(u[2]).Plus(1-u[2], b)
	}
	low, high := found.confine(Vector{-99, -99, -1}), found.confine(Vector{99, 99, 1})
	var x Vector
	for j := range x {
		x[j] = low[j] + u[j]*(high[j]-low[j])
	}
	if i%3 == 1 && found.Coupling > 1 { // or on the steep stretch where αr balances a pixel's field
		v := math.Exp(x[0])
		x[2] *= min(1, (1+(1+2*math.Exp(x[1]/2))/v)/found.Coupling)
	}
	return x
}

// add records a solution unless it is known, and returns its index, or −1 if it did not converge.
func (found *Roots) add(st State, converged bool) int {
	if !converged {
		return -1
	}
	if r := st.X[2]; found.Symmetric() && r != 0 {
		// At the onset of order the residual is cubic in r, so r = 0 is resolved only this well.
		if math.Abs(r) < 3e-4 {
			r = 0
		}
		if r != st.X[2] || r < 0 {
			if st, converged = found.newton(Vector{st.X[0], st.X[1], math.Abs(r)}); !converged {
				return -1
			}
		}
	}
	for i := range found.States {
		if found.States[i].X.Distance(st.X) < same {
			return i
		}
	}
	found.States = append(found.States, st)
	return len(found.States) - 1
}

// Balanced reports whether the solutions' indices add up to 1. The equations map a box into
// itself, so a complete list does (Brouwer), and a list that lacks one solution does not.
func (found *Roots) Balanced() bool {
	sum := 0.0
	for i := range found.States {
		st := &found.States[i]
		det := st.stiffness.det()
		if st.Marginal() {
			return true // on a spinodal the index is undefined
		}
		if found.Symmetric() && st.X[2] != 0 {
			sum += math.Copysign(1, det)
		}
		sum += math.Copysign(1, det)
	}
	return sum == 1
}
