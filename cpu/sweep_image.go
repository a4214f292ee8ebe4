package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// sweepImage updates the pixels. Those of one colour are independent, so one filter serves them all.
func (r *realization) sweepImage(w *worker, c *chain, sweep uint32) {
	c.draw(w, c.pixelHeads, sweep, r.shape.N)
	p := &w.pixels
	p.Observed, p.Spread, p.Spins, p.Draws = &c.problem.observed[0], &c.spread[0], &c.g.values[0], &w.draws[0]
	p.Chip, p.Gain, p.Bound = r.scale.Chip, c.gain, c.pixelBound
	if r.shape.Prior == model.Lattice {
		p.Neighbours, p.Prior = &c.neighbours[0], rule.LatticePrior(c.assumed.Coupling, 1)
	} else {
		p.Neighbours, p.Prior = nil, rule.CurieWeissPrior(c.stream, sweep, c.assumed.Coupling, c.totals.Magnetisation, r.shape.N)
	}

	flipped := w.flipped[:0]
	for _, colour := range r.colours {
		found := w.kernels.FilterPixels(&w.sites[0], &colour[0], len(colour), p)
		if found == 0 {
			continue
		}
		old := len(flipped)
		flipped = c.testPixels(w, r, flipped, w.sites[:found], sweep)
		c.flipPixels(flipped[old:])
		if r.shape.Prior == model.Lattice {
			c.flipBonds(r.shape, flipped[old:])
		}
	}
	if len(flipped) > 0 {
		c.flips.Image += int64(len(flipped))
		r.byPixel.addWholeRows(w.kernels, c.image, flipped)
	}
}

// testPixels appends the candidates that flip, with their new spins.
func (c *chain) testPixels(w *worker, r *realization, flipped rowList, candidates []int32, sweep uint32) rowList {
	p := &w.pixels
	for len(candidates) > 0 {
		n, rest := p.Decide(&flipped[:cap(flipped)][len(flipped)], candidates, thresholds[r.shape.Update])
		flipped = flipped[:len(flipped)+n]
		if len(rest) == 0 {
			break
		}
		if mu := int(rest[0]); c.decide(r.shape.Update, p.Cost(mu), w.draws[mu], rng.ImageHigh, sweep, mu) {
			flipped = append(flipped, simd.RowOf(mu, -int(c.g.values[mu])))
		}
		candidates = rest[1:]
	}
	return flipped
}

func (c *chain) flipPixels(flipped rowList) {
	g, step := c.g.values, 2*c.measured
	early, spread := c.earlyG[:len(g)], c.spread[:len(g)]
	var spins int32
	var spreads int64
	for _, row := range flipped {
		mu, spin := row.Offset/simd.LineBytes, int32(row.Negate)|1
		g[mu] = int8(spin)
		early[mu] -= step * spin
		spins += spin
		spreads += int64(spin * spread[mu])
	}
	c.totals.Magnetisation += 2 * spins
	c.totals.ImageSpread += 2 * spreads
}

// flipBonds tells the lattice neighbours of flipped pixels.
func (c *chain) flipBonds(shape backend.Shape, flipped rowList) {
	for _, row := range flipped {
		mu, step := int(row.Offset/simd.LineBytes), 2*(int32(row.Negate)|1)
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
