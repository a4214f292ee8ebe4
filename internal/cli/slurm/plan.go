package slurm

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const defaultShards = 8

// ChooseShards returns the number of shards, which the folder's first submission fixes. Given is
// what the user asked for, or nil. Its errors are all about the user's input.
func (s Submission) ChooseShards(study sim.Study, given *int) (int, error) {
	record, err := s.ReadRecord()
	if err != nil {
		return 0, fmt.Errorf("--out: %w", err)
	}
	most := min(study.Realizations, MaxShards)
	shards := cmp.Or(record.Shards, min(defaultShards, most))
	if given != nil {
		shards = *given
	}
	fail := func(name, format string, args ...any) (int, error) {
		return 0, &model.ParamError{Name: name, Reason: fmt.Sprintf(format, args...)}
	}
	switch submitted := record.Shards > 0; {
	case study.Realizations < record.Realizations:
		return fail("realizations", "%d is below the %d that this folder was submitted with; a run can only be extended",
			study.Realizations, record.Realizations)
	case submitted && shards != record.Shards:
		return fail("shards", "%d is not the %d that this folder was submitted with; leave it out, or choose another folder", shards, record.Shards)
	case shards < 1 || shards > most:
		return fail("shards", "%d is out of range; use 1 to %d with --realizations %d", shards, most, study.Realizations)
	}
	// A shard that has begun takes a study that only adds points, and names any other difference.
	begun := false
	for i := range shards {
		if err := sim.CheckFolder(s.ShardDir(i), study, sim.Shard{Index: i, Count: shards}); err != nil {
			return 0, fmt.Errorf("--out %w", err)
		}
		begun = begun || isRun(s.ShardDir(i))
	}
	if record.Shards > 0 && record.StudyID != study.ID() && !begun {
		return 0, fmt.Errorf("--out %s was submitted with another study, whose flags are in slurm/shard.sh there; choose another folder", s.Dir)
	}
	return shards, nil
}

// Missing divides the unfinished shards into those that need a task, and those that have one.
func (s Submission) Missing(study sim.Study, queue Queue) (missing, queued []int) {
	for i := range s.Shards {
		if queue.Shards[i] {
			queued = append(queued, i)
		} else if !Finished(s.ShardDir(i), study) {
			missing = append(missing, i)
		}
	}
	return missing, queued
}

// Finished reports whether a folder holds all of its share of the study.
func Finished(dir string, study sim.Study) bool {
	status, err := sim.Inspect(dir)
	if err != nil || !status.Complete() || status.Study.TargetError != study.TargetError {
		return false
	}
	has := map[model.Params]bool{}
	for _, p := range status.Study.Points {
		has[p] = true
	}
	return status.Shard.Size(status.Study.Realizations) >= status.Shard.Size(study.Realizations) &&
		!slices.ContainsFunc(study.Points, func(p model.Params) bool { return !has[p] })
}
