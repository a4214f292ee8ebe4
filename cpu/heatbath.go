package cpu

import (
	"math"

	"github.com/spinmark/spinmark/internal/rng"
	"github.com/spinmark/spinmark/internal/rule"
)

const (
	costRange = 12 // past it, the chance of the unlikely outcome is below 2⁻¹⁶
	costSteps = 64 // in a unit of cost
)

// doubtful holds, for each step of cost, the top halves of a draw that do not settle the decision.
// The spin flips below them and stays above them.
var doubtful = func() (table [2 * costRange * costSteps]struct{ least, width uint16 }) {
	const margin = 1e-3 // far more than any rounding in the cost's index or in rule.Threshold
	chance := func(cost float64) uint16 { return uint16(65536 / (1 + math.Exp(cost))) }
	for i := range table {
		cost := float64(i-costRange*costSteps) / costSteps
		least := chance(float64(cost) + 1.0/costSteps + margin)
		table[i].least, table[i].width = least, chance(float64(cost)-margin)-least
	}
	return table
}()

// quickFlip decides from the top half of the draw. It is sure but for about 2% of the flips.
func quickFlip(cost float32, high uint16) (flips, sure bool) {
	step := float32(cost*costSteps) + costRange*costSteps
	if step < 0 {
		step = 0
	} else if step > float32(len(doubtful)-1) {
		step = float32(len(doubtful) - 1)
	}
	d := doubtful[int(step)]
	return high < d.least, high-d.least > d.width
}

// exactFlip is the definition; purpose is that of the draw's top half.
func exactFlip(cost float32, high uint16, stream rng.Stream, purpose rng.Purpose, sweep uint32, site int) bool {
	return cost < rule.Threshold(uint32(high)<<16|uint32(stream.Half(purpose+1, sweep, site)))
}
