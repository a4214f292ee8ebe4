package infer

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/rare"
	"github.com/spinmark/spinmark/internal/infer/upgrade"
)

// Start loads the problems, code by code, into a batch that was opened with a shape from Shape, and
// starts their algorithm. The caller closes the batch. A Problem.State that cannot be used gives an
// error that wraps codec.ErrDamaged or core.ErrNewer.
func Start(ctx context.Context, batch backend.Batch, shape backend.Shape, s core.Settings, problems []core.Problem) (core.Runner, error) {
	if err := Validate(s); err != nil {
		return nil, err
	}
	job := core.Job{
		Batch:       batch,
		Shape:       shape,
		Settings:    Normal(s),
		Problems:    slices.Clone(problems),
		Observables: entries[*core.Observable](),
	}
	for i := range problems {
		var err error
		if job.Problems[i].State, err = upgrade.Checkpoint(job.Subject(i)); err != nil {
			return nil, err
		}
	}
	if !s.RareErrors {
		return loadAndStart(ctx, job)
	}
	targets, err := rare.Redraw(ctx, job)
	if err != nil {
		return nil, err
	}
	runner, err := loadAndStart(ctx, job)
	if err != nil {
		return nil, err
	}
	return targets.Weigh(runner), nil
}

func loadAndStart(ctx context.Context, job core.Job) (core.Runner, error) {
	loaded := make([]backend.Problem, len(job.Problems))
	for i, p := range job.Problems {
		loaded[i] = p.Problem
	}
	if err := job.Batch.Load(ctx, loaded); err != nil {
		return nil, err
	}
	return AlgorithmOf(job.Settings).Start(ctx, job)
}

// Results returns those of a runner that is done, for a batch of so many codes.
func Results(r core.Runner, shape backend.Shape, codes int) []core.Result {
	results := make([]core.Result, codes*shape.Problems)
	core.Each(codes, len(results), func(i int) { results[i], _ = r.Outcome(i) })
	return results
}
