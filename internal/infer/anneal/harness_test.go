package anneal

import (
	"context"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/exact"
	"github.com/spinmark/spinmark/model"
)

const seed = 1

// failer is what the helpers need of *testing.T and *rapid.T.
type failer interface {
	Helper()
	Fatal(args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newCPU(t *testing.T) backend.Backend {
	b, err := cpu.New(cpu.Options{Threads: 1})
	check(t, err)
	t.Cleanup(func() { check(t, b.Close()) })
	return b
}

// matched returns a point whose decoder assumes the true model.
func matched(k, n int, ebn0, coupling float64) model.Params {
	load := float64(k) / float64(n)
	return model.Params{N: n, Load: load, EbN0: ebn0, TrueCoupling: coupling, Coupling: coupling, NoiseRatio: 1}
}

func with(p model.Params, change func(*model.Params)) model.Params {
	change(&p)
	return p
}

func informed(p *model.Params) { p.Informed = true }

// load returns the job of some points in one realization. The caller closes its batch.
func load(t failer, b backend.Backend, steps, realization int, points ...model.Params) core.Job {
	t.Helper()
	ctx, settings := context.Background(), core.Settings{Method: Algorithm.Method, Sweeps: steps}
	shape := backend.ShapeOf(points[0])
	shape.Problems = len(points)
	shape = shapeOf(settings, shape)
	drawn := []core.Realization{{Index: uint32(realization), Points: points}}
	batch, err := b.Open(ctx, shape, core.DrawCodes(seed, drawn))
	check(t, err)
	problems, err := core.DrawProblems(ctx, batch, seed, drawn)
	check(t, err)
	var loaded []backend.Problem
	for _, p := range problems {
		loaded = append(loaded, p.Problem)
	}
	check(t, batch.Load(ctx, loaded))
	return core.Job{Batch: batch, Shape: shape, Settings: settings, Problems: problems}
}

// advance starts a job, and does so many of its steps.
func advance(t failer, job core.Job, steps int) core.Runner {
	t.Helper()
	r, err := newRunner(context.Background(), job)
	check(t, err)
	check(t, r.Step(context.Background(), steps))
	return r
}

// finish runs a job to its end, and closes its batch.
func finish(t failer, job core.Job) (results []core.Result) {
	t.Helper()
	r := advance(t, job, job.Settings.Sweeps)
	for i := range job.Problems {
		result, _ := r.Outcome(i)
		results = append(results, result)
	}
	check(t, job.Batch.Close())
	return results
}

// enumerate returns the exact ln Z of a realization.
func enumerate(t *testing.T, p model.Params, realization int) float64 {
	in, err := model.Draw(p, seed, uint32(realization))
	check(t, err)
	assumed := backend.Hypothesis{NoiseStd: p.AssumedNoiseStd(), Coupling: p.Coupling}
	problem := exact.Problem{Code: in.Code, Observed: in.Observed, Assumed: assumed}
	if p.Informed {
		problem.Known = in.Image
	}
	logZ, err := exact.LogZ(t.Context(), problem)
	check(t, err)
	return logZ
}
