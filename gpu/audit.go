//go:build cuda

package gpu

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/spinmark/spinmark/internal/sampler/conform"
)

// prepareAudit gives each code the weights r and t of kernels/audit.cu, and its products v = ξt and u = ξᵀr.
func (b *batch) prepareAudit(ctx context.Context) {
	random := rand.New(rand.NewPCG(uint64(b.K), uint64(b.N)))
	r, t := oddWeights(random, b.K, b.kPadded), oddWeights(random, b.N, b.nPadded)
	v, u := b.applyCodes(ctx, false, slices.Repeat(t, b.codes)), b.applyCodes(ctx, true, slices.Repeat(r, b.codes))
	probes := make([]int32, 0, b.codes*2*b.sites())
	for code := range b.codes {
		probes = appendWords(probes, r)
		probes = appendWords(probes, t)
		probes = appendWords(probes, part(v, code*b.kPadded, b.kPadded))
		probes = appendWords(probes, part(u, code*b.nPadded, b.nPadded))
	}
	upload(b.queue, b.memory.probes, probes)
}

// oddWeights returns count odd bytes, padded with zeros.
func oddWeights(random *rand.Rand, count, padded int) []int8 {
	weights := make([]int8, padded)
	for i := range count {
		weights[i] = int8(random.Uint32()) | 1
	}
	return weights
}

func appendWords[T int8 | int64](words []int32, values []T) []int32 {
	for _, value := range values {
		words = append(words, int32(value))
	}
	return words
}

// audit fails the batch unless the fields of its active chains follow from their spins.
// Sweeps only ever add to a field, so an error stays in it until then. Call it before spins or sums
// leave the device, and before the evidence is lost: when chains go idle, or their crosstalk is dropped.
func (b *batch) audit() {
	if !b.unaudited {
		return
	}
	b.unaudited = false
	q := b.queue
	b.launch("audit_fields", b.each(b.active), b.memory.probes, !b.stale, b.memory.products)
	verdicts := download[int32](q, b.memory.products, b.active)
	if q.err == nil && slices.ContainsFunc(verdicts, func(wrong int32) bool { return wrong != 0 }) {
		q.err = fmt.Errorf("a chain on GPU %d (%s) %w: its fields do not follow from its spins, so its batch was not saved; "+
			"run `spinmark selftest`, and go on with other --devices or --backend cpu", q.device.Index, q.device.Name, conform.ErrMismatch)
	}
}

// auditLeaving audits only the active chains that are about to go idle. The caller must then enlist the others.
func (b *batch) auditLeaving(idle []bool) {
	if !b.unaudited {
		return
	}
	skipped := make([]bool, len(idle))
	for i := range idle {
		skipped[i] = !idle[i] || b.idle != nil && b.idle[i]
	}
	b.enlist(skipped)
	b.audit()
	b.unaudited = countIdle(idle) < len(idle)
}
