package theory_test

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/theory"
)

func stateAfter(t rapid.TB, p theory.Params, iterations int) (state theory.Iteration) {
	evolution, err := theory.Evolve(p)
	if err != nil {
		t.Fatal(err)
	}
	for state = range evolution {
		iterations--
		if iterations == 0 {
			break
		}
	}
	return state
}

func TestEvolutionEndsAtTheSolutionOfAMP(t *testing.T) {
	for _, p := range []theory.Params{
		{Load: 1, EbN0: 2, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1},
		{Load: 1.3, EbN0: 7, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}, // a better solution coexists
		{Load: 0.5, EbN0: 1, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 0.8},
		{Load: 1, EbN0: 1, NoiseRatio: 1.3, Informed: true},
	} {
		all, err := theory.Solve(p)
		if err != nil {
			t.Fatal(err)
		}
		got, want := stateAfter(t, p, 500), all.AMP()
		if math.Abs(got.Overlap-want.Overlap) > 1e-9 || math.Abs(got.ImageOverlap-want.ImageOverlap) > 1e-9 {
			t.Errorf("%v: got %+v, want m = %v and R = %v", p, got, want.Overlap, want.ImageOverlap)
		}
	}
	if _, err := theory.Evolve(theory.Params{}); !errors.As(err, new(*theory.ParamError)) {
		t.Errorf("a load of 0 gives %v", err)
	}
}

func TestEvolutionStaysInRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := theory.Params{
			Load:         math.Pow(10, rapid.Float64Range(-8.99, 8.99).Draw(t, "log load")),
			EbN0:         rapid.Float64Range(-70, 70).Draw(t, "ebn0"),
			TrueCoupling: rapid.Float64Range(0, 1000).Draw(t, "alpha0"),
			Coupling:     rapid.Float64Range(0, 1000).Draw(t, "alpha"),
			NoiseRatio:   math.Pow(10, rapid.Float64Range(-7.99, 7.99).Draw(t, "log ratio")),
			Informed:     rapid.Bool().Draw(t, "informed"),
		}
		const most = 1 + 1e-12 // with rounding
		if got := stateAfter(t, p, 30); !(math.Abs(got.Overlap) <= most && math.Abs(got.ImageOverlap) <= most) {
			t.Fatalf("%v: got %+v", p, got)
		}
	})
}
