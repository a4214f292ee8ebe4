package diagnose

import (
	"strconv"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// UpperBound returns a 95% upper bound on an error rate. It is given the rates of some instances,
// the largest of them, and the number of spins in each.
//
// Errors come in clusters, so the total is treated as a weighted sum of Poisson counts, after Fay and
// Feuer, "Confidence intervals for directly standardized rates: a method based on the gamma
// distribution". The bound allows for one more cluster like the largest. With no error at all it
// is the rule of three. With many it is no lower than Student's.
func UpperBound(rates Moments, largest float64, spins int) float64 {
	const level = 0.95
	n, one := float64(rates.Count()), 1/float64(spins)
	total := rates.Mean() * n
	cluster := max(one, largest-rates.Mean())
	if n == 1 {
		cluster = max(one, largest) // one instance says nothing of how instances differ
	}
	mean, variance := total+cluster, max(total*one, n*rates.SD()*rates.SD())+cluster*cluster
	bound := mathext.GammaIncRegInv(mean*mean/variance, level) * variance / mean / n
	if n > 1 {
		bound = max(bound, rates.Mean()+distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(level)*rates.Err())
	}
	// The library's last bits differ between machines, so only six digits are kept.
	return Round(min(bound, 1), 6)
}

// Round keeps so many significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}
