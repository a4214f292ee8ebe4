package anneal

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// logPriorSum returns ln Z at a precision of 0.
func logPriorSum(shape backend.Shape, coupling float64) float64 {
	messages := float64(float64(shape.K) * math.Ln2)
	if shape.Informed {
		return messages
	}
	return messages + logImageSum(shape.N, coupling)
}

// Information returns the mutual information of the observation with the message and the image, in nats a pixel,
// from the mean ln Z/N of a matched point. For an informed decoder it is that with the message, given the image.
//
// The information is the entropy of y less that of the noise. The density of y is Z over the prior's sum and
// over (2πσ²)^(N/2), and the noise has an entropy of (1 + ln 2πσ²)/2 a pixel.
func Information(p model.Params, freeEnergy float64) float64 {
	return logPriorSum(backend.ShapeOf(p), p.Coupling)/float64(p.N) - 0.5 - freeEnergy
}

// logImageSum returns ln Σ exp(α(Σg)²/2N) over all images of n pixels, which normalises the Curie–Weiss prior.
func logImageSum(n int, coupling float64) float64 {
	terms := core.MagnetisationWeights(n, coupling)
	top, sum := slices.Max(terms), 0.0
	for _, term := range terms {
		sum += detmath.Exp(term - top)
	}
	return top + detmath.Log(sum)
}

// drawPrior returns an exact draw from the prior that the decoder assumes. The problem's key serves
// as the seed, so the draw is independent of the instance.
func drawPrior(s *core.Subject) backend.Spins {
	k, n := s.Shape.K, s.Shape.N
	spins := backend.Spins{Message: model.DrawMessage(k, n, s.Key, s.Realization)}
	if !s.Shape.Informed {
		assumed := model.Params{N: n, Load: float64(k) / float64(n), TrueCoupling: s.Assumed.Coupling}
		spins.Image = model.DrawImage(assumed, s.Key, s.Realization)
	}
	return spins
}
