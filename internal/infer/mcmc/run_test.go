package mcmc

import (
	"context"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/model"
)

const seed = 1

// failer is what the helpers need of *testing.T, *testing.B and *rapid.T.
type failer interface {
	Helper()
	Fatal(args ...any)
	Cleanup(func())
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newCPU(t testing.TB) backend.Backend {
	t.Helper()
	b, err := cpu.New(cpu.Options{Threads: 1})
	check(t, err)
	t.Cleanup(func() { check(t, b.Close()) })
	return b
}

// point returns the paper's matched model.
func point(n int, ebn0 float64) model.Params {
	return model.Params{N: n, Load: 1, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
}

// job is a problem with its code.
type job struct {
	Problem
	params   model.Params
	instance model.Instance
}

func draw(t failer, p model.Params, realization int) job {
	t.Helper()
	in, err := model.Draw(p, seed, uint32(realization))
	check(t, err)
	signal, err := backend.Quantize(in.Observed)
	check(t, err)
	return job{params: p, instance: in, Problem: Problem{
		Problem: backend.Problem{Observed: signal, Message: in.Message, Image: in.Image},
		Assumed: backend.Hypothesis{NoiseStd: p.AssumedNoiseStd(), Coupling: p.Coupling},
		Key:     PointKey(seed, p), Realization: uint32(realization),
		Truth: newTruth(p, in.Image, in.Code.Spread(in.Message), model.DrawNoise(p.K(), p.N, seed, uint32(realization))),
	}}
}

// open starts the jobs, perCode on each code. The caller closes the batch.
func open(t failer, b backend.Backend, s Settings, perCode int, jobs ...job) (*Runner, error) {
	t.Helper()
	p := jobs[0].params
	shape := s.Shape(backend.Shape{K: p.K(), N: p.N, Width: p.Width(), Informed: p.Informed, Problems: perCode})
	var codes []model.Code
	var problems []Problem
	for i, j := range jobs {
		if problems = append(problems, j.Problem); i%perCode == 0 {
			codes = append(codes, j.instance.Code)
		}
	}
	batch, err := b.Open(context.Background(), shape, codes)
	check(t, err)
	t.Cleanup(func() { check(t, batch.Close()) })
	return Start(context.Background(), batch, shape, s, problems)
}

// finish runs one job to its end.
func finish(t failer, b backend.Backend, s Settings, j job) *Runner {
	t.Helper()
	r, err := open(t, b, s, 1, j)
	check(t, err)
	check(t, r.Step(context.Background(), s.TotalSweeps()))
	check(t, r.batch.Close())
	return r
}

func simulate(t testing.TB, p model.Params, s Settings, realizations int) []Result {
	t.Helper()
	b := newCPU(t)
	var results []Result
	for i := range realizations {
		results = append(results, finish(t, b, s, draw(t, p, i)).Results()...)
	}
	return results
}

func summarise(p model.Params, s Settings, results []Result) *Summary {
	a := NewAccumulator(PointOf(p, s))
	for i := range results {
		a.Add(&results[i])
	}
	summary := a.Summary()
	return &summary
}
