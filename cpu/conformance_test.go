package cpu

import (
	"fmt"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/backend/backendtest"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/guard"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

func testBackend(t testing.TB, o Options, adjust func(*engine)) backend.Backend {
	t.Helper()
	e, err := newEngine(o)
	if err != nil {
		t.Fatal(err)
	}
	if adjust != nil {
		adjust(e)
	}
	return guard.Wrap(e)
}

func TestConformance(t *testing.T) {
	for _, name := range InstructionSets() {
		t.Run(name, func(t *testing.T) {
			backendtest.Run(t, testBackend(t, Options{InstructionSet: name, Threads: 3}, func(e *engine) { e.band = simd.Tile }), 20)
		})
	}
}

// ways makes the choice of a sweep's way come out as named, in bands that small cases reach.
var ways = map[string]costs{
	"by products": {bits: 1},
	"with W":      {product: 1},
}

func always(c costs) func(*engine) {
	return func(e *engine) {
		e.band, e.costs = simd.Tile, func(*simd.Set, backend.Shape) costs { return c }
	}
}

// These sizes reach what the suite's do not: several bands, streamed rows, several passes and steps
// of the Gram build, outliers in a random code, and the retreat to bands for a correlated one.
func TestLargeLayouts(t *testing.T) {
	for _, c := range []conform.Case{
		{K: 4700, N: 130},
		{K: 140, N: 30011},
		{K: 1300, N: 900, Kind: conform.Correlated},
		{K: 1030, N: 1100, Width: 50},
	} {
		c.Codes, c.Problems, c.Replicas, c.Sweeps, c.Seed = 1, 1, 3, 2, uint64(c.K)
		want := fmt.Sprint(must(conform.Transcript(t.Context(), oracle.New(), c))(t))
		for _, name := range InstructionSets() {
			t.Run(name, func(t *testing.T) {
				for layout, costs := range ways {
					b := testBackend(t, Options{InstructionSet: name, Threads: 2}, always(costs))
					if fmt.Sprint(must(conform.Transcript(t.Context(), b, c))(t)) != want {
						t.Errorf("%s: %v", layout, conform.Compare(t.Context(), b, c))
					}
				}
			})
		}
	}
}

// Millions of decisions, so that draws which need their low half occur.
func TestLongRun(t *testing.T) {
	c := conform.Case{K: 23, N: 41, Codes: 1, Problems: 2, Replicas: 3, Sweeps: 1500, Seed: 1}
	for _, name := range InstructionSets() {
		if err := conform.Compare(t.Context(), testBackend(t, Options{InstructionSet: name}, nil), c); err != nil {
			t.Error(err)
		}
	}
}
