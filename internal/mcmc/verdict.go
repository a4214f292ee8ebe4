package mcmc

import (
	"fmt"

	"github.com/spinmark/spinmark/internal/diagnose"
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

type evidence struct{ slow diagnose.Moments }

func (e *evidence) add(p Point, r *Result) {
	if variance, ok := r.Get(BitVariance); ok {
		e.slow.Add(r.values[BitScatter]*float64(max(2, p.Settings.replicas())) - variance/10)
	}
}

func (a *Accumulator) judge() (Verdict, string) {
	switch slow := a.evidence.slow; {
	case a.realizations == 0:
		return Unchecked, "no realization has finished"
	case a.point.Settings.Method == MethodAMP && a.moments[AMPConverged].Mean() < 0.9:
		return Unconverged, "message passing did not settle; use --method mcmc"
	case slow.Mean()-2*slow.Err() > 1/float64(a.point.K*a.realizations):
		return Short, fmt.Sprintf("replicas disagree after %d sweeps; raise --sweeps", a.point.Settings.Sweeps)
	}
	return OK, ""
}
