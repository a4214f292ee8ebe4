package theory

import (
	"errors"
	"math"
	"testing"
)

func mustBreak(t testing.TB, p Params) OneRSB {
	t.Helper()
	o, err := SolveOneRSB(mustSolve(t, p).Dominant())
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestOneRSBMatchesReference(t *testing.T) {
	for _, row := range readReference(t, "one_rsb.csv") {
		o := mustBreak(t, Params{row["beta"], row["ebn0"], row["alpha0"], row["alpha"], 1, false})
		for name, got := range map[string]float64{
			"m": o.Overlap, "q0": o.OuterOverlap, "q1": o.InnerOverlap, "parisi_s": o.Parisi,
			"ber_message": o.MessageBER, "free_energy": o.FreeEnergy,
		} {
			if !(math.Abs(got-row[name]) < 1e-4) {
				t.Errorf("%v dB: %s = %v, want %v", row["ebn0"], name, got, row[name])
			}
		}
	}
}

func TestGapOpensAtTheATBoundary(t *testing.T) {
	unstable := mustScan(t, window(0), 4, 6).Unstable[0]
	for edge, inward := range map[float64]float64{unstable.From: 1, unstable.To: -1} {
		at := func(depth float64) OneRSB { return mustBreak(t, window(edge+inward*depth)) }
		gap := func(o OneRSB) float64 { return o.InnerOverlap - o.OuterOverlap }
		outside, barely, inside := at(-1e-5), at(1e-5), at(2e-3)
		if gap(outside) != 0 || outside.Overlap != outside.RS.Overlap || outside.FreeEnergy != outside.RS.FreeEnergy {
			t.Errorf("outside %v dB 1RSB is not RS: %+v", edge, outside)
		}
		if ratio := gap(inside) / gap(barely) / 200; !(math.Abs(ratio-1) < 0.1) {
			t.Errorf("inside %v dB the gap does not open linearly: %v, then %v", edge, gap(barely), gap(inside))
		}
		// The first s is the closed-form limit, and the second comes from minimising F.
		if !(math.Abs(barely.Parisi-inside.Parisi) < 2e-3) {
			t.Errorf("inside %v dB s jumps from %v to %v", edge, barely.Parisi, inside.Parisi)
		}
		for name, d := range map[string]float64{
			"m": barely.Overlap - barely.RS.Overlap, "r": barely.Magnetization - barely.RS.Magnetization,
			"R": barely.ImageOverlap - barely.RS.ImageOverlap, "Q₀": barely.ImageOuterOverlap - barely.RS.ImageSelfOverlap,
			"image BER": barely.ImageBER - barely.RS.ImageBER, "F": barely.FreeEnergy - barely.RS.FreeEnergy,
		} {
			if !(math.Abs(d) < 1e-5) {
				t.Errorf("inside %v dB %s jumps by %v", edge, name, d)
			}
		}
		// Breaking the symmetry cures the instability to first order, in both modes.
		if left := max(math.Abs(inside.InnerIndex-1), math.Abs(inside.OuterIndex-1)); !(left < 0.01*(inside.RS.ATIndex-1)) {
			t.Errorf("inside %v dB the indices are %v and %v, for RS %v", edge, inside.InnerIndex, inside.OuterIndex, inside.RS.ATIndex)
		}
	}
}

func TestColdDecoderNeedsFullRSB(t *testing.T) {
	o := mustBreak(t, Params{Load: 1, EbN0: 4, NoiseRatio: 0.1, Informed: true})
	if !o.Approximate() || o.InnerIndex >= o.RS.ATIndex || o.FreeEnergy >= o.RS.FreeEnergy {
		t.Errorf("%+v", o)
	}
	if mustBreak(t, window(5.2)).Approximate() {
		t.Error("1RSB is unstable at 5.2 dB")
	}
}

func TestCoexistingSolutionsCanShareOneRSB(t *testing.T) {
	all := mustSolve(t, Params{1, 5.7, 1.5, 1.5, 0.7, false})
	broken, err := all.OneRSB()
	if err != nil || len(all) != 2 || all.Dominant().Branch != Bad || len(broken) != 1 || broken[0].RS.Branch != Good {
		t.Errorf("RS %v gives %+v, %v", branches(all), broken, err)
	}
}

func TestBranchCanVanishUnderOneRSB(t *testing.T) {
	all := mustSolve(t, Params{1, 6.1, 1.5, 1.5, 0.7, false})
	if _, err := SolveOneRSB(all.Dominant()); !errors.Is(err, ErrNoConvergence) {
		t.Errorf("the %s branch: %v", all.Dominant().Branch, err)
	}
	if broken, err := all.OneRSB(); err != nil || len(broken) != 1 || broken[0].RS.Branch != Good {
		t.Errorf("%+v, %v", broken, err)
	}
}

func BenchmarkOneRSB(b *testing.B) {
	for b.Loop() {
		mustBreak(b, window(5.2))
	}
}
