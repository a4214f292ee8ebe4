package mcmc

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// The limits of a verdict. Each is a size of effect that matters, since enough realizations make
// any finite run differ significantly from an endless one.
const (
	shortDraws   = 10   // independent draws of a typical spin in one replica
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
	common := 2*s.over >= s.Count() && s.over >= min(2, max(s.Count(), 1))
	return common || s.Count() > 2 && s.Mean()-2*s.Err() > negligible/float64(s.Count())
}

// evidence is what a verdict needs beyond the mean of each quantity.
type evidence struct {
	slow, stuck [2]screen // for bits and for pixels
	rHat        screen
	unsettled   screen
}

// sideQuantities are the variance and the scatter of each side.
var sideQuantities = [2][2]Quantity{{BitVariance, BitScatter}, {PixelVariance, PixelScatter}}

// negligible is the scatter that one spin can cause alone, unless one spin is much of the whole.
func (p Point) negligible(side int) float64 {
	return min(1/float64([2]int{p.K, p.N}[side]), overlapSlack)
}

// parts counts the time averages whose scatter is measured: the replicas, or a lone one's halves.
func (p Point) parts() float64 { return float64(max(2, p.Settings.replicas())) }

func (e *evidence) add(p Point, r *Result) {
	if converged, ok := r.Get(AMPConverged); ok {
		e.unsettled.add(1-converged-maxUnsettled, 0)
	}
	if _, ok := r.Get(BitVariance); !ok {
		return
	}
	matters := false
	for side, q := range sideQuantities {
		// The draws of a replica are variance/scatter. As a difference, this is 0 for frozen chains.
		variance, scatter := r.values[q[0]], float64(r.values[q[1]]*p.parts())
		e.slow[side].add(scatter-variance/shortDraws, p.negligible(side))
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
