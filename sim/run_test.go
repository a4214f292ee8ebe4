package sim

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

// variants covers each way of sampling.
func variants() map[string]Study {
	eachPoint := func(change func(*model.Params)) Study {
		return changed(smallStudy(), func(s *Study) {
			for i := range s.Points {
				change(&s.Points[i])
			}
		})
	}
	return map[string]Study{
		"plain":     smallStudy(),
		"tempered":  changed(smallStudy(), func(s *Study) { s.Init, s.Replicas, s.Rungs = InitBoth, 1, 3 }),
		"single":    changed(smallStudy(), func(s *Study) { s.Init, s.Replicas, s.BurnIn = InitRandom, 1, 0 }),
		"amp":       changed(smallStudy(), func(s *Study) { s.Method = MethodAMP }),
		"auto":      changed(smallStudy(), func(s *Study) { s.Sweeps, s.BurnIn, s.MaxSweeps, s.Realizations = AutoSweeps, 0, 9000, 3 }),
		"traced":    changed(smallStudy(), func(s *Study) { s.Update, s.Sweeps, s.Traces, s.SpinSamples = UpdateMetropolis, 300, true, 3 }),
		"stability": changed(smallStudy(), func(s *Study) { s.Method, s.Stability = MethodAMP, true }),
		"rare":      changed(smallStudy(), func(s *Study) { s.RareErrors = true }),
		"tilted":    changed(smallStudy(), func(s *Study) { s.Method, s.RareErrors = MethodLMMSE, true }),
		"informed":  eachPoint(func(p *model.Params) { p.Informed = true }),
		"lattice":   eachPoint(func(p *model.Params) { p.Prior, p.TrueCoupling, p.Coupling = model.Lattice, 0.35, 0.3 }),
	}
}

func TestSummaryIsTheSameHoweverTheWorkIsCut(t *testing.T) {
	for name, study := range variants() {
		want := csvOf(t, mustRun(t, study, Options{Backend: newProbe(t, 1)}))
		wide, shrinking, split := newProbe(t, 2), newProbe(t, 3), newProbe(t, 2)
		wide.codes, shrinking.codes, shrinking.opens, split.problems = 3, 7, 1, 2
		backends := map[string]backend.Backend{
			"16 threads": newProbe(t, 16), "3 codes": wide, "less memory than planned": shrinking, "split points": split,
		}
		if name == "plain" {
			backends["oracle"] = oracle.New()
		}
		for how, b := range backends {
			if csvOf(t, mustRun(t, study, Options{Backend: b})) != want {
				t.Errorf("%s study: the summary changes with %s", name, how)
			}
		}
	}
}

func TestRowDoesNotDependOnOtherPoints(t *testing.T) {
	study := smallStudy()
	all := strings.Split(csvOf(t, mustRun(t, study, Options{})), "\n")
	some := changed(study, func(s *Study) { s.Points = []model.Params{s.Points[5], s.Points[1]} })
	if got := strings.Split(csvOf(t, mustRun(t, some, Options{})), "\n"); got[1] != all[6] || got[2] != all[2] {
		t.Errorf("rows alone:\n%s\n%s\namong others:\n%s\n%s", got[1], got[2], all[6], all[2])
	}
	if reseeded := strings.Split(csvOf(t, mustRun(t, changed(study, func(s *Study) { s.Seed++ }), Options{})), "\n"); reseeded[1][:80] == all[1][:80] {
		t.Error("another seed gives the same row")
	}
}

func TestRowsAreTheStatisticsOfTheSamples(t *testing.T) {
	result := mustRun(t, smallStudy(), Options{})
	var values []float64
	for sample, err := range result.Samples() {
		if must(t, err); sample.Point == 3 {
			values = append(values, sample.Values[MessageBER])
		}
	}
	var sum, squares float64
	for _, v := range values {
		sum, squares = sum+v, squares+v*v
	}
	sd := math.Sqrt((squares - sum*sum/7) / 6)
	got := result.Rows[3].Estimates[MessageBER]
	if got.Count != 7 || len(values) != 7 || math.Abs(got.Mean-sum/7)+math.Abs(got.SD-sd)+math.Abs(got.Err-sd/math.Sqrt(7)) > 1e-12 {
		t.Errorf("estimate %+v of %v", got, values)
	}
}

