package sim

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spinmark/spinmark/internal/files/store"
)

func plainFolder(t testing.TB, s Study) string {
	dir := t.TempDir()
	mustRun(t, s, Options{Dir: dir})
	return dir
}

func problemSweeps(s Study) int64 {
	return int64(len(s.Points) * s.Realizations * (s.BurnIn + s.Sweeps))
}

func TestStoppedRunsRepeatNoSweep(t *testing.T) {
	for name, study := range variants() {
		if study.Method == MethodAMP || study.Method == MethodLMMSE || study.Sweeps == AutoSweeps {
			continue
		}
		study.Realizations = 2
		dir, stops, swept := t.TempDir(), 0, int64(0)
		for ; ; stops++ {
			p := newProbe(t, 1+stops%2)
			_, err := runUntil(t, study, dir, p, 100)
			if swept += p.swept.Load(); err == nil {
				break
			}
			if !errors.Is(err, ErrIncomplete) || !errors.Is(err, context.Canceled) || stops > 100 {
				t.Fatalf("%s study, stop %d: %v", name, stops, err)
			}
		}
		if stops < 4 || swept != problemSweeps(study) {
			t.Errorf("%s study: %d sweeps in %d stops; want %d in 4 or more", name, swept, stops, problemSweeps(study))
		}
		sameTables(t, dir, plainFolder(t, study))
		if left, _ := filepath.Glob(filepath.Join(dir, "state", "checkpoints", "*")); len(left) > 0 {
			t.Errorf("%s study leaves %v", name, left)
		}
	}
}

func TestResumeWithOtherBatches(t *testing.T) {
	study, dir := smallStudy(), t.TempDir()
	for i := 0; ; i++ {
		p := newProbe(t, 1+i%3)
		p.codes, p.problems = 1+i%4, 1+i%3
		if _, err := runUntil(t, study, dir, p, int64(150+20*i)); err == nil {
			break
		} else if !errors.Is(err, ErrIncomplete) {
			t.Fatal(err)
		}
	}
	sameTables(t, dir, plainFolder(t, study))
}

func TestBackendFailureKeepsWhatWasSaved(t *testing.T) {
	study, dir, broken := smallStudy(), t.TempDir(), errors.New("the device fell off the bus")
	p := newProbe(t, 1)
	p.onRun = func(swept int64) error {
		if swept > 2*240+100 { // within the third batch
			return broken
		}
		return nil
	}
	if _, err := Run(t.Context(), study, Options{Backend: p, Dir: dir, SaveEvery: time.Nanosecond}); !errors.Is(err, broken) {
		t.Fatalf("got %v; want the backend's error", err)
	}
	rest := newProbe(t, 1)
	mustRun(t, study, Options{Backend: rest, Dir: dir})
	if rest.swept.Load() >= problemSweeps(study)-2*240 {
		t.Errorf("%d of %d sweeps were left: the third batch began again", rest.swept.Load(), problemSweeps(study))
	}
	sameTables(t, dir, plainFolder(t, study))
}

func TestExtensionComputesOnlyWhatIsNew(t *testing.T) {
	study, p := smallStudy(), newProbe(t, 2)
	dir := plainFolder(t, changed(study, func(s *Study) { s.Realizations = 3 }))
	for range 2 {
		mustRun(t, study, Options{Backend: p, Dir: dir})
	}
	if want := problemSweeps(study) * 4 / 7; p.swept.Load() != want {
		t.Errorf("%d sweeps; want %d", p.swept.Load(), want)
	}
	sameTables(t, dir, plainFolder(t, study))
}

func TestOtherStudiesAreRefusedByName(t *testing.T) {
	study := smallStudy()
	dir := plainFolder(t, study)
	for mention, change := range map[string]func(*Study){
		"--sweeps is 60 there, not 61":    func(s *Study) { s.Sweeps++ },
		"--seed is 5 there, not 6":        func(s *Study) { s.Seed++ },
		"--alpha0 is 1.5 there, not 2":    func(s *Study) { s.Points = s.Points[:1]; s.Points[0].TrueCoupling = 2 },
		"--sweeps is 60 there, not auto":  func(s *Study) { s.Sweeps = AutoSweeps },
		"--update is heat-bath there":     func(s *Study) { s.Update = UpdateMetropolis },
		"--traces is false there":         func(s *Study) { s.Traces = true },
		"--tempering is false there":      func(s *Study) { s.Rungs = 4 },
		"--method is mcmc there, not amp": func(s *Study) { s.Method = MethodAMP },
		"--realizations 7, not 6":         func(s *Study) { s.Realizations-- },
	} {
		_, err := Run(t.Context(), changed(study, change), Options{Dir: dir})
		wantRefusal(t, err, mention)
	}
	wantRefusal(t, CheckFolder(dir, study, Shard{1, 2}), "--shard 0/1, not 1/2")
	sameTables(t, dir, plainFolder(t, study))
}

