package simd

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// Bound gives a cheap upper bound on the threshold of a draw, from its top half u.
//
// The threshold is below ln((2¹⁶ − u)/u) for the heat bath, and below ln(c·2¹⁶/u) for Metropolis.
// The bits of a float are its log₂, piecewise linear and at most 0.0861 too low, so a difference of bits
// stands for that logarithm. A factor on the numerator makes up for the error.
type Bound struct{ top, fall, slope float32 }

// NewBound returns a bound that is at least unit·threshold + slack.
func NewBound(update backend.Update, unit, slack float64) Bound {
	const (
		bitsError = 0.0861 * math.Ln2
		rounding  = 0.001
		mostRaise = 40 // keeps the numerator far from overflowing
		deepest   = 12 // the logarithms are above −12
	)
	raise := slack / unit
	if raise > mostRaise {
		// All logarithms are then raised above 0, so a steeper slope is safe, and it supplies the slack.
		raise, unit = mostRaise, slack/(mostRaise-deepest)
	}
	slope := float32(unit * math.Ln2 / (1 << 23))
	if update == backend.Metropolis {
		// The numerator is constant, so its bits can be its exact log₂.
		log2 := math.Log2(rule.MetropolisDraws>>16) + (raise+rounding)/math.Ln2
		return Bound{top: math.Float32frombits(uint32((127 + log2) * (1 << 23))), slope: slope}
	}
	factor := float32(math.Exp(raise + bitsError + rounding))
	return Bound{top: 65536 * factor, fall: factor, slope: slope}
}

// bits times the slope is the bound for a draw with top half u.
func (b Bound) bits(u uint16) int32 {
	rest := float32(float64(b.top) - float64(float64(b.fall)*float64(u)))
	return int32(math.Float32bits(rest) - math.Float32bits(float32(u)))
}
