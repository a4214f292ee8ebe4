package decode

import (
	"math"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

// levels says how the model's y was recorded: the data are offset + gain·y.
type levels struct {
	gain, offset float64
}

// freedom says which of the levels a fit may change.
type freedom int

const (
	fitNeither freedom = iota
	fitGain
	fitBoth
)

// pixel is one observed value, with what the other pixels say about it.
type pixel struct {
	value   float64
	known   float64 // the image's sign, or 0 if it is unknown or absent
	context float64 // the brightness of its neighbours on a lattice, in standard deviations
	spread  float64 // ξᵀs/√K, as predicted from the other pixels alone
}

// mixture is the distribution of a pixel's value: offset + gain·(f + spread) + Gaussian noise.
// An unknown f is +1 or −1, with the mean tanh(bias + pull·context).
type mixture struct {
	levels
	variance   float64 // of the noise, and of the part of the spread message that is not predicted
	bias, pull float64
	blind      bool
}

const (
	// leastVariance, in units of gain², keeps a fit to data without noise finite.
	leastVariance = 1e-4
	// strongestField bounds the prior of a pixel, so that its other sign stays possible.
	strongestField = 6
)

// rest returns what is left of a value without the predicted message and the given image.
func (m *mixture) rest(p pixel, image float64) float64 {
	return p.value - m.offset - float64(m.gain*(p.spread+image))
}

func (m *mixture) priorField(p pixel) float64 {
	return clamp(m.bias+float64(m.pull*p.context), -strongestField, strongestField)
}

// image returns the posterior mean and variance of f.
func (m *mixture) image(p pixel) (mean, variance float64) {
	if !m.blind {
		return p.known, 0
	}
	mean = tanh(m.priorField(p) + m.gain*m.rest(p, 0)/m.variance)
	return mean, 1 - float64(mean*mean)
}

// logLikelihood leaves out a constant. No value enters its own prediction, so fitting the message
// to the noise earns nothing.
func (m *mixture) logLikelihood(pixels []pixel) (sum float64) {
	for _, p := range pixels {
		rest := m.rest(p, p.known)
		sum -= rest * rest / (2 * m.variance)
		if m.blind {
			field := m.priorField(p)
			sum += logCosh(field+m.gain*rest/m.variance) - logCosh(field) - m.gain*m.gain/(2*m.variance)
		}
	}
	return sum - float64(float64(len(pixels))/2*detmath.Log(m.variance))
}

// refit makes one step of EM. The levels come from a regression of the values on f + spread,
// and the prior from one Newton step of a logistic regression of f on the context.
func (m *mixture) refit(pixels []pixel, free freedom) {
	var signal, rest, signalSquare, cross, restSquare float64
	var biasSlope, biasCurve, pullSlope, pullCurve float64
	for _, p := range pixels {
		image, doubt := m.image(p)
		t, r := image+p.spread, m.rest(p, image)
		signal += t
		rest += r
		signalSquare += float64(t*t) + doubt
		cross += float64(t*r) - float64(m.gain*doubt)
		restSquare += float64(r*r) + float64(m.gain*m.gain*doubt)
		if m.blind {
			expected := tanh(m.priorField(p))
			curve := 1 - float64(expected*expected)
			biasSlope += image - expected
			biasCurve += curve
			pullSlope += float64((image - expected) * p.context)
			pullCurve += float64(curve * p.context * p.context)
		}
	}
	// Adding 1 to each curvature keeps a step finite where the data say nothing about it.
	n, step := float64(len(pixels)), levels{}
	switch free {
	case fitNeither:
	case fitGain:
		step.gain = max(cross/(signalSquare+1), -m.gain/2)
	case fitBoth:
		step.gain = max((cross-signal*rest/n)/(signalSquare-signal*signal/n+1), -m.gain/2)
		step.offset = (rest - float64(step.gain*signal)) / n
	}
	restSquare += float64(step.gain*(float64(step.gain*signalSquare)-2*cross)) - float64(n*step.offset*step.offset)
	m.gain += step.gain
	m.offset += step.offset
	m.variance = max(restSquare/n, leastVariance*m.gain*m.gain)
	m.bias += clamp(biasSlope/(biasCurve+1), -0.5, 0.5)
	m.pull += clamp(pullSlope/(pullCurve+1), -0.5, 0.5)
}

// settle refits the mixture to fixed predictions, and returns the log likelihood that it reaches.
func (m mixture) settle(pixels []pixel, free freedom) float64 {
	for range 12 {
		m.refit(pixels, free)
	}
	return m.logLikelihood(pixels)
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

// tanh and logCosh give the same bits on every processor.
func tanh(x float64) float64 { return 1 - 2/(1+detmath.Exp(2*clamp(x, -20, 20))) }

func logCosh(x float64) float64 {
	x = math.Abs(x)
	return x + detmath.Log(1+detmath.Exp(-2*min(x, 20))) - math.Ln2
}
