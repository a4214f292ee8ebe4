package checks

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

func (e *evidence) addRemedy(f *core.Finding) {
	switch {
	case f.Verdict == core.Stuck && e.Init == core.InitRandom:
		f.Instead.Init = core.InitAMP
	case f.Verdict == core.Stuck && e.Rungs == 1:
		f.Instead.Rungs, f.Longer = core.DefaultRungs, e.longer()
	case f.Verdict == core.Stuck || f.Verdict == core.Short:
		f.Longer = e.longer()
	}
}

// longer turns to automatic lengths, or raises their cap. Where many realizations made the error
// small, problems that passed their trials are too short as well, so it also raises the least length.
func (e *evidence) longer() core.Settings {
	s := core.Settings{Sweeps: core.AutoSweeps}
	if !e.Auto() {
		return s
	}
	s.MaxSweeps = min(4*e.MaxSweeps, backend.MaxSweeps)
	bias := max(e.samplingBias(0), e.samplingBias(1))
	if bias <= maxBias && e.Mean(core.Capped) > 0 {
		return s
	}
	s.BurnIn = 1
	for float64(s.BurnIn) < 2*math.Max(bias, 1)*e.Mean(core.SweepsUsed) && s.BurnIn < backend.MaxSweeps/4 {
		s.BurnIn *= 2
	}
	s.MaxSweeps = max(s.MaxSweeps, 4*s.BurnIn)
	return s
}
