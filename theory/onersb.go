package theory

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/theory/internal/gauss"
	"github.com/spinmark/spinmark/theory/internal/onestep"
)

// OneRSB is a solution with one step of replica symmetry breaking. Where RS is stable it has the
// values of RS, with q₀ = q₁ = q and s = 1.
type OneRSB struct {
	RS Solution // the solution that it grows out of

	Overlap           float64 // m
	OuterOverlap      float64 // q₀, between replicas in different states
	InnerOverlap      float64 // q₁, between replicas in one state
	Parisi            float64 // s, which minimises the free energy
	Magnetization     float64 // r
	ImageOverlap      float64 // R
	ImageOuterOverlap float64 // Q₀
	ImageInnerOverlap float64 // Q₁
	MessageBER        float64
	ImageBER          float64
	FreeEnergy        float64

	// The replicon modes within a state and between states, on the scale of ATIndex.
	InnerIndex, OuterIndex float64
}

// Approximate reports whether a replicon mode is unstable, so that the exact solution needs
// further steps of symmetry breaking. Next to an AT boundary both indices tend to 1, and an excess
// below 1e-6 is not resolved.
func (o OneRSB) Approximate() bool { return max(o.InnerIndex, o.OuterIndex) > 1+1e-6 }

// onset is the excess of ATIndex over 1 below which q₁ − q₀ is too small to solve for.
const onset = 1e-7

// SolveOneRSB returns the 1RSB solution that replaces a locally stable RS solution from Solve or
// Scan. The error is a *ParamError or wraps ErrNoConvergence.
func SolveOneRSB(s Solution) (OneRSB, error) {
	if err := s.Validate(); err != nil {
		return OneRSB{}, err
	}
	if s.ATIndex < 1+onset {
		return OneRSB{
			RS: s, Overlap: s.Overlap, OuterOverlap: s.SelfOverlap, InnerOverlap: s.SelfOverlap, Parisi: 1,
			Magnetization: s.Magnetization, ImageOverlap: s.ImageOverlap,
			ImageOuterOverlap: s.ImageSelfOverlap, ImageInnerOverlap: s.ImageSelfOverlap,
			MessageBER: s.MessageBER, ImageBER: s.ImageBER, FreeEnergy: s.FreeEnergy,
			InnerIndex: s.ATIndex, OuterIndex: s.ATIndex,
		}, nil
	}
	symmetric := s.system().At(s.unknowns)
	st, err := onestep.Solve(&symmetric)
	if err != nil {
		return OneRSB{}, fmt.Errorf("%w at %v, on the %s branch: %w", ErrNoConvergence, s.Params, s.Branch, err)
	}
	return newOneRSB(s, st), nil
}

func newOneRSB(s Solution, st *onestep.State) OneRSB {
	x, g := st.Message, st.Image
	o := OneRSB{
		RS: s, Overlap: 1 - x.Miss, OuterOverlap: 1 - x.Slope - x.Spread, InnerOverlap: 1 - x.Slope, Parisi: st.S,
		Magnetization: st.R, ImageOverlap: 1 - g.Miss,
		ImageOuterOverlap: 1 - g.Slope - g.Spread, ImageInnerOverlap: 1 - g.Slope,
		MessageBER: gauss.Tail(st.MHat / math.Sqrt(st.QHat0)), ImageBER: st.ImageBER(st.W, st.E, st.R),
		FreeEnergy: st.FreeEnergy(),
	}
	o.InnerIndex, o.OuterIndex = st.Replicons()
	return o
}

// OneRSB returns the distinct 1RSB solutions that replace the locally stable ones, by falling free
// energy. The first is dominant, and need not come from the dominant RS solution, which may
// even have no counterpart. If some solves fail, it returns the others together with an error.
func (all Solutions) OneRSB() (broken []OneRSB, err error) { return all.breakEach(SolveOneRSB) }

// DominantOneRSB returns the 1RSB solution that describes equilibrium at p. It tries every branch,
// since breaking the symmetry can end one or change which dominates.
func DominantOneRSB(p Params) (OneRSB, error) {
	all, err := Solve(p)
	if err != nil {
		return OneRSB{}, err
	}
	broken, err := all.OneRSB()
	if err != nil {
		return OneRSB{}, err
	}
	return broken[0], nil
}

func (all Solutions) breakEach(solve func(Solution) (OneRSB, error)) (broken []OneRSB, err error) {
	stable := func(s Solution) bool { return s.LocallyStable() && s.ATIndex < 1 && s.Branch != WrongSign }
	for _, s := range all {
		if !s.LocallyStable() {
			continue
		}
		o, failure := solve(s)
		if errors.Is(failure, onestep.ErrCollapsed) && slices.ContainsFunc(all, stable) {
			continue
		}
		if failure != nil {
			err = errors.Join(err, failure)
			continue
		}
		twin := slices.IndexFunc(broken, func(other OneRSB) bool {
			return math.Abs(o.Overlap-other.Overlap)+math.Abs(o.Magnetization-other.Magnetization) < 1e-6
		})
		if twin < 0 {
			broken = append(broken, o)
		} else if math.Abs(o.Overlap-s.Overlap) < math.Abs(o.Overlap-broken[twin].RS.Overlap) {
			broken[twin] = o
		}
	}
	slices.SortStableFunc(broken, func(a, b OneRSB) int { return descending(a.FreeEnergy, b.FreeEnergy) })
	return broken, err
}
