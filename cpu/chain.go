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
	x, g spins

	crosstalk  []int32        // Σ_{j≠k} W_kj x_j, once the panel of k has pulled all flips
	image      []int32        // ξg
	spread     []int32        // ξᵀx
	neighbours []float32      // Σ g over lattice neighbours
	totals     backend.Record // SignalSpread and SignalImage are up to date only after repack

	terms  simd.Terms  // summed over all message flips so far
	pulled []simd.Mark // how far each panel has pulled the list of flips

	anchor anchor
	stale  bool // the last sweep was by products, which leave the crosstalk of earlier bands behind
}

type chain struct {
	state
	problem *problem
	stream  rng.Stream
	assumed backend.Hypothesis

	gain                 float32
	bitBound, pixelBound simd.Bound
	bitHeads, pixelHeads []simd.Head // the Philox products that are the same in every sweep
	pixels               simd.Pixels // the pixel kernels' arguments, set by aimPixels
	flips                backend.Flips
	records              []backend.Record // where the running span's records go

	// The sum of a site's spin over the measured sweeps is measured·spin + early.
	// A sweep therefore only counts itself in measured, and early changes only when the site flips.
	measured       int32
	earlyX, earlyG []int32
	snapshots      []uint64 // the signs of x and g at each record of a span
}

func carveChain(a *arena, shape backend.Shape, banded bool) chain {
	k, n := roundUp(shape.K, simd.Tile), roundUp(shape.N, simd.Tile)
	c := chain{
		state: state{
			x: carveSpins(a, k), g: carveSpins(a, n),
			crosstalk: carve[int32](a, k), image: carve[int32](a, k), spread: carve[int32](a, n),
			pulled: carve[simd.Mark](a, k/simd.Panel),
		},
		bitHeads: carve[simd.Head](a, k/simd.HeadSites), pixelHeads: carve[simd.Head](a, n/simd.HeadSites),
		earlyX: carve[int32](a, k), earlyG: carve[int32](a, n),
	}
	if banded {
		c.anchor = anchor{spread: carve[int32](a, n), product: carve[int32](a, k)}
	}
	if shape.Prior == model.Lattice {
		c.neighbours = carve[float32](a, n)
	}
	if shape.Pairs > 0 {
		c.snapshots = carve[uint64](a, shape.Records*(k+n)/64)
	}
	return c
}

func (c *chain) useStream(stream rng.Stream) {
	c.stream = stream
	simd.FillHeads(c.bitHeads, stream, rng.MessageHigh)
	simd.FillHeads(c.pixelHeads, stream, rng.ImageHigh)
}

func (c *chain) assume(r *realization, h backend.Hypothesis) {
	c.assumed, c.gain = h, rule.Gain(h)
	// A filter must never discard a site that the exact test would flip, so its bound gets some slack.
	// The two round differently, by a few parts in 2²⁴ of the largest terms of a field. bitTerms and
	// pixelTerms bound those terms, of which the prior's is below 17(α + 1).
	const rounding = 1.0 / (1 << 20)
	k, n, gain := float64(r.shape.K), float64(r.shape.N), float64(c.gain)
	bitTerms := k * (float64(c.problem.largestMatched) + n/math.Sqrt(k))
	pixelTerms := float64(gain*(float64(c.problem.largestObserved)+math.Sqrt(k))) + float64(17*(h.Coupling+1))
	// The filter of message bits also cuts each margin to an integer and halves it.
	// That moves it by up to 2 units of crosstalk, which this covers.
	const truncation = 3
	c.bitBound = simd.NewBound(r.shape.Update, k/gain, truncation+float64(rounding*bitTerms))
	c.pixelBound = simd.NewBound(r.shape.Update, 1, rounding*pixelTerms)
}

// settle completes the state of a chain that starts. The caller has set the spins, spread and image,
// and has put ξ·spread in crosstalk, which still includes each bit's own term N·x.
func (c *chain) settle(r *realization) {
	x, g, p := c.x.values[:r.shape.K], c.g.values[:r.shape.N], c.problem
	copy(c.anchor.spread, c.spread)
	copy(c.anchor.product, c.crosstalk)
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
	c.totals, c.terms, c.measured, c.stale = t, simd.Terms{}, 0, false
	clear(c.pulled)
	clear(c.earlyX)
	clear(c.earlyG)
}

// repack brings the packed signs up to date, and with them the two totals that involve the observation.
func (c *chain) repack(w *worker) {
	c.totals.SignalSpread += repack(w, &c.x, c.problem.dots)
	c.totals.SignalImage += repack(w, &c.g, c.problem.Observed.Values)
}

func (c *chain) record(w *worker, shape backend.Shape) backend.Record {
	c.repack(w)
	record := c.totals
	if c.problem.hasMessage {
		record.Message = overlap(shape.K, c.x.signs, c.problem.messageBits)
	}
	if c.problem.hasImage {
		record.Image = overlap(shape.N, c.g.signs, c.problem.imageBits)
	}
	return record
}

func (c *chain) snapshot(index int) (x, g []uint64) {
	words := len(c.x.signs) + len(c.g.signs)
	both := c.snapshots[index*words:][:words]
	return both[:len(c.x.signs)], both[len(c.x.signs):]
}

// exchange swaps the states of two chains. Their sums over sweeps stay behind, so where the two
// differ in a spin, each chain corrects its early value as if that site had flipped.
func (c *chain) exchange(w *worker, other *chain) {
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
		c.repack(w)
		other.repack(w)
		correct(c.earlyX, other.earlyX, c.x.values, c.x.signs, other.x.signs)
		correct(c.earlyG, other.earlyG, c.g.values, c.g.signs, other.g.signs)
	}
	c.state, other.state = other.state, c.state
}

func (c *chain) takeSums(k, n int) backend.Sums {
	take := func(early []int32, spins []int8) []int32 {
		sums := make([]int32, len(early))
		for i, e := range early {
			sums[i] = e + c.measured*int32(spins[i])
		}
		clear(early)
		return sums
	}
	sums := backend.Sums{Message: take(c.earlyX[:k], c.x.values), Image: take(c.earlyG[:n], c.g.values)}
	c.measured = 0
	return sums
}
