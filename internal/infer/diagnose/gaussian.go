package diagnose

import "math"

// GaussianTail is H(x), the chance that a standard Gaussian number exceeds x. Its last bits differ between machines.
func GaussianTail(x float64) float64 { return float64(math.Erfc(x/math.Sqrt2) / 2) }
