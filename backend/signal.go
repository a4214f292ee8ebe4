package backend

import (
	"fmt"
	"math"
)

// MaxObserved bounds the size of an observed value.
const MaxObserved = 1 << 17

// Signal is an observation in fixed point, y = Values / 2^Shift, so that sums over it are exact
// in any order. Quantize makes one.
type Signal struct {
	Values []int32 // at most 2²³ in size
	Shift  int
	Power  float64 // |y|²
}

// Quantize rounds y to 23 bits of its largest value, or of 1 if that is larger.
func Quantize(y []float64) (Signal, error) {
	top := 1.0
	for mu, v := range y {
		if !(math.Abs(v) <= MaxObserved) {
			return Signal{}, fmt.Errorf("observed[%d] is %v; it must be finite and within ±%d", mu, v, MaxObserved)
		}
		top = max(top, math.Abs(v))
	}
	_, exponent := math.Frexp(top)
	s := Signal{Values: make([]int32, len(y)), Shift: 23 - exponent}
	scale := math.Ldexp(1, s.Shift)
	for mu, v := range y {
		rounded := math.RoundToEven(v * scale)
		s.Values[mu] = int32(rounded)
		s.Power += float64(rounded * rounded)
	}
	s.Power = math.Ldexp(s.Power, -2*s.Shift)
	return s, nil
}

// Residual returns |y − g − ξᵀx/√K|² for a recorded state with k message bits.
func (s Signal) Residual(r Record, k int) float64 {
	root := math.Sqrt(float64(k))
	cross := math.Ldexp(float64(r.SignalImage)+float64(r.SignalSpread)/root, -s.Shift) - float64(r.ImageSpread)/root
	return max(0, s.Power+float64(len(s.Values))+float64(r.SpreadSpread)/float64(k)-2*cross)
}
