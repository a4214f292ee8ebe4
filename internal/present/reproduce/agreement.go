package reproduce

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/sim"
)

const (
	significance    = 3    // standard errors
	fewRealizations = 8    // with fewer, a standard error means little
	largely         = 0.75 // the share of points that the word stands for
)

var (
	errorRates         = []sim.Quantity{sim.MessageBER, sim.ImageBER}
	overviewQuantities = append([]sim.Quantity{sim.Overlap, sim.ImageOverlap}, errorRates...)
)

// excess returns what the noise of sampling adds to an error rate, as far as the row has not corrected
// that. It is 0 for any other quantity.
func excess(row sim.Row, q sim.Quantity) float64 {
	return max(0, row.Estimates[q+"_excess"].Mean-row.Estimates[q+"_correction"].Mean)
}

// data is the simulated points of one figure.
type data struct {
	rows    []sim.Row
	smaller string // how they fall short of the paper's; a smaller run contradicts nothing
}

// gap is one simulated value against a prediction.
type gap struct {
	sim.Row
	quantity sim.Quantity
	sim.Estimate
	predicted float64
}

func gapToRS(row sim.Row, q sim.Quantity) gap {
	predicted, _ := row.RS(q)
	return gap{row, q, row.Estimates[q], predicted}
}

func (g gap) size() float64 { return math.Abs(g.Mean - g.predicted) }

// resolution is one wrong spin. Where no realization has any, error bars vanish but theory does not.
func (g gap) resolution() float64 {
	if g.quantity == sim.Overlap || g.quantity == sim.MessageBER {
		return 1 / float64(g.K())
	}
	return 1 / float64(g.N)
}

// bars is the gap in the paper's error bars, which are standard deviations.
func (g gap) bars() float64 { return g.size() / max(g.SD, g.resolution()) }

// significant reports a gap that neither chance nor the measured bias of the run's length explains.
func (g gap) significant() bool {
	size := g.size()
	if g.Mean > g.predicted {
		size -= excess(g.Row, g.quantity)
	}
	return size > significance*max(g.Err, g.resolution()/math.Sqrt(float64(g.Count)))
}

func (g gap) String() string {
	return fmt.Sprintf("%s = %.4g ± %.2g against %.4g at β = %v, %v dB", g.quantity, g.Mean, g.Err, g.predicted, g.Load, g.EbN0)
}

func sound(row sim.Row) bool { return row.Verdict == sim.VerdictOK }

// lacking returns a verdict if there is too little to test, and else "".
func (d data) lacking() (Verdict, string) {
	switch {
	case len(d.rows) == 0:
		return NotRun, ""
	case slices.ContainsFunc(d.rows, func(row sim.Row) bool { return row.Theory == nil }):
		return Unresolved, "A point has no RS value."
	case slices.ContainsFunc(d.rows, func(row sim.Row) bool { return row.Realizations < fewRealizations }):
		return Unresolved, fmt.Sprintf("Error bars need at least %d realizations.", fewRealizations)
	}
	return "", ""
}

// conclude weighs what was found, and adds what limits it.
func (d data) conclude(supported, contradicted bool, found string) (Verdict, string) {
	if flagged := len(d.rows) - countIf(d.rows, sound); flagged > 0 {
		found += fmt.Sprintf(" %d of %d points failed their checks.", flagged, len(d.rows))
	}
	if d.smaller != "" {
		found += " Smaller than the paper: " + d.smaller + "."
	}
	switch {
	case supported:
		return Supported, found
	case contradicted && d.smaller == "":
		return Contradicted, found
	}
	return Unresolved, found
}

// agrees holds RS to the paper's own standard: that it passes through every error bar.
func (d data) agrees(quantities []sim.Quantity) (Verdict, string) {
	if v, why := d.lacking(); v != "" {
		return v, why
	}
	var gaps []gap
	for _, row := range d.rows {
		for _, q := range quantities {
			gaps = append(gaps, gapToRS(row, q))
		}
	}
	within := countIf(gaps, func(g gap) bool { return g.bars() <= 1 })
	firm := slices.ContainsFunc(gaps, func(g gap) bool { return g.bars() > 1 && g.significant() && sound(g.Row) })
	worst := slices.MaxFunc(gaps, func(a, b gap) int { return cmp.Compare(a.bars(), b.bars()) })
	return d.conclude(within == len(gaps), firm, fmt.Sprintf(
		"RS is within one standard deviation of %d of %d values; significant gaps: %d. The largest is %.2f deviations: %v.",
		within, len(gaps), countIf(gaps, gap.significant), worst.bars(), worst))
}

// errors is the gap in standard errors.
func (g gap) errors() float64 {
	return g.size() / max(g.Err, g.resolution()/math.Sqrt(float64(g.Count)))
}

// qualify adds to the paper's central claim whether Figure 7, which the paper offers for it, shows it.
// That takes a significant gap where RS is unstable, which is larger than any where RS is stable.
func (d data) qualify(c Claim) Claim {
	if v, _ := d.lacking(); v != "" {
		c.Basis += ", not Figure 7"
		return c
	}
	largest := func(unstable bool) (worst gap) {
		for _, row := range d.where(func(row sim.Row) bool { return row.Theory.ATIndex > 1 == unstable }) {
			for _, q := range errorRates {
				if g := gapToRS(row, q); worst.Count == 0 || g.errors() > worst.errors() {
					worst = g
				}
			}
		}
		return worst
	}
	inside, outside := largest(true), largest(false)
	if inside.Count == 0 || outside.Count == 0 {
		c.Basis += ", not Figure 7"
		return c
	}
	if inside.significant() && inside.errors() > outside.errors() {
		c.Basis += "; Figure 7 shows it too"
	} else {
		c.Basis += "; Figure 7 itself does not show it"
	}
	c.Evidence += fmt.Sprintf(" In Figure 7 the largest gap is %.1f standard errors where RS is stable (%v dB), "+
		"and %.1f where it is unstable (%v dB).", outside.errors(), outside.EbN0, inside.errors(), inside.EbN0)
	return c
}

func (d data) where(match func(sim.Row) bool) []sim.Row {
	return slices.DeleteFunc(slices.Clone(d.rows), func(row sim.Row) bool { return !match(row) })
}
