package cpu

import (
	"math/bits"

	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/rng"
	"github.com/spinmark/spinmark/internal/rule"
)

// sweepImage updates the pixels. Those of one colour are independent, so one filter serves them all.
func (r *realization) sweepImage(w *worker, c *chain, sweep uint32) {
	c.draw(w, rng.ImageHigh, sweep, r.shape.N)
	p := &w.pixels
	*p = simd.Pixels{Observed: &c.problem.observed[0], Spread: &c.spread[0], Spins: &c.g[0], Draws: &c.draws[0], Chip: r.scale.Chip, Gain: c.gain}
	if r.shape.Width > 0 {
		p.Neighbours, p.Prior = &c.neighbours[0], rule.LatticePrior(c.assumed.Coupling, 1)
	} else {
		p.Prior = rule.CurieWeissPrior(c.stream, sweep, c.assumed.Coupling, c.totals.Magnetisation, r.shape.N)
	}

	flipped := rowList(reuse((*[]simd.Row)(&w.flipped), r.shape.N+rowSlack)[:0])
	for _, colour := range r.colours {
		masks := reuse(&w.masks, len(colour))
		w.kernels.FilterPixels(&masks[0], len(masks), p)
		for word, mask := range masks {
			for mask &= colour[word]; mask != 0; mask &= mask - 1 {
				mu, prior := 64*word+bits.TrailingZeros64(mask), p.Prior
				if c.neighbours != nil {
					prior = float32(prior * c.neighbours[mu])
				}
				cost := r.scale.PixelCost(c.g[mu], c.problem.observed[mu], c.spread[mu], c.gain, prior)
				flips, sure := quickFlip(cost, c.draws[mu])
				if !sure {
					flips = exactFlip(cost, c.draws[mu], c.stream, rng.ImageHigh, sweep, mu)
				}
				if flips {
					flipped = append(flipped, c.flipPixel(r, mu))
				}
			}
		}
	}
	c.flips.Image += int64(len(flipped))
	r.byPixel.addFlips(w.kernels, c.image, 0, flipped)
}

func (c *chain) flipPixel(r *realization, mu int) simd.Row {
	spin := -c.g[mu]
	step := 2 * int32(spin)
	c.g[mu] = spin
	c.gBits[uint(mu)/64] ^= 1 << (uint(mu) % 64)
	c.earlyG[mu] -= step * c.measured
	c.totals.Magnetisation += step
	c.totals.SignalImage += int64(step) * int64(c.problem.Observed.Values[mu])
	c.totals.ImageSpread += int64(step) * int64(c.spread[mu])
	if width := r.shape.Width; width > 0 {
		c.totals.Bonds += step * int32(c.neighbours[mu])
		column, change := mu%width, float32(step)
		if column > 0 {
			c.neighbours[mu-1] += change
		}
		if column+1 < width {
			c.neighbours[mu+1] += change
		}
		if mu >= width {
			c.neighbours[mu-width] += change
		}
		if mu+width < r.shape.N {
			c.neighbours[mu+width] += change
		}
	}
	return flipOf(mu, spin)
}
