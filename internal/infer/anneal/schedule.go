package anneal

import (
	"math"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// schedule holds the precisions b = 1/σ² on the way from the prior to a posterior. 1 + b grows geometrically.
// The steps are thus equal while the prior limits how much the residual varies, and grow with b once the noise does.
// They decide what is stored, so they are part of the sampler version.
type schedule struct {
	noiseStd float64 // the assumed σ, at the end
	steps    int
	growth   float64 // of ln(1 + b) in one step
}

func newSchedule(noiseStd float64, steps int) schedule {
	return schedule{noiseStd, steps, detmath.Log(1+1/(noiseStd*noiseStd)) / float64(steps)}
}

// precision returns b at a level from 0, the prior, to steps, the posterior.
func (s schedule) precision(level int) float64 {
	if level == s.steps {
		return 1 / (s.noiseStd * s.noiseStd)
	}
	return detmath.Exp(float64(s.growth*float64(level))) - 1
}

// move is one step of a chain: a sweep at one precision, and then a change to the next.
type move struct {
	from, to float64
	noiseStd float64 // σ of the sweep
}

// between returns the move from a level to its neighbour.
//
// A backend cannot sweep at b = 0, so the largest σ stands in for it. That is b = 10⁻⁸, which changes
// ln Z/N by less than the sampler's own rounding.
func (s schedule) between(from, to int) move {
	b := s.precision(from)
	return move{from: b, to: s.precision(to), noiseStd: min(max(1/math.Sqrt(b), s.noiseStd), model.MaxNoiseStd)}
}

// moves returns what each chain of a problem does in the step after so many others.
func (s schedule) moves(done int) [chainsPerProblem]move {
	return [...]move{forward: s.between(done, done+1), reverse: s.between(s.steps-done, s.steps-done-1)}
}
