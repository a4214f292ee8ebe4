package guard

import (
	"context"

	"github.com/spinmark/spinmark/backend"
)

type stage int

const (
	closed stage = iota
	failed
	opened
	loaded
	started
)

type batch struct {
	inner    backend.Batch
	shape    backend.Shape
	codes    int
	stage    stage
	problem  []int  // of each chain
	idle     []bool // of each chain, since Start
	measured int    // sweeps in the sums
}

// call runs check and then do, if the batch has reached the stage that they need.
func call[T any](ctx context.Context, b *batch, need stage, check func() error, do func() (T, error)) (T, error) {
	var none T
	if b.stage < need {
		return none, reject("the batch %s", [...]string{"is closed", "has failed", "needs Load first", "needs Start first"}[b.stage])
	}
	if check != nil {
		if err := check(); err != nil {
			return none, err
		}
	}
	if err := ctx.Err(); err != nil {
		return none, err
	}
	out, err := do()
	if err != nil {
		b.stage = failed
		return none, err
	}
	return out, nil
}

func (b *batch) change(ctx context.Context, need stage, check, do func() error) error {
	_, err := call(ctx, b, need, check, func() (struct{}, error) { return struct{}{}, do() })
	return err
}

func (b *batch) Spread(ctx context.Context, messages [][]int8) ([][]int32, error) {
	return call(ctx, b, opened, func() error {
		return each("messages", messages, b.codes, func(_ int, s []int8) error { return checkSigns("message", s, b.shape.K) })
	}, func() ([][]int32, error) { return b.inner.Spread(ctx, messages) })
}

func (b *batch) Load(ctx context.Context, problems []backend.Problem) error {
	return b.change(ctx, opened, func() error {
		return each("problems", problems, b.codes*b.shape.Problems, b.checkProblem)
	}, func() error {
		b.stage = loaded
		return b.inner.Load(ctx, problems)
	})
}

func (b *batch) AMP(ctx context.Context, assumed []backend.Hypothesis, maxIterations int) ([]backend.Marginals, error) {
	return call(ctx, b, loaded, func() error {
		if maxIterations < 1 {
			return reject("AMP needs at least 1 iteration, not %d", maxIterations)
		}
		return each("hypotheses", assumed, b.codes*b.shape.Problems, checkHypothesis)
	}, func() ([]backend.Marginals, error) { return b.inner.AMP(ctx, assumed, maxIterations) })
}

func (b *batch) Start(ctx context.Context, chains []backend.Chain) error {
	return b.change(ctx, loaded, func() error {
		if b.shape.Chains == 0 {
			return reject("the shape has no chains")
		}
		return each("chains", chains, b.codes*b.shape.Chains, b.checkChain)
	}, func() error {
		b.stage, b.measured, b.problem = started, 0, make([]int, len(chains))
		b.idle = make([]bool, len(chains))
		for i, c := range chains {
			b.problem[i] = c.Problem
		}
		return b.inner.Start(ctx, chains)
	})
}

func (b *batch) Assume(ctx context.Context, assumed []backend.Hypothesis) error {
	return b.change(ctx, started, func() error { return each("hypotheses", assumed, len(b.problem), checkHypothesis) },
		func() error { return b.inner.Assume(ctx, assumed) })
}

func (b *batch) Exchange(ctx context.Context, pairs []backend.Pair) error {
	return b.change(ctx, started, func() error { return b.checkDisjoint(pairs) },
		func() error { return b.inner.Exchange(ctx, pairs) })
}

func (b *batch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	return call(ctx, b, started, func() error { return b.checkSpan(span) }, func() (backend.Trace, error) {
		if span.Measure {
			b.measured += span.Sweeps
		}
		copy(b.idle, span.Idle)
		return b.inner.Run(ctx, span)
	})
}

func (b *batch) Spins(ctx context.Context) ([]backend.Spins, error) {
	return call(ctx, b, started, nil, func() ([]backend.Spins, error) { return b.inner.Spins(ctx) })
}

func (b *batch) TakeSums(ctx context.Context) ([]backend.Sums, error) {
	return call(ctx, b, started, nil, func() ([]backend.Sums, error) {
		b.measured = 0
		return b.inner.TakeSums(ctx)
	})
}

func (b *batch) Close() error {
	if b.stage == closed {
		return nil
	}
	b.stage = closed
	return b.inner.Close()
}
