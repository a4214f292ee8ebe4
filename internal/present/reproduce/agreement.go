package reproduce

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const (
	significance    = 3    // standard errors
	fewRealizations = 8    // with fewer, a standard error means little
	largely         = 0.75 // the share of points that the word stands for
)

var (
	errorRates         = []sim.Quantity{sim.MessageBER, sim.ImageBER}
	overviewQuantities = append([]sim.Quantity{sim.Overlap, sim.ImageOverlap}, errorRates...)

	// A short run raises a BER in proportion to 1/sweeps, so what it gains from the first half of
	// the sweeps to all of them estimates what it has still to gain.
	drifts = map[sim.Quantity]mcmc.Quantity{sim.MessageBER: mcmc.BERDrift, sim.ImageBER: mcmc.ImageBERDrift}
)

// data is the simulated points of one figure.
type data struct {
	rows    []sim.Row
	smaller string // how they fall short of the paper's; a smaller run contradicts nothing
}

func (d data) plus(other data) data {
	if len(d.rows) == 0 || len(other.rows) == 0 {
		return data{}
	}
	return data{slices.Concat(d.rows, other.rows), cmp.Or(d.smaller, other.smaller)}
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
	if drift, ok := drifts[g.quantity]; ok && g.Mean > g.predicted {
		size -= max(0, g.Estimates[sim.Quantity(drift.String())].Mean)
	}
	return size > significance*max(g.Err, g.resolution()/math.Sqrt(float64(g.Count)))
}

func (g gap) String() string {
	return fmt.Sprintf("%s = %.4g ± %.2g against %.4g at β = %v, %v dB", g.quantity, g.Mean, g.Err, g.predicted, g.Load, g.EbN0)
}

func sound(row sim.Row) bool { return row.Verdict == sim.VerdictOK }

func unstable(row sim.Row) bool { return row.Theory.ATIndex > 1 }

func deviant(row sim.Row) bool {
	return slices.ContainsFunc(errorRates, func(q sim.Quantity) bool { return gapToRS(row, q).significant() })
}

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
		found += fmt.Sprintf(" %d of %d points failed the equilibrium checks.", flagged, len(d.rows))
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

func (d data) where(match func(sim.Row) bool) []sim.Row {
	return slices.DeleteFunc(slices.Clone(d.rows), func(row sim.Row) bool { return !match(row) })
}

// deviates needs a significant gap at an unstable point whose chains are in equilibrium.
func (d data) deviates() (Verdict, string) {
	if v, why := d.lacking(); v != "" {
		return v, why
	}
	rows := d.where(unstable)
	if len(rows) == 0 {
		return d.conclude(false, false, "No point is AT-unstable.")
	}
	deviating, firm := countIf(rows, deviant), countIf(rows, func(row sim.Row) bool { return deviant(row) && sound(row) })
	worst := slices.MaxFunc(rows, func(a, b sim.Row) int {
		return cmp.Compare(gapToRS(a, sim.MessageBER).size(), gapToRS(b, sim.MessageBER).size())
	})
	return d.conclude(firm > 0, deviating == 0 && countIf(rows, sound) == len(rows), fmt.Sprintf(
		"%d of %d unstable points have a significant gap, %d of them in equilibrium. The largest: %v.",
		deviating, len(rows), firm, gapToRS(worst, sim.MessageBER)))
}

// coincides needs most unstable points to deviate, in equilibrium, and most stable ones not to.
func (d data) coincides() (Verdict, string) {
	if v, why := d.lacking(); v != "" {
		return v, why
	}
	supported, contradicted := true, false
	var deviating, total [2]int
	for i, inside := range []bool{true, false} {
		rows := d.where(func(row sim.Row) bool { return unstable(row) == inside })
		fitting := countIf(rows, func(row sim.Row) bool { return deviant(row) == inside && (sound(row) || !inside) })
		against := countIf(rows, func(row sim.Row) bool { return deviant(row) != inside && sound(row) })
		supported = supported && fitting > 0 && float64(fitting) >= largely*float64(len(rows))
		contradicted = contradicted || float64(against) > (1-largely)*float64(len(rows))
		deviating[i], total[i] = countIf(rows, deviant), len(rows)
	}
	return d.conclude(supported, contradicted, fmt.Sprintf("In Figures 6 and 7, %d of %d unstable points and %d of %d stable ones have a significant gap.",
		deviating[0], total[0], deviating[1], total[1]))
}

// explainedByRSB needs 1RSB to close the gaps to RS. One size cannot contradict it, as what is left may be finite N.
func (d data) explainedByRSB() (Verdict, string) {
	if v, why := d.lacking(); v != "" {
		return v, why
	}
	var open, closed int
	var example string
	widest := -1.0
	for _, row := range d.where(unstable) {
		broken, err := theory.SolveOneRSB(*row.Theory)
		if err != nil {
			return d.conclude(false, false, fmt.Sprintf("1RSB failed: %v.", err))
		}
		toRS := gapToRS(row, sim.MessageBER)
		toRSB := toRS
		toRSB.predicted = broken.MessageBER
		if toRS.significant() {
			open++
			if sound(row) && !toRSB.significant() {
				closed++
			}
		}
		if toRS.size() > widest {
			widest, example = toRS.size(), fmt.Sprintf(" At %v dB 1RSB moves it by %+.2g from RS, and the simulation by %+.2g ± %.1g.",
				row.EbN0, broken.MessageBER-toRS.predicted, toRS.Mean-toRS.predicted, toRS.Err)
		}
	}
	return d.conclude(open > 0 && closed == open, false,
		fmt.Sprintf("1RSB closes, in equilibrium, %d of %d significant gaps in the message BER.%s", closed, open, example))
}
