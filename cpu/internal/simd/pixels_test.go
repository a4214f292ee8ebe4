package simd

import (
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// Every top half of a draw is tried with a cost just below its largest threshold, and one well above.
func TestFilterPixelsIsSafeAndTight(t *testing.T) {
	for _, set := range Available() {
		t.Run(set.Name, func(t *testing.T) {
			for _, lattice := range []bool{false, true} {
				for _, excess := range []float32{-1e-4, 0.13} {
					checkFilter(t, set, backend.HeatBath, 1<<16, lattice, excess)
					checkFilter(t, set, backend.Metropolis, rule.MetropolisDraws>>16, lattice, excess)
				}
			}
		})
	}
}

func checkFilter(t *testing.T, set *Set, update backend.Update, n int, lattice bool, excess float32) {
	observed, spread, spins, draws := make([]float32, n), make([]int32, n), make([]int8, n), make([]uint16, n)
	neighbours, among := make([]float32, n), make([]uint64, n/64)
	p := Pixels{
		Observed: &observed[0], Spread: &spread[0], Spins: &spins[0], Draws: &draws[0],
		Chip: 0.25, Gain: 2, Prior: 0.5, Bound: NewBound(update, 1, 0),
	}
	var want []int32
	for u := range n {
		draws[u], spins[u], spread[u], neighbours[u] = uint16(u), int8(1-u%3&2), int32(u%7-3), 1
		if lattice {
			neighbours[u], p.Neighbours = float32(u%9-4), &neighbours[0]
		}
		cost := rule.Threshold(update, uint32(u)<<16) + excess
		observed[u] = (float32(spins[u])*cost-p.Prior*neighbours[u])/p.Gain + float32(spread[u])*p.Chip
		if lattice && u%11 > u/64%12 { // the other colour
			continue
		}
		among[u/64] |= 1 << (u % 64)
		if excess < 0 || u == 0 {
			want = append(want, int32(u))
		}
	}
	got := guarded[int32](t, len(want)+ListSlack)
	if found := set.FilterPixels(&got[0], &among[0], len(among), &p); !slices.Equal(got[:min(found, len(got))], want) {
		t.Fatalf("rule %v, lattice %v: %d pixels pass at %+v from their thresholds, and %d should", update, lattice, found, excess, len(want))
	}
}
