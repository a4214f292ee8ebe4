package sim

import (
	"math"
	"sync"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// bend estimates from theory alone how far the fit misses the true limit. It is 0 where the theory is not known.
//
// An instance behaves as if its parameters were off by shares of order 1/√N. Where the theory is smooth
// over that range, the mean over instances is a line in 1/N. Near a jump it is not, and the χ² of a few
// sizes seldom shows that.
func (s Scaling) bend(algorithm *core.Algorithm) float64 {
	line := fitSizes(s.Fitted, func(size Size) float64 { return foresee(size.Params, algorithm)[s.Quantity] })
	limit, known := s.RS()
	if !known || math.IsNaN(line.Intercept) {
		return 0
	}
	return diagnose.Round(line.Intercept-limit, 4) // the last bits of the theory differ between machines
}

// foreseen keeps what foresee has found, since that takes two dozen solutions of the theory.
var foreseen sync.Map

// foresee averages the theory over the Gaussian luck of a point's instances. A mean is NaN if a part of it is not known.
func foresee(p model.Params, algorithm *core.Algorithm) map[Quantity]float64 {
	key := [2]any{p, algorithm}
	if means, known := foreseen.Load(key); known {
		return means.(map[Quantity]float64)
	}
	const step, end = 0.5, 6 // in standard deviations
	means := map[Quantity]float64{}
	for z := float64(-end); z <= end; z += step {
		weight := step * detmath.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
		instance := newRow(infer.AsIf(p, z), algorithm, infer.Summary{})
		for _, q := range infer.Adjustable {
			value, known := instance.RS(Quantity(q))
			if !known {
				value = math.NaN()
			}
			means[Quantity(q)] += float64(weight * value)
		}
	}
	foreseen.Store(key, means)
	return means
}
