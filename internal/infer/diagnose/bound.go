package diagnose

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// level is the confidence of every bound.
const level = 0.95

// UpperBound returns a 95% upper bound on an error rate. It is given the rates of some instances,
// the largest of them, and the number of spins in each.
//
// Errors come in clusters, so the total is treated as a weighted sum of Poisson counts, after Fay and
// Feuer, "Confidence intervals for directly standardized rates: a method based on the gamma
// distribution". The bound allows for one more cluster like the largest. With no error at all it
// is the rule of three. With many it is no lower than Student's.
func UpperBound(rates Moments, largest float64, spins int) float64 {
	return gammaBound(rates, largest, 1/float64(spins))
}

// WeightedBound is UpperBound for errors that count with their weights. The largest must be above 0.
func WeightedBound(rates Moments, largest float64) float64 { return gammaBound(rates, largest, 0) }

// gammaBound takes one error to add at least so much to the rate of its instance.
func gammaBound(rates Moments, largest, one float64) float64 {
	n := float64(rates.Count())
	total := rates.Mean() * n
	cluster := max(one, largest-rates.Mean())
	if n == 1 || cluster == 0 {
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

// ShareBound returns the 95% upper bound of Clopper and Pearson on the chance of an event, from
// values that are 1 where it happened and 0 elsewhere.
func ShareBound(events Moments) float64 {
	n := float64(events.Count())
	count := math.Round(2*n*events.Mean()) / 2
	if count == n {
		return 1
	}
	return Round(mathext.InvRegIncBeta(count+1, n-count, level), 6)
}

// Round keeps so many significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}
