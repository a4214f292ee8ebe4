package cpu

import (
	"context"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// anchor is the spread with which a state started, and its product with the code.
//
// The crosstalk is ξ·spread − N·x. Only the spread's drift from the anchor is multiplied, since small values
// take half the time. Each flip moves every pixel's spread by ±2, so all pixels have the same drift
// modulo 4, and the product can also leave out its two lowest bits.
type anchor struct{ spread, product []int32 }

const driftShift = 2

// sweepByProducts updates the message bits of a group of chains band by band,
// so that they share each pass over the code.
func (r *realization) sweepByProducts(ctx context.Context, w *worker, group []*chain, sweep uint32) {
	for _, c := range group {
		c.toDrift()
		defer c.toSpread()
		c.stale = true
	}
	for band := 0; band < r.shape.K; band += r.bands.band {
		end := min(band+r.bands.band, r.shape.K)
		r.refresh(ctx, w, group, band, end)
		if ctx.Err() != nil {
			return
		}
		for _, c := range group {
			c.aim(w, r, r.bands, band, end)
			c.sweepBand(w, r, sweep)
		}
	}
}

// toDrift makes c.spread hold the drift, until toSpread. A flip changes the two alike.
func (c *chain) toDrift() {
	drift := c.spread[:len(c.anchor.spread)]
	for mu, start := range c.anchor.spread {
		drift[mu] -= start
	}
}

func (c *chain) toSpread() {
	spread := c.spread[:len(c.anchor.spread)]
	for mu, start := range c.anchor.spread {
		spread[mu] += start
	}
}

// refresh computes the crosstalk of the bits from first to end−1, for chains that hold their drift.
// That counts every earlier flip, so their panels are left with none to pull.
func (r *realization) refresh(ctx context.Context, w *worker, group []*chain, first, end int) {
	products := make([]product, len(group))
	for i, c := range group {
		clear(c.spread[r.shape.N:])
		products[i] = product{in: c.spread, out: c.crosstalk, shift: driftShift}
	}
	r.byPixel.multiplyTiles(ctx, w, products, first/simd.Tile, roundUp(end, simd.Tile)/simd.Tile)
	for _, c := range group {
		n, lowBits := int32(r.shape.N), c.spread[0]&(1<<driftShift-1)
		crosstalk, x := c.crosstalk[first:end], c.x.values[first:end]
		start, rowSums := c.anchor.product[first:end], r.rowSums[first:end]
		for k, drift := range crosstalk {
			crosstalk[k] = start[k] + drift<<driftShift + lowBits*rowSums[k] - n*int32(x[k])
		}
		c.terms = simd.Terms{}
		clear(c.pulled[first/simd.Panel : roundUp(end, simd.Panel)/simd.Panel])
	}
}

// renew brings the whole crosstalk of stale chains up to date, so that they can sweep with W.
func (r *realization) renew(ctx context.Context, w *worker, group []*chain) {
	for _, c := range group {
		c.toDrift()
		defer c.toSpread()
		c.stale = false
	}
	r.refresh(ctx, w, group, 0, r.shape.K)
}
