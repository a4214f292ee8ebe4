// Package checks judges whether the chains of a point were long enough, and found the equilibrium.
// docs/diagnostics.md describes the checks for users.
package checks

import "github.com/spinmark/spinmark/internal/infer/core"

// What the checks can find.
const (
	Trapped         core.Cause = "replicas are trapped in states far less likely than the truth in %d of %d realizations"
	StartMatters    core.Cause = "planted and blind chains differ in %v by %.2g (%.3g standard errors)"
	StartsDiffer    core.Cause = "planted and blind replicas differ in m by %.3g ± %.1g"
	Misfit          core.Cause = "the residual is %.3g times its equilibrium value"
	DifferentStates core.Cause = "the chains stay in different states (%.2g independent draws of a %s each)"
	OneMisfit       core.Cause = "one realization leaves %.3g times the assumed noise power"
	OneDominates    core.Cause = "one realization holds most of the errors"
	TooFewSweeps    core.Cause = "there are too few sweeps to check"
	TooFewSamples   core.Cause = "too few samples raise %v by %.2g (%.3g standard errors)"
	FewDraws        core.Cause = "a chain makes only %.2g independent draws of a %s"
	HighRHat        core.Cause = "R-hat is above %v in %d of %d realizations"
	OffIdentity     core.Cause = "%v - %v is %.3g ± %.1g and should be 0"
	Drifting        core.Cause = "the %s BER from half of the sweeps differs by %.3g ± %.1g"
	StillPlanted    core.Cause = "no spin left the planted start"
	NeverMoved      core.Cause = "the only replica never moved"

	// These change no verdict.
	Frozen       core.Cause = "the chains are frozen in one state, as expected at low noise"
	SomeSlow     core.Cause = "%d of %d realizations mixed slowly"
	NoRoundTrips core.Cause = "tempering made under one round trip a replica, so it added little"
)

var (
	sideNames = [2]string{"message", "image"}
	spinNames = [2]string{"message bit", "pixel"}
)
