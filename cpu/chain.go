package cpu

import (
	"math"
	"math/bits"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// state is the spins of a chain and all that follows from them. Exchange swaps states.
type state struct {
	x, g         []int8
	xBits, gBits []uint64 // set for −1

	crosstalk  []int32   // Σ_{j≠k} W_kj x_j, once the panel has pulled its pending flips
	image      []int32   // ξg
	spread     []int32   // ξᵀx
	neighbours []float32 // Σ g over lattice neighbours
	totals     backend.Record

	pending rowList // message flips that some panel has not pulled yet
	terms   terms   // of all flips so far
	pulled  []mark  // by panel
}

// terms accumulates what flips add to the crosstalk beside their bytes: base for every site,
// and twist more for those with v_k = −1. Only differences are used, so it may wrap.
type terms struct{ base, twist int32 }

// mark is how far a panel has pulled.
type mark struct {
	next int32 // in pending
	terms
}

type chain struct {
	state
	problem *problem
	stream  rng.Stream
	assumed backend.Hypothesis

	gain          float32
	slope, offset float32 // of simd.Scan
	draws         []uint16
	flips         backend.Flips
	records       []backend.Record // of the span under way

	// A site's sum is measured·spin + early, so only a flip touches it.
	measured       int32
	earlyX, earlyG []int32
	snapshots      []uint64 // xBits and gBits at each record of a span
}

func carveChain(a *arena, shape backend.Shape) chain {
	k, n := roundUp(shape.K, simd.Tile), roundUp(shape.N, simd.Tile)
	c := chain{
		state: state{
			x: carve[int8](a, k), g: carve[int8](a, n), xBits: carve[uint64](a, k/64), gBits: carve[uint64](a, n/64),
			crosstalk: carve[int32](a, k), image: carve[int32](a, k), spread: carve[int32](a, n),
			pulled: carve[mark](a, k/simd.Panel), pending: carve[simd.Row](a, 2*shape.K+rowSlack),
		},
		draws:  carve[uint16](a, roundUp(max(k, n), simd.DrawStep)),
		earlyX: carve[int32](a, k), earlyG: carve[int32](a, shape.N),
	}
	if shape.Prior == model.Lattice {
		c.neighbours = carve[float32](a, n)
	}
	if shape.Pairs > 0 {
		c.snapshots = carve[uint64](a, shape.Records*(k+n)/64)
	}
	return c
}

func (c *chain) assume(r *realization, h backend.Hypothesis) {
	c.assumed, c.gain = h, rule.Gain(h)
	// The filter's limit and the exact cost round differently: by a few parts in 2²⁴ of the
	// largest field, and by 1 in the conversion to an integer.
	k := float64(r.shape.K)
	slack := 2 + float64(k*(float64(c.problem.largest)+float64(r.shape.N)/math.Sqrt(k))/(1<<20))
	c.slope, c.offset = float32(simd.LogitSlope*k/float64(c.gain)), float32(simd.LogitOffset*k/float64(c.gain)+slack)
}

// settle derives the rest of the state once the spins, spread, image and ξ·spread (in crosstalk) are set.
func (c *chain) settle(r *realization) {
	x, g, p := c.x[:r.shape.K], c.g[:r.shape.N], c.problem
	packSigns(c.xBits, x)
	packSigns(c.gBits, g)
	var t backend.Record
	for k, spin := range x {
		c.crosstalk[k] -= int32(r.shape.N) * int32(spin)
		t.SignalSpread += p.dots[k] * int64(spin)
	}
	for mu, spin := range g {
		spread := int64(c.spread[mu])
		t.Magnetisation += int32(spin)
		t.SignalImage += int64(p.Observed.Values[mu]) * int64(spin)
		t.ImageSpread += spread * int64(spin)
		t.SpreadSpread += spread * spread
		if r.shape.Prior == model.Lattice {
			sum := rule.Neighbours(g, r.shape.Width, mu)
			c.neighbours[mu] = float32(sum)
			t.Bonds += sum * int32(spin)
		}
	}
	t.Bonds /= 2
	c.totals, c.pending, c.terms, c.measured = t, c.pending[:0], terms{}, 0
	clear(c.pulled)
	clear(c.earlyX)
	clear(c.earlyG)
}

func (c *chain) record(shape backend.Shape) backend.Record {
	record := c.totals
	if c.problem.hasMessage {
		record.Message = overlap(shape.K, c.xBits, c.problem.messageBits)
	}
	if c.problem.hasImage {
		record.Image = overlap(shape.N, c.gBits, c.problem.imageBits)
	}
	return record
}

func (c *chain) snapshot(index int) (x, g []uint64) {
	words := len(c.xBits) + len(c.gBits)
	both := c.snapshots[index*words:][:words]
	return both[:len(c.xBits)], both[len(c.xBits):]
}

// exchange swaps the states, and corrects the sums for the spins that thereby change.
func (c *chain) exchange(other *chain) {
	correct := func(mine, theirs []int32, spins []int8, a, b []uint64) {
		for word := range a {
			for differ := a[word] ^ b[word]; differ != 0; differ &= differ - 1 {
				site := 64*word + bits.TrailingZeros64(differ)
				change := 2 * c.measured * int32(spins[site])
				mine[site] += change
				theirs[site] -= change
			}
		}
	}
	if c.measured > 0 {
		correct(c.earlyX, other.earlyX, c.x, c.xBits, other.xBits)
		correct(c.earlyG, other.earlyG, c.g, c.gBits, other.gBits)
	}
	c.state, other.state = other.state, c.state
}

func (c *chain) takeSums(k int) backend.Sums {
	take := func(early []int32, spins []int8) []int32 {
		sums := make([]int32, len(early))
		for i, e := range early {
			sums[i] = e + c.measured*int32(spins[i])
		}
		clear(early)
		return sums
	}
	sums := backend.Sums{Message: take(c.earlyX[:k], c.x), Image: take(c.earlyG, c.g)}
	c.measured = 0
	return sums
}

func packSigns(dst []uint64, signs []int8) {
	clear(dst)
	for i, s := range signs {
		dst[i/64] |= uint64(uint8(s)>>7) << (i % 64)
	}
}

// overlap returns the dot product of two packed vectors of n signs.
func overlap(n int, a, b []uint64) int32 {
	for i, word := range a {
		n -= 2 * bits.OnesCount64(word^b[i])
	}
	return int32(n)
}
