package simd

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// Bound gives a cheap upper bound on the threshold of a draw, from its top 16 bits u.
//
// The threshold is below ln((2¹⁶ − u)/u) for the heat bath, and below ln(c·2¹⁶/u) for Metropolis.
// Both have the form ln((top − fall·u)/u). The bits of a positive float, read as an integer, are a scaled
// and shifted log₂ that is at most 0.0861 too low. So subtracting the bits of u from those of the numerator
// gives the logarithm, once multiplied by slope. The numerator is raised by a factor that makes up for the error.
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
		// The numerator cannot supply so much slack. Raising it by mostRaise already makes every logarithm
		// positive, so a steeper slope can only raise the bound, and the slope supplies the rest.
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
