//go:build cuda

package gpu

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// perturbation mirrors Perturbation in kernels/perturbation.cu.
type perturbation struct {
	logGrowth float64
	squares   int64
	_         [2]float32
}

// perturb lets AMP go on with a perturbation beside it, and notes its growth in out.
func (b *batch) perturb(ctx context.Context, out []backend.Marginals) {
	growth := make([]rule.Growth, len(out))
	for round := range rule.Rounds {
		for i, p := range b.perturbOnce(ctx, round, len(out)) {
			growth[i].Add(p.logGrowth, p.squares)
		}
	}
	for i := range out {
		out[i].Growth = growth[i].Mean()
	}
}

// perturbOnce runs one round on count problems.
func (b *batch) perturbOnce(ctx context.Context, round, count int) []perturbation {
	q, m := b.queue, &b.memory
	start := make([]int16, b.kPadded)
	copy(start, rule.PerturbationStart(b.K, round))
	upload(q, m.bitChanges, slices.Repeat(start, count))
	upload(q, m.perturbation, slices.Repeat([]perturbation{{squares: int64(b.K) * backend.MarginalUnit * backend.MarginalUnit}}, count))
	q.zero(m.pixelChanges, count*3*b.nPadded*4)

	problems := b.each(count)
	for iteration := 1; iteration <= rule.RoundIterations && q.wait(ctx); iteration++ {
		b.launch("split_shorts", problems, m.ampMessages, b.kPadded)
		b.iterate(ctx, true)
		b.launch("split_shorts", problems, m.bitChanges, b.kPadded)
		b.multiply(ctx, product{transposed: true, vectors: b.Problems, planes: ampPlanes})
		b.launch("perturb_pixels", problems, m.amp, m.ampImages, m.perturbation, m.pixelChanges)
		b.multiply(ctx, product{vectors: b.Problems, planes: ampPlanes})
		b.launch("perturb_bits", problems, m.amp, m.ampMessages, m.perturbation, m.bitChanges, iteration)
	}
	return download[perturbation](q, m.perturbation, count)
}
