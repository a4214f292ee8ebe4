package infer

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/infer/core"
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
	core.Problem
	params   model.Params
	instance model.Instance
}

func draw(t failer, p model.Params, realization int) job {
	t.Helper()
	in, err := model.Draw(p, seed, uint32(realization))
	check(t, err)
	signal, err := backend.Quantize(in.Observed)
	check(t, err)
	return job{params: p, instance: in, Problem: core.Problem{
		Problem: backend.Problem{Observed: signal, Message: in.Message, Image: in.Image},
		Assumed: backend.Hypothesis{NoiseStd: p.AssumedNoiseStd(), Coupling: p.Coupling},
		Key:     core.PointKey(seed, p), Realization: uint32(realization),
		Truth: core.NewTruth(p, in.Image, in.Code.Spread(in.Message), model.DrawNoise(p.K(), p.N, seed, uint32(realization))),
	}}
}

// spy notes what a runner asks of its batch.
type spy struct {
	backend.Batch
	sweeps  int                  // of the chains that were not idle
	assumed []backend.Hypothesis // from the last call of Assume
}

func (s *spy) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	for _, idle := range span.Idle {
		if !idle {
			s.sweeps += span.Sweeps
		}
	}
	return s.Batch.Run(ctx, span)
}

func (s *spy) Assume(ctx context.Context, assumed []backend.Hypothesis) error {
	s.assumed = assumed
	return s.Batch.Assume(ctx, assumed)
}

// run is a runner with its batch.
type run struct {
	core.Runner
	batch *spy
	shape backend.Shape
	codes int
}

func (r *run) Results() []core.Result { return Results(r.Runner, r.shape, r.codes) }

// open starts the jobs, perCode on each code. The caller closes the batch.
func open(t failer, b backend.Backend, s core.Settings, perCode int, jobs ...job) (*run, error) {
	t.Helper()
	p := jobs[0].params
	shape := Shape(s, backend.Shape{K: p.K(), N: p.N, Width: p.Width(), Informed: p.Informed, Problems: perCode})
	var codes []model.Code
	var problems []core.Problem
	for i, j := range jobs {
		if problems = append(problems, j.Problem); i%perCode == 0 {
			codes = append(codes, j.instance.Code)
		}
	}
	batch, err := b.Open(context.Background(), shape, codes)
	check(t, err)
	t.Cleanup(func() { check(t, batch.Close()) })
	r := &run{batch: &spy{Batch: batch}, shape: shape, codes: len(codes)}
	r.Runner, err = Start(context.Background(), r.batch, shape, s, problems)
	return r, err
}

// finish runs one job to its end.
func finish(t failer, b backend.Backend, s core.Settings, j job) *run {
	t.Helper()
	r, err := open(t, b, s, 1, j)
	check(t, err)
	check(t, r.Step(context.Background(), math.MaxInt))
	check(t, r.batch.Close())
	return r
}

func simulate(t testing.TB, p model.Params, s core.Settings, realizations int) []core.Result {
	t.Helper()
	b := newCPU(t)
	var results []core.Result
	for i := range realizations {
		results = append(results, finish(t, b, s, draw(t, p, i)).Results()...)
	}
	return results
}

func summarise(p model.Params, s core.Settings, results []core.Result) *Summary {
	a := NewAccumulator(core.PointOf(p, s))
	for _, r := range results {
		if err := a.Add(r); err != nil {
			panic(err)
		}
	}
	return new(a.Summary())
}

func (s *Summary) Stat(q core.Quantity) Stat { return s.Stats[q] }

func (s *Summary) words() string {
	text, command := s.Advice("DIR")
	return text + " " + command
}

// cloned returns results whose values can be changed.
func cloned(results []core.Result) []core.Result {
	results = slices.Clone(results)
	for i := range results {
		results[i].Values = maps.Clone(results[i].Values)
	}
	return results
}
