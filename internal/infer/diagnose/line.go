package diagnose

import "math"

// Datum is a value Y at X, with the standard error Err.
type Datum struct{ X, Y, Err float64 }

// Line is Y = Intercept + Slope·X, as fitted to some data.
type Line struct {
	Intercept, InterceptErr float64
	Slope, SlopeErr         float64
	Chi2                    float64 // the sum of the squared residuals, each in units of its error
}

// FitLine fits by weighted least squares. The data must be independent, have positive errors, and
// differ in X. A library's fit is not used because its last bits differ between machines.
func FitLine(data []Datum) Line {
	var total, meanX, meanY float64
	for _, d := range data {
		total += d.weight()
		meanX += float64(d.weight() * d.X)
		meanY += float64(d.weight() * d.Y)
	}
	meanX, meanY = meanX/total, meanY/total

	var xx, xy float64
	for _, d := range data {
		xx += float64(d.weight() * (d.X - meanX) * (d.X - meanX))
		xy += float64(d.weight() * (d.X - meanX) * (d.Y - meanY))
	}
	line := Line{Slope: xy / xx, SlopeErr: math.Sqrt(1 / xx)}
	line.Intercept = meanY - float64(line.Slope*meanX)
	line.InterceptErr = math.Sqrt(1/total + meanX*meanX/xx)
	for _, d := range data {
		residual := d.Y - line.Intercept - float64(line.Slope*d.X)
		line.Chi2 += float64(d.weight() * residual * residual)
	}
	return line
}

func (d Datum) weight() float64 { return 1 / (d.Err * d.Err) }

// FewestSizes is the fewest values of N from which a run extrapolates to infinite N. Two would leave the line no χ².
const FewestSizes = 3
