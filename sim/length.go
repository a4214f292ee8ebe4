package sim

import (
	"context"
	"errors"
	"slices"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// As the number of sweeps, these let each point of each realization find its own length.
const (
	AutoSweeps = -1 // long enough for the plain error rates to be unbiased, which takes longer as N grows
	LeanSweeps = -2 // some autocorrelation times at any N, with the error rates corrected for that
)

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

// Redo gives another length to the points of a run folder whose chains are in doubt, or to all
// of them. It returns the rows that it changed. A later Run of the folder's study computes them, and
// they then equal those of a fresh run with that length. The earlier results stay in the folder,
// so going back to an earlier length costs nothing, and a higher MaxSweeps costs only the problems that reached the last one.
func Redo(ctx context.Context, dir string, length Length, all bool) (rows []int, err error) {
	found, err := readLedger(ctx, dir)
	if err != nil {
		return nil, err
	}
	return Options{Dir: dir, Shard: found.manifest.Shard}.Redo(ctx, found.study, length, all)
}

// Redo is the function Redo on Options.Dir, ahead of a Run of the study with these options.
// If Check would refuse that run at the new length, Redo returns its error and changes nothing.
func (o Options) Redo(ctx context.Context, s Study, length Length, all bool) (rows []int, err error) {
	if o.Dir == "" {
		return nil, errors.New("sim: Redo needs a run folder")
	}
	found, err := o.preview(ctx, s)
	if err != nil {
		return nil, err
	}
	if rows, err = found.redoInManifest(ctx, length, all); err != nil || len(rows) == 0 {
		return nil, err
	}
	redone, err := readRecords(ctx, o.Dir, found.manifest, nil)
	if err != nil {
		return nil, err
	}
	if err := o.checkRoom(redone); err != nil {
		return nil, err
	}
	// Run finds and names any damage that is left.
	l, err := writeLedger(ctx, o.Dir, newManifest(s, o.Shard), func(string) {})
	if err != nil {
		return nil, err
	}
	defer l.close()
	if rows, err = l.redoInManifest(ctx, length, all); err != nil {
		return nil, err
	}
	return rows, errors.Join(ctx.Err(), l.lock.WriteManifest(l.manifest))
}

// redoInManifest gives the length to the rows that need it, and returns them. It changes only the
// manifest in memory, which the rest of the ledger then no longer matches.
func (l *ledger) redoInManifest(ctx context.Context, length Length, all bool) (rows []int, err error) {
	settings := l.manifest.settingsAt(length)
	if !infer.AlgorithmOf(settings).Uses(core.SettingOf("sweeps")) {
		return nil, refusef(l.dir, "holds a study of --method %s, which has no sweeps", settings.Method)
	}
	if err := infer.Validate(settings); err != nil {
		return nil, err
	}
	length = lengthOf(settings)
	sums, err := l.accumulate(ctx)
	if err != nil {
		return nil, err
	}
	for row, entry := range l.entries {
		if l.lengths[entry] != length && (all || !slices.Contains([]core.Verdict{core.OK, core.Few}, sums[row].Summary().Verdict)) {
			rows = append(rows, row)
		}
	}
	l.manifest.redo(rows, length)
	return rows, nil
}
