package checks

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Tempering pays only up to this K + N, since the gaps of its ladder shrink as 1/√N.
const temperedSites = 256

// FirstTrial returns the fewest sweeps of the first trial under automatic lengths, and of the burn-in before it.
// It steers chains, so it is part of the sampler version.
func FirstTrial(s core.Settings) int {
	if s.Lean() {
		return 16
	}
	return 128
}

func (e *evidence) addRemedy(f *core.Finding) {
	if f.Verdict != core.Stuck && f.Verdict != core.Short {
		return
	}
	f.Longer = e.longer()
	switch {
	case f.Verdict == core.Short:
	case e.Init == core.InitRandom:
		f.Instead.Init, f.Longer = core.InitAMP, core.Settings{}
	case e.TotalSweeps() >= core.DefaultMaxSweeps && e.Rungs == 1 && e.K+e.N <= temperedSites: // sweeps had their chance
		f.Instead.Rungs = core.DefaultRungs
	case f.Cause == Trapped:
		f.Instead.Init = core.InitPlanted
	}
}

// longer returns automatic lengths under which no problem has fewer sweeps than it had, and the slow
// ones have more. It is empty if the chains cannot be longer.
func (e *evidence) longer() core.Settings {
	least := float64(max(e.BurnIn, e.Sweeps))
	bias := max(e.samplingBias(0), e.samplingBias(1))
	if e.Auto() && (bias > maxBias || e.Mean(core.Capped) == 0) {
		// The problems that passed their trials are too short, as where many realizations made the error small.
		least = max(least, 2*max(bias, 1)*e.Mean(core.SweepsUsed))
	}
	s := core.Settings{Sweeps: core.LeanSweeps}
	if e.Sweeps == core.AutoSweeps || e.Model == nil { // lean corrects the error rates of a study, not the means of one decoding
		s.Sweeps = core.AutoSweeps
	}
	// Without a least length, a problem measures so many sweeps or more, after as many of burn-in.
	shortest := 2 * FirstTrial(s)
	if least > float64(shortest) {
		for s.BurnIn = shortest; float64(s.BurnIn) < least; {
			s.BurnIn *= 2
		}
	}
	if 4*s.BurnIn > backend.MaxSweeps || e.TotalSweeps() == backend.MaxSweeps {
		return core.Settings{}
	}
	s.MaxSweeps = min(4*max(e.TotalSweeps(), s.BurnIn), backend.MaxSweeps)
	if s.MaxSweeps <= core.DefaultMaxSweeps {
		s.MaxSweeps = 0
	}
	return s
}
