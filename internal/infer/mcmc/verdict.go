package mcmc

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// Verdict says whether the estimates of a point can be trusted.
type Verdict string

// The verdicts.
const (
	OK          Verdict = "ok"          // no check failed
	Short       Verdict = "short"       // the chains move, but need more sweeps
	Stuck       Verdict = "stuck"       // the chains stay in states that are not the equilibrium
	Unconverged Verdict = "unconverged" // message passing did not settle, under MethodAMP
	Unchecked   Verdict = "unchecked"   // the run holds nothing to judge it by
)

// Flagged tells whether the verdict calls for a warning.
func (v Verdict) Flagged() bool { return v != OK }

var sideNames = [2]string{"message bit", "pixel"}

// judge returns the verdict, and as advice its first cause, the remedy and any notes.
func (a *Accumulator) judge() (Verdict, string) {
	s := a.point.Settings
	switch {
	case a.realizations == 0:
		return Unchecked, "no realization has finished"
	case s.Method == MethodAMP && a.evidence.unsettled.failed(0):
		return Unconverged, a.unsettled() + "; use --method mcmc"
	case s.Method == MethodAMP:
		return OK, a.unsettled()
	}
	verdict, advice := OK, []string{}
	if cause := a.whyStuck(); cause != "" {
		verdict, advice = Stuck, append(advice, cause, a.remedyForStuck())
	} else if cause := a.whyShort(); cause != "" {
		verdict, advice = Short, append(advice, cause, a.remedyForShort())
	} else if a.mean(FlipRate) == 0 && a.mean(ImageFlipRate) == 0 {
		verdict, advice = a.judgeFrozen()
	} else if slow := a.evidence.slow[0].over; slow > 0 {
		advice = append(advice, fmt.Sprintf("%d of %d realizations mixed slowly", slow, a.realizations))
	}
	if note := a.unsettled(); note != "" {
		advice = append(advice, note)
	}
	if trips := a.moments[RoundTrips]; trips.Count() > 0 && trips.Mean() < 1 {
		advice = append(advice, "tempering made under one round trip a replica, so it added little")
	}
	return verdict, strings.Join(advice, "; ")
}

// judgeFrozen handles chains that agree and never moved. That is right at low noise, but it shows
// nothing if they could not have disagreed and the residual could not be tested.
func (a *Accumulator) judgeFrozen() (Verdict, []string) {
	switch s := a.point.Settings; {
	case a.point.Matched:
	case s.Init == InitPlanted:
		return Unchecked, []string{"no spin left the planted start", "use --init both"}
	case s.replicas() == 1:
		return Unchecked, []string{"the only replica never moved", "use --replicas 4"}
	}
	return OK, []string{"the chains are frozen in one state, as expected at low noise"}
}

func (a *Accumulator) whyStuck() string {
	s := a.point.Settings
	if s.TotalSweeps() >= stuckSweeps && a.residualExceeds(stuckExcess) {
		return cmp.Or(a.startsDiffer(), a.misfit())
	}
	if side, failed := a.failedSide(&a.evidence.stuck); failed && s.Sweeps >= stuckSweeps {
		return cmp.Or(a.startsDiffer(),
			fmt.Sprintf("the chains stay in different states (%.2g independent draws of a %s each)", a.draws(side), sideNames[side]))
	}
	return ""
}

func (a *Accumulator) whyShort() string {
	k, n, s := float64(a.point.K), float64(a.point.N), a.point.Settings
	if newSchedule(s).records(s.TotalSweeps()) < diagnose.MinDraws {
		return "there are too few sweeps to check"
	}
	if gap := a.startsDiffer(); gap != "" {
		return gap
	}
	if side, failed := a.failedSide(&a.evidence.slow); failed {
		return fmt.Sprintf("a chain makes only %.2g independent draws of a %s", a.draws(side), sideNames[side])
	}
	switch {
	case a.evidence.rHat.failed(0):
		return fmt.Sprintf("R-hat is above %v in %d of %d realizations", maxRHat, a.evidence.rHat.over, a.realizations)
	case a.residualExceeds(shortExcess):
		return a.misfit()
	case a.point.Matched && a.differs(NishimoriGap, overlapSlack, a.mean(BitVariance)/k):
		return "m - q is " + a.withError(NishimoriGap) + " and should be 0"
	case a.point.Matched && a.differs(ImageNishimoriGap, overlapSlack, a.mean(PixelVariance)/n):
		return "image_m - image_q is " + a.withError(ImageNishimoriGap) + " and should be 0"
	case a.differs(BERDrift, driftSlack*a.mean(BERMessage), a.mean(BERMessage)/k):
		return "the message BER from half of the sweeps differs by " + a.withError(BERDrift)
	case a.differs(ImageBERDrift, driftSlack*a.mean(BERImage), a.mean(BERImage)/n):
		return "the image BER from half of the sweeps differs by " + a.withError(ImageBERDrift)
	}
	return ""
}

func (a *Accumulator) startsDiffer() string {
	if !a.differs(MGap, overlapSlack, 4*a.mean(BitScatter)/float64(a.point.K)) {
		return ""
	}
	return "planted and blind replicas differ in m by " + a.withError(MGap)
}

func (a *Accumulator) misfit() string {
	return fmt.Sprintf("the residual is %.3g times its equilibrium value", a.mean(Residual))
}

func (a *Accumulator) unsettled() string {
	if a.evidence.unsettled.over == 0 {
		return ""
	}
	return fmt.Sprintf("AMP did not settle within %d iterations in %d of %d realizations",
		a.point.Settings.AMPIterations, a.evidence.unsettled.over, a.realizations)
}

func (a *Accumulator) withError(q Quantity) string {
	return fmt.Sprintf("%.3g ± %.1g", a.mean(q), a.moments[q].Err())
}

// draws returns how many independent values of a typical spin one replica has seen.
func (a *Accumulator) draws(side int) float64 {
	return a.mean(sideQuantities[side][0]) / (a.mean(sideQuantities[side][1]) * a.point.parts())
}

func (a *Accumulator) remedyForStuck() string {
	switch s := a.point.Settings; {
	case s.Init == InitRandom:
		return "use --init amp"
	case s.Rungs > 1:
		return "raise --burn-in and --sweeps tenfold"
	}
	return "raise --burn-in and --sweeps tenfold, or try --tempering"
}

// remedyForShort aims at four times the least number of draws. A run that is far too short
// underrates the autocorrelation time, so the figure is a lower bound.
func (a *Accumulator) remedyForShort() string {
	s := a.point.Settings
	sweeps := max(2*float64(s.Sweeps), 100)
	if a.mean(BitScatter) > 0 {
		sweeps = max(sweeps, 4*shortDraws*float64(s.Sweeps)/max(1, a.draws(0)))
	}
	unit := 1
	for float64(10*unit) <= sweeps && unit < backend.MaxSweeps/10 {
		unit *= 10
	}
	rounded := int(min(math.Ceil(sweeps/float64(unit))*float64(unit), backend.MaxSweeps/2))
	return fmt.Sprintf("try --burn-in %d --sweeps %d or more", max(s.BurnIn, rounded/4), rounded)
}
