package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrNoConvergence is wrapped by the error of any solve that fails on valid parameters.
var ErrNoConvergence = errors.New("the saddle-point equations did not converge")

// Solutions is the RS solutions at one point: the locally stable ones by falling free energy,
// so the dominant one first, and then any saddles.
type Solutions []Solution

// Dominant returns the solution that describes equilibrium, or the zero Solution if there is none.
func (all Solutions) Dominant() Solution {
	return all.first(func(s Solution) bool { return s.Dominant })
}

// AMP returns the solution that message passing reaches with no knowledge of the truth, or the
// zero Solution if there is none. A successful Solve always has one.
func (all Solutions) AMP() Solution { return all.first(func(s Solution) bool { return s.AMP }) }

func (all Solutions) first(match func(Solution) bool) Solution {
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i]
	}
	return Solution{}
}

// Solve returns the locally stable RS solutions at p but for Glassy ones. There is at least one.
// When α₀ ≤ 1, solutions with r ≠ 0 come in mirror pairs, and only r > 0 is listed.
// The error is a *ParamError or wraps ErrNoConvergence.
func Solve(p Params) (Solutions, error) {
	all, _, err := search(p, 150)
	return slices.DeleteFunc(all, func(s Solution) bool { return s.Branch == Saddle || s.Branch == Glassy }), err
}

// SolveAll is Solve with the saddles and Glassy solutions as well. It fails if a topological count shows that a
// solution is missing.
func SolveAll(p Params) (Solutions, error) {
	all, balanced, err := search(p, 30_000)
	if err == nil && !balanced {
		return nil, fmt.Errorf("%w at %v: a saddle is missing", ErrNoConvergence, p)
	}
	return all, err
}

func search(p Params, extraStarts int) (all Solutions, balanced bool, err error) {
	if err := p.Validate(); err != nil {
		return nil, false, err
	}
	roots := p.system().Search(extraStarts)
	if roots.AMP < 0 {
		return nil, false, fmt.Errorf("%w at %v: state evolution does not settle", ErrNoConvergence, p)
	}
	for i := range roots.States {
		st := &roots.States[i]
		s := newSolution(p, st, st.Stable() || i == roots.AMP && st.Marginal())
		if sum := s.FreeEnergy + s.ATIndex + s.MessageBER + s.TypeI[0] + s.TypeIII[0]; math.IsNaN(sum - sum) {
			return nil, false, fmt.Errorf("%w at %v: a value overflows", ErrNoConvergence, p)
		}
		s.AMP = i == roots.AMP
		all = append(all, s)
	}
	if !all.AMP().LocallyStable() {
		return nil, false, fmt.Errorf("%w at %v: state evolution circles a saddle", ErrNoConvergence, p)
	}
	all.rank()
	return all, roots.Balanced(), nil
}

// rank sorts the solutions, marks the dominant one and names those that coexist.
func (all Solutions) rank() {
	slices.SortStableFunc(all, func(a, b Solution) int {
		if a.LocallyStable() == b.LocallyStable() {
			return descending(a.FreeEnergy, b.FreeEnergy)
		}
		if a.LocallyStable() {
			return -1
		}
		return 1
	})
	all[0].Dominant = true
	var rivals []*Solution
	for i := range all {
		if all[i].Branch == Main {
			rivals = append(rivals, &all[i])
		}
	}
	slices.SortStableFunc(rivals, func(a, b *Solution) int { return descending(a.Overlap, b.Overlap) })
	for i, s := range rivals {
		// The margin spares a solution that is on its AT boundary.
		if i > 0 && s.ATIndex > 1+1e-6 && !s.Dominant && !s.AMP {
			s.Branch = Glassy
		}
	}
	if rivals = slices.DeleteFunc(rivals, func(s *Solution) bool { return s.Branch == Glassy }); len(rivals) < 2 {
		return
	}
	for _, s := range rivals {
		s.Branch = Middle
	}
	rivals[0].Branch, rivals[len(rivals)-1].Branch = Good, Bad
}

func descending(a, b float64) int { return cmp.Compare(b, a) }
