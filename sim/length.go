package sim

import (
	"context"
	"errors"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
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

// lengthOf returns the length in some settings, with the defaults filled in.
func lengthOf(s core.Settings) Length { return core.Overlay(Length{}, infer.Normal(s)) }

// Redo gives another length to the points of a run folder whose verdict is not VerdictOK, or to all
// of them. It returns the rows that it changed. A later Run of the folder's study computes them, and
// they then equal those of a fresh run with that length. The earlier results stay in the folder,
// so going back to an earlier length costs nothing.
func Redo(ctx context.Context, dir string, length Length, all bool) (rows []int, err error) {
	found, err := readLedger(ctx, dir)
	if err != nil {
		return nil, err
	}
	settings := found.manifest.settingsAt(length)
	if !infer.AlgorithmOf(settings).Uses(core.SettingOf("sweeps")) {
		return nil, refusef(dir, "holds a study of --method %s, which has no sweeps", settings.Method)
	}
	if err := infer.Validate(settings); err != nil {
		return nil, err
	}
	length = lengthOf(settings)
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
		settled := !all && sums[row].Summary().Verdict == core.OK
		if !settled && l.lengths[entry] != length {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, nil
	}
	l.manifest.redo(rows, length)
	return rows, errors.Join(ctx.Err(), l.lock.WriteManifest(l.manifest))
}
