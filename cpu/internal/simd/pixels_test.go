package simd

import (
	"fmt"
	"math/rand/v2"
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

// pixelSweep is a random image in the middle of a sweep, and the state that the kernel changes.
type pixelSweep struct {
	Pixels
	spins []int8
	early []int32
	rows  []Row
}

func randomPixelSweep(t *testing.T, n int, seed uint64) *pixelSweep {
	random := rand.New(rand.NewPCG(seed, 0))
	observed, spread, draws, neighbours := make([]float32, n), make([]int32, n), make([]uint16, n), make([]float32, n)
	s := &pixelSweep{spins: guarded[int8](t, n), early: guarded[int32](t, n), rows: guarded[Row](t, n)}
	s.Pixels = Pixels{
		Observed: &observed[0], Spread: &spread[0], Spins: &s.spins[0], Draws: &draws[0], Early: &s.early[0], Rows: &s.rows[0],
		Thresholds: NewThresholds(updates[random.IntN(2)]), EarlyStep: random.Int32N(3) << 20, Chip: 0.03, Gain: 3, Prior: 0.4,
		Code: Prefetch{First: new(Line), Step: LineBytes},
	}
	if random.IntN(2) == 0 {
		s.Neighbours = &neighbours[0]
	}
	for mu := range n {
		observed[mu], spread[mu], neighbours[mu] = float32(random.NormFloat64()), random.Int32N(81)-40, float32(random.IntN(9)-4)
		s.spins[mu], draws[mu] = int8(2*random.IntN(2)-1), uint16(random.Uint32()>>random.IntN(26))
	}
	return s
}

// The kernel must stop at the same pixels as the portable code, and leave the same state.
func TestFlipPixels(t *testing.T) {
	check(t, 600, func(t *testing.T, set *Set, n int, random *rand.Rand) {
		seed := random.Uint64()
		got, want := randomPixelSweep(t, n, seed), randomPixelSweep(t, n, seed)
		var candidates []int32
		for _, mu := range random.Perm(n)[random.IntN(n):] {
			candidates = append(candidates, int32(mu))
		}
		for len(candidates) > 0 {
			decided := flipPixels(&candidates[0], len(candidates), &want.Pixels)
			if stop := set.FlipPixels(&candidates[0], len(candidates), &got.Pixels); stop != decided {
				t.Fatalf("decided %d of %v, want %d", stop, candidates, decided)
			}
			candidates = candidates[min(decided+1, len(candidates)):]
		}
		outcome := func(s *pixelSweep) string {
			return fmt.Sprint(s.rows[:s.Count], s.spins, s.early, s.SpinSum, s.SpreadSum)
		}
		if outcome(got) != outcome(want) {
			t.Fatalf("got the rows, spins, early sums and totals %s, want %s", outcome(got), outcome(want))
		}
	})
}
