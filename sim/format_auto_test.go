package sim

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// A sample has these two folders of one study under AutoSweeps, with traces and spin samples.
// The study was stopped with one problem in a trial, and another in the stage that gives its result.
const autoStopped, autoFinished = "auto-stopped", "auto-finished"

// TestStoredSamplesOfAutoSweeps reads the finished run of each release, and continues the stopped one.
func TestStoredSamplesOfAutoSweeps(t *testing.T) {
	if _, err := os.Stat(filepath.Join(currentSample(), autoStopped)); err != nil {
		if !*addSample {
			t.Fatalf("%s lacks %s; add it with go test ./sim -run StoredSamples -add-sample", currentSample(), autoStopped)
		}
		writeAutoSample(t, currentSample())
	}
	samples, _ := filepath.Glob(filepath.Join("testdata", "format*", autoStopped))
	for _, sample := range samples {
		want := filepath.Join(filepath.Dir(sample), autoFinished)
		t.Run(filepath.Base(filepath.Dir(sample)), func(t *testing.T) {
			finished, err := Load(t.Context(), copyOfStore(t, want))
			must(t, err)
			must(t, finished.WriteTables(t.Context()))
			keepsValues(t, finished.Dir, want)
			keepsArrays(t, finished.Dir, want)

			stopped, err := Inspect(copyOfStore(t, sample))
			must(t, err)
			if stopped.Finished != 0 || stopped.Progress == 0 || len(stopped.Damage) > 0 {
				t.Fatalf("the stopped run opens as %+v", stopped)
			}
			if stopped.SamplerVersion != backend.SamplerVersion {
				return // another sampler cannot continue its chains
			}
			watch := &firstSweepWatch{Backend: newProbe(t, 1), first: math.MaxInt}
			mustRun(t, stopped.Study, Options{Backend: watch, Dir: stopped.Dir, Warn: func(line string) { t.Error(line) }})
			keepsValues(t, stopped.Dir, want)
			keepsArrays(t, stopped.Dir, want)

			// A problem that ignored its checkpoint would begin at sweep 0. The problems share their stages,
			// so a stage that one of them measures for its result is a trial for one that discards it.
			burnIns := burnInsUsed(t, want)
			if watch.first <= slices.Min(burnIns) || watch.first >= slices.Max(burnIns) {
				t.Errorf("the run went on from sweep %d; want one between the ends of the burn-ins, %v", watch.first, burnIns)
			}
		})
	}
}

// copyOfStore copies a run folder without its tables and arrays, so that any found there later are new.
func copyOfStore(t *testing.T, sample string) string {
	dir := t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "state"), os.DirFS(filepath.Join(sample, "state"))))
	must(t, os.WriteFile(filepath.Join(dir, "manifest.json"), bytesIn(t, os.DirFS(sample), "manifest.json"), 0o666))
	return dir
}

func bytesIn(t *testing.T, files fs.FS, name string) []byte {
	t.Helper()
	content, err := fs.ReadFile(files, name)
	must(t, err)
	return content
}

// keepsArrays checks that the sample's traces and histograms are still there, with the same bytes.
func keepsArrays(t *testing.T, dir, sample string) {
	t.Helper()
	compare := func(got, want fs.FS) {
		names, _ := fs.Glob(want, "*.npy")
		if len(names) == 0 {
			t.Errorf("%s has lost its arrays", sample)
		}
		for _, name := range names {
			if !bytes.Equal(bytesIn(t, got, name), bytesIn(t, want, name)) {
				t.Errorf("the array %s of %s has other bytes now", name, sample)
			}
		}
	}
	histograms := func(dir string) fs.FS {
		content := bytesIn(t, os.DirFS(dir), "overlaps.npz")
		archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
		must(t, err)
		return archive
	}
	compare(os.DirFS(filepath.Join(dir, "traces")), os.DirFS(filepath.Join(sample, "traces")))
	compare(histograms(dir), histograms(sample))
}

// burnInsUsed returns the sweeps that each problem of a finished run discarded.
func burnInsUsed(t *testing.T, dir string) (sweeps []int) {
	rows, err := csv.NewReader(bytes.NewReader(bytesIn(t, os.DirFS(dir), "realizations.csv"))).ReadAll()
	must(t, err)
	column := slices.Index(rows[0], "burn_in_used")
	for _, row := range rows[1:] {
		count, err := strconv.Atoi(row[column])
		must(t, err)
		sweeps = append(sweeps, count)
	}
	return sweeps
}

// firstSweepWatch notes the earliest sweep that its backend is asked for. It serves one batch at a time.
type firstSweepWatch struct {
	backend.Backend
	first int
}

func (w *firstSweepWatch) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	batch, err := w.Backend.Open(ctx, shape, codes)
	return watchedBatch{batch, w}, err
}

type watchedBatch struct {
	backend.Batch
	watch *firstSweepWatch
}

func (b watchedBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	b.watch.first = min(b.watch.first, span.First)
	return b.Batch.Run(ctx, span)
}

func writeAutoSample(t *testing.T, dir string) {
	grid := Grid{N: []int{81}, Load: []float64{1.6}, Coupling: []float64{1.5}, EbN0: []float64{0, 7}, TrueCoupling: 1.5, NoiseRatio: 1}
	study := Study{
		Points:       grid.Points(),
		Realizations: 1,
		Seed:         5,
		Replicas:     4,
		Sweeps:       AutoSweeps,
		MaxSweeps:    8192,
		Traces:       true,
		SpinSamples:  4,
	}
	mustRun(t, study, Options{Backend: newProbe(t, 1), Dir: filepath.Join(dir, autoFinished)})

	// This is late in the stage from 2048 to 4096, which by then has dense records and most of its spin samples.
	// A run stops only between steps, which grow as it goes, so it gets there in several short runs.
	const stopAt = 3700
	for left := int64(stopAt * len(study.Points)); left > 0; {
		p := newProbe(t, 1)
		if _, err := runUntil(t, study, filepath.Join(dir, autoStopped), p, max(left/16, 20)); !errors.Is(err, context.Canceled) {
			t.Fatalf("the run ended with %v, and was to be stopped", err)
		}
		left -= p.swept.Load()
	}
	for _, name := range []string{autoStopped + "/.lock", autoFinished + "/.lock", autoFinished + "/realizations.npy"} {
		must(t, os.RemoveAll(filepath.Join(dir, name)))
	}
}
