//go:build cuda

package gpu

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/conform"
)

// prepareAudit gives each code the weights r and t of kernels/audit.cu, and its products v = ξt and u = ξᵀr.
func (b *batch) prepareAudit(ctx context.Context) {
	random := rand.New(rand.NewPCG(uint64(b.K), uint64(b.N)))
	r, t := oddWeights(random, b.K, b.kPadded), oddWeights(random, b.N, b.nPadded)
	v := b.applyCodes(ctx, false, slices.Repeat(t, b.codes))
	u := b.applyCodes(ctx, true, slices.Repeat(r, b.codes))
	upload(b.queue, b.memory.bitProbes, probes(r, v))
	upload(b.queue, b.memory.pixelProbes, probes(t, u))
}

// probes lays out one side of the audit: for each code the common weights, and then its part of the products.
func probes(weights []int8, products []int64) []int32 {
	words := make([]int32, 0, 2*len(products))
	for own := range slices.Chunk(products, len(weights)) {
		words = appendStriped(words, weights)
		words = appendStriped(words, own)
	}
	return words
}

// oddWeights returns count odd bytes, padded with zeros.
func oddWeights(random *rand.Rand, count, padded int) []int8 {
	weights := make([]int8, padded)
	for i := range count {
		weights[i] = int8(random.Uint32()) | 1
	}
	return weights
}

// appendStriped appends whole segments in the order of Striped in kernels/warp.h:
// the first halves of a segment's octets, and then their second halves.
func appendStriped[T int8 | int64](words []int32, values []T) []int32 {
	const half = octet / 2
	for sites := range slices.Chunk(values, segment) {
		for _, offset := range []int{0, half} {
			for first := offset; first < segment; first += octet {
				for _, value := range sites[first : first+half] {
					words = append(words, int32(value))
				}
			}
		}
	}
	return words
}

// audit fails the batch unless the fields of its active chains follow from their spins.
//
// Sweeps only ever add to a field, so an error stays in it and can be found much later. Call audit before a result
// can be stored: when spins or sums are read, and after the last sweep. Also call it before the evidence is lost:
// when chains go idle or are replaced, and when their crosstalk is dropped.
func (b *batch) audit() {
	if !b.unaudited {
		return
	}
	b.unaudited = false
	q, m := b.queue, &b.memory
	b.launch("audit_fields", grid{b.active, warp, 0}, m.bitProbes, m.pixelProbes, !b.stale, m.products)
	wrong := download[int32](q, m.products, b.active)
	if q.err == nil && slices.ContainsFunc(wrong, func(verdict int32) bool { return verdict != 0 }) {
		q.mismatch("its fields do not follow from its spins")
	}
}

// auditOverlaps fails the batch if an overlap of two active chains is larger than their states. The host uses
// overlaps as indices.
func (b *batch) auditOverlaps(s backend.Span, overlaps [][]backend.Overlap) {
	beyond := func(dot int32, sites int) bool { return int(dot) < -sites || int(dot) > sites }
	impossible := func(o backend.Overlap) bool { return beyond(o.Message, b.K) || beyond(o.Image, b.N) }
	for i, pair := range s.Pairs {
		if b.queue.err == nil && !s.Skips(pair[0]) && !s.Skips(pair[1]) && slices.ContainsFunc(overlaps[i], impossible) {
			b.queue.mismatch("its overlap with another is impossible")
		}
	}
}

func (q *queue) mismatch(finding string) {
	const cure = "run `spinmark selftest`, and go on with other --devices or --backend cpu"
	q.err = fmt.Errorf("a chain on GPU %d (%s) %w: %s, so its batch was not saved; %s",
		q.device.Index, q.device.Name, conform.ErrMismatch, finding, cure)
}

// retire makes the marked chains idle. It audits only those that had been active, since the others get their turn later.
func (b *batch) retire(idle []bool) {
	if b.unaudited {
		allButLeaving := make([]bool, len(idle))
		for i := range idle {
			allButLeaving[i] = !idle[i] || b.isIdle(i)
		}
		b.enlist(allButLeaving)
		b.audit()
		b.unaudited = slices.Contains(idle, false)
	}
	b.enlist(idle)
}
