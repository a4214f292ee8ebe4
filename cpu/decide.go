package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// thresholds holds the table of thresholds for each update rule.
var thresholds = [...]*simd.Thresholds{
	backend.HeatBath:   simd.NewThresholds(backend.HeatBath),
	backend.Metropolis: simd.NewThresholds(backend.Metropolis),
}

// draw fills w.draws with the top 16 bits of the draws of so many sites in one sweep.
// The first of them is the first site that heads[0] serves.
func (c *chain) draw(w *worker, heads []simd.Head, sweep uint32, sites int) {
	w.kernels.Draws(&w.draws[0], sites, &heads[0], simd.SweepProduct(c.stream, sweep), c.stream.Key)
}

// decide tells whether a site flips. It tries the table first, with high, the top 16 bits of the draw.
// Only if that is not enough does it compute the low 16 bits and the exact threshold.
// The high bits were drawn for the given purpose, and the low bits belong to the next one.
func (c *chain) decide(
	update backend.Update, cost float32, high uint16, purpose rng.Purpose, sweep uint32, site int,
) bool {
	if flips, sure := thresholds[update].Decide(cost, high); sure {
		return flips
	}
	low := c.stream.Half(purpose+1, sweep, site)
	return cost < rule.Threshold(update, uint32(high)<<16|uint32(low))
}
