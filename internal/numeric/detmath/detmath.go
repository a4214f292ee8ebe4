// Package detmath has elementary functions that give the same bits on every machine.
//
// They use only +, −, ×, ÷ and √, which IEEE 754 rounds uniquely. Each product that feeds a sum
// is wrapped in a conversion, which stops Go from fusing the two. The CUDA kernels repeat
// the same operations in the same order, so any change here makes a new sampler version.
package detmath

import "math"

// Log returns ln x for a positive, normal x.
func Log(x float64) float64 {
	bits := math.Float64bits(x)
	e := int(bits>>52) - 1023
	m := math.Float64frombits(bits&(1<<52-1) | 1023<<52)
	if m > math.Sqrt2 {
		m *= 0.5
		e++
	}
	// ln m = 2 atanh s, and s² < 0.03.
	s := (m - 1) / (m + 1)
	z := s * s
	p := 1.0 / 21
	for _, c := range [...]float64{1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3, 1} {
		p = float64(p*z) + c
	}
	return float64(float64(e)*math.Ln2) + float64(2*s*p)
}

// Exp returns eˣ, and 0 below −700.
func Exp(x float64) float64 {
	if x < -700 {
		return 0
	}
	if x > 710 {
		return math.Inf(1)
	}
	const ln2Hi = 0x1.62e42p-1 // short enough for an exact product with k
	k := math.Round(x * math.Log2E)
	r := x - float64(k*ln2Hi) - float64(k*(math.Ln2-ln2Hi))
	p := 1.0
	for n := 14.0; n > 0; n-- {
		p = 1 + p*r/n
	}
	return math.Ldexp(p, int(k))
}

// SinPi returns sin πx for |x| ≤ ½.
func SinPi(x float64) float64 {
	t := math.Pi * x
	z := t * t
	p := 1.0
	for _, c := range [...]float64{1.0 / 420, 1.0 / 342, 1.0 / 272, 1.0 / 210, 1.0 / 156, 1.0 / 110, 1.0 / 72, 1.0 / 42, 1.0 / 20, 1.0 / 6} {
		p = 1 - float64(p*(z*c))
	}
	return t * p
}

// Tanh replaces each h by tanh h, to within 1e-6. It has no branches, so the processor overlaps many values.
func Tanh(values []float32) {
	const sign, nine = 1 << 31, 0x41100000
	for i, h := range values {
		bits := math.Float32bits(h)
		h = math.Float32frombits(bits&sign | min(bits&^sign, nine))
		// p/q is the [7/6] Padé form of tanh(h/2), and the last line doubles the argument.
		x := 0.5 * h
		z := float32(x * x)
		p := float32(x * (float32((float32((z+378)*z)+17325)*z) + 135135))
		q := float32((float32((float32(28*z)+3150)*z)+62370)*z) + 135135
		values[i] = 2 * p * q / (float32(p*p) + float32(q*q))
	}
}

// Round returns the integer nearest to x, ties to even, for |x| < 2²².
func Round(x float32) int32 {
	const magic = 3 << 22 // float32 has no fraction bits at this size
	return int32(float32(x)+magic) - magic
}
