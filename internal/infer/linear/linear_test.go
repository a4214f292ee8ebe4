package linear

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/guard"
	"github.com/spinmark/spinmark/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func point(n int, load, ebn0 float64, informed bool) model.Params {
	return model.Params{N: n, Load: load, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1, Informed: informed}
}

func newCPU(t *testing.T) backend.Backend {
	engine, err := cpu.New(cpu.Options{Threads: 1})
	must(t, err)
	return engine
}

// newJob draws the first realization of seed 1 for some points of one shape.
func newJob(t *testing.T, engine backend.Backend, d decoder, points ...model.Params) core.Job {
	shape, realizations := backend.ShapeOf(points[0]), []core.Realization{{Points: points}}
	shape.Problems = len(points)
	batch, err := engine.Open(t.Context(), shape, core.DrawCodes(1, realizations))
	must(t, err)
	t.Cleanup(func() { must(t, batch.Close()) })
	problems, err := core.DrawProblems(t.Context(), batch, 1, realizations)
	must(t, err)
	return core.Job{Batch: batch, Shape: shape, Settings: core.Settings{Method: core.Method(d)}, Problems: problems}
}

// denseSolution returns (AᵀA + s²)⁻¹Aᵀy by a singular value decomposition, which stays exact however small s² is.
func denseSolution(t *testing.T, code model.Code, y vector, noise float64) vector {
	transposed := mat.NewDense(code.K(), code.N(), nil)
	for i, chip := range code.Chips() {
		transposed.Set(i/code.N(), i%code.N(), float64(chip)/math.Sqrt(float64(code.K())))
	}
	var svd mat.SVD
	if !svd.Factorize(transposed, mat.SVDThin) {
		t.Fatal("the decomposition failed")
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	var modes, x mat.VecDense
	modes.MulVec(right.T(), mat.NewVecDense(len(y), y))
	for i, value := range svd.Values(nil) {
		modes.SetVec(i, modes.AtVec(i)*value/(value*value+noise))
	}
	x.MulVec(&left, &modes)
	return x.RawVector().Data
}

func TestSolutionIsWithinItsTolerance(t *testing.T) {
	for _, n := range []int{1, 2, 7, 90} {
		for _, load := range []float64{0.5, 1, 2} {
			var points []model.Params
			for _, ebn0 := range []float64{-70, 0, 10, 30, 50} {
				points = append(points, point(n, load, ebn0, true))
			}
			c := codes{newJob(t, newCPU(t), lmmse, points...)}
			centred := c.collect(func(i int) vector { return withoutImage(c.Shape, c.Problems[i].Problem) })
			matched, err := c.multiplyPrecisely(t.Context(), toBits, centred)
			must(t, err)
			solutions, err := solve(t.Context(), c, matched)
			must(t, err)
			for i, p := range points {
				got := solutions[i]
				want := denseSolution(t, model.DrawCode(p.K(), n, 1, 0), centred[i], p.NoiseStd()*p.NoiseStd())
				if off := got.x.plus(-1, want).norm() / want.norm(); !got.converged || !(off <= tolerance) {
					t.Errorf("%+v: off by %.2g after %d iterations, converged %v", p, off, got.iterations, got.converged)
				}
			}
		}
	}
}

func TestRowsGiveTheDecisions(t *testing.T) {
	for _, d := range []decoder{matchedFilter, lmmse} {
		for _, informed := range []bool{false, true} {
			p := point(120, 0.8, 3, informed)
			job, bits := newJob(t, newCPU(t), d, slices.Repeat([]model.Params{p}, p.K())...), make([]int, p.K())
			for k := range bits {
				bits[k] = k
			}
			rows, err := Rows(t.Context(), job, bits)
			must(t, err)
			runner, err := d.start(t.Context(), job)
			must(t, err)
			_, posterior := runner.Outcome(0)
			means, _ := posterior.Means()

			y := observed(job.Problems[0].Observed)
			if informed {
				y = withoutImage(job.Shape, job.Problems[0].Problem)
			}
			gain := d.gain(p.Load, assumedNoise(job.Shape, job.Problems[0].Assumed))
			for k, row := range rows {
				if want := math.Tanh(gain * y.dot(row)); !(want*means[k] > 0) || math.Abs(want-means[k]) > 1e-4 {
					t.Errorf("%s, informed %v: bit %d has the mean %v, and its row gives %v", d, informed, k, means[k], want)
				}
			}
		}
	}
}

func TestConstantObservationGivesTies(t *testing.T) {
	job := newJob(t, newCPU(t), lmmse, point(16, 0.5, 3, false))
	job.Problems[0].Observed.Values = slices.Repeat([]int32{1 << 20}, 16)
	runner, err := lmmse.start(t.Context(), job)
	must(t, err)
	result, posterior := runner.Outcome(0)
	if _, ber := posterior.Accuracy(0); ber != 0.5 || result.Values[Converged] != 1 {
		t.Errorf("got an error rate of %v and %v", ber, result.Values)
	}
}

func TestUnsolvedSystemHasItsVerdict(t *testing.T) {
	points := []model.Params{point(400, 1, 10, true), point(400, 1, 70, true)}
	runner, err := lmmse.start(t.Context(), newJob(t, newCPU(t), lmmse, points...))
	must(t, err)
	for i, want := range []core.Verdict{core.OK, core.Unconverged} {
		totals := core.NewTotals(core.PointOf(points[i], core.Settings{}))
		result, _ := runner.Outcome(i)
		totals.Add(result)
		if got := LMMSE.Judge(totals).Judge(); got.Verdict != want {
			t.Errorf("at %v dB got %+v, want %s", points[i].EbN0, got, want)
		}
	}
}

// withoutProducts is a backend whose batches have the methods of backend.Batch and no others.
type withoutProducts struct{ backend.Backend }

func (w withoutProducts) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	batch, err := w.Backend.Open(ctx, shape, codes)
	return struct{ backend.Batch }{batch}, err
}

func TestBackendWithoutProductsIsRefused(t *testing.T) {
	plain := withoutProducts{newCPU(t)}
	for _, engine := range []backend.Backend{plain, guard.Wrap(plain)} {
		_, err := lmmse.start(t.Context(), newJob(t, engine, lmmse, point(16, 0.5, 3, false)))
		if !errors.As(err, new(*model.ParamError)) || !strings.Contains(err.Error(), "--method lmmse is not offered") {
			t.Errorf("got %v", err)
		}
	}
}
