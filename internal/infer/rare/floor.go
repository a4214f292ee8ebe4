package rare

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// Codes are drawn as they come, so a sample lacks the rare ones in which two rows are similar. This file estimates
// the errors that those add. The signals of two bits have the correlation −ρ, so they cancel on (1 + ρ)/2 of the pixels.

// errorFloor returns what similar rows add to the BER of any decoder.
//
// Let z be the noise, in standard deviations, that makes one bit wrong. Making both wrong takes z√(2(1 − ρ)),
// which is less if ρ > 1/2.
func errorFloor(p model.Params) float64 {
	z := math.Sqrt(float64(p.N)/float64(p.K())) / p.NoiseStd()
	return overPairs(p, 0.5, func(rho float64) float64 { return diagnose.GaussianTail(z * math.Sqrt(2*(1-rho))) })
}

// pairTraps returns roughly the most that similar rows add to the BER of message passing, beyond a measured rate.
//
// While one bit is wrong, the margin of the other shrinks from z to z(1 − 2ρ). If the noise exceeds that for both,
// they keep each other wrong, together or in turn. A sample's noise lies near z, so it reaches such a trap only
// if the margin shrinks by less than about 2. Not every instance falls into its trap, so this errs on the high side.
func pairTraps(p model.Params, rate float64) float64 {
	if rate <= 0 || rate >= 0.5 {
		return 0
	}
	z := -mathext.NormalQuantile(rate)
	return overPairs(p, 1/z, func(rho float64) float64 {
		each := diagnose.GaussianTail(z * (1 - float64(2*rho)) / math.Sqrt(1-rho)) // the root allows for their opposed noises
		return each * each
	})
}

// overPairs sums the chance of an error over the other bits whose ρ with a given bit is above least.
func overPairs(p model.Params, least float64, chance func(rho float64) float64) float64 {
	n, sum := float64(p.N), 0.0
	for left, logWays := range core.MagnetisationWeights(p.N, 0) { // by the pixels on which the signals do not cancel
		if rho := 1 - 2*float64(left)/n; rho > least {
			sum += float64(detmath.Exp(logWays-float64(n*math.Ln2)) * chance(rho))
		}
	}
	return diagnose.Round(float64(p.K()-1)*sum, 4) // the last bits of Erfc differ between machines
}
