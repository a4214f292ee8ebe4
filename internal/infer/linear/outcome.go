package linear

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

// unit stands for a mean of 1.
const unit = 1 << 24

// outcome measures problem i, from its filter's output and the signal ξᵀx/√K of the decided message.
func (d decoder) outcome(job core.Job, i int, filtered solution, signal vector) (core.Result, *core.Posterior) {
	p, shape := job.Problems[i], job.Shape
	gain := d.gain(float64(shape.K)/float64(shape.N), assumedNoise(shape, p.Assumed))
	sums := backend.Sums{Message: bitMeans(filtered.x, gain), Image: pixelDecisions(shape, p.Problem, signal)}
	posterior := core.NewPosterior(p.Problem, []backend.Sums{sums}, unit)

	out := core.NewResult()
	if d == lmmse {
		out.Values[Iterations] = float64(filtered.iterations)
		out.Values[Converged] = core.Indicator(filtered.converged)
	}
	job.Measure(i, posterior, out)
	// These two are defined by the means of the pixels, and here the pixels have only decisions.
	delete(out.Values, core.ImageM)
	delete(out.Values, core.Magnetisation)
	return out, posterior
}

// bitMeans returns the mean of each bit, given its own output of the filter and nothing else.
// However small a mean is, it keeps the output's sign.
func bitMeans(outputs vector, gain float64) []int32 {
	sizes := make([]float32, len(outputs))
	for k, output := range outputs {
		sizes[k] = float32(gain * math.Abs(output))
	}
	detmath.Tanh(sizes)
	means := make([]int32, len(outputs))
	for k, sign := range outputs.signs() {
		means[k] = int32(sign) * max(1, int32(sizes[k]*unit))
	}
	return means
}

// pixelDecisions returns the signs of y less the decided message's signal, or the image if that is known.
func pixelDecisions(shape backend.Shape, p backend.Problem, signal vector) []int32 {
	decisions := make([]int32, shape.N)
	if shape.Informed {
		for mu, f := range p.Image {
			decisions[mu] = int32(f) * unit
		}
		return decisions
	}
	for mu, sign := range observed(p.Observed).plus(-1, signal).signs() {
		decisions[mu] = int32(sign) * unit
	}
	return decisions
}
