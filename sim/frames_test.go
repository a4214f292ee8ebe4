package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestFramesCountTheErrorsThatWereSeen(t *testing.T) {
	grid := Grid{N: []int{256}, Load: []float64{0.5}, Coupling: []float64{1.5}, EbN0: []float64{-3, 4, 12}, TrueCoupling: 1.5, NoiseRatio: 1}
	result := mustRun(t, Study{Points: grid.Points(), Realizations: 40, Seed: 2, Replicas: 4, Sweeps: LeanSweeps}, Options{})
	wrong, failed := make([]float64, 3), make([]float64, 3)
	for s, err := range result.Samples() {
		must(t, err)
		seen := 128 * (s.Values[MessageBER] + s.Values[MessageBERCorrection])
		wrong[s.Point] += seen
		failed[s.Point] += min(seen, 1)
	}
	if failed[0] != 40 || failed[1] < 2 || failed[1] > 38 || failed[2] != 0 || result.Rows[0].Estimates[MessageBERCorrection].Mean == 0 {
		t.Fatalf("%v messages failed; the test needs all with a correction, some, and none", failed)
	}
	for i, row := range result.Rows {
		fer := row.Estimates[FrameErrorRate].Mean
		if math.Abs(row.BitErrors-wrong[i]) > 1e-9 || math.Abs(40*fer-failed[i]) > 1e-9 {
			t.Errorf("%v dB: %v wrong bits and fer %v; want %v and %v/40", row.EbN0, row.BitErrors, fer, wrong[i], failed[i])
		}
	}
	// At the bound, so few failures or fewer have a chance of 5%.
	for i, row := range result.Rows[1:] {
		chances := distuv.Binomial{N: 40, P: row.FrameErrorRateUpper}
		if low, high := chances.CDF(math.Floor(failed[i+1])), chances.CDF(math.Ceil(failed[i+1])); low > 0.0501 || high < 0.0499 {
			t.Errorf("%v dB: the bound %v leaves a chance of %v", row.EbN0, row.FrameErrorRateUpper, low)
		}
	}
	if bound := result.Rows[0].FrameErrorRateUpper; bound != 1 {
		t.Errorf("the bound is %v where every message failed", bound)
	}
}
