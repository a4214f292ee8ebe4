package diagnose

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// The reference solves the weighted design matrix by QR, and inverts its square for the errors.
func TestFitLineMatchesLinearAlgebra(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes := rapid.SliceOfNDistinct(rapid.IntRange(4, 16), 3, 8, rapid.ID).Draw(t, "log sizes")
		design, values := mat.NewDense(len(sizes), 2, nil), mat.NewVecDense(len(sizes), nil)
		var data []Datum
		for i, size := range sizes {
			d := Datum{math.Ldexp(1, -size), rapid.Float64Range(0, 1).Draw(t, "y"), rapid.Float64Range(0.01, 1).Draw(t, "err")}
			design.SetRow(i, []float64{1 / d.Err, d.X / d.Err})
			values.SetVec(i, d.Y/d.Err)
			data = append(data, d)
		}
		var best, residuals mat.VecDense
		var square, covariance mat.Dense
		square.Mul(design.T(), design)
		if best.SolveVec(design, values) != nil || covariance.Inverse(&square) != nil {
			t.Fatal("the reference failed")
		}
		residuals.MulVec(design, &best)
		residuals.SubVec(&residuals, values)

		got := FitLine(data)
		for name, pair := range map[string][2]float64{
			"intercept":       {got.Intercept, best.AtVec(0)},
			"slope":           {got.Slope, best.AtVec(1)},
			"intercept error": {got.InterceptErr, math.Sqrt(covariance.At(0, 0))},
			"slope error":     {got.SlopeErr, math.Sqrt(covariance.At(1, 1))},
			"χ²":              {got.Chi2, mat.Dot(&residuals, &residuals)},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-6*(1+math.Abs(pair[1]))) {
				t.Errorf("the %s is %v; want %v", name, pair[0], pair[1])
			}
		}
	})
}
