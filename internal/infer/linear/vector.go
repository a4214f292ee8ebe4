package linear

import (
	"math"

	"github.com/spinmark/spinmark/backend"
)

// vector has the little arithmetic that the decoders need. Its results are stored, so they must not
// depend on the processor, as those of gonum's assembly do.
type vector []float64

func scaled(values []int32, factor float64) vector {
	v := make(vector, len(values))
	for i, value := range values {
		v[i] = float64(value) * factor
	}
	return v
}

func (v vector) dot(w vector) (sum float64) {
	w = w[:len(v)]
	for i, value := range v {
		sum += float64(value * w[i])
	}
	return sum
}

func (v vector) norm() float64 { return math.Sqrt(v.dot(v)) }

// add adds factor·w to v.
func (v vector) add(factor float64, w vector) {
	w = w[:len(v)]
	for i := range v {
		v[i] += float64(factor * w[i])
	}
}

// plus returns v + factor·w.
func (v vector) plus(factor float64, w vector) vector {
	sum := append(vector(nil), v...)
	sum.add(factor, w)
	return sum
}

// centre subtracts the mean.
func (v vector) centre() {
	sum := 0.0
	for _, value := range v {
		sum += value
	}
	mean := sum / float64(len(v))
	for i := range v {
		v[i] -= mean
	}
}

// signs returns ±1 for each entry, and 0 for a tie.
func (v vector) signs() vector {
	signs := make(vector, len(v))
	for i, value := range v {
		if value != 0 {
			signs[i] = math.Copysign(1, value)
		}
	}
	return signs
}

// round moves each entry to the nearest multiple of a step, which it chooses so that the multiples
// fill the range of a backend's products. It returns the multiples and the step.
func (v vector) round() (multiples []int16, step float64) {
	largest := 0x1p-200 // so that a vector of zeros can be divided by it
	for _, value := range v {
		if size := math.Abs(value); size > largest {
			largest = size
		}
	}
	multiples, step = make([]int16, len(v)), largest/backend.MarginalUnit
	inverse := 1 / step
	for i, value := range v {
		multiple := math.RoundToEven(value * inverse)
		multiples[i], v[i] = int16(multiple), multiple*step
	}
	return multiples, step
}
