//go:build cuda

package gpu

import (
	"context"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

func (b *batch) Load(ctx context.Context, problems []backend.Problem) error {
	count := len(problems)
	observed, steps, truth := make([]int32, count*b.nPadded), make([]float32, count), make([]int8, count*b.sites())
	b.means, b.images = make([]float64, count), make([][]int8, count)
	for i, p := range problems {
		copy(observed[i*b.nPadded:], p.Observed.Values)
		copy(truth[i*b.sites():], p.Message)
		copy(truth[i*b.sites()+b.kPadded:], p.Image)
		steps[i], b.means[i] = rule.Observed(1, p.Observed.Shift), startingMean(p.Observed)
		if b.Informed {
			b.images[i] = part(truth, i*b.sites()+b.kPadded, b.N)
		}
	}
	return b.do(func(q *queue) {
		upload(q, b.memory.observed, observed)
		upload(q, b.memory.step, steps)
		upload(q, b.memory.truth, truth)
		if b.Chains == 0 {
			return
		}
		b.launch("split_vectors", b.each(count), b.memory.observed, b.nPadded, b.nPadded, b.Problems, observedPlanes)
		b.multiply(ctx, product{vectors: b.Problems, planes: observedPlanes})
		b.launch("store_matched", b.each(count))
		q.wait(ctx)
	})
}

// startingMean returns the r with which rule.NewAMP starts.
func startingMean(y backend.Signal) float64 {
	var total int64
	for _, v := range y.Values {
		total += int64(v)
	}
	return max(-1, min(1, float64(total)/float64(int32(1)<<y.Shift)/float64(len(y.Values))))
}

// ampScalars mirrors Amp in kernels/amp.h.
type ampScalars struct {
	noiseVariance, coupling, mean float64
	_                             [2]int64
	chip, bond                    float32
	_                             [4]float32
	iterations, converged         int32
}

// The host asks whether all have converged after this many iterations. Those that have stand still meanwhile.
const ampStride = 4

func (b *batch) AMP(ctx context.Context, assumed []backend.Hypothesis, maxIterations int) ([]backend.Marginals, error) {
	const unit = backend.MarginalUnit
	count, m := len(assumed), &b.memory
	scalars := make([]ampScalars, count)
	for i, h := range assumed {
		scalars[i] = ampScalars{
			noiseVariance: h.NoiseStd * h.NoiseStd, coupling: h.Coupling, mean: b.means[i],
			chip: float32(1 / (unit * math.Sqrt(float64(b.K)))), bond: float32(h.Coupling / unit),
		}
	}
	out := make([]backend.Marginals, count)
	return out, b.do(func(q *queue) {
		upload(q, m.amp, scalars)
		q.zero(m.ampMessages, count*b.kPadded*2)
		q.zero(m.ampImages, count*2*b.nPadded*2)
		q.zero(m.ampResiduals, count*b.nPadded*4)
		q.zero(m.planes, count*ampPlanes*b.kPadded)
		stride := ampStride
		if b.History {
			stride = 1 // the host reads the marginals of every iteration
		}
		histories := b.newHistories(q, count)
		for done := 0; done < maxIterations && !allConverged(scalars) && q.wait(ctx); done += stride {
			for range min(stride, maxIterations-done) {
				b.iterate(ctx, false)
			}
			scalars = download[ampScalars](q, m.amp, count)
			if b.History {
				for i, latest := range b.marginals(q, scalars) {
					histories[i].note(latest)
				}
			}
		}
		for i, marginals := range b.marginals(q, scalars) {
			out[i] = marginals
			out[i].History = histories[i].alignments
		}
		if b.Perturb && q.err == nil {
			b.perturb(ctx, out)
		}
	})
}

// marginals downloads those of every problem. It returns nil if the queue has failed.
func (b *batch) marginals(q *queue, scalars []ampScalars) []backend.Marginals {
	messages := download[int16](q, b.memory.ampMessages, len(scalars)*b.kPadded)
	images := download[int16](q, b.memory.ampImages, len(scalars)*2*b.nPadded)
	if q.err != nil {
		return nil
	}
	out := make([]backend.Marginals, len(scalars))
	for i, s := range scalars {
		out[i] = backend.Marginals{
			Message:    part(messages, i*b.kPadded, b.K),
			Image:      part(images, (2*i+int(s.iterations&1))*b.nPadded, b.N),
			Iterations: int(s.iterations),
			Converged:  s.converged != 0,
		}
	}
	return out
}

// iterate queues an iteration of AMP, whose x is in the planes. Converged problems take part only if forced.
func (b *batch) iterate(ctx context.Context, forced bool) {
	m, problems := &b.memory, b.each(b.codes*b.Problems)
	b.multiply(ctx, product{transposed: true, vectors: b.Problems, planes: ampPlanes})
	b.launch("amp_pixels", problems, m.amp, m.ampImages, m.ampResiduals, forced)
	b.multiply(ctx, product{vectors: b.Problems, planes: ampPlanes})
	b.launch("amp_bits", problems, m.amp, m.ampMessages, forced)
}

func allConverged(scalars []ampScalars) bool {
	for _, s := range scalars {
		if s.converged == 0 {
			return false
		}
	}
	return true
}
