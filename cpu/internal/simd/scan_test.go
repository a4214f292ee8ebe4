package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// A sure answer must hold for every low half of the draw. It can go wrong only for costs beside the
// two thresholds that bound those, so try them for every top half.
func TestDecideAgreesWithTheThreshold(t *testing.T) {
	checkDecide(t, backend.HeatBath, 1<<16/200)
	checkDecide(t, backend.Metropolis, 1<<16/70) // it flips more often, and its chance falls faster with the cost
}

func checkDecide(t *testing.T, update backend.Update, mostUnsure int) {
	table, unsure := NewDoubtful(update), 0
	for high := range uint32(1 << 16) {
		top, bottom := rule.Threshold(update, high<<16), rule.Threshold(update, high<<16|0xffff)
		for _, cost := range []float32{top, math.Nextafter32(top, -99), bottom, math.Nextafter32(bottom, -99), top + 0.02, bottom - 0.02, 1e30, -1e30} {
			cost = max(cost, -math.MaxFloat32) // a threshold can be −∞, but a cost cannot
			flips, sure := table.Decide(cost, uint16(high))
			if sure && (flips != (cost < top) || flips != (cost < bottom)) {
				t.Fatalf("cost %v with top half %d: flips = %v, but thresholds run from %v to %v", cost, high, flips, bottom, top)
			}
		}
		if _, sure := table.Decide(0.3, uint16(high)); !sure {
			unsure++
		}
	}
	if unsure > mostUnsure {
		t.Errorf("%d top halves leave a typical decision open", unsure)
	}
}

// The kernel must find the flips of a plain loop over the panel, from frozen spins to free ones.
func TestScan(t *testing.T) {
	check(t, MaxScanFlips, func(t *testing.T, set *Set, most int, random *rand.Rand) {
		update := backend.Update(random.IntN(2))
		const k, first, sites = 1024, Panel, 2 * Panel
		scale, gain := rule.NewScale(k), []float32{0.01, 1, 4, 30}[random.IntN(4)]
		matched, image, spins, draws := make([]float32, sites), make([]int32, sites), make([]int8, sites), make([]uint16, sites)
		near, extreme := make([][Panel]int16, sites), random.IntN(4) == 0
		s := Scan{
			Lanes: &guarded[Lanes](t, 1)[0], Doubtful: NewDoubtful(update), Fall: Fall(update),
			Matched: &matched[0], Image: &image[0], Spins: &spins[0], Draws: &draws[0], Near: &near[0],
			Chip: scale.Chip, Gram: scale.Gram, Gain: gain, Size: k, Slope: LogitSlope * k / gain, Offset: LogitOffset*k/gain + 3,
			Ahead: [2]uint64{random.Uint64() | 8, ^uint64(0) >> random.IntN(65)},
		}
		var crosstalk [Panel]int32
		for i := range Panel {
			at := first + i
			spins[at], draws[at], image[at] = int8(2*random.IntN(2)-1), uint16(random.Uint32()>>random.IntN(20)), random.Int32N(99)-49
			matched[at], crosstalk[i] = float32(spins[at])+float32(random.NormFloat64()), random.Int32N(1001)-500
			s.Signs[i/64] |= uint64(uint8(spins[at])>>7) << (i % 64)
			for j := range Panel {
				if near[at][j] = int16(random.IntN(201) - 100); extreme {
					near[at][j] = MaxNear * int16(spins[at])
				}
			}
		}
		matched[first+3], matched[first+70] = 1e9, -1e9 // margins beyond int32

		exact := func(i int, change int32) bool {
			at := first + i
			return scale.MessageCost(spins[at], matched[at], image[at], crosstalk[i]+change, gain) < rule.Threshold(update, uint32(draws[at])<<16|0x8000)
		}
		var want []Flip
		var change [Panel]int32
		for i := 0; i < Panel && len(want) < most; i++ {
			if s.Ahead[i/64]>>(i%64)&1 == 1 && exact(i, change[i]) {
				want = append(want, Flip{int16(i), int16(change[i])})
				for j, w := range near[first+i] {
					change[j] -= 2 * int32(spins[first+i]) * int32(w)
				}
			}
		}

		for i := set.Scan(&s, &crosstalk, first, Fresh, most); i >= 0; {
			mode := Accept
			if !exact(i, int32(s.Change[i])) {
				mode = Resume
				s.Ahead[i/64] &^= 1 << (i % 64)
			}
			i = set.Scan(&s, &crosstalk, first, mode, most)
		}
		if got := s.Flips[:s.Count]; !slices.Equal(got, want) {
			t.Fatalf("got flips %v, want %v", got, want)
		}
		for i, got := range s.Change {
			if int32(got) != change[i] {
				t.Fatalf("site %d changed by %d, want %d", i, got, change[i])
			}
		}
	})
}
