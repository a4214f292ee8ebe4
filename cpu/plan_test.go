package cpu

import (
	"errors"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/model"
)

func TestPlanFollowsMemory(t *testing.T) {
	shape := backend.Shape{K: 20000, N: 20000, Problems: 1, Chains: 4}
	for _, c := range []struct {
		mib, sweeps, batches int
		stored               bool
	}{{2000, 0, 2, true}, {800, 0, 1, true}, {400, 0, 2, false}, {2000, 100, 2, false}, {2000, 5000, 2, true}, {100, 0, 0, false}} {
		shape.Sweeps = c.sweeps
		got, err := testBackend(t, Options{Threads: 2}, func(e *engine) { e.memory = uint64(c.mib) << 20 }).Plan(shape)
		var short *backend.MemoryError
		if got.Batches != c.batches || got.StoredGram != c.stored || errors.As(err, &short) != (c.batches == 0) {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
		if short != nil && short.Need <= short.Have {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestRealizationBytesIsWhatIsCarved(t *testing.T) {
	for _, shape := range []backend.Shape{
		{K: 700, N: 33, Problems: 3},
		{K: 1, N: 1, Problems: 1, Chains: 1},
		{K: 2000, N: 600, Prior: model.Lattice, Width: 20, Problems: 5, Chains: 15, Pairs: 5, Records: 7},
	} {
		var a arena
		l := layout{band: simd.Tile, whole: true, nibbles: true}
		carveRealization(&a, shape, l)
		if got := realizationBytes(shape, l); got != a.used {
			t.Errorf("%+v: planned %d bytes and carved %d", shape, got, a.used)
		}
	}
}

func TestEqualRowsFallBackOnBands(t *testing.T) {
	const k, n = 1100, 600
	e, shape := must(newEngine(Options{}))(t), backend.Shape{K: k, N: n, Problems: 1, Chains: 1}
	equal := must(model.NewCode(k, n, slices.Repeat([]int8{1}, k*n)))(t)
	b := must(e.Open(t.Context(), shape, []model.Code{model.DrawCode(k, n, 1, 0), equal}))(t).(*batch)
	defer b.Close()
	if random, correlated := b.realizations[0].whole != nil, b.realizations[1].whole != nil; !random || correlated {
		t.Errorf("W is stored for the random code: %v; for the correlated one: %v", random, correlated)
	}
}

func TestNewNamesABadOption(t *testing.T) {
	for name, o := range map[string]Options{"threads": {Threads: -1}, "isa": {InstructionSet: "mmx"}} {
		var bad *model.ParamError
		if _, err := New(o); !errors.As(err, &bad) || bad.Name != name {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}
