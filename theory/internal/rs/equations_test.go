package rs

import (
	"math"
	"testing"
)

var overloaded = Family{System{Load: 1.3, Coupling: 3, Magnetization: Magnetization(1.5)}, 0.9}

func TestStiffnessIsTheJacobian(t *testing.T) {
	const h = 1e-5
	for _, informed := range []bool{false, true} {
		s := overloaded.At(5)
		s.Informed = informed
		for _, x := range []Vector{{-1, -0.7, 0.8}, {0.1, -1.5, -0.3}, {-1.8, 0.2, 0.1}} {
			stiffness := s.At(x).stiffness
			for j := range x {
				var unit Vector
				unit[j] = 1
				want := s.At(x.Plus(-h, unit)).residual.Plus(-1, s.At(x.Plus(h, unit)).residual).times(1 / (2 * h))
				if got := (Vector{stiffness[0][j], stiffness[1][j], stiffness[2][j]}); !(got.Distance(want) < 1e-7) {
					t.Errorf("informed %v, %v, column %d: %v, want %v", informed, x, j, got, want)
				}
			}
		}
	}
}

func TestEvolveEndsWherePlainIterationDoes(t *testing.T) {
	for ebn0 := 6.0; ebn0 < 10; ebn0 += 0.125 {
		s := overloaded.At(ebn0)
		x := s.start(1, s.Magnetization)
		for range 1500 {
			x = x.Plus(1, s.At(x).residual)
		}
		if end, ok := s.Evolve(); !ok || !(end.X.Distance(x) < 1e-6) {
			t.Errorf("%v dB: %v, %v; want %v", ebn0, end.X, ok, x)
		}
	}
}

func TestBalancedNoticesEachMissingSolution(t *testing.T) {
	found := overloaded.At(7.2).Search(0)
	if len(found.States) != 3 || !found.Balanced() {
		t.Fatalf("%d solutions, balanced %v; want 3 and true", len(found.States), found.Balanced())
	}
	for i := range found.States {
		short := found
		short.States = []State{found.States[i], found.States[(i+1)%3]}
		if short.Balanced() {
			t.Errorf("balanced without solution %d", (i+2)%3)
		}
	}
}

func TestMagnetization(t *testing.T) {
	for _, coupling := range []float64{1 + 1e-9, 1.001, 1.5, 1000} {
		r := Magnetization(coupling)
		if !(r > 0 && math.Abs(math.Tanh(coupling*r)-r) < 1e-15 && r*r < 3.1*(coupling-1)) {
			t.Errorf("α₀ = %v: r₀ = %v", coupling, r)
		}
	}
}
