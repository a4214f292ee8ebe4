package onestep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spinmark/spinmark/theory/internal/rs"
)

// solver solves the equations at fixed s, within a budget of evaluations.
type solver struct {
	rs.System
	budget    int
	collapsed bool // the last relaxation ran into an AT-stable RS solution
}

// at returns nil outside the box that holds every solution, or when the budget is spent.
func (so *solver) at(s float64, x vector) *State {
	so.budget--
	inside := x[0] > math.Log(so.AssumedNoise)-1 && x[0] < math.Log(so.AssumedNoise+1)+1 &&
		x[1] > math.Log(so.Noise)-1 && x[1] < math.Log(so.Noise+4)+1 && math.Abs(x[2]) < 2 && x[3] > -25 && x[3] < 1
	if so.budget < 0 || !inside {
		return nil
	}
	st := evaluate(so.System, s, x)
	if !(st.size() < 1e3) {
		return nil
	}
	return st
}

func (st *State) size() float64 { return floats.Norm(st.residual[:], 2) }

// stiffness returns −∂residual/∂x by forward differences, or nil.
func (so *solver) stiffness(st *State) *mat.Dense {
	const h = 1e-6
	a := mat.NewDense(4, 4, nil)
	for j := range st.x {
		x := st.x
		x[j] += h
		near := so.at(st.S, x)
		if near == nil {
			return nil
		}
		for i := range x {
			a.Set(i, j, (st.residual[i]-near.residual[i])/h)
		}
	}
	return a
}

// implicitStep returns the longest implicit Euler step of the damped iteration that is no longer
// than reach and does not run against an unstable mode. Near a solution it is Newton's step.
func implicitStep(stiffness *mat.Dense, residual vector, reach float64) (step vector, ok bool) {
	var eigen mat.Eigen
	if !eigen.Factorize(stiffness, mat.EigenNone) {
		return step, false
	}
	rate := 0.0
	for _, value := range eigen.Values(nil) {
		rate = max(rate, -2*real(value))
	}
	for ; rate < 1e9; rate = 2*rate + 1e-7 {
		var shifted mat.Dense
		shifted.Add(stiffness, mat.NewDiagDense(4, []float64{rate, rate, rate, rate}))
		err := mat.NewVecDense(4, step[:]).SolveVec(&shifted, mat.NewVecDense(4, residual[:]))
		if err == nil && floats.Norm(step[:], 2) <= reach {
			return step, true
		}
	}
	return step, false
}

// relax returns the solution at s that damped iteration reaches from x, or nil.
func (so *solver) relax(s float64, x vector) *State {
	st, reach := so.at(s, x), 0.5
	var stiffness *mat.Dense
	for i := 0; i < 60 && st != nil; i++ {
		if st.size() < 1e-13 {
			return st
		}
		within, _ := st.Replicons()
		if so.collapsed = within < 0.99 && st.Δ < 1e-3*st.V; so.collapsed {
			return nil
		}
		fresh := stiffness == nil
		if fresh {
			if stiffness = so.stiffness(st); stiffness == nil {
				return nil
			}
		}
		step, ok := implicitStep(stiffness, st.residual, reach)
		if !ok {
			return nil
		}
		floats.AddTo(x[:], st.x[:], step[:])
		if so.Symmetric() && st.R == 0 {
			x[2] = 0
		}
		next := so.at(s, x)
		switch {
		case next != nil && next.size() < st.size()/5: // the old Jacobian still serves
			st = next
		case st.size() < 1e-10 && fresh: // rounding has taken over
			return st
		case next == nil || next.size() > 2*st.size()+0.01:
			reach, stiffness = floats.Norm(step[:], 2)/3, nil
		default:
			st, reach, stiffness = next, min(1.5*reach, 0.5), nil
		}
	}
	return nil
}
