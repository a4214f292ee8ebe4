package mcmc

import (
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
)

// ResumeCommand begins the command in the advice for a point of a study. The advice is part of the
// results, which do not depend on their folder, so whoever prints it puts the folder in place of DIR.
const ResumeCommand = "spinmark resume DIR"

func (a *Accumulator) remedyForStuck() string {
	switch s := a.point.Settings; {
	case s.Init == InitRandom:
		return "use --init amp"
	case s.Rungs > 1:
		return a.remedyForShort()
	case !a.point.Study:
		return "use --rungs 8, or " + a.remedyForShort()
	}
	return "use --tempering in a new run, or " + a.remedyForShort()
}

// remedyForShort gives the flags for a longer run, as a whole command where there is a folder.
func (a *Accumulator) remedyForShort() string {
	flags := "--sweeps auto"
	if s := a.point.Settings; s.Auto() {
		flags += a.longerAuto(s)
	}
	if !a.point.Study {
		return "try " + flags
	}
	return "run: " + ResumeCommand + " " + flags
}

// longerAuto raises the cap. Where many realizations made the error small, problems that passed
// their trials are too short as well, so it also raises the least length.
func (a *Accumulator) longerAuto(s Settings) string {
	limit := min(4*s.MaxSweeps, backend.MaxSweeps)
	bias := max(a.samplingBias(0), a.samplingBias(1))
	if bias <= maxBias && a.mean(Capped) > 0 {
		return fmt.Sprintf(" --max-sweeps %d", limit)
	}
	least := 1
	for float64(least) < 2*math.Max(bias, 1)*a.mean(SweepsUsed) && least < backend.MaxSweeps/4 {
		least *= 2
	}
	return fmt.Sprintf(" --burn-in %d --max-sweeps %d", least, max(limit, 4*least))
}
