package reproduce

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/theory"
)

// Verdict says what the data make of a claim.
type Verdict string

// The verdicts. docs/reproduce.md gives the test behind each claim.
const (
	Supported    Verdict = "supported"
	Contradicted Verdict = "contradicted"
	Unresolved   Verdict = "not resolved" // the run is too short or too small to tell
	NotRun       Verdict = "not run"
)

// Claim is one statement of the paper, with what was found.
type Claim struct {
	ID        string
	Statement string
	Verdict   Verdict
	Evidence  string
	Basis     string // what the verdict rests on
}

// What a verdict can rest on.
const (
	onTheory      = "RS theory alone"
	onFigure      = "that figure's simulation"
	onPairs       = "the paired experiments"
	onPairsAndAMP = "the paired experiments and the measured AT index"
)

func (e evidence) claims() []Claim {
	claim := func(id, basis, statement string) func(Verdict, string) Claim {
		return func(v Verdict, found string) Claim { return Claim{id, statement, v, found, basis} }
	}
	return []Claim{
		claim("high-noise", onTheory,
			"At high noise two eigenvalues of each type are positive and two negative.")(e.highNoise()),
		claim("type-1", onTheory,
			"The Type I and II modes are stable for all the parameters examined.")(e.typeI()),
		claim("matched-stable", onTheory,
			"With α = α₀, RS is AT-stable at every Eb/N0 (Figure 1).")(e.stable(1.5)),
		claim("mismatch-stable", onTheory,
			"With α = 1, 1.2 and 2, RS is AT-stable too.")(e.stable(1, 1.2, 2)),
		claim("unstable-window", onTheory,
			"With α = 3 and β = 1, the Type III λ₃ turns positive near 5.2 dB (Figure 3).")(e.unstableAt(5.2)),
		claim("figure-2", onFigure,
			"For α = α₀, MCMC agrees with RS within a standard deviation (Figure 2).")(e.data[2].agrees(overviewQuantities)),
		claim("figure-4", onFigure,
			"For α = 2, MCMC agrees with RS within a standard deviation (Figure 4).")(e.data[4].agrees(overviewQuantities)),
		claim("figure-5", onFigure,
			"For α = 3, the overview shows no gap of a standard deviation (Figure 5).")(e.data[5].agrees(overviewQuantities)),
		claim("figure-6", onFigure,
			"For α = 2, the error rates agree with RS within a standard deviation on a fine scale (Figure 6).")(e.data[6].agrees(errorRates)),
		e.data[7].qualify(claim("figure-7", "the paired experiment",
			"For α = 3, the error rate leaves RS near the unstable range.")(e.central(paired.deviates))),
		claim("coincidence", onPairs,
			"Where MCMC deviates from RS is largely where RS is unstable.")(e.central(paired.coincides)),
		claim("rsb", onPairsAndAMP,
			"The deviation calls for replica symmetry breaking.")(e.central(paired.explainedByRSB)),
	}
}

func holds(ok bool) Verdict {
	if ok {
		return Supported
	}
	return Contradicted
}

// dominant returns the equilibrium solutions along every line that has one of the couplings.
func (e evidence) dominant(couplings ...float64) (all []theory.Solution) {
	for _, coupling := range couplings {
		for _, load := range loads {
			for _, curve := range e.lines[setting{coupling, load}].Curves {
				all = append(all, slices.DeleteFunc(slices.Clone(curve), func(s theory.Solution) bool { return !s.Dominant })...)
			}
		}
	}
	return all
}

func stableSigns(λ [4]float64) bool { return λ[1] > 0 && λ[2] < 0 }

func countIf[T any](items []T, match func(T) bool) (n int) {
	for _, item := range items {
		if match(item) {
			n++
		}
	}
	return n
}

func (e evidence) highNoise() (Verdict, string) {
	const below = 1 // dB
	all := slices.DeleteFunc(e.dominant(couplings...), func(s theory.Solution) bool { return s.EbN0 > below })
	n := countIf(all, func(s theory.Solution) bool { return stableSigns(s.TypeI) && stableSigns(s.TypeIII) })
	return holds(n > 0 && n == len(all)), fmt.Sprintf("True at %d of %d solutions up to %d dB, over five α and three β.", n, len(all), below)
}

func (e evidence) typeI() (Verdict, string) {
	all := e.dominant(couplings...)
	n := countIf(all, func(s theory.Solution) bool { return stableSigns(s.TypeI) })
	return holds(n > 0 && n == len(all)),
		fmt.Sprintf("True at %d of %d solutions from %v to %v dB, with the misprint in the paper's X̃ corrected.", n, len(all), lowest, highest)
}

func describeRanges(ranges []theory.Range) string {
	var parts []string
	for _, r := range ranges {
		parts = append(parts, fmt.Sprintf("from %.4f to %.4f dB", r.From, r.To))
	}
	return strings.Join(parts, " and ")
}

func (e evidence) stable(couplings ...float64) (Verdict, string) {
	for _, coupling := range couplings {
		for _, load := range loads {
			if unstable := e.lines[setting{coupling, load}].Unstable; len(unstable) > 0 {
				return Contradicted, fmt.Sprintf("α = %v, β = %v is unstable %s.", coupling, load, describeRanges(unstable))
			}
		}
	}
	var peak theory.Solution
	for _, s := range e.dominant(couplings...) {
		if s.ATIndex > peak.ATIndex {
			peak = s
		}
	}
	return Supported, fmt.Sprintf("The AT index stays under 1 at all three β. It peaks at %.2f (α = %v, β = %v, %.1f dB).",
		peak.ATIndex, peak.Coupling, peak.Load, peak.EbN0)
}

func (e evidence) unstableAt(ebn0 float64) (Verdict, string) {
	ranges := e.lines[setting{3, 1}].Unstable
	if len(ranges) == 0 {
		return Contradicted, "λ₃ stays negative."
	}
	return holds(slices.ContainsFunc(ranges, func(r theory.Range) bool { return r.From < ebn0 && ebn0 < r.To })),
		"λ₃ is positive " + describeRanges(ranges) + "."
}
