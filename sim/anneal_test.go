package sim

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/model"
)

func annealStudy(n, realizations, steps int) Study {
	point := model.Params{N: n, Load: 1, EbN0: 2, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
	return Study{Points: []model.Params{point}, Realizations: realizations, Seed: 1, Method: MethodAnneal, Sweeps: steps}
}

func TestAnnealingMeetsTheory(t *testing.T) {
	study := annealStudy(256, 24, 600)
	disordered, informed := study.Points[0], study.Points[0]
	disordered.TrueCoupling, disordered.Coupling, informed.Informed = 0.5, 0.5, true
	study.Points = append(study.Points, disordered, informed)
	for _, row := range mustRun(t, study, Options{}).Rows {
		lower, upper := row.Estimates[FreeEnergyForward], row.Estimates[FreeEnergyReverse]
		rs, _ := row.RS(FreeEnergyForward)
		if rs < lower.Mean-4*lower.Err || rs > upper.Mean+4*upper.Err || math.Abs(upper.Mean-lower.Mean) > 2*upper.Err {
			t.Errorf("%+v: the bounds are %+v and %+v, and RS has %v", row.Params, lower, upper, rs)
		}
	}
}

func TestAdjustedFreeEnergiesAreSharper(t *testing.T) {
	row := mustRun(t, annealStudy(128, 64, 200), Options{}).Rows[0]
	for _, q := range []Quantity{FreeEnergyForward, FreeEnergyReverse} {
		plain, adjusted := row.Estimates[q], row.Estimates[q+"_adjusted"]
		if adjusted.Count != plain.Count || adjusted.Err > 0.75*plain.Err || math.Abs(adjusted.Mean-plain.Mean) > 4*plain.Err {
			t.Errorf("%s is %+v, and %+v adjusted", q, plain, adjusted)
		}
	}
}

func TestAnnealingRemedyClosesTheGap(t *testing.T) {
	study, dir := annealStudy(128, 16, 50), t.TempDir()
	row := mustRun(t, study, Options{Dir: dir}).Rows[0]
	if row.Verdict != VerdictShort || !strings.Contains(row.Advice, "spinmark resume DIR --sweeps") {
		t.Fatalf("got %s: %s", row.Verdict, row.Advice)
	}
	_, err := Redo(t.Context(), dir, Length{Sweeps: row.finding.Longer.Sweeps}, false)
	must(t, err)
	if row = mustRun(t, study, Options{Dir: dir}).Rows[0]; row.Verdict != VerdictOK {
		t.Errorf("%d steps give %s: %s", row.Length.Sweeps, row.Verdict, row.Advice)
	}
}

func TestAnnealingInShardsAndAcrossAStop(t *testing.T) {
	study, dirs := annealStudy(64, 4, 200), []string{t.TempDir(), t.TempDir()}
	if _, err := runUntil(t, study, dirs[0], newProbe(t, 1), 50); !errors.Is(err, ErrIncomplete) {
		t.Fatalf("the stopped run ended with %v", err)
	}
	if status, err := Inspect(dirs[0]); err != nil || status.Finished != 0 || status.Progress == 0 {
		t.Fatalf("the run did not stop inside a realization: %+v, %v", status, err)
	}
	want := csvOf(t, mustRun(t, study, Options{}))
	if csvOf(t, mustRun(t, study, Options{Dir: dirs[0]})) != want {
		t.Error("the resumed run differs from a whole one")
	}

	dirs[0] = t.TempDir()
	for i, dir := range dirs {
		mustRun(t, study, Options{Dir: dir, Shard: Shard{i, len(dirs)}})
	}
	merged, err := Merge(t.Context(), t.TempDir(), dirs, nil)
	must(t, err)
	if csvOf(t, merged) != want {
		t.Error("the merged run differs from a whole one")
	}
}

func TestAnnealingRefusesBeforeMakingAFolder(t *testing.T) {
	for want, change := range map[string]func(*Study){
		"--prior lattice": func(s *Study) { s.Points[0].Prior = model.Lattice },
		"--sweeps auto":   func(s *Study) { s.Sweeps = AutoSweeps },
		"--sweeps lean":   func(s *Study) { s.Sweeps = LeanSweeps },
		"--target-error":  func(s *Study) { s.TargetError = 0.1 },
	} {
		dir := filepath.Join(t.TempDir(), "run")
		_, err := Run(t.Context(), changed(annealStudy(64, 4, 10), change), Options{Dir: dir})
		if !errors.As(err, new(*model.ParamError)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
		if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("%s: the folder was made", want)
		}
	}
	informed := annealStudy(64, 4, 10)
	informed.Points[0].Prior, informed.Points[0].Informed = model.Lattice, true
	if row := mustRun(t, informed, Options{}).Rows[0]; row.Estimates[FreeEnergyForward].Count != informed.Realizations {
		t.Errorf("an informed decoder on a lattice gives %+v", row.Estimates)
	}
}
