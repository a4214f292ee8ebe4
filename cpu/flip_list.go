package cpu

import (
	"slices"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// A message flip changes the crosstalk of every bit, but its row of W is not added at once. The flip goes
// on a list, and each panel later pulls the rows of all flips since its last visit. The list belongs
// to the worker, from aim to release.

// In a band of at least streamedLength bits, all panels pull together as soon as one of them lacks more
// than streamedRows flips. Each row of W is then read from end to end, and the rows are few enough
// for the processor to prefetch them all. Shorter rows gain nothing by this.
const streamedRows, streamedLength = 12, 4096

// The list of flips is trimmed once so many of them have been pulled by all panels.
const staleFlips = 128

// aim points the worker's scan at a band of the chain, with an empty list of flips.
func (c *chain) aim(w *worker, r *realization, g *gram, band, end int) {
	w.aimed = g
	w.scan = simd.Scan{
		Lanes:      w.scan.Lanes,
		Matched:    &c.problem.matched[band],
		Image:      &c.image[band],
		Crosstalk:  &c.crosstalk[band],
		Parity:     &g.parity[band],
		Spins:      &c.x.values[band],
		Early:      &c.earlyX[band],
		Draws:      &w.draws[0],
		Marked:     &g.marked[band],
		Near:       &g.near[band],
		Bytes:      g.at(band, band),
		Stride:     g.stride * simd.Panel,
		Pulled:     &c.pulled[band/simd.Panel],
		Flips:      &w.flips[0],
		Rows:       &w.flipped[0],
		Backlog:    simd.MaxPull,
		Sums:       &w.sums[0],
		Thresholds: thresholds[r.shape.Update],
		Code:       r.byBit.prefetch(band),
		End:        end - band,
		Band:       band,
		Terms:      c.terms,
		BaseStep:   g.baseStep(),
		Chip:       r.scale.Chip,
		Gram:       r.scale.Gram,
		Gain:       c.gain,
		Size:       float32(r.shape.K),
		Bound:      c.bitBound,
	}
	if end-band >= streamedLength {
		w.scan.Backlog, w.scan.MostHeld = streamedRows, simd.MaxPull-streamedRows
	}
}

// release makes every panel pull the flips that it lacks, so that the chain's crosstalk is complete
// and the worker's list can serve another chain. Sweeps by products do without it,
// since they compute the crosstalk afresh.
func (c *chain) release(w *worker) {
	marks := c.marks(w)
	lacksRows := func(m simd.Mark) bool { return m.Held > 0 || int(m.Next) < w.scan.Count }
	w.scan.MostHeld = 0
	for slices.ContainsFunc(marks, lacksRows) {
		w.kernels.Pull(&w.scan)
	}
	w.trimFlips(marks, w.scan.Count)
	c.terms = w.scan.Terms
}

// marks returns the mark of each panel in the band at which the worker aims.
func (c *chain) marks(w *worker) []simd.Mark {
	return c.pulled[w.scan.Band/simd.Panel:][:roundUp(w.scan.End, simd.Panel)/simd.Panel]
}

// trimFlips drops the first n flips from the list.
func (w *worker) trimFlips(marks []simd.Mark, n int) {
	copy(w.flips, w.flips[n:w.scan.Count+1])
	w.scan.Count -= n
	for i := range marks {
		marks[i].Next -= int32(n)
	}
}
