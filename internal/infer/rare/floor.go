package rare

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// errorFloor estimates how much codes with two similar rows add to the BER of any decoder.
// Codes are drawn as they come, so a sample lacks the rare ones.
//
// If the signals of two bits cancel on all but d pixels, flipping both moves the observation by 4√(d/K), and noise
// makes up half of that with the chance H(2√(d/K)/σ₀). Below d = N/4 this is likelier than the error of one bit alone.
func errorFloor(p model.Params) float64 {
	k, chance := float64(p.K()), 0.0
	logWays := core.MagnetisationWeights(p.N, 0) // ln of N choose d
	for d := 0; 4*d < p.N; d++ {
		share := detmath.Exp(logWays[d] - float64(float64(p.N)*math.Ln2))
		chance += float64(share * math.Erfc(math.Sqrt(2*float64(d)/k)/p.NoiseStd()) / 2)
	}
	return diagnose.Round((k-1)*chance, 4) // the last bits of Erfc differ between machines
}
