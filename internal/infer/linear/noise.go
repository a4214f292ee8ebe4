package linear

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// assumedNoise returns s² = σ² + 1 − r², where r is the magnetisation that the prior gives a large
// image. When informed it is σ².
func assumedNoise(shape backend.Shape, h backend.Hypothesis) float64 {
	noise := float64(h.NoiseStd * h.NoiseStd)
	if shape.Informed {
		return noise
	}
	r := magnetisation(shape.Normal().Prior, h.Coupling)
	return noise + (1 - float64(r*r))
}

// magnetisation returns |Σf|/N for large N.
func magnetisation(prior model.Prior, coupling float64) float64 {
	if prior == model.Lattice {
		// r⁸ = 1 − 1/sinh⁴2α (Yang, "The spontaneous magnetization of a two-dimensional Ising model")
		decay := detmath.Exp(-2 * coupling)
		inverseSinh := 2 * decay / (1 - float64(decay*decay))
		square := inverseSinh * inverseSinh
		return math.Sqrt(math.Sqrt(math.Sqrt(max(0, 1-float64(square*square)))))
	}
	// The largest root of r = tanh αr, by bisection.
	below, above := 0.0, 1.0
	for i := 0; i < 52 && coupling > 1; i++ {
		r := float64((below + above) / 2)
		if decay := detmath.Exp(-2 * coupling * r); (1-decay)/(1+decay) > r {
			below = r
		} else {
			above = r
		}
	}
	return below
}

// Coupling returns an α at which a large image has the given mean. The linear decoders use α for nothing else.
func Coupling(prior model.Prior, mean float64) float64 {
	r := min(math.Abs(mean), 1-1e-6)
	if r < 1e-6 {
		return 0
	}
	if prior == model.Lattice {
		fourth := r * r * r * r
		sinh := 1 / math.Sqrt(math.Sqrt(1-float64(fourth*fourth)))
		return detmath.Log(sinh+math.Sqrt(float64(sinh*sinh)+1)) / 2
	}
	return detmath.Log((1+r)/(1-r)) / (2 * r)
}
