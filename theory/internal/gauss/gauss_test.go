package gauss

import (
	"math"
	"testing"
)

// dense averages g over a standard normal variable on a plain, very fine grid.
func dense(nodes int, limit float64, g func(z float64) float64) (sum float64) {
	for k := -nodes; k <= nodes; k++ {
		z := limit * float64(k) / float64(nodes)
		sum += math.Exp(-z*z/2) * g(z)
	}
	return sum * invSqrt2π * limit / float64(nodes)
}

func sech2(h float64) float64 { return 1 / (math.Cosh(h) * math.Cosh(h)) }

func TestAverageKeepsRelativeAccuracy(t *testing.T) {
	miss := func(h float64) float64 { return 2 / (1 + math.Exp(2*h)) }
	for _, field := range [][2]float64{
		{0, 0}, {0.3, 1e-4}, {-2, 0.2}, {9, 0.499}, {9, 0.5}, {-0.7, 0.5}, {1, 1}, {-6, 2}, {20, 1.5}, {64, 8}, {150, 90},
	} {
		mean, std := field[0], field[1]
		got := Average(mean, std)
		for name, c := range map[string]struct {
			got float64
			g   func(float64) float64
		}{
			"Miss":    {got.Miss, miss},
			"Error":   {got.Error, func(h float64) float64 { return miss(h) * miss(h) }},
			"Slope":   {got.Slope, sech2},
			"Slope2":  {got.Slope2, func(h float64) float64 { return sech2(h) * sech2(h) }},
			"Skew":    {got.Skew, func(h float64) float64 { return math.Tanh(h) * sech2(h) }},
			"Surplus": {Surplus(mean, std), surplusAt},
		} {
			want := dense(10_000, 14, func(z float64) float64 { return c.g(mean + std*z) })
			if !(math.Abs(c.got-want) <= 1e-12*(math.Abs(want)+1e-3*got.Slope)) {
				t.Errorf("%s(%v, %v) = %.16g, want %.16g", name, mean, std, c.got, want)
			}
		}
	}
}

func TestVeryWideFields(t *testing.T) {
	for _, std := range []float64{999, 1001, 1e4, 1e8} {
		mean, h := 1.7*std, 1e-5
		got := Average(mean, std)
		skew := (Average(mean-h*std, std).Slope - Average(mean+h*std, std).Slope) / (4 * h * std)
		bend := (Average(mean, std*(1+h)).Slope - Average(mean, std*(1-h)).Slope) / (4 * h * std * std)
		if !(math.Abs(got.Skew/skew-1) < 1e-7 && math.Abs(got.Bend/bend-1) < 1e-6) {
			t.Errorf("std %v: Skew %v and Bend %v, want %v and %v", std, got.Skew, got.Bend, skew, bend)
		}
	}
}

func TestNestedAgainstDenseQuadrature(t *testing.T) {
	for _, c := range [][4]float64{{1, 1, 0.01, 0.9}, {2, 1.5, 1.2, 0.8}, {-1, 2, 4, 0.6}, {6, 5, 7, 0.1}} {
		mean, std, b, s := c[0], c[1], c[2], c[3]
		inner := func(a, s float64, g func(float64) float64) float64 {
			return dense(400, 13, func(u float64) float64 { return math.Pow(2*math.Cosh(a+b*u), s) * g(a+b*u) })
		}
		one := func(float64) float64 { return 1 }
		var want Cluster
		for z := -8.0; z <= 8; z += 0.125 {
			a := mean + std*z
			norm := inner(a, s, one)
			m, slope := inner(a, s, math.Tanh)/norm, inner(a, s, sech2)/norm
			spread, log := 1-slope-m*m, math.Log(norm)/s
			want.Add(0.125*invSqrt2π*math.Exp(-z*z/2), &Cluster{
				Miss: 1 - m, Error: (1 - m) * (1 - m), Spread: spread, Slope: slope,
				Slope2:    inner(a, s, func(h float64) float64 { return sech2(h) * sech2(h) }) / norm,
				Response2: (slope + s*spread) * (slope + s*spread),
				Surplus:   log - a - s*b*b/2,
				Gain:      (inner(a, s, func(h float64) float64 { return math.Log(2 * math.Cosh(h)) })/norm-log)/s - b*b/2,
			})
		}
		gap := Nested(mean, std, b, s)
		gap.Add(-1, &want)
		for i, d := range []float64{gap.Miss, gap.Error, gap.Spread, gap.Slope, gap.Slope2, gap.Response2, gap.Surplus, gap.Gain} {
			if !(math.Abs(d) < 1e-9) {
				t.Errorf("Nested%v: field %d is off by %.3g", c, i, d)
			}
		}
	}
}
