package infer

import (
	"math"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// AsIf returns the parameters at which an infinite system behaves roughly as one instance of p does.
// The instance is unlucky by z standard deviations, or lucky if z is negative.
func AsIf(p model.Params, z float64) model.Params {
	shift := z / math.Sqrt(float64(p.N))
	p.Load = float64(p.K()) / float64(p.N) * detmath.Exp(loadScatter*shift)
	p.EbN0 -= float64(10 / math.Ln10 * noiseScatter * shift)
	return p
}
