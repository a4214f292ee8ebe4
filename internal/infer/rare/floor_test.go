package rare

import (
	"math"
	"testing"

	"github.com/spinmark/spinmark/model"
)

func TestErrorFloor(t *testing.T) {
	for _, c := range []struct {
		n, k       int
		ebn0, want float64
	}{
		{16, 1, 40, 0},          // a lone bit has no twin
		{16, 2, 40, 0x1p-17},    // without noise only equal rows mislead, and half of the time
		{32, 4, 40, 0x3p-33},    // any of the three other rows can be the twin
		{64, 8, 6, 1.01e-16},    // summed over every correlation with SciPy
		{500_000, 50_000, 6, 0}, // it underflows
	} {
		got := errorFloor(model.Params{N: c.n, Load: float64(c.k) / float64(c.n), EbN0: c.ebn0})
		if !(math.Abs(got-c.want) <= c.want/10) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// Each of these is the plain count of AMP's errors less their weighted mean, where the two lie over five
// standard errors apart.
func TestPairTrapsCoverWhatTheWeightsMiss(t *testing.T) {
	for _, c := range []struct {
		n, k             int
		weighted, missed float64
	}{
		{32, 4, 9.7e-5, 5.9e-5},   // informed, at 0 dB
		{64, 8, 3.3e-5, 1.0e-4},   // at 2 dB
		{64, 16, 7.6e-5, 1.8e-5},  // informed, at 3 dB
		{128, 16, 8.9e-6, 1.5e-6}, // at 2 dB
	} {
		if got := pairTraps(model.Params{N: c.n, Load: float64(c.k) / float64(c.n)}, c.weighted); !(got >= c.missed) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if got := pairTraps(model.Params{N: 1024, Load: 0.125}, 6e-15); !(got < 6e-17) {
		t.Errorf("traps add %v to 6e-15 at N = 1024, where they should not matter", got)
	}
}
