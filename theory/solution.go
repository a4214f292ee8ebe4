package theory

import (
	"math"

	"github.com/spinmark/spinmark/theory/internal/gauss"
	"github.com/spinmark/spinmark/theory/internal/rs"
)

// Branch tells apart the solutions at one point.
type Branch string

// Main, Good, Middle and Bad are locally stable, and their image has the right sign or none.
const (
	Main      Branch = "main"       // the only one
	Good      Branch = "good"       // of several, the one with the largest m
	Middle    Branch = "middle"     // of several, neither Good nor Bad
	Bad       Branch = "bad"        // of several, the one with the smallest m
	WrongSign Branch = "wrong-sign" // locally stable, with r < 0
	Saddle    Branch = "saddle"     // not locally stable

	// Glassy is locally stable but AT-unstable, and neither dominant, nor reached by AMP, nor the
	// nearest to the truth. RS has such frozen solutions at low noise, even for a matched decoder.
	Glassy Branch = "glassy"
)

// Solution is one solution of the RS saddle-point equations.
type Solution struct {
	Params
	Branch   Branch
	Dominant bool // it has the largest free energy of the locally stable solutions
	AMP      bool // state evolution ends here; AMP itself does not settle if ATIndex > 1

	Overlap          float64 // m
	SelfOverlap      float64 // q
	Magnetization    float64 // r, times the sign of the true image's magnetisation
	ImageOverlap     float64 // R
	ImageSelfOverlap float64 // Q
	MessageBER       float64
	ImageBER         float64
	FreeEnergy       float64 // ln Z / N, as in the paper: larger is more probable

	// ATIndex is above 1 where the solution is unstable to replica symmetry breaking.
	ATIndex float64
	// TypeI and TypeIII are the eigenvalues λ₁ ≥ … ≥ λ₄ of the paper's matrix C.
	// TypeIII[2] has the sign of ATIndex − 1. In the informed case the image adds only ±1.
	TypeI, TypeIII [4]float64

	unknowns rs.Vector
	slope2   float64 // ⟨(1 − T²)²⟩
}

// LocallyStable reports whether the solution is stable among RS states. ATIndex is a separate test.
func (s Solution) LocallyStable() bool { return s.Branch != Saddle }

// Susceptibility returns the spin-glass susceptibility of the message, ⟨(1 − T²)²⟩/(1 − ATIndex).
// It returns 0 and false where ATIndex ≥ 1, since RS predicts no value there.
func (s Solution) Susceptibility() (float64, bool) {
	if s.ATIndex >= 1 {
		return 0, false
	}
	return s.slope2 / (1 - s.ATIndex), true
}

// newSolution fills in all that does not depend on the other solutions at p.
func newSolution(p Params, st *rs.State, stable bool) Solution {
	s := Solution{
		Params:           p,
		Branch:           Main,
		Overlap:          1 - st.Message.Miss,
		SelfOverlap:      max(1-st.Message.Slope, 0),
		Magnetization:    st.X[2],
		ImageOverlap:     1 - st.Image.Miss,
		ImageSelfOverlap: max(1-st.Image.Slope, 0),
		MessageBER:       gauss.Tail(st.MHat / math.Sqrt(st.QHat)),
		ImageBER:         st.ImageBER(st.V, st.E, st.X[2]),
		FreeEnergy:       st.FreeEnergy(),
		ATIndex:          st.ATIndex(),
		TypeI:            typeI(st).eigenvalues(st.Load),
		TypeIII:          typeIII(st).eigenvalues(st.Load),
		unknowns:         st.X,
		slope2:           st.Message.Slope2,
	}
	switch {
	case !stable:
		s.Branch = Saddle
	case s.Magnetization < 0:
		s.Branch = WrongSign
	}
	return s
}
