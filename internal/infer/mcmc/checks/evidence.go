package checks

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// The limits of the checks beside those of bias.go. Each is a size of effect that matters.
const (
	fewestDraws  = 3     // independent draws of a typical spin in one replica, for the biases to be estimated
	shortDraws   = 10    // the same, where the starts are not compared
	stuckDraws   = 1.25  // 1 is a replica that never leaves its place
	stuckSweeps  = 100   // fewer cannot tell stuck from short
	longRun      = 4096  // sweeps, after which even a small gap between the starts counts as stuck
	maxRHat      = 1.1   // where the starts are not compared
	apartRHat    = 2.0   // the replicas hardly overlap
	overlapSlack = 0.005 // in m − q, R − Q and the gap between starts
	driftSlack   = 0.05  // as a share of the error rate
	shortExcess  = 0.02  // of the residual over 1
	stuckExcess  = 0.25

	falseAlarm   = 1e-5 // of one test; a point has six, and a study may have hundreds of points
	fewestToTest = 8    // realizations, for a test that estimates its own standard error
)

// screen follows by how much realizations exceed a limit that healthy ones stay well below.
type screen struct {
	diagnose.Moments
	negligible float64 // an excess up to this does not count
	over       int     // the realizations beyond that
}

func (s *screen) add(excess float64) {
	s.Add(excess)
	if excess > s.negligible {
		s.over++
	}
}

// failed holds if half of the realizations exceed the limit, or their mean clearly does. One outlier
// among several does neither: it is about one standard error, whatever its size.
func (s *screen) failed() bool {
	return s.common() || s.Count() > 2 && s.Mean()-2*s.Err() > s.negligible/float64(s.Count())
}

// common holds if half of the realizations exceed the limit, and two at least where there are several.
func (s *screen) common() bool { return 2*s.over >= s.Count() && s.over >= min(2, max(s.Count(), 1)) }

// evidence is what a verdict needs beyond the totals.
type evidence struct {
	*core.Totals
	records int // that a replica makes

	short, sluggish, stuck [2]screen // for bits and for pixels: shortDraws, fewestDraws and stuckDraws
	rHat, apart            screen    // maxRHat and apartRHat
	bias                   [2]biasEvidence

	worstResidual float64
	trapped       int // realizations with a trapped replica
}

// New returns the judge of a point whose replicas make so many records.
func New(t *core.Totals, records int) core.Judge {
	screens := [2]screen{{negligible: Negligible(t.K)}, {negligible: Negligible(t.N)}}
	return &evidence{Totals: t, records: records, short: screens, sluggish: screens, stuck: screens}
}

// Negligible is the scatter that one spin can cause alone, unless one spin is much of the whole.
// It also steers automatic lengths, so it is part of the sampler version.
func Negligible(sites int) float64 { return min(1/float64(sites), 0.005) }

// Add takes one more realization.
func (e *evidence) Add(r core.Result) {
	if _, sampled := r.Values[core.BitVariance]; !sampled {
		return
	}
	e.worstResidual = max(e.worstResidual, r.Values[core.Residual])
	if r.Values[core.Trapped] > 0 && e.Init != core.InitPlanted {
		e.trapped++
	}
	moving := false
	for side, q := range core.QuantitiesOf {
		e.bias[side].add(e.Settings, q, r)
		// The draws of a replica are variance/scatter. As a difference, this is 0 for frozen chains.
		variance, scatter := r.Values[q.Variance], float64(r.Values[q.Scatter]*e.Parts())
		e.short[side].add(scatter - variance/shortDraws)
		e.sluggish[side].add(scatter - variance/fewestDraws)
		e.stuck[side].add(scatter - variance/stuckDraws)
		moving = moving || scatter > Negligible(e.Sites(side))
	}
	rHat, measured := r.Values[core.RHat]
	if !measured || !moving { // in a nearly frozen chain, one rare flip can give any R-hat
		rHat = 1
	}
	e.rHat.add(rHat - maxRHat)
	e.apart.add(rHat - apartRHat)
}

// draws returns how many independent values of a typical spin one replica has seen.
func (e *evidence) draws(side int) float64 {
	q := core.QuantitiesOf[side]
	return e.Mean(q.Variance) / (e.Mean(q.Scatter) * e.Parts())
}

// differs tells whether a mean is both significant and larger than slack. The variance of
// one realization is taken to be at least floor, since a sample can miss the rare events that cause it.
func differs(m diagnose.Moments, slack, floor float64) bool {
	if m.Count() < fewestToTest || math.Abs(m.Mean()) <= slack {
		return false
	}
	critical := distuv.StudentsT{Sigma: 1, Nu: float64(m.Count() - 1)}.Quantile(1 - falseAlarm/2)
	return math.Abs(m.Mean()) > critical*max(m.Err(), math.Sqrt(floor/float64(m.Count())))
}

// residualExceeds tells whether states fit the observation worse than a matched model allows.
// There an equilibrium state is as likely as the truth, so its residual is χ² with N degrees of
// freedom. The tail bound of Laurent and Massart then holds even for one realization.
func (e *evidence) residualExceeds(slack float64) bool {
	m := e.Of(core.Residual)
	if !e.Matched() || m.Count() == 0 {
		return false
	}
	x := -math.Log(falseAlarm) / (float64(e.N) * float64(m.Count()))
	return m.Mean()-1 > max(slack, 2*math.Sqrt(x)+2*x)
}

// misfits tells whether some realization fits its observation far worse than the truth does, whose
// residual is χ² with N degrees of freedom in units of σ₀². A decoder that assumes more noise than
// there is may leave that much, so the larger of the two counts.
func (e *evidence) misfits() bool {
	p := e.Model
	if p == nil || e.RareErrors { // an altered observation leaves even the truth more than the noise
		return false
	}
	x := -math.Log(falseAlarm/float64(e.Count)) / float64(e.N)
	return e.worstResidual*min(1, p.NoiseRatio*p.NoiseRatio) > 2*(1+2*math.Sqrt(x)+2*x)
}

// dominated tells whether one realization holds most of the errors, and far more than chance would give it.
func (e *evidence) dominated() bool {
	const manyErrors = 16
	worst, all := e.MostErrors[0], e.Mean(core.BERMessage)*float64(e.Count)
	return e.Count >= fewestToTest && worst > all/2 && worst*float64(e.K) >= manyErrors
}
