package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

const recordFormat = 1

// MaxShards bounds an array. Most clusters allow fewer tasks.
const MaxShards = 10_000

// Record is slurm/submission.json. It ties the folder to a study before any job has started.
type Record struct {
	Format       int    `json:"format"`
	StudyID      string `json:"study_id"`
	Realizations int    `json:"realizations"`
	Shards       int    `json:"shards"`
}

func (s Submission) recordPath() string { return filepath.Join(s.LogDir(), "submission.json") }

// ReadRecord returns the last record, or the zero Record if there is none.
func (s Submission) ReadRecord() (r Record, err error) {
	data, err := os.ReadFile(s.recordPath())
	if errors.Is(err, fs.ErrNotExist) {
		return r, nil
	} else if err != nil {
		return r, err
	}
	err = json.Unmarshal(data, &r)
	if r.Format > recordFormat {
		return r, fmt.Errorf("%s has format %d, and this spinmark reads up to %d; use a newer one", s.recordPath(), r.Format, recordFormat)
	}
	if err != nil || r.Format < 1 || r.Shards < 1 || r.Shards > MaxShards {
		return r, fmt.Errorf("%s is damaged; it holds no results, so delete it and submit again with the same --shards", s.recordPath())
	}
	return r, nil
}

// WriteRecord replaces the record in one step.
func (s Submission) WriteRecord(r Record) error {
	r.Format = recordFormat
	data, _ := json.MarshalIndent(r, "", "  ")
	draft := s.recordPath() + ".new"
	if err := os.WriteFile(draft, append(data, '\n'), 0o666); err != nil {
		return err
	}
	return os.Rename(draft, s.recordPath())
}

func isRun(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "manifest.json"))
	return err == nil
}