func TestOtherPeoplesFilesAreLeftAlone(t *testing.T) {
	for _, name := range []string{"summary.csv", "manifest.json", "report.html"} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("{}"), 0o666))
		_, err := Run(t.Context(), smallStudy(), Options{Dir: dir})
		wantRefusal(t, err, name)
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("the folder now holds %v", entries)
		}
	}
}

func TestOtherVersionsAreRefused(t *testing.T) {
	study := smallStudy()
	dir := plainFolder(t, study)
	lock, err := store.Acquire(dir)
	must(t, err)
	older := newManifest(study, Shard{})
	older.SamplerVersion--
	must(t, lock.WriteManifest(older))
	lock.Release()
	wantRefusal(t, CheckFolder(dir, study, Shard{}), "sampler version")
	if result, err := Load(t.Context(), dir); err != nil || !result.Complete() {
		t.Errorf("a run of another sampler does not open: %v", err)
	}

	must(t, os.WriteFile(filepath.Join(dir, "manifest.json"), fmt.Appendf(nil, `{"format": %d, "anything": []}`, store.Format+1), 0o666))
	wantRefusal(t, CheckFolder(dir, study, Shard{}), "newer format")
	_, err = Inspect(dir)
	wantRefusal(t, err, "newer format")
}

func TestDamagedFilesAreNamedAndRecomputed(t *testing.T) {
	study := changed(smallStudy(), func(s *Study) { s.Realizations = 2 })
	want, stopped := plainFolder(t, study), t.TempDir()
	if _, err := runUntil(t, study, stopped, newProbe(t, 1), 600); !errors.Is(err, ErrIncomplete) {
		t.Fatal(err)
	}
	for how, damage := range map[string]func([]byte) []byte{
		"flipped": func(b []byte) []byte { b[len(b)/2] ^= 4; return b },
		"cut":     func(b []byte) []byte { return b[:len(b)*2/3] },
		"emptied": func([]byte) []byte { return nil },
		"zeroed":  func(b []byte) []byte { return bytes.Repeat([]byte{0}, len(b)) },
	} {
		for _, pattern := range []string{"manifest.json", "state/manifest.spare", "state/results/*", "state/checkpoints/*"} {
			dir := t.TempDir()
			must(t, os.CopyFS(dir, os.DirFS(stopped)))
			paths, _ := filepath.Glob(filepath.Join(dir, pattern))
			content, err := os.ReadFile(paths[0])
			must(t, err)
			must(t, os.WriteFile(paths[0], damage(content), 0o666))

			status, err := Inspect(dir)
			must(t, err)
			var warnings string
			mustRun(t, study, Options{Dir: dir, Warn: func(line string) { warnings += line }})
			if len(status.Damage) != 1 || !strings.Contains(warnings, paths[0]) {
				t.Errorf("%s %s: damage %q, warnings %q", how, pattern, status.Damage, warnings)
			}
			sameTables(t, dir, want)
			if status, err = Inspect(dir); err != nil || len(status.Damage) > 0 {
				t.Errorf("%s %s after the repair: %q, %v", how, pattern, status.Damage, err)
			}
		}
	}
}

func TestStudyAloneRestoresBothManifests(t *testing.T) {
	study, p := smallStudy(), newProbe(t, 1)
	dir := plainFolder(t, study)
	must(t, os.Remove(filepath.Join(dir, "manifest.json")))
	must(t, os.Truncate(filepath.Join(dir, "state", "manifest.spare"), 10))
	_, err := Inspect(dir)
	wantRefusal(t, err, "no intact manifest")
	wantRefusal(t, CheckFolder(dir, changed(study, func(s *Study) { s.Seed++ }), Shard{}), "no intact manifest")
	if result := mustRun(t, study, Options{Backend: p, Dir: dir}); !result.Complete() || p.swept.Load() != 0 {
		t.Errorf("%d sweeps were repeated", p.swept.Load())
	}
}

func TestRunningFolderCanBeReadButNotWritten(t *testing.T) {
	study, dir, p, looked := smallStudy(), t.TempDir(), newProbe(t, 1), false
	p.onRun = func(swept int64) error {
		if looked || swept < problemSweeps(study)*3/4 {
			return nil
		}
		looked = true
		_, err := Run(t.Context(), study, Options{Dir: dir})
		wantRefusal(t, err, "in use")
		result, err := Load(t.Context(), dir)
		if err != nil {
			return err
		}
		if !result.Running || !result.Partial() || result.Rows[0].Realizations != 7 || result.Progress <= 0 || result.Progress >= 1 {
			t.Errorf("status %+v", result.Status)
		}
		return result.WriteTables(t.Context())
	}
	mustRun(t, study, Options{Backend: p, Dir: dir, SaveEvery: time.Millisecond})
	if partial, _ := filepath.Glob(filepath.Join(dir, "*.partial.*")); !looked || len(partial) > 0 {
		t.Errorf("looked: %v; left over: %v", looked, partial)
	}
}
