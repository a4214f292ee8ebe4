package sim

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/files/store"
)

var addSample = flag.Bool("add-sample", false, "store a sample of the current format and sampler in testdata, unless it has one")

// currentSample is the folder for the samples of this format and sampler.
func currentSample() string {
	return filepath.Join("testdata", fmt.Sprintf("format%d-sampler%d", store.Format, backend.SamplerVersion))
}

// TestStoredSamplesOpenWhole reads the folders of every release so far. A sample has a finished
// run, and the same study stopped within a realization.
func TestStoredSamplesOpenWhole(t *testing.T) {
	current := currentSample()
	if _, err := os.Stat(filepath.Join(current, "finished")); err != nil {
		if !*addSample {
			t.Fatalf("%s is missing; add it with go test ./sim -run StoredSamples -add-sample", current)
		}
		writeSample(t, current)
	}
	samples, _ := filepath.Glob(filepath.Join("testdata", "format*"))
	for _, sample := range samples {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(sample)))
		finished, err := Load(t.Context(), filepath.Join(dir, "finished"))
		must(t, err)
		must(t, finished.WriteTables(t.Context()))
		keepsValues(t, filepath.Join(dir, "finished"), filepath.Join(sample, "finished"))
		if grown, err := Load(t.Context(), filepath.Join(dir, "grown")); !strings.Contains(sample, "format1-") {
			must(t, err)
			must(t, grown.WriteTables(t.Context()))
			keepsValues(t, grown.Dir, filepath.Join(sample, "grown"))
		}

		stopped, err := Inspect(filepath.Join(dir, "stopped"))
		must(t, err)
		if !finished.Complete() || stopped.Finished != 1 || len(finished.Damage)+len(stopped.Damage) > 0 {
			t.Fatalf("%s: %+v and %+v", sample, finished.Status, stopped)
		}
		if stopped.SamplerVersion != backend.SamplerVersion {
			continue
		}
		p := newProbe(t, 1)
		mustRun(t, stopped.Study, Options{Backend: p, Dir: stopped.Dir})
		keepsValues(t, stopped.Dir, filepath.Join(sample, "finished"))
		if p.swept.Load() >= problemSweeps(stopped.Study)/2 || stopped.Study.ID() != fmt.Sprintf("%x", finished.ledger.manifest.ID[:]) {
			t.Errorf("%s: its checkpoint went unused, or its study has another id now", sample)
		}
	}
}

// keepsValues checks that each column of the sample's tables is still there, with the same cells.
// Verdicts are judged afresh from the stored values, so a later release may improve them.
func keepsValues(t *testing.T, dir, sample string) {
	t.Helper()
	read := func(path string) [][]string {
		content, err := os.ReadFile(path)
		must(t, err)
		rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
		must(t, err)
		return rows
	}
	names := []string{summaryFile, samplesFile}
	if _, err := os.Stat(filepath.Join(sample, overlapsFile)); err == nil {
		names = append(names, overlapsFile)
	}
	for _, name := range names {
		got, want := read(filepath.Join(dir, name)), read(filepath.Join(sample, name))
		if len(got) != len(want) || !slices.Equal(got[0][:len(want[0])], want[0]) {
			t.Fatalf("%s of %s has other rows or columns now", name, sample)
		}
		for i, row := range want {
			for j, cell := range row {
				if column := want[0][j]; got[i][j] != cell && column != "verdict" && column != "advice" {
					t.Errorf("%s of %s: %s in row %d is %s, and was %s", name, sample, column, i, got[i][j], cell)
				}
			}
		}
	}
}

func writeSample(t *testing.T, dir string) {
	study := changed(smallStudy(), func(s *Study) {
		s.Points, s.Realizations, s.Replicas, s.Rungs = s.Points[:2], 2, 2, 3
		s.Update, s.Traces, s.SpinSamples = UpdateMetropolis, true, 1
	})
	mustRun(t, study, Options{Backend: newProbe(t, 1), Dir: filepath.Join(dir, "finished")})
	// The third folder has grown by a point, and has another length for those that it had.
	grown := filepath.Join(dir, "grown")
	mustRun(t, changed(study, func(s *Study) { s.Points, s.Traces, s.SpinSamples = s.Points[1:], false, 0 }), Options{Dir: grown})
	_, err := Redo(t.Context(), grown, Length{Sweeps: AutoSweeps, MaxSweeps: 400}, true)
	must(t, err)
	mustRun(t, changed(study, func(s *Study) { s.Traces, s.SpinSamples = false, 0 }), Options{Dir: grown})
	p := newProbe(t, 1)
	p.onRun = func(swept int64) error {
		if swept > problemSweeps(study)*9/10 {
			return errors.ErrUnsupported
		}
		return nil
	}
	if _, err := Run(t.Context(), study, Options{Backend: p, Dir: filepath.Join(dir, "stopped"), SaveEvery: 1}); !errors.Is(err, errors.ErrUnsupported) {
		t.Fatal(err)
	}
	for _, name := range []string{"grown/.lock", "grown/" + overlapsFile, "finished/.lock", "stopped/.lock", "finished/" + overlapsFile, "finished/" + tracesDir} {
		must(t, os.RemoveAll(filepath.Join(dir, name)))
	}
}
