package diagnose

import "math"

// The sizes of a regression on control variates.
const (
	Controls = 8 // covariates
	Targets  = 4 // quantities that are adjusted

	// FewestToAdjust is the number of values below which a fit costs more than it gains.
	FewestToAdjust = 32

	folds = 8
)

// ControlVariates lowers the variance of some means by regressing them on covariates whose
// expectations are known. Each eighth of the values is adjusted by a fit to the other seven, so the
// adjustment has an expectation of exactly 0. It takes constant memory, and the zero value is empty.
type ControlVariates struct {
	count  int
	origin struct { // the first values, which are subtracted from all to keep their digits
		x [Controls]float64
		y [Targets]float64
	}
	folds [folds]moments
}

// moments holds the sums of x, y and their products.
type moments struct {
	count float64
	x     [Controls]float64
	xx    [Controls][Controls]float64
	y, yy [Targets]float64
	xy    [Targets][Controls]float64
}

// Add takes the covariates and the quantities of one more realization.
func (c *ControlVariates) Add(x [Controls]float64, y [Targets]float64) {
	if c.count == 0 {
		c.origin.x, c.origin.y = x, y
	}
	one := moments{count: 1}
	for i := range x {
		one.x[i] = x[i] - c.origin.x[i]
	}
	for i := range x {
		for j := range x {
			one.xx[i][j] = one.x[i] * one.x[j]
		}
	}
	for t := range y {
		one.y[t] = y[t] - c.origin.y[t]
		one.yy[t] = one.y[t] * one.y[t]
		for i := range x {
			one.xy[t][i] = one.y[t] * one.x[i]
		}
	}
	c.folds[c.count%folds].add(&one)
	c.count++
}

func (m *moments) add(other *moments) {
	addAll := func(to, from []float64) {
		for i, v := range from {
			to[i] += float64(v)
		}
	}
	m.count += other.count
	addAll(m.x[:], other.x[:])
	addAll(m.y[:], other.y[:])
	addAll(m.yy[:], other.yy[:])
	for i := range m.xx {
		addAll(m.xx[i][:], other.xx[i][:])
	}
	for t := range m.xy {
		addAll(m.xy[t][:], other.xy[t][:])
	}
}

// Count returns the number of realizations.
func (c *ControlVariates) Count() int { return c.count }

// Adjusted returns the adjusted mean of a quantity and its standard error, given the expectations of
// the covariates. It needs FewestToAdjust realizations.
func (c *ControlVariates) Adjusted(target int, expected [Controls]float64) (mean, err float64) {
	var sum, squares float64 // of the adjusted values y − slopes·(x − expected)
	for fold := range c.folds {
		var rest moments
		for other := range c.folds {
			if other != fold {
				rest.add(&c.folds[other])
			}
		}
		slopes, own := rest.fit(target), &c.folds[fold]
		offset, explained := 0.0, 0.0
		for i, slope := range slopes {
			offset += float64(slope * (expected[i] - c.origin.x[i]))
			explained += float64(slope * (dot(slopes[:], own.xx[i][:]) - float64(2*own.xy[target][i])))
		}
		left := own.y[target] - dot(slopes[:], own.x[:])
		sum += left + float64(own.count*offset)
		squares += own.yy[target] + explained + float64(offset*(float64(2*left)+float64(own.count*offset)))
	}
	n := float64(c.count)
	variance := max(0, squares-sum*sum/n) / (n - 1)
	// The errors of the fits widen the adjusted values by about Controls/n. They also correlate
	// the folds, which adds as much again to the variance of the mean.
	return c.origin.y[target] + sum/n, math.Sqrt(variance / n * (n + 2*Controls) / (n + Controls))
}

// fit returns the slopes of a ridge regression. The ridge is worth a few values with no slope. It
// tames small samples, and covariates that are constant or copy each other.
func (m *moments) fit(target int) (slopes [Controls]float64) {
	const ridge = 2
	var a [Controls][Controls]float64
	for i := range a {
		for j := range a {
			a[i][j] = m.xx[i][j] - m.x[i]*m.x[j]/m.count
		}
		slopes[i] = m.xy[target][i] - m.x[i]*m.y[target]/m.count
		a[i][i] = max(a[i][i], 0) + float64(m.xx[i][i]*0x1p-40) + a[i][i]*ridge/m.count + 0x1p-200
	}
	// Gauss–Jordan elimination, which needs no pivots on a positive definite matrix. A library's
	// solver is not used because its last bits differ between machines.
	for i := range a {
		for j := range a {
			if j == i {
				continue
			}
			factor := a[j][i] / a[i][i]
			for k := range a {
				a[j][k] -= float64(factor * a[i][k])
			}
			slopes[j] -= float64(factor * slopes[i])
		}
	}
	for i := range slopes {
		slopes[i] /= a[i][i]
	}
	return slopes
}

func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += float64(v * b[i])
	}
	return sum
}
