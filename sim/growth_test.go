package sim

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

func withPoints(s Study, indices ...int) Study {
	var points []model.Params
	for _, i := range indices {
		points = append(points, s.Points[i])
	}
	s.Points = points
	return s
}

func TestNewPointsAreAllThatIsComputed(t *testing.T) {
	study := variants()["traced"]
	want := plainFolder(t, study)
	for name, added := range map[string]Study{"with the old ones": study, "alone": withPoints(study, 5, 0, 2, 3)} {
		dir, p := plainFolder(t, withPoints(study, 1, 4)), newProbe(t, 2)
		mustRun(t, added, Options{Backend: p, Dir: dir})
		mustRun(t, withPoints(study, 1, 4), Options{Backend: p, Dir: dir})
		if p.swept.Load() != problemSweeps(study)*4/6 {
			t.Errorf("%s: %d sweeps of the study's %d", name, p.swept.Load(), problemSweeps(study))
		}
		sameTables(t, dir, want)
	}
}

func TestRaisingTheCapComputesOnlyWhatReachedIt(t *testing.T) {
	for _, sweeps := range []int{LeanSweeps, AutoSweeps} {
		study := changed(leanStudy(6, matched(512, 4), matched(512, 9)), func(s *Study) { s.Sweeps, s.MaxSweeps = sweeps, 1500 })
		dir, p := t.TempDir(), newProbe(t, 1)
		capped := column(t, mustRun(t, study, Options{Dir: dir}), Capped)
		_, err := Redo(t.Context(), dir, Length{Sweeps: sweeps, MaxSweeps: 4096}, true)
		must(t, err)
		raised := mustRun(t, study, Options{Backend: p, Dir: dir})
		burnIn, measured, needed := column(t, raised, BurnInUsed), column(t, raised, SweepsUsed), 0.0
		for i := range capped {
			needed += capped[i] * (burnIn[i] + measured[i])
		}
		if needed == 0 || !slices.Contains(capped, 0) || p.swept.Load() != int64(needed) {
			t.Errorf("%d: the capped problems are %v and need %v sweeps, and %d were run", sweeps, capped, needed, p.swept.Load())
		}
		study.MaxSweeps = 4096
		if csvOf(t, raised) != csvOf(t, mustRun(t, study, Options{})) {
			t.Errorf("%d: the result differs from a fresh one", sweeps)
		}
	}
}

func TestLeanSurvivesStopsAndShards(t *testing.T) {
	study := changed(leanStudy(4, matched(512, 0), matched(512, 3), matched(512, 9)), func(s *Study) { s.Traces, s.SpinSamples = true, 2 })
	want, stopped, merged := plainFolder(t, study), t.TempDir(), t.TempDir()
	for stops, result := 0, (*Result)(nil); result == nil; stops++ {
		var err error
		if result, err = runUntil(t, study, stopped, newProbe(t, 1+stops%3), 900); err != nil && !errors.Is(err, ErrIncomplete) {
			t.Fatal(err)
		}
	}
	sameTables(t, stopped, want)
	_, err := Merge(t.Context(), merged, shardFolders(t, study, 3), nil)
	must(t, err)
	sameTables(t, merged, want)
}

func TestRedoneRowsEqualFreshOnes(t *testing.T) {
	study, longer := smallStudy(), Length{Sweeps: AutoSweeps, MaxSweeps: 9000}
	dir := t.TempDir()
	before := mustRun(t, study, Options{Dir: dir})
	rows, err := Redo(t.Context(), dir, longer, false)
	must(t, err)
	if len(rows) == 0 || len(rows) == len(study.Points) {
		t.Fatalf("rows %v were redone; the test needs some of each kind", rows)
	}
	var after *Result
	for stops := 0; after == nil; stops++ {
		if after, err = runUntil(t, study, dir, newProbe(t, 1+stops%2), 20_000); err != nil && !errors.Is(err, ErrIncomplete) {
			t.Fatal(err)
		}
	}
	old, fresh := strings.Split(csvOf(t, before), "\n"), strings.Split(csvOf(t, mustRun(t, core.Overlay(study, longer), Options{})), "\n")
	for row, got := range strings.Split(csvOf(t, after), "\n")[1 : 1+len(study.Points)] {
		want := old[row+1]
		if before.Rows[row].Verdict != VerdictOK {
			want = fresh[row+1]
		}
		if got != want || slices.Contains(rows, row) == (before.Rows[row].Verdict == VerdictOK) {
			t.Errorf("row %d is\n%s\nwant\n%s", row, got, want)
		}
	}

	// The superseded results are still there, in a merged copy too.
	merged, p := t.TempDir(), newProbe(t, 1)
	_, err = Merge(t.Context(), merged, []string{plainFolder(t, withPoints(study, 3)), dir}, nil)
	must(t, err)
	sameTables(t, merged, dir)
	_, err = Redo(t.Context(), merged, lengthOf(study.settings()), true)
	must(t, err)
	if csvOf(t, mustRun(t, study, Options{Backend: p, Dir: merged})) != csvOf(t, before) || p.swept.Load() != 0 {
		t.Errorf("going back to the first length took %d sweeps, or gave other rows", p.swept.Load())
	}
}

