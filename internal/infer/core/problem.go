package core

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// Problem is one posterior to explore. Its slices must not change while a Runner has them.
type Problem struct {
	backend.Problem
	Assumed     backend.Hypothesis
	Key         uint64 // of its chains' random numbers; PointKey makes it for a simulation
	Realization uint32
	Truth       *Truth    // nil unless the instance was drawn here
	Origin      *Instance // nil likewise
	State       []byte    // from Runner.States, or nil to begin
}

// PointKey returns the Problem.Key of a point. It depends on the point's values, and not on
// which other points run.
func PointKey(seed uint64, p model.Params) uint64 {
	return rng.Key(seed, "chains", float64(p.K()), float64(p.N), p.EbN0, p.TrueCoupling, p.Coupling, p.NoiseRatio,
		Indicator(p.Informed), float64(p.Prior))
}

// Indicator returns 1 for true and 0 for false.
func Indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Subject is a problem, with the way in which it is solved.
type Subject struct {
	Problem
	Settings
	Shape backend.Shape

	// Only an algorithm with chains sets these.
	Stretch Stretch  // the sweeps that observers see
	Quads   [][6]int // for sets of four replicas, the places of the pairs 12, 34, 13, 24, 14 and 23 among the overlaps
}

// Residual returns |y − g − ξᵀx/√K|² of a recorded state.
func (s *Subject) Residual(r backend.Record) float64 { return s.Observed.Residual(r, s.Shape.K) }

// LogPosterior returns that of a recorded state with this residual, up to a constant.
func (s *Subject) LogPosterior(r backend.Record, residual float64) float64 {
	var logPrior float64
	switch {
	case s.Shape.Informed:
	case s.Shape.Prior == model.Lattice:
		logPrior = float64(s.Assumed.Coupling * float64(r.Bonds))
	default:
		logPrior = s.Assumed.Coupling * float64(r.Magnetisation) * float64(r.Magnetisation) / float64(2*s.Shape.N)
	}
	return logPrior - residual/(2*s.Assumed.NoiseStd*s.Assumed.NoiseStd)
}

// Alignment returns s·x of a recorded state. Without the true message, the observation is the
// nearest thing to compare x with.
func (s *Subject) Alignment(r backend.Record) float32 {
	if s.Message == nil {
		return float32(r.SignalSpread)
	}
	return float32(r.Message)
}
