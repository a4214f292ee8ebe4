// Package gauss averages functions of one spin over a Gaussian field.
//
// All rules are trapezoid sums, which converge exponentially for analytic integrands. Their cost
// and accuracy do not depend on the field's width, although tanh turns into a step at low noise.
package gauss

import "math"

// Spin holds averages over a field h, with T = tanh h. They are kept as distances from a frozen
// spin (T = 1), so that they keep their digits when they are tiny.
type Spin struct {
	Miss    float64 // ⟨1 − T⟩
	Error   float64 // ⟨(1 − T)²⟩
	Slope   float64 // ⟨1 − T²⟩
	Slope2  float64 // ⟨(1 − T²)²⟩
	Skew    float64 // ⟨T (1 − T²)⟩
	Bend    float64 // 2 Slope − 3 Slope2, which is ∂Slope/∂variance
	Surplus float64 // ⟨ln 2cosh h − h⟩
}

// Add adds w times o to s.
func (s *Spin) Add(w float64, o *Spin) {
	s.Miss += w * o.Miss
	s.Error += w * o.Error
	s.Slope += w * o.Slope
	s.Slope2 += w * o.Slope2
	s.Skew += w * o.Skew
	s.Bend += w * o.Bend
	s.Surplus += w * o.Surplus
}

const (
	// The poles of tanh at ±iπ/2 leave an error of about exp(−π²/step).
	step = 0.2
	// Fields narrower than this get nodes of their own, step/narrow standard deviations apart.
	narrow = 0.5
	// Beyond this width, an expansion in 1/std² is more accurate than the table for Skew and Bend.
	flat = 1000
	// The table reaches |h| = 50, where its entries are below 1e-42.
	tableHalf = 250
	invSqrt2π = 1 / (math.Sqrt2 * math.SqrtPi)
)

// Tail returns the probability that a standard normal variable exceeds x: the paper's H(x).
func Tail(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// Average returns the averages over h ~ N(mean, std²), but for Surplus, which costs more.
func Average(mean, std float64) Spin {
	if std < narrow {
		return averageNarrow(mean, std, false)
	}
	s := averageWide(mean, std)
	if drift := mean / (std * std); std > flat && math.Abs(drift) < 1.0/flat {
		// The weight is nearly constant under these two integrands, which then cancel. Differentiate
		// the weight instead, to first order in 1/variance.
		variance := std * std
		const width = math.Pi * math.Pi / 12 // the variance of h under sech² h
		offset := width*drift - mean
		s.Skew = -s.Slope * offset / (2 * variance)
		s.Bend = s.Slope * ((offset*offset+width)/variance - 1) / (2 * variance)
	}
	return s
}

// Surplus returns ⟨ln 2cosh h − h⟩ over h ~ N(mean, std²).
func Surplus(mean, std float64) float64 {
	if std < narrow {
		return averageNarrow(mean, std, true).Surplus
	}
	return averageWide(mean, std).Surplus
}

// spinAt returns the integrands, but for Surplus, at the field whose exp(−2h) is e.
func spinAt(e float64) Spin {
	hit := 2 / (1 + e)
	miss := e * hit
	slope := miss * hit
	return Spin{Miss: miss, Error: miss * miss, Slope: slope, Slope2: slope * slope, Skew: slope * (hit - 1), Bend: slope * (2 - 3*slope)}
}

func surplusAt(h float64) float64 { return math.Log1p(math.Exp(-2*math.Abs(h))) + (math.Abs(h) - h) }

// narrowWeights are normal weights out to 10 standard deviations.
var narrowWeights = func() (w [26]float64) {
	for k := range w {
		z := float64(k) * step / narrow
		w[k] = step / narrow * invSqrt2π * math.Exp(-z*z/2)
	}
	return w
}()

func averageNarrow(mean, std float64, withSurplus bool) (sum Spin) {
	spacing := std * step / narrow
	centre := math.Exp(-2 * max(mean, -300))
	for _, direction := range [...]float64{1, -1} {
		e, ratio := centre, math.Exp(-2*direction*spacing)
		for k, w := range narrowWeights {
			if k == 0 {
				w /= 2
			}
			s := spinAt(e)
			if withSurplus {
				s.Surplus = surplusAt(mean + direction*float64(k)*spacing)
			}
			sum.Add(w, &s)
			e *= ratio
		}
	}
	return sum
}

// table holds the integrands at h = step (k − tableHalf), less the smoothed steps and ramp that
// averageWide integrates exactly. What is left vanishes on both sides of h = 0.
var table = func() (t [2*tableHalf + 1]Spin) {
	for k := range t {
		h := step * float64(k-tableHalf)
		a := math.Abs(h)
		s := spinAt(math.Exp(-2 * a))
		s.Miss -= math.Erfc(a)
		s.Error -= 2 * math.Erfc(a)
		s.Surplus = surplusAt(a) + a*math.Erfc(a) - math.Exp(-a*a)/math.SqrtPi
		if h < 0 {
			s.Miss, s.Skew, s.Error = -s.Miss, -s.Skew, s.Error-4*s.Miss
		}
		t[k] = s
	}
	return t
}()

func averageWide(mean, std float64) Spin {
	variance := std * std
	blurred := math.Sqrt(variance + 0.5) // erfc h is a step seen through noise of variance ½
	x := mean / blurred
	tail := Tail(x)
	sum := Spin{Miss: 2 * tail, Error: 4 * tail, Surplus: 2 * (blurred*invSqrt2π*math.Exp(-x*x/2) - mean*tail)}

	// Walk both ways from the peak of the weight times exp(−2|h|). Successive Gaussian weights
	// have ratios in geometric progression, which saves an exponential a node.
	peak := math.Copysign(min(max(math.Abs(mean)-2*variance, 0), step*tableHalf), mean)
	first := int(math.Round(peak / step))
	offset := float64(first)*step - mean
	weight := step / std * invSqrt2π * math.Exp(-offset*offset/(2*variance))
	if weight < 1e-250 {
		return sum
	}
	first += tableHalf
	sum.Add(weight, &table[first])
	negligible := 1e-17 * weight * table[first].Slope
	shrink := math.Exp(-step * step / variance)
	for _, direction := range [...]int{1, -1} {
		w, ratio := weight, math.Exp(-step*(float64(direction)*offset+step/2)/variance)
		for k := first + direction; k >= 0 && k < len(table); k += direction {
			w *= ratio
			ratio *= shrink
			sum.Add(w, &table[k])
			if w*table[k].Slope < negligible {
				break
			}
		}
	}
	return sum
}
