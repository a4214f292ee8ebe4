package backend

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestQuantizeKeeps23Bits(t *testing.T) {
	for seed := range 500 {
		y := rapid.SliceOfN(rapid.Float64Range(-MaxObserved, MaxObserved), 1, 8).Example(seed)
		s, err := Quantize(y)
		if err != nil {
			t.Fatal(err)
		}
		top := max(1, slices.Max(y), -slices.Min(y))
		for mu, v := range s.Values {
			if math.Abs(math.Ldexp(float64(v), -s.Shift)-y[mu]) > top/(1<<23) || max(v, -v) > 1<<23 {
				t.Fatalf("%v became %+v", y, s)
			}
		}
	}
	for _, bad := range []float64{math.NaN(), math.Inf(-1), MaxObserved + 1} {
		if _, err := Quantize([]float64{0, bad}); err == nil {
			t.Errorf("%v is accepted", bad)
		}
	}
}

func TestResidual(t *testing.T) {
	const k = 4
	y, g, spread := []float64{1.5, -0.25, 3}, []int64{1, 1, -1}, []int64{2, -4, 0}
	s, err := Quantize(y)
	if err != nil {
		t.Fatal(err)
	}
	var r Record
	want := 0.0
	for mu, v := range s.Values {
		r.SignalImage += int64(v) * g[mu]
		r.SignalSpread += int64(v) * spread[mu]
		r.ImageSpread += g[mu] * spread[mu]
		r.SpreadSpread += spread[mu] * spread[mu]
		want += math.Pow(y[mu]-float64(g[mu])-float64(spread[mu])/math.Sqrt(k), 2)
	}
	if got := s.Residual(r, k); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
