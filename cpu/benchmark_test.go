package cpu

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/model"
)

// These benchmarks are for profiling one stage. `make bench` has the comparisons.

var isa = flag.String("isa", "", "the instruction set of the benchmarks")

type workload struct {
	name                string
	n                   int
	load, coupling      float64
	firstEbN0, stepEbN0 float64
	sweeps              int
	points, replicas    int
	adjust              func(*engine)
}

var workloads = []workload{
	{"small", 1024, 1, 1.5, 0, 1, 500, 11, 4, nil},
	{"medium", 4096, 0.5, 3, 0, 1, 100, 11, 4, nil},
	{"large", 10000, 1, 3, 4, 0.2, 100, 11, 4, nil},
	{"window", 10000, 1, 3, 5.2, 0, 100, 1, 32, nil},
	{"noisy", 10000, 1, 1.5, 0, 0, 20, 1, 16, nil},
}

func (w workload) shape() backend.Shape {
	return backend.Shape{K: int(w.load * float64(w.n)), N: w.n, Problems: w.points, Chains: w.points * w.replicas}
}

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// open returns a batch with planted chains, and the hypothesis of each problem.
func (w workload) open(b *testing.B, shape backend.Shape) (backend.Batch, []backend.Hypothesis) {
	ctx, k := b.Context(), shape.K
	batch := must(testBackend(b, Options{Threads: 1, InstructionSet: *isa}, w.adjust).Open(ctx, shape, []model.Code{model.DrawCode(k, w.n, 1, 0)}))(b)
	b.Cleanup(func() { must(0, batch.Close())(b) })
	p := model.Params{N: w.n, Load: w.load, TrueCoupling: 1.5}
	truth := backend.Spins{Message: model.DrawMessage(k, w.n, 1, 0), Image: model.DrawImage(p, 1, 0)}
	spread, noise := must(batch.Spread(ctx, [][]int8{truth.Message}))(b)[0], model.DrawNoise(k, w.n, 1, 0)
	var problems []backend.Problem
	var assumed []backend.Hypothesis
	var chains []backend.Chain
	for i := range w.points {
		p.EbN0 = w.firstEbN0 + float64(i)*w.stepEbN0
		problems = append(problems, backend.Problem{Observed: must(backend.Quantize(model.Observe(truth.Image, spread, k, noise, p.NoiseStd())))(b)})
		assumed = append(assumed, backend.Hypothesis{NoiseStd: p.NoiseStd(), Coupling: w.coupling})
		for range w.replicas {
			chains = append(chains, backend.Chain{Problem: i, Stream: backend.Stream{Lane: uint32(len(chains))}, Assumed: assumed[i], Spins: truth})
		}
	}
	must(0, batch.Load(ctx, problems))(b)
	must(0, batch.Start(ctx, chains))(b)
	return batch, assumed
}

func benchmarkSweeps(b *testing.B, w workload, shape backend.Shape) {
	batch, _ := w.open(b, shape)
	span := backend.Span{Sweeps: w.sweeps, Measure: true}
	must(batch.Run(b.Context(), backend.Span{Sweeps: firstLeg}))(b) // which settles the way to sweep
	var flips backend.Flips
	for b.Loop() {
		for _, f := range must(batch.Run(b.Context(), span))(b).Flips {
			flips.Message, flips.Image = flips.Message+f.Message, flips.Image+f.Image
		}
		span.First += span.Sweeps
	}
	sweeps := float64(span.First * shape.Chains)
	b.ReportMetric(float64(b.Elapsed().Microseconds())/sweeps, "µs/chain-sweep")
	b.ReportMetric(float64(flips.Message)/sweeps, "bit-flips/sweep")
	b.ReportMetric(float64(flips.Image)/sweeps, "pixel-flips/sweep")
}

func BenchmarkSweep(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) { benchmarkSweeps(b, w, w.shape()) })
	}
}

func BenchmarkProducts(b *testing.B) {
	for _, n := range []int{4096, 10000, 30000} {
		w := workload{fmt.Sprint(n), n, 1, 1.5, 4, 0, 4, 1, 4, nil}
		shape := w.shape()
		shape.Sweeps = 1
		b.Run(w.name, func(b *testing.B) { benchmarkSweeps(b, w, shape) })
	}
}

func BenchmarkGram(b *testing.B) {
	for _, n := range []int{4096, 10000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			e := must(newEngine(Options{Threads: 1, InstructionSet: *isa}))(b)
			shape := backend.Shape{K: n, N: n, Problems: 1, Chains: 1, Sweeps: backend.MaxSweeps}
			opened := must(e.Open(b.Context(), shape, []model.Code{model.DrawCode(n, n, 1, 0)}))(b).(*batch)
			defer opened.Close()
			for r := opened.realizations[0]; b.Loop(); {
				must(r.reserved.build(b.Context(), e.pool, r, math.MaxUint64))(b)
			}
		})
	}
}

func BenchmarkSetUp(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			for b.Loop() {
				batch, _ := w.open(b, w.shape())
				must(0, batch.Close())(b)
			}
		})
	}
}

func BenchmarkAMP(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			batch, assumed := w.open(b, w.shape())
			iterations := 0
			for b.Loop() {
				for _, m := range must(batch.AMP(b.Context(), assumed, 200))(b) {
					iterations += m.Iterations
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(iterations), "µs/iteration")
		})
	}
}

// countMark shows in an emulator's log, where the neon section of `make bench` looks for it.
//
//go:noinline
func countMark() {}

// BenchmarkMarked runs four sweeps of small with each set of kernels, between two calls of countMark.
// The set-up always uses the fastest set, since logging it is slow.
func BenchmarkMarked(b *testing.B) {
	var threads *pool
	w := workloads[0]
	w.adjust = func(e *engine) { threads = e.pool }
	batch, _ := w.open(b, w.shape())
	only := <-threads.idle
	threads.idle <- only
	span := backend.Span{Sweeps: 4, Measure: true}
	for b.Loop() {
		for _, only.kernels = range simd.Available() {
			countMark()
			must(batch.Run(b.Context(), span))(b)
			countMark()
			span.First += span.Sweeps
		}
	}
}
