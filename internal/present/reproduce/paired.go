package reproduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// difference is MCMC minus AMP in the message BER at one point, at each size from the smallest up.
type difference struct {
	coupling, ebn0 float64
	unstable       bool
	predicted      float64 // 1RSB − RS
	bySize         []sim.Estimate
}

func significant(e sim.Estimate) bool { return math.Abs(e.Mean) > significance*e.Err }

func (d difference) largest() sim.Estimate { return d.bySize[len(d.bySize)-1] }

// persists reports a difference that finite size does not explain: it is significant at the
// largest size, and has kept more than half of its value at the smallest, which is four times smaller.
func (d difference) persists() bool {
	first, last := d.bySize[0].Mean, d.largest().Mean
	return significant(d.largest()) && math.Abs(last) > math.Abs(first)/2
}

// absent reports that the data exclude even half of the predicted difference.
func (d difference) absent() bool {
	return math.Abs(d.largest().Mean)+significance*d.largest().Err < math.Abs(d.predicted)/2
}

func (d difference) String() string {
	return fmt.Sprintf("α = %v, %v dB: %+.5f ± %.5f against %+.5f", d.coupling, d.ebn0, d.largest().Mean, d.largest().Err, d.predicted)
}

// paired is what the experiments found.
type paired struct {
	differences []difference
	index       map[float64]sim.Estimate // the measured AT index at criticalEbN0, by α
	flagged     int                      // points of the largest size that are not ok
	smaller     bool                     // than designed; such a run contradicts nothing
}

// gatherPaired returns nil unless every experiment has enough realizations at every size.
func gatherPaired(results map[*experiment][]*sim.Result) (*paired, error) {
	p := &paired{index: map[float64]sim.Estimate{}}
	for _, x := range experiments {
		runs := results[x]
		if len(runs) < len(x.sizes) {
			return nil, nil
		}
		for i, run := range runs {
			if run.Finished < fewRealizations || len(run.Rows) < len(x.couplings)*len(x.ebn0) {
				return nil, nil
			}
			p.smaller = p.smaller || run.Rows[0].N < x.sizes[i].n || run.Finished < x.sizes[i].realizations
		}
		if err := p.add(x, runs); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *paired) add(x *experiment, runs []*sim.Result) error {
	for i, row := range runs[len(runs)-1].Rows[:len(x.couplings)*len(x.ebn0)] {
		if x.amp {
			if row.EbN0 == criticalEbN0 {
				p.index[row.Coupling] = row.Estimates[sim.ATIndexMeasured]
			}
			continue
		}
		broken, err := theory.DominantOneRSB(theory.ParamsOf(row.Params))
		if err != nil {
			return err
		}
		d := difference{coupling: row.Coupling, ebn0: row.EbN0, unstable: broken.RS.ATIndex > 1, predicted: broken.MessageBER - broken.RS.MessageBER}
		for _, run := range runs {
			d.bySize = append(d.bySize, pairedDifference(run.Rows[i]))
		}
		p.differences = append(p.differences, d)
		if !sound(row) {
			p.flagged++
		}
	}
	return nil
}

// pairedDifference takes the counted errors, since the jackknife has twice their variance. Sampling can only
// add errors, so it hides a part of a negative difference, and a positive one counts only beyond what it adds.
func pairedDifference(row sim.Row) sim.Estimate {
	e := row.Estimates[sim.MessageBERMinusAMP]
	if e.Mean > 0 {
		e.Mean = max(0, e.Mean-excess(row, sim.MessageBER))
	}
	return e
}

// central judges one of the three claims that need the experiments.
func (e evidence) central(test func(paired) (supported, contradicted bool, found string)) (Verdict, string) {
	if e.paired == nil {
		if len(e.data[7].rows) == 0 && len(e.runs) == 0 {
			return NotRun, ""
		}
		return Unresolved, fmt.Sprintf("Means over instances cannot tell. It needs all the --experiments, with at least %d realizations.", fewRealizations)
	}
	supported, contradicted, found := test(*e.paired)
	if e.paired.flagged > 0 {
		found += fmt.Sprintf(" At the largest size %d of %d points failed their checks.", e.paired.flagged, len(e.paired.differences))
	}
	if e.paired.smaller {
		found += " The experiments are smaller than designed."
	}
	switch {
	case contradicted && !e.paired.smaller:
		return Contradicted, found
	case supported && !contradicted:
		return Supported, found
	}
	return Unresolved, found
}

func (p paired) where(unstable bool) []difference {
	return slices.DeleteFunc(slices.Clone(p.differences), func(d difference) bool { return d.unstable != unstable })
}

// deviates looks at the paper's own point.
func (p paired) deviates() (supported, contradicted bool, found string) {
	d := p.differences[slices.IndexFunc(p.differences, func(d difference) bool { return d.coupling == 3 })]
	return d.persists(), d.absent(), fmt.Sprintf("MCMC − AMP at the largest size, and 1RSB − RS: %v.", d)
}

// coincides needs most unstable points to deviate, and most stable ones not to.
func (p paired) coincides() (supported, contradicted bool, found string) {
	unstable, stable := p.where(true), p.where(false)
	inside, outside := countIf(unstable, difference.persists), countIf(stable, difference.persists)
	many := func(n int, of []difference) bool { return float64(n) > (1-largely)*float64(len(of)) }
	return !many(len(unstable)-inside, unstable) && !many(outside, stable),
		many(countIf(unstable, difference.absent), unstable) || many(outside, stable),
		fmt.Sprintf("MCMC − AMP persists with N at %d of %d unstable points and at %d of %d stable ones.", inside, len(unstable), outside, len(stable))
}

// explainedByRSB needs the instability to be measured, and 1RSB to be nearer than RS to every difference that persists.
func (p paired) explainedByRSB() (supported, contradicted bool, found string) {
	index := p.index[3]
	persisting := slices.DeleteFunc(p.where(true), func(d difference) bool { return !d.persists() })
	nearer := countIf(persisting, func(d difference) bool { return math.Abs(d.largest().Mean-d.predicted) < math.Abs(d.largest().Mean) })
	fitting := countIf(persisting, func(d difference) bool { return math.Abs(d.largest().Mean-d.predicted) <= significance*d.largest().Err })
	opposite := slices.ContainsFunc(persisting, func(d difference) bool { return d.largest().Mean*d.predicted < 0 })
	return index.Mean-significance*index.Err > 1 && nearer > 0 && nearer == len(persisting),
		index.Mean+significance*index.Err < 1 || opposite,
		fmt.Sprintf("At %v dB the measured AT index is %.3f ± %.3f for α = 3 and %.3f ± %.3f for α = 2. Of %d differences that persist, "+
			"%d are nearer to 1RSB than to RS, and %d within %d standard errors of it.",
			criticalEbN0, index.Mean, index.Err, p.index[2].Mean, p.index[2].Err, len(persisting), nearer, fitting, significance)
}
