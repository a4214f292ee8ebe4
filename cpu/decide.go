package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// thresholds holds the table of each rule.
var thresholds = [...]*simd.Thresholds{
	backend.HeatBath:   simd.NewThresholds(backend.HeatBath),
	backend.Metropolis: simd.NewThresholds(backend.Metropolis),
}

// draw gives the worker the top halves of a sweep's draws, for the sites from those of the first head on.
func (c *chain) draw(w *worker, heads []simd.Head, sweep uint32, sites int) {
	w.kernels.Draws(&w.draws[0], sites, &heads[0], simd.SweepProduct(c.stream, sweep), c.stream.Key)
}

// decide tells whether a site flips. Only where the table leaves that open does it need the draw's low half
// and the logarithm. The purpose is that of the top half.
func (c *chain) decide(update backend.Update, cost float32, high uint16, purpose rng.Purpose, sweep uint32, site int) bool {
	if flips, sure := thresholds[update].Decide(cost, high); sure {
		return flips
	}
	low := c.stream.Half(purpose+1, sweep, site)
	return cost < rule.Threshold(update, uint32(high)<<16|uint32(low))
}
