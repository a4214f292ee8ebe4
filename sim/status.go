package sim

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// Status says what a run is and how far it has come.
type Status struct {
	Dir            string // "" for a run in memory
	Study          Study  // with its defaults filled in
	Shard          Shard
	SamplerVersion int
	Engines        []Engine // each that has opened the folder to run it

	Wanted   int      // realizations that belong to the shard; under TargetError, those that it needs so far
	Finished int      // those of them that have a result at every point
	Progress float64  // the share of the work that is saved, from 0 to 1, checkpoints included
	Running  bool     // a process is writing to the folder
	Damage   []string // names each damaged file; Run recomputes what they held
}

// Complete reports whether the run has nothing left to compute.
func (s Status) Complete() bool { return s.Finished == s.Wanted }

// Partial reports whether the study has realizations that are not in this run, because it is
// unfinished or is one shard of several.
func (s Status) Partial() bool {
	if s.Study.TargetError > 0 {
		return !s.Complete() || !s.Shard.Whole()
	}
	return s.Finished < s.Study.Realizations
}

// Inspect checks every stored record of a run folder and returns its status. It changes nothing,
// so the run may be going on.
func Inspect(dir string) (Status, error) {
	l, err := readLedger(context.Background(), dir)
	if err != nil {
		return Status{}, err
	}
	return l.status(), nil
}

func (l *ledger) status() Status {
	m := l.manifest
	s := Status{
		Dir: l.dir, Study: l.study, Shard: m.Shard, SamplerVersion: m.SamplerVersion, Engines: m.Engines,
		Wanted: slices.Max(l.wants), Damage: l.damage, Progress: 1,
		Running: l.dir != "" && l.lock == nil && store.Busy(l.dir),
	}
	for r := range l.realizations {
		if !l.lacks(r) {
			s.Finished++
		}
	}
	if !s.Complete() {
		done, total := l.work()
		s.Progress = done / total
	}
	return s
}

// cost is roughly proportional to the time that one problem takes. It orders the work and shows progress.
func cost(p model.Params) float64 { return math.Pow(float64(p.K()+p.N), 1.5) }

// work returns the cost of what is saved, and of everything.
func (l *ledger) work() (done, total float64) {
	rowOf, finished := map[uint32]int{}, l.finished()
	for row, p := range l.study.Points {
		rowOf[uint32(l.entries[row])] = row
		done += cost(p) * float64(finished[row])
		total += cost(p) * float64(l.forecast[row])
	}
	for key, step := range l.records.Steps() {
		if row, shown := rowOf[key.Point]; shown && l.covers(key) && l.missing(key.Realization, row) {
			done += cost(l.study.Points[row]) * savedShare(step, l.settingsOf(int(key.Point)))
		}
	}
	return done, total
}

// savedShare returns how much of a problem's work a checkpoint holds at least.
func savedShare(step int, s core.Settings) float64 {
	return float64(step) / float64(max(1, s.TotalSweeps()))
}
