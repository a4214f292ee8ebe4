package reproduce

import (
	"cmp"
	"context"
	"time"

	"github.com/spinmark/spinmark/sim"
)

// Remaining returns the share of the job's work that its folder lacks.
func (j Job) Remaining() float64 {
	status, err := sim.Inspect(j.Dir)
	if err != nil { // there is no run yet; any other cause was reported by Open
		return 1
	}
	return 1 - status.Progress*float64(status.Study.Realizations)/float64(j.Study.Realizations)
}

// guessedSweeps stands in for automatic lengths, which no short trial can foresee.
var guessedSweeps = map[int]int{sim.LeanSweeps: 2000, sim.AutoSweeps: 8000}

// Estimate returns the time that the rest of the job should take. It measures a trial of as
// many realizations as run at once, and keeps nothing of them.
func (j Job) Estimate(ctx context.Context, o sim.Options, atOnce int) (time.Duration, error) {
	remaining := j.Remaining()
	if remaining <= 0 {
		return 0, nil
	}
	trial := j.Study
	trial.Realizations = min(atOnce, j.Study.Realizations)
	rounds := remaining * float64(j.Study.Realizations) / float64(trial.Realizations)
	sweeps := 1.0
	if trial.Method != sim.MethodAMP {
		length := j.Study.BurnIn + cmp.Or(guessedSweeps[j.Study.Sweeps], j.Study.Sweeps)
		trial.BurnIn, trial.Sweeps = 0, trialSweeps(length, rounds)
		sweeps = float64(length) / float64(trial.Sweeps)
	}
	result, err := sim.Run(ctx, trial, sim.Options{Backend: o.Backend, Memory: o.Memory})
	if err != nil {
		return 0, err
	}
	return extrapolate(result.Timing, sweeps, rounds), nil
}

// trialSweeps returns the length of a trial, for a job that runs so many rounds of chains of the given length.
// A short trial overstates the time several times over, because a backend builds W only for a run that is
// long enough to repay it. So the trial is as long as a small share of the job allows.
func trialSweeps(length int, rounds float64) int {
	const share, fewest = 0.02, 100
	return min(length, max(fewest, int(min(share*rounds, 1)*float64(length))))
}

// extrapolate scales a trial to so many times its sweeps and its realizations.
func extrapolate(t sim.Timing, sweeps, realizations float64) time.Duration {
	const longest = 200 * 365 * 24 * time.Hour // about what a Duration can hold
	swept := float64(t.Sweeps) / float64(max(1, t.Setup+t.AMP+t.Sweeps+t.Host))
	return time.Duration(min(float64(t.Elapsed-t.Summary)*(1+swept*(sweeps-1))*realizations, float64(longest)))
}
