package cpu

import (
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/backend/backendtest"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/guard"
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