func TestColumnsBeginWithTheContract(t *testing.T) {
	want := strings.Fields("n k ebn0 beta alpha0 alpha sigma_ratio informed")
	for _, name := range strings.Fields("m q r image_m image_q ber_message ber_image") {
		want = append(want, name, name+"_err", name+"_sd", name+"_rs")
	}
	want = append(want, "at_index")
	columns, rows := mustRun(t, changed(variants()["lattice"], func(s *Study) { s.Realizations = 1 }), Options{}).Table()
	if !slices.Equal(columns[:len(want)], want) || len(slices.Compact(slices.Sorted(slices.Values(columns)))) != len(columns) {
		t.Fatalf("columns %v", columns)
	}
	// One realization has no spread, and the lattice no theory.
	for j, name := range want {
		empty := name == "at_index" || slices.ContainsFunc([]string{"_err", "_sd", "_rs"}, func(s string) bool { return strings.HasSuffix(name, s) })
		if (rows[0][j] == nil) != empty {
			t.Errorf("%s is %v", name, rows[0][j])
		}
	}
}

func TestEveryMemoryBoundRunsOrIsRefused(t *testing.T) {
	study := changed(DefaultStudy(), func(s *Study) { s.Realizations, s.BurnIn, s.Sweeps, s.Init = 2, 0, 8, InitPlanted })
	want, fits := csvOf(t, mustRun(t, study, Options{})), false
	for memory := uint64(128 << 10); memory < 16<<20; memory += memory / 2 {
		b, err := cpu.New(cpu.Options{Threads: 2, Memory: memory})
		must(t, err)
		dir := filepath.Join(t.TempDir(), "run")
		result, err := Run(t.Context(), study, Options{Backend: b, Memory: memory, Dir: dir})
		if short, ok := errors.AsType[*backend.MemoryError](err); ok && !fits {
			if _, err := os.Stat(dir); err == nil || short.Need <= memory {
				t.Errorf("with %d bytes: %v, and looking for the folder gives %v", memory, short, err)
			}
			continue
		}
		must(t, err)
		if fits = true; memory == 128<<10 || csvOf(t, result) != want {
			t.Errorf("with %d bytes the study runs to another summary, or should not fit", memory)
		}
	}
	if !fits {
		t.Error("the study never fits")
	}
}

func TestLargestSettingsCanBePlanned(t *testing.T) {
	study := changed(DefaultStudy(), func(s *Study) {
		s.Init, s.Replicas, s.Rungs = InitBoth, core.MaxReplicas, core.SettingOf("rungs").Max
		for i := range s.Points {
			s.Points[i].N = 4
		}
	})
	if groups, err := newPlanner(newProbe(t, 1), 0).groups(newManifest(study, Shard{})); err != nil || groups[0].sharing != 1 {
		t.Errorf("got %v; want the points to run one by one", err)
	}
}

func TestBadStudiesNameTheirFlag(t *testing.T) {
	for flag, change := range map[string]func(*Study){
		"realizations": func(s *Study) { s.Realizations = 0 },
		"ebn0":         func(s *Study) { s.Points = append(s.Points, s.Points[0]) },
		"alpha":        func(s *Study) { s.Points[1].Coupling = math.NaN() },
		"sweeps":       func(s *Study) { s.Sweeps = 0 },
		"init":         func(s *Study) { s.Init = "warm" },
	} {
		_, err := Run(t.Context(), changed(smallStudy(), change), Options{})
		if bad, ok := errors.AsType[*model.ParamError](err); !ok || bad.Name != flag {
			t.Errorf("got %v; want an error about --%s", err, flag)
		}
	}
}

func TestProgressRisesFromZeroToOne(t *testing.T) {
	for name, study := range variants() {
		var shares []float64
		mustRun(t, study, Options{Progress: func(share float64) { shares = append(shares, share) }})
		if shares[0] != 0 || shares[len(shares)-1] != 1 || !slices.IsSorted(shares) {
			t.Errorf("%s study: progress %v", name, shares)
		}
	}
}
