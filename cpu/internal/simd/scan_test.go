package simd

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

const scanPanels, scanSites = 3, 3 * Panel

// band is a random band of message bits, from frozen spins to free ones, with all of W beside its bytes.
type band struct {
	Scan
	update    backend.Update
	w         [scanSites][scanSites]int32
	matched   [scanSites]float32
	image     [scanSites]int32
	parity    [scanSites]int32
	spins     [scanSites]int8
	draws     [scanSites]uint16
	marked    [scanSites]bool
	near      [scanSites][Panel]int16
	bytes     [scanSites][scanPanels]GramRow
	pulled    [scanPanels]Mark
	early     [scanSites]int32
	crosstalk []int32
	flips     []Flip
	rows      []Row
}

func randomBand(t *testing.T, random *rand.Rand, backlog int) *band {
	const k = 1024
	b := &band{update: updates[random.IntN(2)], crosstalk: guarded[int32](t, scanSites), flips: guarded[Flip](t, 2*scanSites+1)}
	b.rows = guarded[Row](t, len(b.flips))
	scale, gain, residue := rule.NewScale(k), []float32{0.01, 1, 4, 30, 1e6}[random.IntN(5)], random.Int32N(4)
	b.Scan = Scan{
		Lanes: &guarded[Lanes](t, 1)[0], Thresholds: NewThresholds(b.update),
		Matched: &b.matched[0], Image: &b.image[0], Crosstalk: &b.crosstalk[0], Parity: &b.parity[0],
		Spins: &b.spins[0], Draws: &b.draws[0], Marked: &b.marked[0], Near: &b.near[0],
		Bytes: &b.bytes[0][0], Stride: scanPanels * Panel, Code: Prefetch{First: new(Line), Step: LineBytes},
		Pulled: &b.pulled[0], Flips: &b.flips[0], Backlog: backlog, End: scanSites, BaseStep: 2*residue - 8*128,
		Sums: &guarded[Sums](t, scanPanels)[0], MostHeld: random.IntN(MaxPull - max(backlog, 2) + 1),
		Early: &b.early[0], EarlyStep: random.Int32N(1 << 20), Rows: &b.rows[0], Band: random.IntN(4) * Tile,
		Chip: scale.Chip, Gram: scale.Gram, Gain: gain, Size: k, Bound: NewBound(b.update, k/float64(gain), 3),
	}
	for i := range scanSites {
		b.spins[i], b.parity[i], b.marked[i] = int8(2*random.IntN(2)-1), -random.Int32N(2), random.IntN(60) == 0
		b.matched[i] = float32(b.spins[i]) + float32(random.NormFloat64())
		b.image[i], b.crosstalk[i] = random.Int32N(99)-49, random.Int32N(1001)-500
	}
	b.matched[3], b.matched[70], b.matched[200], b.matched[300] = 1e9, -1e9, Frozen, -1e9 // margins beyond int32
	extreme := random.IntN(4) == 0                                                        // every flip pushes the same way
	for i := range scanSites {
		for j := range scanSites {
			e := random.Int32N(51) - 25
			if extreme {
				e = 127 * int32(b.spins[i])
			}
			b.w[i][j] = 4*e + residue - (b.parity[i] ^ b.parity[j] | 1)
			b.bytes[i][j/Panel][GramIndex(j%Panel)] = uint8(128 + e)
			if i/Panel == j/Panel {
				b.near[i][LaneIndex(j%Panel)] = int16(b.w[i][j])
			}
		}
	}
	return b
}

// flipsAt is the definition, with a fixed low half of the draw.
func (b *band) flipsAt(k, crosstalk int32) bool {
	cost := rule.Scale{Chip: b.Chip, Gram: b.Gram}.MessageCost(b.spins[k], b.matched[k], b.image[k], crosstalk, b.Gain)
	return cost < rule.Threshold(b.update, uint32(b.draws[k])<<16|0x8000)
}

// sweep runs the kernel over the band, and helps it as the backend does.
func (b *band) sweep(set *Set) {
	b.Rewind()
	for stop := set.Scan(&b.Scan); stop != Finished; stop = set.Scan(&b.Scan) {
		if stop == Backlog {
			set.Pull(&b.Scan)
		} else if b.flipsAt(b.Site, b.SiteCrosstalk) {
			b.Note(b.Site, b.SiteCrosstalk)
		}
	}
}

// outcome is what a sweep leaves to its caller.
type outcome struct {
	rows                   []Row
	spins                  [scanSites]int8
	early                  [scanSites]int32
	imageSum, crosstalkSum int64
}

// plainSweep is the definition. It keeps the given crosstalk up to date, and does not change the band.
func (b *band) plainSweep(crosstalk []int32) outcome {
	o := outcome{rows: []Row{}, spins: b.spins, early: b.early}
	for k, old := range b.spins {
		if !b.flipsAt(int32(k), crosstalk[k]) {
			continue
		}
		spin := -int32(old)
		o.spins[k], o.rows = -old, append(o.rows, RowOf(b.Band+k, int(spin)))
		o.early[k] -= spin * b.EarlyStep
		o.imageSum += int64(spin * b.image[k])
		o.crosstalkSum += int64(spin * crosstalk[k])
		for j, w := range b.w[k] {
			crosstalk[j] += 2 * spin * w
		}
	}
	return o
}

// The kernel must find the flips of a plain loop. The second sweep pulls the flips that the first left behind.
func TestScan(t *testing.T) {
	check(t, MaxPull, func(t *testing.T, set *Set, backlog int, random *rand.Rand) {
		b := randomBand(t, random, backlog)
		crosstalk := slices.Clone(b.crosstalk)
		for sweep := range 2 {
			for i := range b.draws {
				b.draws[i] = uint16(random.Uint32() >> random.IntN(20))
			}
			want := b.plainSweep(crosstalk)
			old := b.Count
			b.sweep(set)
			got := outcome{b.rows[old:b.Count], b.spins, b.early, b.ImageSum, b.CrosstalkSum}
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("sweep %d: got %+v, want %+v", sweep, got, want)
			}
		}
	})
}
