package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// aimPixels points the pixel kernels at the chain's arrays and the worker's lists.
// It must be called again once the chain has moved to another worker or exchanged its state.
func (c *chain) aimPixels(w *worker, r *realization) {
	c.pixels = simd.Pixels{
		Observed:   &c.problem.observed[0],
		Spread:     &c.spread[0],
		Spins:      &c.g.values[0],
		Draws:      &w.draws[0],
		Early:      &c.earlyG[0],
		Thresholds: thresholds[r.shape.Update],
		Code:       r.byPixel.prefetch(0),
		Rows:       &w.flipped[0],
		Chip:       r.scale.Chip,
		Gain:       c.gain,
		Bound:      c.pixelBound,
	}
	if r.shape.Prior == model.Lattice {
		c.pixels.Neighbours, c.pixels.Prior = &c.neighbours[0], rule.LatticePrior(c.assumed.Coupling, 1)
	}
}

// sweepImage updates the pixels, colour by colour. A flip does not change the field of any
// other pixel of the same colour, so a whole colour can be filtered before any of it is decided.
func (r *realization) sweepImage(w *worker, c *chain, sweep uint32) {
	p := &c.pixels
	p.Count, p.SpinSum, p.SpreadSum, p.EarlyStep = 0, 0, 0, 2*c.measured
	if r.shape.Prior != model.Lattice {
		p.Prior = rule.CurieWeissPrior(c.stream, sweep, c.assumed.Coupling, c.totals.Magnetisation, r.shape.N)
	}
	c.draw(w, c.pixelHeads, sweep, r.shape.N)
	for _, colour := range r.colours {
		old := p.Count
		found := w.kernels.FilterPixels(&w.sites[0], &colour[0], len(colour), p)
		c.flipPixels(w, r, w.sites[:found], sweep)
		if r.shape.Prior == model.Lattice {
			c.flipBonds(r.shape, w.flipped[old:p.Count])
		}
	}
	if p.Count > 0 {
		c.flips.Image += int64(p.Count)
		c.totals.Magnetisation += 2 * p.SpinSum
		c.totals.ImageSpread += 2 * p.SpreadSum
		r.byPixel.addWholeRows(w.kernels, c.image, w.flipped[:p.Count])
	}
}

// flipPixels decides the pixels that have passed the filter. The kernel stops at each pixel that
// the table of thresholds cannot decide. That one is decided here, and the kernel goes on after it.
func (c *chain) flipPixels(w *worker, r *realization, candidates []int32, sweep uint32) {
	p := &c.pixels
	for len(candidates) > 0 {
		decided := w.kernels.FlipPixels(&candidates[0], len(candidates), p)
		if decided == len(candidates) {
			return
		}
		mu := int(candidates[decided])
		if c.decide(r.shape.Update, p.Cost(mu), w.draws[mu], rng.ImageHigh, sweep, mu) {
			p.Note(mu)
		}
		candidates = candidates[decided+1:]
	}
}

// flipBonds updates the total of the bonds, and the sums of neighbours around each flipped pixel.
func (c *chain) flipBonds(shape backend.Shape, flipped rowList) {
	for _, row := range flipped {
		mu, step := row.Site(), 2*row.Spin()
		c.totals.Bonds += step * int32(c.neighbours[mu])
		column, change := mu%shape.Width, float32(step)
		if column > 0 {
			c.neighbours[mu-1] += change
		}
		if column+1 < shape.Width {
			c.neighbours[mu+1] += change
		}
		if mu >= shape.Width {
			c.neighbours[mu-shape.Width] += change
		}
		if mu+shape.Width < shape.N {
			c.neighbours[mu+shape.Width] += change
		}
	}
}
