package onestep

import (
	"math"
	"testing"

	"github.com/spinmark/spinmark/theory/internal/rs"
)

func TestFreeEnergyIsStationaryAndLeastInS(t *testing.T) {
	for _, informed := range []bool{false, true} {
		system := rs.System{Load: 1, Coupling: 2, Magnetization: rs.Magnetization(1.5), Informed: informed}
		symmetric, _ := rs.Family{System: system, NoiseRatio: 0.6}.At(4).Evolve()
		best, err := Solve(&symmetric)
		if err != nil {
			t.Fatal(err)
		}
		so := &solver{System: best.System, budget: budget}
		for _, factor := range []float64{0.8, 1.2} {
			const h = 1e-4
			s := best.S * factor
			st := so.relax(s, best.x)
			if st.FreeEnergy() <= best.FreeEnergy() {
				t.Errorf("informed %v: F is lower at s = %v than at %v", informed, s, best.S)
			}
			// The total derivative equals the partial one only if F is stationary in all the rest.
			total := (so.relax(s+h, st.x).FreeEnergy() - so.relax(s-h, st.x).FreeEnergy()) / (2 * h)
			if !(math.Abs(total/st.slope()-1) < 1e-4) {
				t.Errorf("informed %v, s = %v: ∂F/∂s = %v, but dF/ds = %v", informed, s, st.slope(), total)
			}
		}
	}
}
