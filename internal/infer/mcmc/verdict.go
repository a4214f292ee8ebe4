package mcmc

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// Verdict says whether the estimates of a point can be trusted.
type Verdict string

// The verdicts.
const (
	OK          Verdict = "ok"          // the bias that is left is small beside the standard errors
	Short       Verdict = "short"       // the chains move, but need more sweeps
	Stuck       Verdict = "stuck"       // the chains stay in states that are not the equilibrium
	Unconverged Verdict = "unconverged" // message passing did not settle, under MethodAMP
	Unchecked   Verdict = "unchecked"   // the run holds nothing to judge it by
)

var sideNames = [2]string{"message bit", "pixel"}

// judge returns the verdict, and as advice its first cause, any notes and the remedy.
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
	verdict, cause := a.diagnose()
	var advice []string
	switch {
	case verdict != OK:
		advice = []string{cause}
	case a.mean(FlipRate) == 0 && a.mean(ImageFlipRate) == 0:
		verdict, advice = a.judgeFrozen()
	case a.evidence.slow[0].over > 0:
		advice = []string{fmt.Sprintf("%d of %d realizations mixed slowly", a.evidence.slow[0].over, a.realizations)}
	}
	if note := a.unsettled(); note != "" {
		advice = append(advice, note)
	}
	if trips := a.moments[RoundTrips]; trips.Count() > 0 && trips.Mean() < 1 {
		advice = append(advice, "tempering made under one round trip a replica, so it added little")
	}
	// The remedy comes last, since it may be a command.
	switch verdict {
	case Stuck:
		advice = append(advice, a.remedyForStuck())
	case Short:
		advice = append(advice, a.remedyForShort())
	}
	return verdict, strings.Join(advice, "; ")
}

// diagnose returns OK, or Stuck or Short with the first cause.
func (a *Accumulator) diagnose() (Verdict, string) {
	if cause := a.whyStuck(); cause != "" {
		return Stuck, cause
	}
	stages := stagesOf(a.point.Settings, a.point.K+a.point.N)
	if last := stages[len(stages)-1]; last.records(last.end) < diagnose.MinDraws {
		return Short, "there are too few sweeps to check"
	}
	var cause string
	if a.compared() {
		cause = cmp.Or(a.whyBiased(), a.whyOffEquilibrium())
	} else {
		cause = cmp.Or(a.whySlow(), a.whyOffEquilibrium(), a.whyDrifting())
	}
	if cause != "" {
		return Short, cause
	}
	return OK, ""
}

// judgeFrozen handles chains that agree and never moved. That is right at low noise, but it shows
// nothing if they could not have disagreed and the residual could not be tested.
func (a *Accumulator) judgeFrozen() (Verdict, []string) {
	switch s := a.point.Settings; {
	case a.point.Matched || a.compared():
	case s.Init == InitPlanted:
		return Unchecked, []string{"no spin left the planted start", "use --init both"}
	case s.replicas() == 1:
		return Unchecked, []string{"the only replica never moved", "use --replicas 4"}
	}
	return OK, []string{"the chains are frozen in one state, as expected at low noise"}
}

func (a *Accumulator) whyStuck() string {
	s := a.point.Settings
	if s.TotalSweeps() < stuckSweeps {
		return ""
	}
	if cause := a.whyStartMatters(); cause != "" {
		return cause
	}
	if a.residualExceeds(stuckExcess) {
		return cmp.Or(a.startsDiffer(), a.misfit())
	}
	if side, failed := a.failedSide(&a.evidence.stuck); failed && (s.Auto() || s.Sweeps >= stuckSweeps) {
		return cmp.Or(a.startsDiffer(),
			fmt.Sprintf("the chains stay in different states (%.2g independent draws of a %s each)", a.draws(side), sideNames[side]))
	}
	// Where the starts were not compared, only a poor fit or an outlier can show that one realization is stuck.
	switch {
	case a.compared():
	case a.misfits():
		return fmt.Sprintf("one realization leaves %.3g times the assumed noise power", a.evidence.worstResidual)
	case s.Init != InitPlanted && a.dominated():
		return "one realization holds most of the errors"
	}
	return ""
}

// whyStartMatters finds realizations that stay far from the equilibrium, and shift the mean.
func (a *Accumulator) whyStartMatters() string {
	if !a.compared() {
		return ""
	}
	for side, q := range quantitiesOf {
		e := &a.evidence.bias[side]
		better := max(a.mean(q.m), e.otherStart.Mean())
		switch {
		case a.startBias(side) <= maxBias:
		case a.evidence.trapped > 0:
			return fmt.Sprintf("replicas are trapped in states far less likely than the truth in %d of %d realizations",
				a.evidence.trapped, a.realizations)
		case e.gap.Mean() > (1-better)/2:
			return a.describeGap(side)
		}
	}
	return ""
}

func (a *Accumulator) describeGap(side int) string {
	return fmt.Sprintf("planted and blind chains differ in %v by %.2g (%.3g standard errors)",
		quantitiesOf[side].m, a.evidence.bias[side].gap.Mean(), math.Ceil(10*a.startBias(side))/10)
}

// whyBiased judges by the estimated biases, which need chains that move a little at least.
func (a *Accumulator) whyBiased() string {
	for side, q := range quantitiesOf {
		switch {
		case a.startBias(side) > maxBias:
			return a.describeGap(side)
		case a.samplingBias(side) > maxBias:
			return fmt.Sprintf("too few samples raise %v by %.2g (%.3g standard errors)",
				q.ber, a.excess(side), math.Ceil(10*a.samplingBias(side))/10)
		case a.evidence.sluggish[side].common():
			return a.fewDraws(side)
		}
	}
	return ""
}

// whySlow stands in for whyBiased where the starts were not compared.
func (a *Accumulator) whySlow() string {
	if gap := a.startsDiffer(); gap != "" {
		return gap
	}
	if side, failed := a.failedSide(&a.evidence.slow); failed {
		return a.fewDraws(side)
	}
	if a.evidence.rHat.failed(0) {
		return fmt.Sprintf("R-hat is above %v in %d of %d realizations", maxRHat, a.evidence.rHat.over, a.realizations)
	}
	return ""
}

func (a *Accumulator) fewDraws(side int) string {
	return fmt.Sprintf("a chain makes only %.2g independent draws of a %s", a.draws(side), sideNames[side])
}

// whyOffEquilibrium tests the identities of a matched model.
func (a *Accumulator) whyOffEquilibrium() string {
	k, n := float64(a.point.K), float64(a.point.N)
	switch {
	case a.residualExceeds(shortExcess):
		return a.misfit()
	case a.point.Matched && a.differs(NishimoriGap, overlapSlack, a.mean(BitVariance)/k):
		return "m - q is " + a.withError(NishimoriGap) + " and should be 0"
	case a.point.Matched && a.differs(ImageNishimoriGap, overlapSlack, a.mean(PixelVariance)/n):
		return "image_m - image_q is " + a.withError(ImageNishimoriGap) + " and should be 0"
	}
	return ""
}

func (a *Accumulator) whyDrifting() string {
	k, n := float64(a.point.K), float64(a.point.N)
	switch {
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
	return a.mean(quantitiesOf[side].variance) / (a.mean(quantitiesOf[side].scatter) * a.point.Settings.parts())
}
