package sim

import (
	"context"
	"errors"

	"github.com/spinmark/spinmark/internal/infer/mcmc"
)

// AutoSweeps as the number of sweeps lets each point of each realization find its own length.
const AutoSweeps = -1

// Update is the rule by which a spin flips.
type Update string

// The rules, named as on the command line.
const (
	UpdateHeatBath   Update = "heat-bath"
	UpdateMetropolis Update = "metropolis" // gives more independent draws a sweep
)

// Length holds the settings in which the rows of one run can differ. They are those of Study.
type Length struct {
	BurnIn    int    `json:"burn_in"`
	Sweeps    int    `json:"sweeps"`
	MaxSweeps int    `json:"max_sweeps,omitempty"`
	Update    Update `json:"update,omitempty"`
}

// length returns the study's own, with the defaults filled in.
func (s Study) length() Length {
	if s.Method == MethodAMP {
		return Length{}
	}
	settings := s.settings().Normal()
	return Length{BurnIn: s.BurnIn, Sweeps: s.Sweeps, MaxSweeps: settings.MaxSweeps, Update: Update(settings.Update)}
}

func (s Study) withLength(l Length) Study {
	s.BurnIn, s.Sweeps, s.MaxSweeps, s.Update = l.BurnIn, l.Sweeps, l.MaxSweeps, l.Update
	return s
}

func (s Study) settings() mcmc.Settings {
	return mcmc.Settings{
		Method:        mcmc.Method(s.Method),
		AMPIterations: s.AMPIterations,
		Stability:     s.Stability,
		Init:          mcmc.Init(s.Init),
		Replicas:      s.Replicas,
		BurnIn:        s.BurnIn,
		Sweeps:        s.Sweeps,
		MaxSweeps:     s.MaxSweeps,
		Update:        mcmc.Update(s.Update),
		Rungs:         s.Rungs,
		Traces:        s.Traces,
		SpinSamples:   s.SpinSamples,
		Compare:       true,
	}
}

// Redo gives another length to the points of a run folder whose verdict is not VerdictOK, or to all
// of them. It returns the rows that it changed. A later Run of the folder's study computes them, and
// they then equal those of a fresh run with that length. The earlier results stay in the folder,
// so going back to an earlier length costs nothing.
func Redo(ctx context.Context, dir string, length Length, all bool) (rows []int, err error) {
	found, err := readLedger(ctx, dir)
	if err != nil {
		return nil, err
	}
	if found.study.Method == MethodAMP {
		return nil, refusef(dir, "holds a study of --method amp, which has no sweeps")
	}
	study := found.study.withLength(length)
	if err := study.Validate(); err != nil {
		return nil, err
	}
	wanted := newManifest(found.study, found.manifest.Shard)
	l, err := writeLedger(ctx, dir, wanted, func(string) {}) // Run finds and names any damage that is left
	if err != nil {
		return nil, err
	}
	defer l.close()
	sums, err := l.accumulate(ctx)
	if err != nil {
		return nil, err
	}
	for row, entry := range l.entries {
		settled := !all && sums[row].Summary().Verdict == mcmc.OK
		if !settled && l.manifest.lengthOf(entry) != study.length() {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, nil
	}
	l.manifest.redo(rows, study.length())
	return rows, errors.Join(ctx.Err(), l.lock.WriteManifest(l.manifest))
}
