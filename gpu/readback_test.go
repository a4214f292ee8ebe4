//go:build cuda

package gpu

import (
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/conform"
)

func TestIdleChainsAreNotRead(t *testing.T) {
	set(t, &copyOverhead, 2*segment) // the spins of one chain
	b := started(t, openPool(t, Options{}), backend.Shape{K: 9, N: 20, Chains: 8}, 1)
	run(t, b, 1, true, false, true, false, true, true, false, true)
	spins, err := b.Spins(t.Context())
	check(t, err)
	var read []int
	for chain, s := range spins {
		if !slices.Contains(s.Message, 0) {
			read = append(read, chain)
		}
	}
	if want := []int{1, 2, 3, 6}; !slices.Equal(read, want) {
		t.Errorf("read the chains %v, want %v: the active ones, and a gap that is cheaper to read than to skip", read, want)
	}
}

func TestSkippingIdleChainsChangesNoResult(t *testing.T) {
	set(t, &copyOverhead, 0)
	compareCase(t, Options{}, conform.Case{K: 9, N: 20, Codes: 2, Problems: 2, Replicas: 2, Sweeps: 2, Idle: true})
}
