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
		{64, 8, 6, 1.01e-16},    // the sum over all d, from SciPy
		{500_000, 50_000, 6, 0}, // it underflows
	} {
		got := errorFloor(model.Params{N: c.n, Load: float64(c.k) / float64(c.n), EbN0: c.ebn0})
		if !(math.Abs(got-c.want) <= c.want/10) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
