package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

// ScalingVerdict says whether a Scaling has a limit, or why not.
type ScalingVerdict string

// The verdicts. Advice explains each.
const (
	ScalingOK       ScalingVerdict = "ok"
	ScalingPoor     ScalingVerdict = "poor"
	ScalingCurved   ScalingVerdict = "curved"
	ScalingDoubtful ScalingVerdict = "doubtful"
	ScalingFew      ScalingVerdict = "few"
	ScalingLattice  ScalingVerdict = "lattice"
)

// Advice says what was seen and what to do. It is empty for ScalingOK.
func (v ScalingVerdict) Advice() string {
	return map[ScalingVerdict]string{
		ScalingPoor:     "the sizes do not lie on a line in 1/N; add larger ones to --n",
		ScalingCurved:   "theory expects no line in 1/N here, as near a jump or where βN is rounded; add larger sizes to --n",
		ScalingDoubtful: "one of the three largest sizes did not pass its own checks; follow its advice",
		ScalingFew:      "a size has too few realizations or wrong bits for its error to be believed; raise --realizations",
		ScalingLattice:  "the edges of a lattice give corrections in 1/√N, so a line in 1/N would mislead",
	}[v]
}

const (
	leastChance = 0.01 // a fit is poor if chance gives so large a χ² less often than this
	mostBend    = 0.5  // the bias from curvature that a limit may have, in its standard errors

	// A rate must be this many standard errors above 0, and an overlap as far below 1. That takes
	// about ten wrong bits. With fewer, a size that happens to come out low also gets too much weight.
	fewestStandardErrors = 3
)

// extrapolate takes the most sizes that pass all checks, or else says why the last three do not.
func (s Scaling) extrapolate(algorithm *core.Algorithm) Scaling {
	s.Fitted = s.Sizes
	line, verdict := s.fit(algorithm)
	for verdict != ScalingOK && len(s.Fitted) > diagnose.FewestSizes {
		s.Fitted = s.Fitted[1:]
		line, verdict = s.fit(algorithm)
	}
	s.Verdict, s.Chi2 = verdict, line.Chi2
	if verdict == ScalingOK {
		s.Infinite, s.InfiniteErr = line.Intercept, line.InterceptErr
		s.Slope, s.SlopeErr = line.Slope, line.SlopeErr
	}
	return s
}

// fit treats the sizes as independent. They are, since N is hashed into the key of every random number.
func (s Scaling) fit(algorithm *core.Algorithm) (diagnose.Line, ScalingVerdict) {
	switch {
	case s.Prior == model.Lattice:
		return diagnose.Line{}, ScalingLattice
	case slices.ContainsFunc(s.Fitted, s.hasFew):
		return diagnose.Line{}, ScalingFew
	}
	line := fitSizes(s.Fitted, func(size Size) float64 { return size.Mean })
	switch {
	case math.Abs(s.bend(algorithm)) > mostBend*line.InterceptErr:
		return line, ScalingCurved
	case slices.ContainsFunc(s.Fitted, func(size Size) bool { return size.Verdict != VerdictOK }):
		return line, ScalingDoubtful
	case chanceOf(line.Chi2, len(s.Fitted)-2) < leastChance:
		return line, ScalingPoor
	case s.fromPerfect(line.Intercept) < -fewestStandardErrors*line.InterceptErr: // better than no errors at all
		return line, ScalingPoor
	}
	return line, ScalingOK
}

func fitSizes(sizes []Size, value func(Size) float64) diagnose.Line {
	var data []diagnose.Datum
	for _, size := range sizes {
		data = append(data, diagnose.Datum{X: 1 / float64(size.N), Y: value(size), Err: size.Err})
	}
	return diagnose.FitLine(data)
}

func (s Scaling) hasFew(size Size) bool {
	const noScatter = 1e-100 // the square of a smaller error could underflow
	return size.Count < core.FewestToStop || size.Err < noScatter || s.fromPerfect(size.Mean) < fewestStandardErrors*size.Err
}

// fromPerfect returns how far a value falls short of that of perfect decoding.
func (s Scaling) fromPerfect(value float64) float64 {
	if s.Quantity == Overlap || s.Quantity == ImageOverlap {
		return 1 - value
	}
	return value
}

// chanceOf returns how often chance gives at least this χ². It is rounded, since its last bits differ between machines.
func chanceOf(chi2 float64, freedom int) float64 {
	return diagnose.Round(mathext.GammaIncRegComp(float64(freedom)/2, chi2/2), 6)
}
