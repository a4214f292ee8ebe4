package cpu

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// halves is an iteration of AMP, or of its perturbation. Each of its two halves takes a product with the code.
type halves interface {
	Pixels(spread []int32)
	Bits(matched []int32)
}

// pass is an iteration together with the buffers of its two products.
type pass struct {
	halves
	spread, matched *series
}

func (r *realization) newPass(h halves, message, residual []int16) pass {
	return pass{h, newSeries(&r.byBit, message), newSeries(&r.byPixel, residual)}
}

// ampRun is AMP on one problem. Its first pass is AMP's own, and a perturbation may follow.
type ampRun struct {
	*rule.AMP
	passes []pass
}

// amp iterates all problems together, so that they share each pass over the code.
func (r *realization) amp(
	ctx context.Context, p *pool, assumed []backend.Hypothesis, maxIterations int,
) ([]backend.Marginals, error) {
	runs := make([]ampRun, len(r.problems))
	for i := range runs {
		given := r.problems[i].Problem
		given.Observed.Values = given.Observed.Values[:r.shape.N]
		a := rule.NewAMP(r.shape, given, assumed[i])
		runs[i] = ampRun{a, []pass{r.newPass(a, a.Message, a.Residual)}}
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
		out[i] = a.Outcome()
	}
	if r.shape.Perturb {
		return out, r.perturb(ctx, p, runs, out)
	}
	return out, nil
}

// perturb adds a perturbation to every run, iterates the two together, and notes the perturbation's growth in out.
func (r *realization) perturb(ctx context.Context, p *pool, runs []ampRun, out []backend.Marginals) error {
	changes := make([]*rule.Perturbation, len(runs))
	for i, a := range runs {
		changes[i] = rule.NewPerturbation(a.AMP)
		runs[i].passes = append(a.passes, r.newPass(changes[i], changes[i].Message, changes[i].Residual))
	}
	for range rule.PerturbationIterations {
		if err := r.iterate(ctx, p, runs, false); err != nil {
			return err
		}
	}
	for i, change := range changes {
		out[i].Growth = change.Growth()
	}
	return nil
}

func (r *realization) iterate(ctx context.Context, p *pool, runs []ampRun, first bool) error {
	var spread, matched []product
	for _, a := range runs {
		for _, pass := range a.passes {
			if !first { // x starts at 0, so the first ξᵀx needs no product
				spread = append(spread, pass.spread.product)
			}
			matched = append(matched, pass.matched.product)
		}
	}
	if err := r.byBit.multiply(ctx, p, spread); err != nil {
		return err
	}
	if err := p.each(ctx, len(runs), func(_ *worker, i int) {
		for _, pass := range runs[i].passes {
			pass.Pixels(pass.spread.result())
			pass.matched.next()
		}
	}); err != nil {
		return err
	}
	if err := r.byPixel.multiply(ctx, p, matched); err != nil {
		return err
	}
	return p.each(ctx, len(runs), func(_ *worker, i int) {
		for _, pass := range runs[i].passes {
			pass.Bits(pass.matched.result())
			pass.spread.next()
		}
	})
}
