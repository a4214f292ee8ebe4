package reproduce

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/sim"
)

const (
	recordFile      = "reproduce.json"
	claimsFile      = "claims.csv"
	summaryFile     = "summary.csv"
	manifestFile    = "manifest.json" // marks a run folder
	experimentsFile = "experiments.csv"
	recordFormat    = 2 // version 1 has no experiments
)

// record is reproduce.json. The results themselves are in ordinary run folders beside it.
type record struct {
	Format  int     `json:"format"`
	Options Options `json:"options"` // of the latest command
	Drawn   []int   `json:"drawn"`   // every figure that was ever asked for
}

// Folder is the folder of a reproduction, which is locked unless it is read-only.
type Folder struct {
	dir     string
	figures []int
	lock    *store.Lock
}

func refusef(dir, format string, args ...any) error {
	return &sim.FolderError{Dir: dir, Reason: fmt.Sprintf(format, args...)}
}

// Holds reports whether dir is the folder of a reproduction.
func Holds(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, recordFile))
	return err == nil
}

// readRecord returns the zero record for a folder that a reproduction may take.
func readRecord(dir string) (r record, err error) {
	if !Holds(dir) {
		for _, name := range []string{manifestFile, report.File, summaryFile, experimentsFile, claimsFile, figure.Folder} {
			if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
				return r, refusef(dir, "holds a %s that spinmark reproduce did not write; choose another folder", name)
			}
		}
		return r, nil
	}
	data, err := os.ReadFile(filepath.Join(dir, recordFile))
	if err != nil {
		return r, refusef(dir, "cannot be read: %v", err)
	}
	if err := json.Unmarshal(data, &r); r.Format > recordFormat {
		return r, refusef(dir, "has format %d, and this spinmark reads up to %d; use a newer spinmark", r.Format, recordFormat)
	} else if err != nil || r.Format < 1 || r.Options.Validate() != nil || (Options{Figures: r.Drawn}).Validate() != nil {
		return record{}, errDamaged
	}
	return r, nil
}

var errDamaged = errors.New("damaged")

// Stored returns the options of the latest command that ran in dir.
func Stored(dir string) (Options, error) {
	r, err := readRecord(dir)
	if errors.Is(err, errDamaged) {
		err = refusef(dir, "has a damaged %s; run the same spinmark reproduce again, which keeps the results", recordFile)
	}
	return r.Options, err
}

// admit checks that dir is free for these options, and returns its record as it is to be.
func admit(dir string, o Options) (record, error) {
	r, err := readRecord(dir)
	if err != nil && !errors.Is(err, errDamaged) { // a damaged record is written anew
		return r, err
	}
	for _, job := range o.Jobs(dir) {
		if err := sim.CheckFolder(job.Dir, job.Study, sim.Shard{}); err != nil {
			return r, err
		}
	}
	drawn := slices.Concat(r.Drawn, o.Figures)
	for _, d := range designs {
		if d.serves(drawn) {
			drawn = append(drawn, d.figures...)
		}
	}
	slices.Sort(drawn)
	return record{recordFormat, o, slices.Compact(drawn)}, nil
}

// Check returns the error that Open would for bad options or a folder that holds something else.
func Check(dir string, o Options) error {
	if err := o.Validate(); err != nil {
		return err
	}
	_, err := admit(dir, o)
	return err
}

// Open takes dir for a reproduction. It returns a *sim.FolderError, having changed nothing, if dir
// holds something else or is in use. A read-only folder is taken only if it has nothing left to compute.
func Open(dir string, o Options) (*Folder, error) {
	if err := Check(dir, o); err != nil { // before the lock leaves its file in someone else's folder
		return nil, err
	}
	unfinished := func(j Job) bool { return j.Remaining() > 0 }
	if Holds(dir) && atomicfile.ReadOnly(dir) && !slices.ContainsFunc(o.Jobs(dir), unfinished) {
		r, err := admit(dir, o)
		return &Folder{dir: dir, figures: r.Drawn}, err
	}
	if err := figure.CheckFolder(dir); atomicfile.OutOfSpace(err) { // Acquire names any other obstacle
		return nil, err
	}
	lock, err := store.Acquire(dir)
	if refusal, ok := errors.AsType[*store.Error](err); ok {
		return nil, refusef(dir, "%s", refusal.Reason)
	} else if err != nil {
		return nil, err
	}
	r, err := admit(dir, o)
	if err == nil {
		data, _ := json.MarshalIndent(r, "", "  ") // its types always marshal
		err = figure.WriteFile(filepath.Join(dir, recordFile), append(data, '\n'))
	}
	if errors.Is(err, fs.ErrPermission) {
		err = refusef(dir, "cannot be written to: %v", err)
	}
	if err != nil {
		lock.Release()
		return nil, err
	}
	return &Folder{dir, r.Drawn, lock}, nil
}

// Close lets other processes have the folder.
func (f *Folder) Close() {
	if !f.ReadOnly() {
		f.lock.Release()
	}
}

// ReadOnly reports whether the folder can only be read, so that Publish writes nothing.
func (f *Folder) ReadOnly() bool { return f.lock == nil }
