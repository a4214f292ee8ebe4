package mcmc

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// The limits of the checks beside those of bias.go. Each is a size of effect that matters.
const (
	fewestDraws  = 3    // independent draws of a typical spin in one replica, for the biases to be estimated
	shortDraws   = 10   // the same, where the starts are not compared
	stuckDraws   = 1.25 // 1 is a replica that never leaves its place
	stuckSweeps  = 100  // fewer cannot tell stuck from short
	maxRHat      = 1.1
	maxUnsettled = 0.05  // the share of realizations, under MethodAMP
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
	over int
}

func (s *screen) add(excess, negligible float64) {
	s.Add(excess)
	if excess > negligible {
		s.over++
	}
}

// failed holds if half of the realizations exceed the limit, or their mean clearly does. One outlier
// among several does neither: it is about one standard error, whatever its size.
func (s *screen) failed(negligible float64) bool {
	return s.common() || s.Count() > 2 && s.Mean()-2*s.Err() > negligible/float64(s.Count())
}

// common holds if half of the realizations exceed the limit, and two at least where there are several.
func (s *screen) common() bool { return 2*s.over >= s.Count() && s.over >= min(2, max(s.Count(), 1)) }

// evidence is what a verdict needs beyond the mean of each quantity.
type evidence struct {
	slow, sluggish, stuck [2]screen // for bits and for pixels: shortDraws, fewestDraws and stuckDraws
	bias                  [2]biasEvidence
	rHat                  screen
	unsettled             screen

	worstResidual float64
	trapped       int // realizations with a trapped replica
}

// negligible is the scatter that one spin can cause alone, unless one spin is much of the whole.
func negligible(sites int) float64 { return min(1/float64(sites), overlapSlack) }

func (p Point) negligible(side int) float64 { return negligible(p.sites(side)) }

func (e *evidence) add(p Point, r *Result) {
	if converged, ok := r.Get(AMPConverged); ok {
		e.unsettled.add(1-converged-maxUnsettled, 0)
	}
	if _, ok := r.Get(BitVariance); !ok {
		return
	}
	e.worstResidual = max(e.worstResidual, r.values[Residual])
	if r.values[Trapped] > 0 && p.Settings.Init != InitPlanted {
		e.trapped++
	}
	matters := false
	for side, q := range quantitiesOf {
		e.bias[side].add(p.Settings.Init, q, r)
		// The draws of a replica are variance/scatter. As a difference, this is 0 for frozen chains.
		variance, scatter := r.values[q.variance], float64(r.values[q.scatter]*p.Settings.parts())
		e.slow[side].add(scatter-variance/shortDraws, p.negligible(side))
		e.sluggish[side].add(scatter-variance/fewestDraws, p.negligible(side))
		e.stuck[side].add(scatter-variance/stuckDraws, p.negligible(side))
		matters = matters || scatter > p.negligible(side)
	}
	// In a nearly frozen chain, one rare flip can give any R-hat.
	if rHat, ok := r.Get(RHat); ok && matters {
		e.rHat.add(rHat-maxRHat, 0)
	} else {
		e.rHat.add(1-maxRHat, 0)
	}
}

// failedSide returns the first side on which its screen fails.
func (a *Accumulator) failedSide(screens *[2]screen) (side int, failed bool) {
	for side := range screens {
		if screens[side].failed(a.point.negligible(side)) {
			return side, true
		}
	}
	return 0, false
}

func (a *Accumulator) mean(q Quantity) float64 { return a.moments[q].Mean() }

// differs tells whether the mean of q is both significant and larger than slack. The variance of
// one realization is taken to be at least floor, since a sample can miss the rare events that cause it.
func (a *Accumulator) differs(q Quantity, slack, floor float64) bool {
	m := a.moments[q]
	if m.Count() < fewestToTest || math.Abs(m.Mean()) <= slack {
		return false
	}
	critical := distuv.StudentsT{Sigma: 1, Nu: float64(m.Count() - 1)}.Quantile(1 - falseAlarm/2)
	return math.Abs(m.Mean()) > critical*max(m.Err(), math.Sqrt(floor/float64(m.Count())))
}

// residualExceeds tells whether states fit the observation worse than a matched model allows.
// There an equilibrium state is as likely as the truth, so its residual is χ² with N degrees of
// freedom. The tail bound of Laurent and Massart then holds even for one realization.
func (a *Accumulator) residualExceeds(slack float64) bool {
	m := a.moments[Residual]
	if !a.point.Matched || m.Count() == 0 {
		return false
	}
	x := -math.Log(falseAlarm) / (float64(a.point.N) * float64(m.Count()))
	return m.Mean()-1 > max(slack, 2*math.Sqrt(x)+2*x)
}

// misfits tells whether some realization fits its observation far worse than the truth does, whose
// residual is χ² with N degrees of freedom in units of σ₀². A decoder that assumes more noise than
// there is may leave that much, so the larger of the two counts.
func (a *Accumulator) misfits() bool {
	p := a.point.drawnFrom
	if p == nil {
		return false
	}
	x := -math.Log(falseAlarm/float64(a.realizations)) / float64(a.point.N)
	return a.evidence.worstResidual*min(1, p.NoiseRatio*p.NoiseRatio) > 2*(1+2*math.Sqrt(x)+2*x)
}

// dominated tells whether one realization holds most of the errors, and far more than chance would give it.
func (a *Accumulator) dominated() bool {
	const manyErrors = 16
	worst, all := a.mostErrors[0], a.mean(BERMessage)*float64(a.realizations)
	return a.realizations >= fewestToTest && worst > all/2 && worst*float64(a.point.K) >= manyErrors
}
