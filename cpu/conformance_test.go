package cpu

import (
	"context"
	"fmt"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/backend/backendtest"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/guard"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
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

// onShape changes what Open is told, to force a layout.
type onShape struct {
	backend.Backend
	change func(*backend.Shape)
}

func (o onShape) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	o.change(&shape)
	return o.Backend.Open(ctx, shape, codes)
}

func unstored(b backend.Backend) backend.Backend {
	return onShape{b, func(s *backend.Shape) { s.Sweeps = 1 }}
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
				b := testBackend(t, Options{InstructionSet: name, Threads: 2}, func(e *engine) { e.band = simd.Tile })
				for layout, b := range map[string]backend.Backend{"stored": b, "in bands": unstored(b)} {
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
