package cpu

import (
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

var doubtful = simd.NewDoubtful()

// exactFlip is the definition, for the draws that doubtful leaves open. The purpose is that of the top half.
func exactFlip(cost float32, high uint16, stream rng.Stream, purpose rng.Purpose, sweep uint32, site int) bool {
	return cost < rule.Threshold(uint32(high)<<16|uint32(stream.Half(purpose+1, sweep, site)))
}
