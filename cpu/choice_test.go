package cpu

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
)

// Each case has problems of five chains, which flip a steady share of their bits.
func TestChoiceFollowsTheCosts(t *testing.T) {
	const never, limit = -1, 32768
	kernels := &simd.Set{LookupCost: 1, RegroupCost: 2.5, GramCost: 0.5}
	for name, c := range map[string]struct {
		n, hint, sweeps int
		rates           []float64
		builtBy         int
		stored          []bool
	}{
		"a noisy point":                  {10000, limit, limit, []float64{0.15}, never, []bool{false}},
		"a quiet point of known length":  {10000, 2500, 2500, []float64{0.01}, firstLeg, []bool{true}},
		"a quiet point that is short":    {10000, 100, 100, []float64{0.01}, never, []bool{true}},
		"a quiet point far from its cap": {30000, limit, 500, []float64{0.002}, never, []bool{true}},
		"both kinds, for long":           {10000, limit, 3000, []float64{0.15, 0.01}, 1500, []bool{false, true}},
	} {
		shape := backend.Shape{K: c.n, N: c.n}
		choice := choice{costs: newCosts(kernels, shape), hint: c.hint, capped: c.hint == limit}
		choice.paces = slices.Repeat([]pace{{chains: 5}}, len(c.rates))
		built := never
		for choice.sweeps < c.sweeps {
			sweeps := min(choice.leg(), c.sweeps-choice.sweeps)
			var flips []int64
			for _, rate := range c.rates {
				flips = append(flips, int64(rate*float64(5*sweeps*c.n)))
			}
			if choice.observe(flips, sweeps) && built == never {
				built = choice.sweeps
			}
		}
		if (built == never) != (c.builtBy == never) || built > c.builtBy {
			t.Errorf("%s: W is built after %d sweeps, want by %d", name, built, c.builtBy)
		}
		for i, p := range choice.paces {
			if p.stored != c.stored[i] {
				t.Errorf("%s: problem %d prefers W: %v", name, i, p.stored)
			}
		}
	}
}

// withLength gives its batches a length, so that they build W on the way.
type withLength struct{ backend.Backend }

func (c withLength) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	shape.Sweeps = backend.MaxSweeps
	return c.Backend.Open(ctx, shape, codes)
}

// A conformance case changes its hypotheses on the way, so its flips cross a threshold in both directions.
func TestChangingWaysChangesNoResult(t *testing.T) {
	for seed := range 6 {
		c := conform.Case{Codes: 1, Problems: 3, Replicas: 2, Sweeps: 5, Seed: uint64(seed)}
		c.K, c.N = rapid.IntRange(simd.Tile+1, 3*simd.Tile).Example(seed), rapid.IntRange(20, 80).Example(seed)
		balanced := costs{bits: 1}
		balanced.product = balanced.rows(float64(c.K) * (0.2 + 0.05*float64(seed)))
		if err := conform.Compare(t.Context(), withLength{testBackend(t, Options{Threads: 2}, always(balanced))}, c); err != nil {
			t.Error(err)
		}
	}
}
