package detmath

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestAgainstTheStandardLibrary(t *testing.T) {
	for _, f := range []struct {
		name           string
		got, want      func(float64) float64
		from, to       float64
		relative, more float64
	}{
		{"Log", Log, math.Log, 1e-300, 1e300, 1e-15, 0},
		{"Log near 1", Log, math.Log, 0.5, 2, 1e-15, 0},
		{"Exp", Exp, math.Exp, -700, 700, 1e-15, 0},
		{"SinPi", SinPi, func(x float64) float64 { return math.Sin(math.Pi * x) }, -0.5, 0.5, 1e-15, 0},
		{"Tanh", func(x float64) float64 { h := []float32{float32(x)}; Tanh(h); return float64(h[0]) }, math.Tanh, -30, 30, 0, 1e-6},
		{"Round", func(x float64) float64 { return float64(Round(float32(x))) },
			func(x float64) float64 { return math.RoundToEven(float64(float32(x))) }, -1 << 21, 1 << 21, 0, 0},
	} {
		values := rapid.Float64Range(f.from, f.to)
		for seed := range 5000 {
			x := values.Example(seed)
			if got, want := f.got(x), f.want(x); !(math.Abs(got-want) <= f.relative*math.Abs(want)+f.more) {
				t.Fatalf("%s(%v) = %v, want %v", f.name, x, got, want)
			}
		}
	}
}

func TestRoundSendsTiesToEven(t *testing.T) {
	for x, want := range map[float32]int32{0.5: 0, 1.5: 2, 2.5: 2, -0.5: 0, -1.5: -2, 4094.5: 4094} {
		if got := Round(x); got != want {
			t.Errorf("Round(%v) = %d, want %d", x, got, want)
		}
	}
}
