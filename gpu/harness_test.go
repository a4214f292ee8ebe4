//go:build cuda

package gpu

import (
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/model"
)

func TestMain(m *testing.M) { os.Exit(gputest.WithOwnCache(m)) }

func check(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// set changes a variable until the test ends.
func set[T any](t testing.TB, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

// openPool opens the first device until the test ends, with an empty cache. Any settings go to the stand-in.
func openPool(t testing.TB, options Options, settings ...string) *pool {
	t.Helper()
	if len(settings) > 0 {
		gputest.Use(t, settings...)
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	options.Devices = []int{0}
	p, err := open(options)
	check(t, err)
	t.Cleanup(func() { check(t, p.Close()) })
	return p
}

// started returns a batch of one code with one problem, whose chains are ready to run.
func started(t testing.TB, p *pool, shape backend.Shape, noiseStd float64) *batch {
	t.Helper()
	shape.Problems = 1
	opened, err := p.Open(t.Context(), shape, []model.Code{model.DrawCode(shape.K, shape.N, 1, 0)})
	check(t, err)
	t.Cleanup(func() { check(t, opened.Close()) })
	start(t, opened, shape, noiseStd)
	return opened.(*batch)
}

// start loads an observation without a message, and starts every chain with all spins at +1.
func start(t testing.TB, b backend.Batch, shape backend.Shape, noiseStd float64) {
	t.Helper()
	y, err := backend.Quantize(slices.Repeat([]float64{1}, shape.N))
	chains := make([]backend.Chain, shape.Chains)
	for i := range chains {
		chains[i] = backend.Chain{
			Stream:  backend.Stream{Lane: uint32(i)},
			Assumed: backend.Hypothesis{NoiseStd: noiseStd},
			Spins:   backend.Spins{Message: plus(shape.K), Image: plus(shape.N)},
		}
	}
	check(t, err, b.Load(t.Context(), []backend.Problem{{Observed: y, Image: plus(shape.N)}}), b.Start(t.Context(), chains))
}

// run advances a batch by so many sweeps.
func run(t testing.TB, b *batch, sweeps int, idle ...bool) {
	t.Helper()
	_, err := b.Run(t.Context(), backend.Span{First: b.swept, Sweeps: sweeps, Idle: idle})
	check(t, err)
}
