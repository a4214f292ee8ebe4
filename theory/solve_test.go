package theory

import (
	"errors"
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// window is the paper's line with an AT-unstable window.
func window(ebn0 float64) Params {
	return Params{Load: 1, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1}
}

// check runs a property with a fixed seed, unless RAPID_SEED or -rapid.seed gives another.
func check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" && os.Getenv("RAPID_SEED") == "" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// uniform draws evenly, where rapid's own floats would crowd around zero.
func uniform(t *rapid.T, name string, low, high float64) float64 {
	_, u := math.Modf(float64(rapid.IntRange(0, 1<<20).Draw(t, name)) * math.Phi)
	return low + u*(high-low)
}

func drawParams(t *rapid.T, low, high float64) Params {
	return Params{
		Load: uniform(t, "β", 0.05, 2.5), EbN0: uniform(t, "dB", low, high),
		TrueCoupling: uniform(t, "α₀", 0, 3), Coupling: uniform(t, "α", 0, 6),
		NoiseRatio: uniform(t, "σ/σ₀", 0.4, 2), Informed: rapid.IntRange(0, 5).Draw(t, "informed") == 5,
	}
}

func branches(all Solutions) (names []Branch) {
	for _, s := range all {
		names = append(names, s.Branch)
	}
	return names
}

func TestNishimoriLine(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawParams(t, -15, 25)
		p.Coupling, p.NoiseRatio = p.TrueCoupling, 1
		all, err := Solve(p)
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range all {
			gap := max(math.Abs(s.Overlap-s.SelfOverlap), math.Abs(s.ImageOverlap-s.ImageSelfOverlap),
				math.Abs(s.Magnetization-p.system().Magnetization))
			if s.Branch != WrongSign && !(gap < 1e-10 && s.ATIndex <= 1) {
				t.Fatalf("%v, %s: identities off by %v, AT index %v", p, s.Branch, gap, s.ATIndex)
			}
		}
	})
}

func TestThirdEigenvalueFollowsATIndex(t *testing.T) {
	unstable := 0
	check(t, func(t *rapid.T) {
		all, err := SolveAll(drawParams(t, -10, 40))
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range all {
			if _, finite := s.Susceptibility(); (s.TypeIII[2] > 0) != (s.ATIndex > 1) || finite != (s.ATIndex < 1) {
				t.Fatalf("%v, %s: λ₃ = %v, AT index %v", s.Params, s.Branch, s.TypeIII[2], s.ATIndex)
			}
			if s.ATIndex > 1 {
				unstable++
			}
		}
	})
	if unstable == 0 {
		t.Error("no unstable solution was drawn")
	}
}

func requireFinite(t interface{ Fatalf(string, ...any) }, all Solutions) {
	for _, s := range all {
		for name, value := range columns(s) {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				t.Fatalf("%v: %s = %v", s.Params, name, value)
			}
		}
	}
	if !all[0].Dominant || !all.AMP().AMP {
		t.Fatalf("%v: no dominant solution, or none for AMP", all[0].Params)
	}
}

func TestFiniteAtAnyNoise(t *testing.T) {
	for _, p := range []Params{
		window(0), {0.125, 0, 1.5, 1, 1, false}, {3, 0, 1.5, 1.5, 1, false}, {1, 0, 1, 1, 1, false}, {1, 0, 0, 0, 1, false},
		{1, 0, 0.5, 3, 0.5, false}, {2, 0, 1.5, 1.5, 2, true}, {5e5, 0, 1000, 1000, 1, false}, {2e-6, 0, 1.5, 1000, 1, false},
	} {
		for p.EbN0 = -70; p.EbN0 <= 70; p.EbN0 += 5 {
			requireFinite(t, mustSolve(t, p))
		}
	}
}

func TestExtremesGiveAnAnswerOrAnError(t *testing.T) {
	check(t, func(t *rapid.T) {
		decades := func(name string, low, high float64) float64 { return math.Pow(10, uniform(t, name, low, high)) }
		all, err := Solve(Params{decades("β", -8.9, 9), uniform(t, "dB", -70, 70), decades("α₀", -2, 3), decades("α", -2, 3),
			decades("σ/σ₀", -7.9, 8), rapid.Bool().Draw(t, "informed")})
		if err == nil {
			requireFinite(t, all)
		} else if all != nil || !errors.Is(err, ErrNoConvergence) {
			t.Fatalf("%d solutions with the error %v", len(all), err)
		}
	})
}

func TestBranchNames(t *testing.T) {
	for _, c := range []struct {
		p          Params
		some, rest []Branch
	}{
		{window(5.44), []Branch{Main}, nil},
		{window(-4), []Branch{Main, WrongSign}, []Branch{Saddle}},
		{window(15), []Branch{Main}, []Branch{Glassy, Saddle}},
		{Params{1.3, 6.7, 1.5, 1.5, 1, false}, []Branch{Bad, Good}, []Branch{Saddle}},
		{Params{1.3, 7, 1.5, 1.5, 1, false}, []Branch{Good, Bad}, []Branch{Saddle}},
		{Params{1, -5, 0.5, 2, 1, false}, []Branch{Main}, []Branch{Saddle}}, // r = 0 is the saddle
	} {
		all, err := SolveAll(c.p)
		if got := branches(mustSolve(t, c.p)); !slices.Equal(got, c.some) {
			t.Errorf("%v: Solve gives %v, want %v", c.p, got, c.some)
		}
		if got, want := branches(all), slices.Concat(c.some, c.rest); err != nil || !slices.Equal(got, want) {
			t.Errorf("%v: SolveAll gives %v, %v; want %v", c.p, got, err, want)
		}
	}
}

func TestSusceptibilityOfIndependentBits(t *testing.T) {
	// As β → 0 a bit sees a scalar Gaussian channel, of signal-to-noise ratio 1/(βσ₀²).
	s := mustSolve(t, Params{Load: 2e-6, EbN0: -60, NoiseRatio: 1, Informed: true}).Dominant()
	want := normal(func(z float64) float64 { return math.Pow(math.Cosh(1+z), -4) })
	if got, ok := s.Susceptibility(); !ok || !(math.Abs(got-want) < 1e-5) {
		t.Errorf("got %v, %v; want %v", got, ok, want)
	}
}

func TestBadParams(t *testing.T) {
	for name, spoil := range map[string]func(*Params){
		"beta": func(p *Params) { p.Load = 0 }, "ebn0": func(p *Params) { p.EbN0 = math.NaN() },
		"alpha0": func(p *Params) { p.TrueCoupling = math.Inf(1) }, "alpha": func(p *Params) { p.Coupling = -1 },
		"sigma-ratio": func(p *Params) { p.NoiseRatio = 0 },
	} {
		p := window(5)
		spoil(&p)
		_, errSolve := Solve(p)
		_, errScan := Scan(t.Context(), p, p.EbN0, 10)
		_, errBroken := SolveOneRSB(Solution{Params: p})
		for _, err := range []error{errSolve, errScan, errBroken} {
			if bad, ok := errors.AsType[*ParamError](err); !ok || bad.Name != name {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for i := 0; b.Loop(); i++ {
		mustSolve(b, window(float64(i%101)/10))
	}
}
