package theory

import (
	"math"
	"slices"
	"testing"
)

func TestDiscontinuousOnset(t *testing.T) {
	p := Params{Load: 1.3, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1}
	line, err := mustScan(t, p, 6.3, 6.9).WithOnsets(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(line.Regions, func(r Region) bool { return r.Phase == Condensed })
	if i < 0 || line.Regions[i+1].Phase != Broken {
		t.Fatalf("regions %v", line.Regions)
	}
	region := line.Regions[i]
	if !slices.ContainsFunc(line.Events, func(e Event) bool { return e.Kind == OnsetLower && e.EbN0 == region.From }) {
		t.Errorf("no event at %v", region.From)
	}
	at := func(ebn0 float64) OneRSB {
		p.EbN0 = ebn0
		broken, err := Solutions{mustSolve(t, p).Dominant()}.OneRSBWithOnsets()
		if err != nil {
			t.Fatal(err)
		}
		return broken[0]
	}
	gap := func(o OneRSB) float64 { return o.InnerOverlap - o.OuterOverlap }
	before, after := at(region.From-1e-4), at(region.From+1e-4)
	t.Log(region, gap(after), after.Parisi)
	if gap(before) != 0 || gap(after) < 0.05 || after.Parisi < 0.99 || math.Abs(after.FreeEnergy-after.RS.FreeEnergy) > 1e-8 {
		t.Errorf("the gap must jump at s = 1, and the free energy must not: %+v", after)
	}
	// The solution goes on into the unstable range, where another search finds it.
	stable, unstable := at(region.To-1e-5), at(region.To+1e-5)
	if math.Abs(gap(stable)-gap(unstable))+math.Abs(stable.Parisi-unstable.Parisi) > 1e-3 || stable.FreeEnergy >= stable.RS.FreeEnergy {
		t.Errorf("across the AT line\n%+v becomes\n%+v", stable, unstable)
	}
}

func TestContinuousOnsetAddsNothing(t *testing.T) {
	plain := mustScan(t, window(0), 4.8, 5.6)
	line, err := plain.WithOnsets(t.Context())
	if err != nil || !slices.Equal(line.Regions, plain.Regions) || len(line.Events) != len(plain.Events) {
		t.Errorf("got %v, %v", line.Regions, err)
	}
}
