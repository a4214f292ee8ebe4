package checks

import (
	"cmp"
	"math"

	"github.com/spinmark/spinmark/internal/infer/amp"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// Judge returns the first finding of the checks, with its remedy and any notes. The checks for
// stuck chains come first. A check passes if the results lack what it needs.
func (e *evidence) Judge() core.Finding {
	checks := []func() *core.Finding{
		e.tooFewSweeps, e.biased, e.startsDiffer, e.slow, e.highRHat, e.offEquilibrium, e.drifting, e.frozen, e.someSlow,
	}
	if e.TotalSweeps() >= stuckSweeps {
		checks = append([]func() *core.Finding{e.heldByStart, e.heldApart, e.outlier}, checks...)
	}
	f := core.FirstFinding(checks...)
	if note, unsettled := amp.Note(e.Totals); unsettled > 0 {
		f.Notes = append(f.Notes, note)
	}
	if trips := e.Of(core.RoundTrips); trips.Count() > 0 && trips.Mean() < 1 {
		f.Notes = append(f.Notes, core.Finding{Cause: NoRoundTrips})
	}
	e.addRemedy(&f)
	return f
}

// heldByStart finds realizations that stay far from the equilibrium, and shift the mean.
func (e *evidence) heldByStart() *core.Finding {
	for side, q := range core.QuantitiesOf {
		bias := &e.bias[side]
		// A chain in equilibrium wanders by a share of 1 − m. A gap of that size may only be slow to
		// close, so it takes a long run to call it stuck.
		limit := 1 - max(e.Mean(q.M), bias.otherStart.Mean())
		if e.TotalSweeps() >= longRun {
			limit /= 2
		} else {
			limit *= 4
		}
		switch {
		case e.startBias(side) <= maxBias:
		case e.trapped > 0:
			return core.Found(core.Stuck, Trapped, e.trapped, e.Count)
		case bias.gap.Mean() > limit:
			return e.startMatters(core.Stuck, side)
		}
	}
	return nil
}

func (e *evidence) startMatters(verdict core.Verdict, side int) *core.Finding {
	return core.Found(verdict, StartMatters, core.QuantitiesOf[side].M, e.bias[side].gap.Mean(), roundUp(e.startBias(side)))
}

// roundUp keeps a figure that is just over its limit from being printed as that limit.
func roundUp(errors float64) float64 { return math.Ceil(10*errors) / 10 }

// heldApart finds replicas that fit the data badly, or that each keep to a state of their own.
func (e *evidence) heldApart() *core.Finding {
	var f *core.Finding
	if e.residualExceeds(stuckExcess) {
		f = core.Found(core.Stuck, Misfit, e.Mean(core.Residual))
	}
	for side := range e.stuck {
		if f == nil && e.stuck[side].failed() && (e.Auto() || e.Sweeps >= stuckSweeps) {
			f = core.Found(core.Stuck, DifferentStates, e.draws(side), spinNames[side])
		}
	}
	if f != nil {
		f = cmp.Or(e.startsDiffer(), f) // which says more, where it can be seen
		f.Verdict = core.Stuck
	}
	return f
}

// outlier finds one stuck realization where the starts were not compared. Only a poor fit or its
// share of the errors can then show it.
func (e *evidence) outlier() *core.Finding {
	switch {
	case e.compared():
	case e.misfits():
		return core.Found(core.Stuck, OneMisfit, e.worstResidual)
	case e.Init != core.InitPlanted && e.dominated():
		return core.Found(core.Stuck, OneDominates)
	}
	return nil
}

func (e *evidence) tooFewSweeps() *core.Finding {
	if e.records < diagnose.MinDraws {
		return core.Found(core.Short, TooFewSweeps)
	}
	return nil
}

// biased holds the two estimated biases to the standard errors.
func (e *evidence) biased() *core.Finding {
	for side, q := range core.QuantitiesOf {
		switch {
		case e.startBias(side) > maxBias:
			return e.startMatters(core.Short, side)
		case e.compared() && e.samplingBias(side) > maxBias:
			return core.Found(core.Short, TooFewSamples, q.BER, e.excess(side), roundUp(e.samplingBias(side)))
		}
	}
	return nil
}

func (e *evidence) startsDiffer() *core.Finding {
	if gap := e.Of(core.MGap); differs(gap, overlapSlack, 4*e.Mean(core.BitScatter)/float64(e.K)) {
		return core.Found(core.Short, StartsDiffer, gap.Mean(), gap.Err())
	}
	return nil
}

// slow counts independent draws. Estimates of the biases need only a few, and without those it takes more.
func (e *evidence) slow() *core.Finding {
	for side := range e.sluggish {
		if e.sluggish[side].common() || !e.compared() && e.short[side].failed() {
			return core.Found(core.Short, FewDraws, e.draws(side), spinNames[side])
		}
	}
	return nil
}

// highRHat is strict only where the biases cannot be estimated.
func (e *evidence) highRHat() *core.Finding {
	switch {
	case !e.compared() && e.rHat.failed():
		return core.Found(core.Short, HighRHat, maxRHat, e.rHat.over, e.Count)
	case e.apart.common():
		return core.Found(core.Short, HighRHat, apartRHat, e.apart.over, e.Count)
	}
	return nil
}

// offEquilibrium tests the identities of a matched model.
func (e *evidence) offEquilibrium() *core.Finding {
	if e.residualExceeds(shortExcess) {
		return core.Found(core.Short, Misfit, e.Mean(core.Residual))
	}
	for side, q := range core.QuantitiesOf {
		if gap := e.Of(q.Gap); e.Matched() && differs(gap, overlapSlack, e.Mean(q.Variance)/float64(e.Sites(side))) {
			return core.Found(core.Short, OffIdentity, q.M, q.Q, gap.Mean(), gap.Err())
		}
	}
	return nil
}

// drifting finds error rates that still moved in the second half of the sweeps.
func (e *evidence) drifting() *core.Finding {
	if e.RareErrors { // the drift has no weights
		return nil
	}
	for side, q := range core.QuantitiesOf {
		rate, drift := e.Of(q.BER), e.Of(q.Drift)
		slack := driftSlack * rate.Mean()
		if e.compared() { // the biases have passed, so only a drift that contradicts them counts
			slack = max(slack, 2*maxBias*rate.Err())
		}
		slack += float64(2 * e.Mean(q.Correction)) // the drift is that of the plain error rate
		if differs(drift, slack, rate.Mean()/float64(e.Sites(side))) {
			return core.Found(core.Short, Drifting, sideNames[side], drift.Mean(), drift.Err())
		}
	}
	return nil
}

// frozen handles chains that agree and never moved. That is right at low noise, but it shows
// nothing if they could not have disagreed and the residual could not be tested.
func (e *evidence) frozen() *core.Finding {
	switch {
	case e.Mean(core.FlipRate) > 0 || e.Mean(core.ImageFlipRate) > 0:
		return nil
	case e.Matched() || e.compared():
	case e.Init == core.InitPlanted:
		return core.Found(core.Unchecked, StillPlanted).Using(core.Settings{Init: core.InitBoth})
	case e.MeasuredReplicas() == 1:
		return core.Found(core.Unchecked, NeverMoved).Using(core.Settings{Replicas: 4})
	}
	return core.Found(core.OK, Frozen)
}

func (e *evidence) someSlow() *core.Finding {
	if slow := e.short[0].over; slow > 0 && !e.Lean() {
		return core.Found(core.OK, SomeSlow, slow, e.Count)
	}
	return nil
}
