package theory

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
)

func mustScan(t *testing.T, p Params, from, to float64) Line {
	t.Helper()
	line, err := Scan(t.Context(), p, from, to)
	if err != nil {
		t.Fatal(err)
	}
	return line
}

func kinds(line Line) (found []EventKind) {
	for _, event := range line.Events {
		found = append(found, event.Kind)
	}
	return found
}

func TestThePapersOtherLinesAreStable(t *testing.T) {
	for _, load := range []float64{0.125, 0.5, 1} {
		for _, coupling := range []float64{1, 1.2, 1.5, 2} {
			line := mustScan(t, Params{Load: load, TrueCoupling: 1.5, Coupling: coupling, NoiseRatio: 1}, -5, 10)
			if !slices.Equal(line.Regions, []Region{{Range{-5, 10}, Unique}}) {
				t.Errorf("β = %v, α = %v: %v", load, coupling, line.Regions)
			}
		}
	}
}

func TestInformedCoexistence(t *testing.T) {
	for load, want := range map[float64][]EventKind{
		1.474: nil,
		1.476: {SpinodalLower, Transition, SpinodalUpper}, // within 0.0002 dB
		2.08:  {SpinodalLower, Transition, SpinodalUpper},
		2.09:  {SpinodalLower, Transition}, // the bad solution outlasts the noise
	} {
		line := mustScan(t, Params{Load: load, NoiseRatio: 1, Informed: true}, 5, 50)
		line.Events = slices.DeleteFunc(line.Events, func(e Event) bool { return e.Branch == Glassy })
		if got := kinds(line); !slices.Equal(got, want) {
			t.Errorf("β = %v: %v, want %v", load, got, want)
		}
	}
}

// The window closes as α falls. Follow it down until it is far narrower than a step.
func TestNarrowWindow(t *testing.T) {
	p, closed, open := window(0), 2.0, 3.0
	var narrowest Range
	for range 26 {
		p.Coupling = (closed + open) / 2
		if line := mustScan(t, p, 4.5, 5.6); len(line.Unstable) == 1 {
			open, narrowest = p.Coupling, line.Unstable[0]
		} else {
			closed = p.Coupling
		}
	}
	p.Coupling, p.EbN0 = open, (narrowest.From+narrowest.To)/2
	if index := mustSolve(t, p).Dominant().ATIndex; narrowest.To-narrowest.From > 1e-3 || index <= 1 {
		t.Errorf("the narrowest window seen is %v, at α = %v, with an AT index of %v", narrowest, open, index)
	}
}

// Scan and Solve find their solutions in different ways, and must agree on both sides of each event.
func TestScanAgreesWithSolve(t *testing.T) {
	seen := map[EventKind]bool{}
	for _, p := range []Params{window(0), {1.3, 0, 1.5, 1.5, 1, false}, {1, 0, 0.5, 2, 1, false}, {1, 0, 1.5, 1.5, 0.7, false},
		{1.2, 0, 1.2, 12, 1.3, false}, {1.7, 0, 0, 0, 0.8, true}} {
		line := mustScan(t, p, -6, 14)
		for _, event := range line.Events {
			seen[event.Kind] = true
			for _, p.EbN0 = range []float64{event.EbN0 - 1e-4, event.EbN0 + 1e-4} {
				all, err := SolveAll(p)
				if err != nil {
					t.Fatal(err)
				}
				curves := slices.DeleteFunc(slices.Clone(line.Curves), func(c Curve) bool { return c[0].EbN0 > p.EbN0 || c[len(c)-1].EbN0 < p.EbN0 })
				region := line.Regions[slices.IndexFunc(line.Regions, func(r Region) bool { return p.EbN0 < r.To })]
				if len(curves) != len(all) || region.Phase != all.Phase() {
					t.Errorf("%v, by %s: %d curves and %s, but %v and %s", p, event.Kind, len(curves), region.Phase, branches(all), all.Phase())
				}
			}
			if event.Kind == Transition {
				if all := mustSolve(t, event.Params); math.Abs(all[0].FreeEnergy-all[1].FreeEnergy) > 1e-10 {
					t.Errorf("%v: the free energies are %v and %v", event.Params, all[0].FreeEnergy, all[1].FreeEnergy)
				}
			}
		}
	}
	if len(seen) != 7 {
		t.Errorf("only these kinds of event were tested: %v", seen)
	}
}

func TestScanStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Scan(ctx, window(0), 0, 10); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if _, err := Scan(t.Context(), window(0), 10, 0); !errors.As(err, new(*ParamError)) {
		t.Errorf("backwards: %v", err)
	}
}