func TestRestoredManifestKeepsClearOfLaterRecords(t *testing.T) {
	study := smallStudy()
	dir := plainFolder(t, withPoints(study, 0))
	mustRun(t, withPoints(study, 0, 1), Options{Dir: dir})
	must(t, errors.Join(os.Remove(filepath.Join(dir, "manifest.json")), os.Remove(filepath.Join(dir, "state", "manifest.spare"))))
	mustRun(t, withPoints(study, 0), Options{Dir: dir})
	mustRun(t, withPoints(study, 0, 2), Options{Dir: dir})
	sameTables(t, dir, plainFolder(t, withPoints(study, 0, 2)))
}

func TestFolderOfFormat1GrowsAndMerges(t *testing.T) {
	dir, merged := t.TempDir(), t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/format1-sampler1/finished")))
	status, err := Inspect(dir)
	must(t, err)
	grown := changed(status.Study, func(s *Study) { s.Points, s.Realizations = smallStudy().Points[:3], 3 })
	want := plainFolder(t, grown)
	_, err = Merge(t.Context(), merged, []string{dir, want}, nil)
	must(t, err)
	sameTables(t, merged, want)

	p := newProbe(t, 1)
	got, fresh := mustRun(t, grown, Options{Backend: p, Dir: dir}), mustRun(t, grown, Options{})
	for row := range got.Rows {
		_, hasLimit := got.Rows[row].Estimates[MessageBERLimit]
		if got.Rows[row].Estimates[Overlap] != fresh.Rows[row].Estimates[Overlap] || hasLimit != (row == 2) {
			t.Errorf("row %d is %+v", row, got.Rows[row].Estimates)
		}
	}
	if p.swept.Load() != problemSweeps(grown)*5/9 {
		t.Errorf("%d of %d sweeps", p.swept.Load(), problemSweeps(grown))
	}
}

func TestTargetErrorStopsEachPointAlone(t *testing.T) {
	study := changed(smallStudy(), func(s *Study) { s.Method, s.Realizations, s.TargetError = MethodAMP, 150, 0.06 })
	want := t.TempDir()
	result, counts := mustRun(t, study, Options{Dir: want}), map[int]bool{}
	for i, row := range result.Rows {
		e := row.Estimates[MessageBER]
		plain := mustRun(t, changed(withPoints(study, i), func(s *Study) { s.Realizations, s.TargetError = row.Realizations, 0 }), Options{})
		if row.Partial || plain.Rows[0].Estimates[MessageBER] != e || row.ReachedTarget && e.Err > 0.06*e.Mean ||
			!row.ReachedTarget && row.Realizations != 150 {
			t.Errorf("row %d: %+v", i, row)
		}
		counts[row.Realizations] = true
	}
	if len(counts) < 3 || !counts[150] || result.Partial() {
		t.Errorf("the points have these numbers of realizations: %v", counts)
	}

	// Shards may fall short of what the whole needs, and then a run of the merged folder does the rest.
	merged := t.TempDir()
	if _, err := Merge(t.Context(), merged, shardFolders(t, study, 3), nil); err != nil && !errors.Is(err, ErrIncomplete) {
		t.Fatal(err)
	}
	mustRun(t, study, Options{Dir: merged})
	sameTables(t, merged, want)

	surplus := plainFolder(t, changed(study, func(s *Study) { s.TargetError = 0 }))
	mustRun(t, study, Options{Dir: surplus})
	sameTables(t, surplus, want)
	if _, err := Run(t.Context(), changed(study, func(s *Study) { s.TargetError = math.NaN() }), Options{}); err == nil {
		t.Error("a target of NaN is accepted")
	}
}
