//go:build cuda

package gpu

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

// These cases reach the branches of the kernels that the common suite does not.
func TestKernelBranches(t *testing.T) {
	for name, c := range map[string]conform.Case{
		"a large state on two codes":       {K: 40, N: 10300, Width: 103, Codes: 2, Problems: 1, Replicas: 1, Sweeps: 1},
		"more records than snapshot slots": {K: 9, N: 20, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 2*maxLaunchRecords + 5},
		"several blocks of columns":        {K: 70, N: 50, Codes: 2, Problems: 9, Replicas: 2, Sweeps: 1},
		"several tiles on two codes":       {K: 1030, N: 40, Codes: 2, Problems: 1, Replicas: 1, Sweeps: 1},
	} {
		t.Run(name, func(t *testing.T) {
			eachGram(t, func(t *testing.T, options Options) { compareCase(t, options, c) })
		})
	}
}

func compareCase(t *testing.T, options Options, c conform.Case) {
	withBackend(t, 1, options, func(b backend.Backend) {
		if err := conform.Compare(t.Context(), b, c); err != nil {
			t.Error(err)
		}
	})
}

func TestMatrixKernelsCutIntoManyLaunches(t *testing.T) {
	set(t, &launchWork, 1)
	eachGram(t, func(t *testing.T, options Options) {
		compareCase(t, options, conform.Case{K: 270, N: 300, Codes: 2, Problems: 1, Replicas: 1, Sweeps: 1})
	})
}

// study is one code and one problem, whose chains run one span.
type study struct {
	code     model.Code
	observed []float64
	informed []int8
	chains   []backend.Chain
	span     backend.Span
}

func (s study) run(ctx context.Context, t *testing.T, b backend.Backend) (backend.Trace, []backend.Spins) {
	t.Helper()
	y, err := backend.Quantize(s.observed)
	check(t, err)
	shape := backend.Shape{
		K: s.code.K(), N: s.code.N(), Informed: s.informed != nil,
		Problems: 1, Chains: len(s.chains), Records: s.span.Records(),
	}
	batch, err := b.Open(ctx, shape, []model.Code{s.code})
	check(t, err)
	defer func() { check(t, batch.Close()) }()
	check(t, batch.Load(ctx, []backend.Problem{{Observed: y, Image: s.informed}}))
	check(t, batch.Start(ctx, s.chains))
	trace, err := batch.Run(ctx, s.span)
	check(t, err)
	spins, err := batch.Spins(ctx)
	check(t, err)
	return trace, spins
}

// compare returns the spins on which the GPU and the oracle agree.
func (s study) compare(t *testing.T, options Options) []backend.Spins {
	t.Helper()
	wantTrace, want := s.run(t.Context(), t, oracle.New())
	withBackend(t, 1, options, func(b backend.Backend) {
		trace, got := s.run(t.Context(), t, b)
		if !reflect.DeepEqual(trace, wantTrace) || !reflect.DeepEqual(got, want) {
			t.Error("the chains differ from the reference sampler's")
		}
	})
	return want
}

func plus(n int) []int8 { return slices.Repeat([]int8{1}, n) }

// With equal rows and a frozen start of all +1, ξᵀx = K needs its third plane, and then every bit
// that flips counts in the same columns.
func TestSpreadBeyondTwoPlanes(t *testing.T) {
	const k = 1<<15 + 100
	set(t, &maxTile, segment) // less of W to build
	code, err := model.NewCode(k, 1, plus(k))
	if err != nil {
		t.Fatal(err)
	}
	chain := backend.Chain{Assumed: backend.Hypothesis{NoiseStd: 1e-3}, Spins: backend.Spins{Message: plus(k)}}
	s := study{
		code: code, observed: []float64{1 + 0.95*math.Sqrt(k)}, informed: plus(1),
		chains: []backend.Chain{chain}, span: backend.Span{Sweeps: 2, Every: 1},
	}
	if spins := s.compare(t, Options{WithoutGram: true})[0]; slices.Contains(spins.Message[:500], 1) {
		t.Error("the first 500 bits did not all flip")
	}
}

// A code long enough to have outliers usually freezes every bit, so that no outlier is ever added.
// With no message in the observation many bits flip, and the audit then sees any wrong outlier in the crosstalk.
func TestSweepsAddOutliersExactly(t *testing.T) {
	const k, n = 2 * segment, 24_000
	if narrowestGram(backend.Shape{K: k, N: n}, false) != gramBytes {
		t.Fatal("this size does not keep W in bytes")
	}
	s := study{
		code: model.DrawCode(k, n, 1, 0), observed: slices.Repeat([]float64{1}, n), informed: plus(n),
		span: backend.Span{Sweeps: 2, Every: 1},
	}
	for replica := range uint32(2) {
		start := backend.Spins{Message: model.DrawMessage(k, n, 1, replica)}
		s.chains = append(s.chains, backend.Chain{Assumed: backend.Hypothesis{NoiseStd: 0.3}, Spins: start})
	}
	s.compare(t, Options{})
}
