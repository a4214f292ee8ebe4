package exact

import (
	"math"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

func TestLogZIsThePlainSum(t *testing.T) {
	const k, n, noiseStd = 3, 6, 0.8
	in, err := model.Draw(model.Params{N: n, Load: 0.5, EbN0: 1, TrueCoupling: 1.5, NoiseRatio: 1}, 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, coupling := range []float64{0, 0.5, 3} {
		z := 0.0
		for state := range 1 << (k + n) {
			spins := make([]int8, k+n)
			for i := range spins {
				spins[i] = 1 - 2*int8(state>>i&1)
			}
			var squares, sum float64
			for mu, chips := range in.Code.Spread(spins[:k]) {
				pixel := float64(spins[k+mu])
				squares += math.Pow(in.Observed[mu]-pixel-float64(chips)/math.Sqrt(k), 2)
				sum += pixel
			}
			z += math.Exp(-squares/(2*noiseStd*noiseStd) + coupling*sum*sum/(2*n))
		}
		assumed := backend.Hypothesis{NoiseStd: noiseStd, Coupling: coupling}
		got, err := LogZ(t.Context(), Problem{Code: in.Code, Observed: in.Observed, Assumed: assumed})
		if err != nil || math.Abs(got-math.Log(z)) > 1e-12 {
			t.Errorf("α = %v: got %v and %v, want %v", coupling, got, err, math.Log(z))
		}
	}
}
