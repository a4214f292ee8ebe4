package cpu

import (
	"context"

	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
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
			r.refresh(ctx, w, group, band, end)
			if ctx.Err() != nil {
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
	s := &w.scan
	s.Matched, s.Image, s.Spins, s.Draws, s.Near = &c.problem.matched[0], &c.image[0], &c.x[0], &c.draws[0], &r.gram.near[0]
	s.Chip, s.Gram, s.Gain, s.Size, s.Slope, s.Offset = r.scale.Chip, r.scale.Gram, c.gain, float32(r.shape.K), c.slope, c.offset
	s.Stride, s.Doubtful, s.Fall = r.gram.stride, doubtful[r.shape.Update], simd.Fall(r.shape.Update)
	old := len(c.pending)
	for first := band; first < end; first += simd.Panel {
		if end-band >= streamedLength && len(c.pending)-int(c.pulled[first/simd.Panel].next) >= streamedRows {
			for other := band; other < end; other += simd.Panel {
				c.pull(w, &r.gram, band, end, other)
			}
		}
		c.pull(w, &r.gram, band, end, first)
		s.Code, s.Bytes = r.byBit.line(0, first), &r.gram.bytes[first*r.gram.stride+nextPanel(band, end, first)]
		c.scan(w, r, first, sweep)
	}
	// Every panel has pulled the flips of the sweep before.
	if old > 0 {
		c.pending = c.pending[:copy(c.pending, c.pending[old:])]
		for first := band; first < end; first += simd.Panel {
			c.pulled[first/simd.Panel].next -= int32(old)
		}
	}
	c.account()
	r.byBit.addFlips(w.kernels, c.spread, 0, c.pending)
}

// account adds the flips of a band to the sums and the totals. Their sites are seldom in the
// cache, and in a loop of their own the misses overlap.
func (c *chain) account() {
	var signal int64
	for _, row := range c.pending {
		k, spin := row.Offset/simd.LineBytes, int32(row.Negate)|1
		c.earlyX[k] -= 2 * spin * c.measured
		signal += int64(spin) * c.problem.dots[k]
	}
	c.totals.SignalSpread += 2 * signal
	c.flips.Message += int64(len(c.pending))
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
func (c *chain) pull(w *worker, g *gram, band, end, first int) {
	m := &c.pulled[uint(first)/simd.Panel]
	base, twist := c.terms.base-m.base, c.terms.twist-m.twist
	for i := int(m.next); i < len(c.pending); i += simd.MaxPull {
		panel := int(uint(first-band) / simd.Panel)
		w.kernels.Pull(panelOf(c.crosstalk, first), &g.bytes[band*g.stride+panel], g.stride, band*simd.LineBytes, nextPanel(band, end, first)-panel,
			&c.pending[i], min(len(c.pending)-i, simd.MaxPull), panelOf(g.parity, first), base, twist)
		base, twist = 0, 0
	}
	*m = mark{int32(len(c.pending)), c.terms}
}

// nextPanel returns the place in its band of the panel that pulls after the one at first.
func nextPanel(band, end, first int) int {
	if first+simd.Panel >= end {
		return 0
	}
	return int(uint(first-band)/simd.Panel) + 1
}

func panelOf[T any](sites []T, first int) *[simd.Panel]T {
	return (*[simd.Panel]T)(sites[first : first+simd.Panel])
}

// scan updates one panel. The kernel does all but the rare cases.
func (c *chain) scan(w *worker, r *realization, first int, sweep uint32) {
	s, crosstalk := &w.scan, panelOf(c.crosstalk, first)
	s.Signs, s.Ahead = [2]uint64(c.xBits[first/64:]), [2]uint64{^uint64(0), ^uint64(0)}
	if left := r.shape.K - first; left < simd.Panel {
		s.Ahead = [2]uint64{1<<left - 1, 1<<max(left-64, 0) - 1}
	}
	most := simd.MaxScanFlips
	if r.gram.inexact[first/simd.Panel] {
		most = 1
	}
	for mode := simd.Fresh; ; {
		if i := w.kernels.Scan(s, crosstalk, first, mode, most); i >= 0 {
			k := first + i
			cost := r.scale.MessageCost(c.x[k], c.problem.matched[k], c.image[k], crosstalk[i]+int32(s.Change[i]), c.gain)
			mode = simd.Accept
			if !c.exactFlip(r.shape.Update, cost, rng.MessageHigh, sweep, k) {
				mode = simd.Resume
				s.Ahead[i/64] &^= 1 << (i % 64)
			}
			continue
		}
		if s.Count == 0 {
			return
		}
		if s.Count < most {
			c.flipBits(&r.gram, s.Flips[:s.Count], crosstalk, first)
			return
		}
		// The changes may overflow next, or they lack outliers: add them up and start afresh.
		settled, last := *crosstalk, first+int(s.Flips[s.Count-1].Site)
		c.flipBits(&r.gram, s.Flips[:s.Count], crosstalk, first)
		for i, change := range s.Change {
			w.settled[i] = settled[i] + int32(change)
		}
		for _, o := range r.gram.outliersOf(last) {
			if i := uint(int(o.column) - first); i < simd.Panel {
				w.settled[i] += 2 * int32(c.x[last]) * o.excess
			}
		}
		crosstalk, mode = &w.settled, simd.Fresh
	}
}

// flipBits carries out the flips that a scan of these crosstalks found.
func (c *chain) flipBits(g *gram, flips []simd.Flip, crosstalk *[simd.Panel]int32, first int) {
	x, parity := panelOf(c.x, first), panelOf(g.parity, first)
	image, xBits := panelOf(c.image, first), (*[2]uint64)(c.xBits[first/64:])
	rows := c.pending[len(c.pending):][:len(flips)]
	var spins, parities int32 // Σx and Σvx over the new spins
	var pixels, others int64
	for n, f := range flips {
		i := uint(f.Site) % simd.Panel
		x[i] = -x[i]
		xBits[i/64] ^= 1 << (i % 64)
		rows[n] = flipOf(first+int(i), x[i])
		spin := int32(x[i])
		spins, parities = spins+spin, parities+spin*(parity[i]|1)
		pixels += int64(spin * image[i])
		others += int64(spin * (crosstalk[i] + int32(f.Change)))
	}
	c.pending = c.pending[:len(c.pending)+len(flips)]
	c.totals.ImageSpread += 2 * pixels
	c.totals.SpreadSpread += 4 * others

	// A pulled byte counts as 128 + E; see gram for the rest.
	c.terms.base += (2*g.residue-8*128)*spins - 2*parities
	c.terms.twist += 4 * parities
	if g.residue == 1 && g.outliers == nil {
		return
	}
	for _, f := range flips {
		k := first + int(f.Site)
		step := 2 * int32(c.x[k])
		c.crosstalk[k] -= step * (g.residue - 1) // what the pull will add on the diagonal
		for _, o := range g.outliersOf(k) {
			c.crosstalk[o.column] += step * o.excess
		}
	}
}
