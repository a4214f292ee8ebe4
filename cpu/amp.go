package cpu

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// ampRun is AMP on one problem, with the buffers of its two products.
type ampRun struct {
	*rule.AMP
	spread, matched product
}

// amp iterates all problems together, so that they share each pass over the code.
func (r *realization) amp(ctx context.Context, p *pool, assumed []backend.Hypothesis, maxIterations int) ([]backend.Marginals, error) {
	runs := make([]ampRun, len(r.problems))
	for i := range runs {
		given := r.problems[i].Problem
		given.Observed.Values = given.Observed.Values[:r.shape.N]
		a := rule.NewAMP(r.shape, given, assumed[i])
		runs[i] = ampRun{a, newProduct(&r.byBit, a.Message), newProduct(&r.byPixel, a.Residual)}
	}
	active := slices.Clone(runs)
	for iteration := 0; iteration < maxIterations && len(active) > 0; iteration++ {
		if err := r.iterate(ctx, p, active, iteration == 0); err != nil {
			return nil, err
		}
		active = slices.DeleteFunc(active, func(a ampRun) bool { return a.Converged })
	}
	out := make([]backend.Marginals, len(runs))
	for i, a := range runs {
		out[i] = a.Marginals
	}
	return out, nil
}

func (r *realization) iterate(ctx context.Context, p *pool, runs []ampRun, first bool) error {
	var spread, matched []product
	for _, a := range runs {
		if !first { // x starts at 0
			spread = append(spread, a.spread)
		}
		matched = append(matched, a.matched)
	}
	if err := r.byBit.multiply(ctx, p, spread); err != nil {
		return err
	}
	if err := p.each(ctx, len(runs), func(_ *worker, i int) {
		runs[i].Pixels(runs[i].spread.out)
		widen(runs[i].matched.in, runs[i].Residual)
	}); err != nil {
		return err
	}
	if err := r.byPixel.multiply(ctx, p, matched); err != nil {
		return err
	}
	return p.each(ctx, len(runs), func(_ *worker, i int) {
		runs[i].Bits(runs[i].matched.out)
		widen(runs[i].spread.in, runs[i].Message)
	})
}
