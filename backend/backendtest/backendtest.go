// Package backendtest is the conformance suite that every backend runs.
package backendtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
)

// Run checks that b matches the reference sampler bit for bit, on fixed cases and on trials random
// ones, and that it keeps the rest of the interface's contract.
func Run(t *testing.T, b backend.Backend, trials int) {
	t.Helper()
	cases := append(conform.Quick(),
		conform.Case{K: 1, N: 600, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 2, Seed: 7},
		conform.Case{K: 300, N: 1, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 2, Seed: 8},
		conform.Case{K: 512, N: 1024, Width: 32, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 9},
		// Entries of W beyond 16 bits, and then entries of ξᵀx beyond 12.
		conform.Case{K: 6, N: 70001, Kind: conform.Correlated, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 10},
		conform.Case{K: 2300, N: 3, Kind: conform.Correlated, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 11},
	)
	cases = slices.Concat(cases, conform.Options(), conform.Edges())
	for seed := range trials {
		cases = append(cases, randomCase.Example(seed))
	}
	for i, c := range cases {
		t.Run(fmt.Sprintf("case %d, %d×%d", i, c.K, c.N), func(t *testing.T) {
			if !c.Offered(b.Info()) {
				c.Update, c.Perturb, c.History = backend.HeatBath, false, false
			}
			if err := conform.Compare(t.Context(), b, c); err != nil {
				t.Error(err)
			}
		})
	}
	t.Run("concurrent batches", func(t *testing.T) {
		var group errgroup.Group
		for _, c := range cases[:4] {
			group.Go(func() error { return conform.Compare(t.Context(), b, c) })
		}
		if err := group.Wait(); err != nil {
			t.Error(err)
		}
	})
	t.Run("plan", func(t *testing.T) {
		if got, err := b.Plan(cases[0].Shape()); err != nil || got.Codes < 1 || got.Batches < 1 || got.CodeBytes == 0 {
			t.Errorf("Plan = %+v, %v", got, err)
		}
	})
	t.Run("misuse and cancellation", func(t *testing.T) { testContract(t, b) })
}

var randomCase = rapid.Custom(func(t *rapid.T) conform.Case {
	// Sizes sit at and beside the multiples of a word, a warp and a tile.
	size := rapid.OneOf(rapid.IntRange(1, 600), rapid.Custom(func(t *rapid.T) int {
		return 32*rapid.IntRange(1, 17).Draw(t, "words") + rapid.IntRange(-1, 1).Draw(t, "offset")
	}))
	c := conform.Case{
		K: size.Draw(t, "K"), N: size.Draw(t, "N"),
		Informed: rapid.IntRange(0, 3).Draw(t, "informed") == 3,
		NoTruth:  rapid.Bool().Draw(t, "no truth"),
		Kind:     conform.CodeKind(rapid.IntRange(0, 2).Draw(t, "kind")),
		Codes:    rapid.IntRange(1, 2).Draw(t, "codes"),
		Problems: rapid.IntRange(1, 3).Draw(t, "problems"),
		Replicas: rapid.IntRange(1, 3).Draw(t, "replicas"),
		Sweeps:   rapid.IntRange(1, 3).Draw(t, "sweeps"),
		Seed:     rapid.Uint64().Draw(t, "seed"),
	}
	if rapid.IntRange(0, 2).Draw(t, "lattice") == 2 {
		c.Width = rapid.IntRange(1, c.N).Draw(t, "width")
		c.N -= c.N % c.Width
	}
	c.Update = backend.Update(rapid.IntRange(0, 1).Draw(t, "update"))
	c.Idle = rapid.Bool().Draw(t, "idle")
	c.Perturb = c.K*c.N < 20_000 && rapid.Bool().Draw(t, "perturb") // the oracle takes long over larger ones
	c.History = rapid.Bool().Draw(t, "history")
	return c
})

func testContract(t *testing.T, b backend.Backend) {
	ctx := t.Context()
	expect := func(what string, err, want error) {
		t.Helper()
		if !errors.Is(err, want) {
			t.Fatalf("%s: got error %v, want %v", what, err, want)
		}
	}
	shape := backend.Shape{K: 2, N: 3, Problems: 1, Chains: 1}
	_, err := b.Open(ctx, shape, []model.Code{model.DrawCode(3, 2, 1, 0)})
	expect("Open with the wrong code", err, backend.ErrArgument)
	batch, err := b.Open(ctx, shape, []model.Code{model.DrawCode(2, 3, 1, 0)})
	expect("Open", err, nil)
	defer func() { expect("Close again", batch.Close(), nil) }()

	_, err = batch.Run(ctx, backend.Span{Sweeps: 1})
	expect("Run before Start", err, backend.ErrArgument)
	y, err := backend.Quantize([]float64{1, -2, 0.5})
	expect("Quantize", err, nil)
	expect("Load", batch.Load(ctx, []backend.Problem{{Observed: y}}), nil)
	chain := backend.Chain{Spins: backend.Spins{Message: []int8{1, -1}, Image: []int8{1, 1, -1}}}
	expect("Start with σ = 0", batch.Start(ctx, []backend.Chain{chain}), backend.ErrArgument)
	chain.Assumed.NoiseStd = 1
	expect("Start", batch.Start(ctx, []backend.Chain{chain}), nil)
	_, err = batch.Run(ctx, backend.Span{Sweeps: 1, Every: 1})
	expect("Run with too many records", err, backend.ErrArgument)
	_, err = batch.Run(ctx, backend.Span{})
	expect("Run with no sweeps", err, nil)
	_, err = batch.Run(ctx, backend.Span{Sweeps: 1, Idle: []bool{true}})
	expect("Run with every chain idle", err, nil)
	_, err = batch.Run(ctx, backend.Span{Sweeps: 1})
	expect("Run of a chain that was idle", err, backend.ErrArgument)
	expect("Start again", batch.Start(ctx, []backend.Chain{chain}), nil)

	brief, cancel := context.WithTimeout(ctx, 20*time.Millisecond)
	defer cancel()
	_, err = batch.Run(brief, backend.Span{Sweeps: backend.MaxSweeps})
	expect("Run past a deadline", err, context.DeadlineExceeded)
	expect("Close", batch.Close(), nil)
	_, err = batch.Spins(ctx)
	expect("Spins after Close", err, backend.ErrArgument)
}
