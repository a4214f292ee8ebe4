package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// doubtful holds the table of each rule.
var doubtful = [...]*simd.Doubtful{
	backend.HeatBath:   simd.NewDoubtful(backend.HeatBath),
	backend.Metropolis: simd.NewDoubtful(backend.Metropolis),
}

// exactFlip is the definition, for the draws that doubtful leaves open. The purpose is that of the top half.
func (c *chain) exactFlip(update backend.Update, cost float32, purpose rng.Purpose, sweep uint32, site int) bool {
	low := c.stream.Half(purpose+1, sweep, site)
	return cost < rule.Threshold(update, uint32(c.draws[site])<<16|uint32(low))
}
