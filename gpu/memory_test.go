//go:build cuda

package gpu

import (
	"errors"
	"fmt"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
)

func TestPlanFitsFreeMemory(t *testing.T) {
	gputest.NeedStandin(t)
	c := conform.Case{K: 45, N: 71, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 1}
	const memory = 2 << 20
	withBackend(t, 1, Options{}, func(b backend.Backend) {
		plan, err := b.Plan(c.Shape())
		if held := uint64(plan.Codes*plan.Batches) * plan.CodeBytes; err != nil || held > memory || held < memory/2 {
			t.Fatalf("Plan = %+v, %v, for %d bytes", plan, err, memory)
		}
		c.Codes = plan.Codes * plan.Batches
		if err := conform.Compare(t.Context(), b, c); err != nil {
			t.Error(err)
		}
		if _, err := b.Plan(backend.Shape{K: 4000, N: 4000, Problems: 1}); !errors.As(err, new(*backend.MemoryError)) {
			t.Errorf("Plan of too much = %v, want a MemoryError", err)
		}
	}, fmt.Sprint("memory=", memory))
}

// Another process has taken most of what was free when the batch was planned.
func TestFewerCodesFitAfterAFailedAllocation(t *testing.T) {
	gputest.NeedStandin(t)
	c := conform.Case{K: 45, N: 71, Codes: 8, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 1}
	withBackend(t, 1, Options{}, func(b backend.Backend) {
		err := conform.Compare(t.Context(), b, c)
		if full, ok := errors.AsType[*backend.MemoryError](err); !ok || full.Need <= full.Have {
			t.Fatalf("got %v, want a MemoryError", err)
		}
		c.Codes = 2
		if err := conform.Compare(t.Context(), b, c); err != nil {
			t.Error(err)
		}
	}, "memory=10000000", "taken=9000000")
}

// W takes 14.4 MB here and its diagonal tiles 10.5 MB, and 12 MB are left.
func TestGramIsDroppedAfterAFailedAllocation(t *testing.T) {
	gputest.NeedStandin(t)
	c := conform.Case{K: 2305, N: 9, Kind: conform.Given, Codes: 1, Problems: 1, Replicas: 1, Sweeps: 1, Seed: 1}
	withBackend(t, 1, Options{}, func(b backend.Backend) {
		if plan, err := b.Plan(c.Shape()); err != nil || !plan.StoredGram {
			t.Fatalf("Plan = %+v, %v, want a stored W", plan, err)
		}
		if err := conform.Compare(t.Context(), b, c); err != nil {
			t.Error(err)
		}
	}, "memory=100000000", "taken=88000000")
}

func TestBatchesOfOneShapeShareTheirMemory(t *testing.T) {
	gputest.NeedStandin(t)
	driver := gputest.Use(t)
	b, err := openUnchecked(Options{})
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(3) {
		c := conform.Case{K: 45, N: 71, Codes: 2, Problems: 1, Replicas: 2, Sweeps: 1, Seed: seed}
		if err := conform.Compare(t.Context(), b, c); err != nil {
			t.Error(err)
		}
	}
	if frees := driver.Ledger(t).Frees; frees != 0 {
		t.Errorf("memory was freed %d times between batches", frees)
	}
	if err := b.Close(); err != nil {
		t.Error(err)
	}
	driver.CheckClean(t, 1)
}
