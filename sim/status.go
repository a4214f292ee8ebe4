package sim

import (
	"math"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/model"
)

// Status says what a run is and how far it has come.
type Status struct {
	Dir            string // "" for a run in memory
	Study          Study  // with its defaults filled in
	Shard          Shard
	SamplerVersion int
	Engines        []Engine // each that has opened the folder to run it

	Wanted   int      // realizations that belong to the shard
	Finished int      // those of them that have a result at every point
	Progress float64  // the share of the work that is saved, from 0 to 1, checkpoints included
	Running  bool     // a process is writing to the folder
	Damage   []string // names each damaged file; Run recomputes what they held
}

// Complete reports whether the run has nothing left to compute.
func (s Status) Complete() bool { return s.Finished == s.Wanted }

// Partial reports whether the study has realizations that are not in this run, because it is
// unfinished or is one shard of several.
func (s Status) Partial() bool { return s.Finished < s.Study.Realizations }

// Inspect checks every stored record of a run folder and returns its status. It changes nothing,
// so the run may be going on.
func Inspect(dir string) (Status, error) {
	l, err := readLedger(dir)
	if err != nil {
		return Status{}, err
	}
	return l.status(), nil
}

func (l *ledger) status() Status {
	m := l.manifest
	s := Status{
		Dir: l.dir, Study: l.study, Shard: m.Shard, SamplerVersion: m.SamplerVersion, Engines: m.Engines,
		Wanted: m.Shard.Size(m.Realizations), Damage: l.damage, Progress: 1,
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

// cost is roughly proportional to the time that one problem takes. It serves only to show progress.
func cost(p model.Params) float64 { return math.Pow(float64(p.K()+p.N), 1.5) }

// work returns the cost of what is saved, and of everything.
func (l *ledger) work() (done, total float64) {
	for i, p := range l.study.Points {
		finished := 0
		for r := range l.realizations {
			if l.has(store.Key{Realization: r, Point: uint32(i)}) {
				finished++
			}
		}
		done += cost(p) * float64(finished)
		total += cost(p) * float64(l.manifest.Shard.Size(l.study.Realizations))
	}
	for key, step := range l.records.Steps() {
		if l.covers(key) && !l.has(key) {
			done += cost(l.study.Points[key.Point]) * float64(step) / float64(l.study.settings().TotalSweeps())
		}
	}
	return done, total
}
