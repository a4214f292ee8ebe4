package cpu

import (
	"context"
	"math/bits"

	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/rng"
)

// sweepMessage updates the message bits of a group of chains band by band,
// so that they share each pass over the code when W is not stored.
func (r *realization) sweepMessage(ctx context.Context, w *worker, group []*chain, sweep uint32) {
	for _, c := range group {
		c.draw(w, rng.MessageHigh, sweep, r.shape.K)
	}
	for band := 0; band < r.shape.K; band += r.gram.band {
		end := min(band+r.gram.band, r.shape.K)
		if !r.stored() {
			if r.refresh(ctx, w, group, band, end); ctx.Err() != nil {
				return
			}
		}
		for _, c := range group {
			c.sweepBand(w, r, band, end, sweep)
		}
	}
}

// Once so many flips wait, all panels pull them. Their rows are then read from end to end, in few
// enough streams for the processor to prefetch. Short rows gain nothing by it.
const streamedRows, streamedLength = 14, 4096

func (c *chain) sweepBand(w *worker, r *realization, band, end int, sweep uint32) {
	old := len(c.pending)
	for first := band; first < end; first += simd.Panel {
		if end-band >= streamedLength && len(c.pending)-int(c.pulled[first/simd.Panel].next) >= streamedRows {
			for other := band; other < end; other += simd.Panel {
				c.pull(w, &r.gram, band, other)
			}
		}
		c.pull(w, &r.gram, band, first)
		c.scan(w, r, first, sweep)
	}
	// Every panel has pulled the flips of the sweep before.
	if old > 0 {
		c.pending = c.pending[:copy(c.pending, c.pending[old:])]
		for first := band; first < end; first += simd.Panel {
			c.pulled[first/simd.Panel].next -= int32(old)
		}
	}
	r.byBit.addFlips(w.kernels, c.spread, 0, c.pending)
}

func (c *chain) draw(w *worker, purpose rng.Purpose, sweep uint32, sites int) {
	w.counter = c.stream.Counter(purpose, sweep, 0)
	w.kernels.Draws(&c.draws[0], sites, &w.counter, c.stream.Key)
}

// refresh computes a band's crosstalk from scratch, as ξ·(ξᵀx) − N·x.
func (r *realization) refresh(ctx context.Context, w *worker, group []*chain, band, end int) {
	products := make([]product, len(group))
	for i, c := range group {
		clear(c.spread[r.shape.N:])
		products[i] = product{c.spread, c.crosstalk}
	}
	r.byPixel.multiplyTiles(ctx, w, products, band/simd.Tile, (end+simd.Tile-1)/simd.Tile)
	for _, c := range group {
		for k := band; k < end; k++ {
			c.crosstalk[k] -= int32(r.shape.N) * int32(c.x[k])
		}
		c.pending, c.terms = c.pending[:0], terms{}
		clear(c.pulled[band/simd.Panel : (end+simd.Panel-1)/simd.Panel])
	}
}

// pull brings a panel's crosstalk up to date with the flips since it last pulled.
func (c *chain) pull(w *worker, g *gram, band, first int) {
	m := &c.pulled[first/simd.Panel]
	base, twist := c.terms.base-m.base, c.terms.twist-m.twist
	for i := int(m.next); i < len(c.pending); i += simd.MaxPull {
		w.kernels.Pull((*[simd.Panel]int32)(c.crosstalk[first:]), g.at(band, first), g.stride, band*simd.LineBytes,
			&c.pending[i], min(len(c.pending)-i, simd.MaxPull), (*[simd.Panel]int32)(g.parity[first:]), base, twist)
		base, twist = 0, 0
	}
	*m = mark{int32(len(c.pending)), c.terms}
}

// scan is the heat bath on one panel. It visits only the sites that pass the filter,
// and a flip filters the rest of the panel again.
func (c *chain) scan(w *worker, r *realization, first int, sweep uint32) {
	s := w.scan
	s.Chip, s.Size, s.Slope, s.Offset = r.scale.Chip, float32(r.shape.K), c.slope, c.offset
	matched, image := (*[simd.Panel]float32)(c.problem.matched[first:]), (*[simd.Panel]int32)(c.image[first:])
	x, draws := (*[simd.Panel]int8)(c.x[first:]), (*[simd.Panel]uint16)(c.draws[first:])
	w.kernels.Prepare(s, matched, image, (*[simd.Panel]int32)(c.crosstalk[first:]), x, draws)

	for word := range 2 {
		ahead := ^uint64(0) // the sites not yet visited
		if left := r.shape.K - first - 64*word; left < 64 {
			ahead = 1<<max(left, 0) - 1
		}
		signs := c.xBits[first/64+word]
		for {
			candidates := (s.Above[word] ^ signs) & ahead
			if candidates == 0 {
				break
			}
			ahead &= candidates ^ -candidates
			i := (64*word + bits.TrailingZeros64(candidates)) & (simd.Panel - 1)
			cost := r.scale.MessageCost(x[i], matched[i], image[i], s.Crosstalk[i], c.gain)
			flips, sure := quickFlip(cost, draws[i])
			if !sure {
				flips = exactFlip(cost, draws[i], c.stream, rng.MessageHigh, sweep, first+i)
			}
			if flips {
				c.flipBit(w, &r.gram, first+i, word)
			}
		}
	}
}

func (c *chain) flipBit(w *worker, g *gram, k, word int) {
	s, i, spin := w.scan, k&(simd.Panel-1), -c.x[k]
	step, crosstalk := 2*int32(spin), s.Crosstalk[i]
	for _, o := range g.outliers[k] {
		c.crosstalk[o.column] += step * o.excess
		if j := uint(int(o.column) - (k - i)); j < simd.Panel {
			s.Crosstalk[j] += step * o.excess
		}
	}
	w.kernels.Flip(s, &g.near[k], step, word)

	c.x[k] = spin
	c.xBits[uint(k)/64] ^= 1 << (uint(k) % 64)
	c.earlyX[k] -= step * c.measured
	c.flips.Message++
	c.totals.SignalSpread += int64(step) * c.problem.dots[k]
	c.totals.ImageSpread += int64(step) * int64(c.image[k])
	c.totals.SpreadSpread += 2 * int64(step) * int64(crosstalk)

	// A pulled byte counts as 128 + E, or as 127 − E when negated; see gram for the rest.
	c.pending = append(c.pending, flipOf(k, spin))
	signedParity := step * (g.parity[k] | 1)
	c.terms.base += step*g.residue - signedParity - 8*(128+int32(spin>>1))
	c.terms.twist += 2 * signedParity
	c.crosstalk[k] -= step * (g.residue - 1) // what the pull will add on the diagonal
}
