package linear

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// On a large random code, a decoder's output for a bit is proportional to that bit plus Gaussian noise
// (Tse and Hanly, "Linear multiuser receivers: effective interference, effective bandwidth and user capacity").

// ratio returns γ, the ratio of signal to noise in that output if the assumed s² is the true one:
//
//	γ = 1/β(s² + 1) for the matched filter, and γ = 1/β(s² + 1/(1 + γ)) for LMMSE
func (d decoder) ratio(load, noise float64) float64 {
	if d == matchedFilter {
		return 1 / (load * (noise + 1))
	}
	// The positive root of aγ² + bγ = 1, in whichever form has no cancellation.
	a := float64(load * noise)
	b := a + (load - 1)
	root := math.Sqrt(float64(b*b) + float64(4*a))
	if b > 0 {
		return 2 / (root + b)
	}
	return (root - b) / (2 * a)
}

// gain returns the factor that turns the output for a bit into half of its log odds.
func (d decoder) gain(load, noise float64) float64 {
	if d == matchedFilter {
		return 1 / (noise + 1)
	}
	return 1 + d.ratio(load, noise)
}

// predict allows for a true noise s₀² other than the assumed one. The output is proportional to s + τz.
// LMMSE takes the share c = γ/(1 + γ) of that as its estimate of each other bit, whose error then adds to the noise:
//
//	τ² = β(s₀² + (1 − c)² + c²τ²)
//
// The matched filter has c = 0. Without a mismatch τ² = 1/γ.
func (d decoder) predict(p model.Params) map[core.Quantity]float64 {
	shape, load := backend.ShapeOf(p), theory.ParamsOf(p).Load
	trueNoise := assumedNoise(shape, backend.Hypothesis{NoiseStd: p.NoiseStd(), Coupling: p.TrueCoupling})
	ratio := d.ratio(load, assumedNoise(shape, backend.Hypothesis{NoiseStd: p.AssumedNoiseStd(), Coupling: p.Coupling}))
	share := 0.0
	if d == lmmse {
		share = ratio / (1 + ratio)
	}
	tau := math.Sqrt(load * (trueNoise + float64((1-share)*(1-share))) / (1 - float64(load*share*share)))
	return map[core.Quantity]float64{core.BERMessage: diagnose.GaussianTail(1 / tau), core.M: meanTanh(ratio, ratio*tau)}
}

// meanTanh returns the mean of tanh h for a Gaussian h, by the trapezoidal rule.
func meanTanh(mean, sd float64) (sum float64) {
	const step, steps = 0.125, 160 // on each side of 0
	for i := -steps; i <= steps; i++ {
		x := float64(step * float64(i))
		if sd <= 1 {
			sum += float64(math.Tanh(mean+float64(sd*x))*math.Exp(-x*x/2)) / math.Sqrt(2*math.Pi)
		} else { // tanh is too steep for a grid over h's own range, so this integrates by parts
			sum += (diagnose.GaussianTail((x-mean)/sd) - 0.5) / (math.Cosh(x) * math.Cosh(x))
		}
	}
	return sum * step
}
