package cpu

import (
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// sweepBand updates the band at which the worker aims. The Scan kernel does the work, and returns
// early only when the panels must pull a backlog of flips, or when it cannot decide a bit.
func (c *chain) sweepBand(w *worker, r *realization, sweep uint32) {
	s := &w.scan
	c.draw(w, c.bitHeads[s.Band/simd.HeadSites:], sweep, s.End)
	old := s.Count
	s.Rewind()
	s.EarlyStep = 2 * c.measured
	for stop := w.kernels.Scan(s); stop != simd.Finished; stop = w.kernels.Scan(s) {
		if stop == simd.Backlog {
			w.kernels.Pull(s)
		} else {
			c.settleBit(w, r, sweep)
		}
	}
	if s.Count > old {
		c.finishFlips(w, r, old)
	}
	if old >= staleFlips {
		w.trimFlips(c.marks(w), old) // every panel has pulled the flips of earlier sweeps
	}
}

// settleBit decides a site that the kernel could not, and adds the outliers of its row if it flips.
func (c *chain) settleBit(w *worker, r *realization, sweep uint32) {
	s := &w.scan
	k := s.Band + int(s.Site)
	cost := r.scale.MessageCost(c.x.values[k], c.problem.matched[k], c.image[k], s.SiteCrosstalk, c.gain)
	if !c.decide(r.shape.Update, cost, w.draws[s.Site], rng.MessageHigh, sweep, k) {
		return
	}
	s.Note(s.Site, s.SiteCrosstalk)
	for _, o := range w.aimed.outliersOf(k) {
		c.crosstalk[o.column] += 2 * int32(c.x.values[k]) * o.excess
	}
}

// finishFlips brings the totals and the spread up to date with this sweep's flips in the band,
// which start at index first of the worker's list.
func (c *chain) finishFlips(w *worker, r *realization, first int) {
	s := &w.scan
	c.totals.ImageSpread += 2 * s.ImageSum
	c.totals.SpreadSpread += 4 * s.CrosstalkSum
	c.flips.Message += int64(s.Count - first)
	r.byBit.addWholeRows(w.kernels, c.spread, w.flipped[first:s.Count])

	// A bit's crosstalk leaves out the bit itself, but its panel pulls the whole row of W, whose
	// diagonal entry is stored as residue − 1. Subtract now what that entry will add.
	if diagonal := 2 * (w.aimed.residue - 1); diagonal != 0 {
		for _, f := range w.flips[first:s.Count] {
			c.crosstalk[s.Band+int(f.Site)] -= int32(f.Spins[1]) * diagonal
		}
	}
}
