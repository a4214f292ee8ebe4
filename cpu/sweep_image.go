package cpu

import (
	"math/bits"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// sweepImage updates the pixels. Those of one colour are independent, so one filter serves them all.
func (r *realization) sweepImage(w *worker, c *chain, sweep uint32) {
	c.draw(w, rng.ImageHigh, sweep, r.shape.N)
	p := &w.pixels
	*p = simd.Pixels{
		Observed: &c.problem.observed[0], Spread: &c.spread[0], Spins: &c.g[0], Draws: &c.draws[0],
		Chip: r.scale.Chip, Gain: c.gain, Fall: simd.Fall(r.shape.Update),
	}
	if r.shape.Prior == model.Lattice {
		p.Neighbours, p.Prior = &c.neighbours[0], rule.LatticePrior(c.assumed.Coupling, 1)
	} else {
		p.Prior = rule.CurieWeissPrior(c.stream, sweep, c.assumed.Coupling, c.totals.Magnetisation, r.shape.N)
	}

	flipped := rowList(reuse((*[]simd.Row)(&w.flipped), r.shape.N+rowSlack)[:0])
	for _, colour := range r.colours {
		masks := reuse(&w.masks, len(colour))
		w.kernels.FilterPixels(&masks[0], len(masks), p)
		old := len(flipped)
		flipped = c.testPixels(r, flipped, listPixels(reuse(&w.candidates, r.shape.N+listStep), masks, colour), p.Prior, sweep)
		c.flipPixels(flipped[old:])
		if r.shape.Prior == model.Lattice {
			c.flipBonds(r.shape, flipped[old:])
		}
	}
	c.flips.Image += int64(len(flipped))
	r.byPixel.addFlips(w.kernels, c.image, 0, flipped)
}

// imageScratchBytes covers a list of candidates and one of flips.
func imageScratchBytes(n int) uint64 { return 13 * uint64(n+rowSlack) }

const listStep = 4

// listPixels returns the pixels in both masks. It writes them four at a time, whether or not a word
// has that many, so that the number of steps is nearly always 1 and its branch is predicted.
func listPixels(space []int32, masks, colour []uint64) []int32 {
	n := 0
	for word, mask := range masks {
		mask &= colour[word]
		end := n + bits.OnesCount64(mask)
		for first := int32(64 * word); ; n += listStep {
			b := mask & (mask - 1)
			c := b & (b - 1)
			d := c & (c - 1)
			*(*[listStep]int32)(space[n : n+listStep]) = [listStep]int32{
				first + int32(bits.TrailingZeros64(mask)), first + int32(bits.TrailingZeros64(b)),
				first + int32(bits.TrailingZeros64(c)), first + int32(bits.TrailingZeros64(d)),
			}
			if mask = d & (d - 1); mask == 0 {
				break
			}
		}
		n = end
	}
	return space[:n]
}

// testPixels appends the candidates that flip, with their new spins.
func (c *chain) testPixels(r *realization, flipped rowList, candidates []int32, prior float32, sweep uint32) rowList {
	n, space, table := len(flipped), flipped[:cap(flipped)], doubtful[r.shape.Update]
	for _, mu := range candidates {
		own := prior
		if c.neighbours != nil {
			own = float32(prior * c.neighbours[mu])
		}
		cost := r.scale.PixelCost(c.g[mu], c.problem.observed[mu], c.spread[mu], c.gain, own)
		flips, sure := table.Decide(cost, c.draws[mu])
		if !sure {
			flips = c.exactFlip(r.shape.Update, cost, rng.ImageHigh, sweep, int(mu))
		}
		if flips {
			space[n] = flipOf(int(mu), -c.g[mu])
			n++
		}
	}
	return space[:n]
}

func (c *chain) flipPixels(flipped rowList) {
	var spins int32
	var signal, spread int64
	for _, row := range flipped {
		mu, spin := row.Offset/simd.LineBytes, int32(row.Negate)|1
		c.g[mu] = int8(spin)
		c.gBits[mu/64] ^= 1 << (mu % 64)
		c.earlyG[mu] -= 2 * spin * c.measured
		spins += spin
		signal += int64(spin * c.problem.Observed.Values[mu])
		spread += int64(spin * c.spread[mu])
	}
	c.totals.Magnetisation += 2 * spins
	c.totals.SignalImage += 2 * signal
	c.totals.ImageSpread += 2 * spread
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
