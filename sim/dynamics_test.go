package sim

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// dynamicStudies has every method, start and kind of length.
func dynamicStudies() map[string]Study {
	studies := variants()
	maps.DeleteFunc(studies, func(_ string, s Study) bool { return s.RareErrors })
	studies["planted"] = changed(smallStudy(), func(s *Study) { s.Init = InitPlanted })
	studies["lean"] = changed(leanStudy(3, matched(512, 2), matched(512, 9)), func(s *Study) { s.MaxSweeps = 1500 })
	studies["auto"] = changed(studies["lean"], func(s *Study) { s.Sweeps = AutoSweeps })
	studies["lean and tempered"] = changed(leanStudy(3, matched(64, 2), matched(64, 9)), func(s *Study) {
		s.MaxSweeps, s.Rungs = 400, 2
	})
	for name, study := range studies {
		studies[name] = changed(study, func(s *Study) { s.Points, s.Realizations, s.Dynamics = s.Points[:2], 3, true })
	}
	return studies
}

func dynamicsOf(t *testing.T, r *Result) []DynamicsRow {
	t.Helper()
	rows, err := r.Dynamics(t.Context())
	must(t, err)
	if len(rows) == 0 {
		t.Fatal("there are no dynamics")
	}
	return rows
}

func sameDynamics(t *testing.T, got, want string) {
	t.Helper()
	if !bytes.Equal(bytesIn(t, os.DirFS(got), dynamicsFile), bytesIn(t, os.DirFS(want), dynamicsFile)) {
		t.Errorf("%s differs from that of %s", dynamicsFile, want)
	}
}

func TestDynamicsChangeNoOtherResult(t *testing.T) {
	storedBeside := func(r *Result) (stored []byte) {
		must(t, r.ledger.each(t.Context(), func(_, _ int, result core.Result) error {
			delete(result.Parts, "dynamics")
			stored = append(stored, result.Encode()...)
			return nil
		}))
		return stored
	}
	for name, study := range dynamicStudies() {
		t.Run(name, func(t *testing.T) {
			with := mustRun(t, study, Options{Dir: t.TempDir()})
			study.Dynamics = false
			without := mustRun(t, study, Options{Dir: t.TempDir()})
			sameTables(t, with.Dir, without.Dir)
			if !bytes.Equal(storedBeside(with), storedBeside(without)) {
				t.Error("the stored results differ")
			}
			if rows, err := without.Dynamics(t.Context()); rows != nil || err != nil {
				t.Errorf("a study without dynamics has %v, %v", rows, err)
			}
		})
	}
}

func TestDynamicsAreTheSameHoweverTheWorkIsCut(t *testing.T) {
	for _, name := range []string{"plain", "tempered", "stability", "lean"} {
		t.Run(name, func(t *testing.T) {
			study := dynamicStudies()[name]
			want, stopped, merged := plainFolder(t, study), t.TempDir(), t.TempDir()
			for stops, result := 0, (*Result)(nil); result == nil; stops++ {
				p := newProbe(t, 1+stops%2)
				p.codes, p.problems = 1+stops%3, 1+stops%2
				var err error
				result, err = runUntil(t, study, stopped, p, int64(3+10*stops*stops))
				if err != nil && !errors.Is(err, ErrIncomplete) {
					t.Fatal(err)
				}
			}
			sameDynamics(t, stopped, want)

			_, err := Merge(t.Context(), merged, shardFolders(t, study, 2), nil)
			must(t, err)
			sameDynamics(t, merged, want)

			grown := plainFolder(t, changed(withPoints(study, 1), func(s *Study) { s.Realizations = 1 }))
			mustRun(t, study, Options{Dir: grown})
			sameDynamics(t, grown, want)

			if !study.settings().Auto() {
				sameDynamics(t, mustRun(t, study, Options{Backend: oracle.New(), Dir: t.TempDir()}).Dir, want)
			}
		})
	}
}

func TestDynamicsFollowAnotherLength(t *testing.T) {
	study := changed(dynamicStudies()["lean"], func(s *Study) { s.MaxSweeps = 700 })
	dir := plainFolder(t, study)
	for _, length := range []Length{{Sweeps: LeanSweeps, MaxSweeps: 3000}, {BurnIn: 3, Sweeps: 8}} {
		_, err := Redo(t.Context(), dir, length, true)
		must(t, err)
		mustRun(t, study, Options{Dir: dir})
		sameDynamics(t, dir, plainFolder(t, core.Overlay(study, length)))
	}
}

// A run that is cut off after some steps measures the same thing by other means. Under AMP it also
// holds the problems that have converged by then.
func TestAStepEqualsARunThatEndsThere(t *testing.T) {
	for _, name := range []string{"amp", "plain", "single", "planted", "tempered", "informed", "lean"} {
		study, someEnded := dynamicStudies()[name], false
		for _, at := range dynamicsOf(t, mustRun(t, study, Options{})) {
			cut := changed(withPoints(study, at.Point), func(s *Study) { s.Dynamics = false })
			switch {
			case study.Method == MethodAMP:
				cut.AMPIterations = at.Step
				someEnded = someEnded || at.Running < study.Realizations
			case !slices.Contains([]int{1, 3, 28, 80}, at.Step):
				continue
			case study.Rungs > 1 && at.Step > 3: // the ladder is tuned by then, which depends on the burn-in
				continue
			default:
				cut.Init, cut.BurnIn, cut.Sweeps, cut.MaxSweeps = Init(at.Start), at.Step-1, 1, 0
				cut.Update = lengthOf(study.settings()).Update
			}
			want := mustRun(t, cut, Options{}).Rows[0].Estimates
			for q, got := range map[Quantity]Estimate{Overlap: at.Overlap, ImageOverlap: at.ImageOverlap} {
				gap := max(math.Abs(got.Mean-want[q].Mean), math.Abs(got.Err-want[q].Err))
				if !(gap < 1e-12) || got.Count != want[q].Count {
					t.Errorf("%s, step %d from %s: %s is %+v, want %+v", name, at.Step, at.Start, q, got, want[q])
				}
			}
		}
		if study.Method == MethodAMP && !someEnded {
			t.Error("the test needs problems that converge before others")
		}
	}
}

func TestChainsThatHaveEndedStayInTheMean(t *testing.T) {
	study := changed(leanStudy(6, matched(512, 4)), func(s *Study) { s.Dynamics = true })
	result := mustRun(t, study, Options{})
	rows := dynamicsOf(t, result)
	burnIn, measured := column(t, result, BurnInUsed), column(t, result, SweepsUsed)
	for _, at := range rows {
		running := 0
		for i := range burnIn {
			if burnIn[i]+measured[i] >= float64(at.Step) {
				running++
			}
		}
		if at.Running != running || at.Overlap.Count != study.Realizations {
			t.Errorf("step %d has %d of %d running; want %d of all", at.Step, at.Running, at.Overlap.Count, running)
		}
	}
	// Each shard has one realization, and ends where that does.
	var sum float64
	for i := range study.Realizations {
		own := dynamicsOf(t, mustRun(t, study, Options{Shard: Shard{i, study.Realizations}}))
		sum += own[len(own)-1].Overlap.Mean
	}
	last, want := rows[len(rows)-1], sum/float64(study.Realizations)
	if last.Running == study.Realizations || math.Abs(last.Overlap.Mean-want) > 1e-12 {
		t.Errorf("the last step is %+v; want m = %v, and some that have ended", last, want)
	}
}

func TestAMPFollowsStateEvolution(t *testing.T) {
	const n = 2048
	mismatched, informed := matched(n, 2), matched(n, 1)
	mismatched.Coupling, mismatched.NoiseRatio, informed.Informed = 2.5, 1.2, true
	points := []model.Params{matched(n, 2), mismatched, informed}
	study := Study{Points: points, Realizations: 64, Seed: 1, Method: MethodAMP, Dynamics: true}
	rows := dynamicsOf(t, mustRun(t, study, Options{}))

	// worst returns the largest deviation of a point from some theory, in standard errors.
	worst := func(point int, expected func(DynamicsRow) theory.Iteration) (z float64) {
		for _, at := range rows {
			if at.Point != point {
				continue
			}
			want := expected(at)
			z = max(z, math.Abs(at.Overlap.Mean-want.Overlap)/at.Overlap.Err)
			if at.ImageOverlap.Mean != want.ImageOverlap { // both are 1 when informed
				z = max(z, math.Abs(at.ImageOverlap.Mean-want.ImageOverlap)/at.ImageOverlap.Err)
			}
		}
		return z
	}
	for point, p := range study.Points {
		otherNoise := p
		otherNoise.NoiseRatio *= 1.1
		right := worst(point, func(at DynamicsRow) theory.Iteration { return *at.Theory })
		ahead := worst(point, func(at DynamicsRow) theory.Iteration { return evolveTo(p, []int{at.Step + 1})[0] })
		noisier := worst(point, func(at DynamicsRow) theory.Iteration { return evolveTo(otherNoise, []int{at.Step})[0] })
		t.Logf("point %d: %.1f standard errors; %.1f one iteration ahead, and %.1f with σ off by 10%%",
			point, right, ahead, noisier)
		if !(right < limit && ahead > limit && noisier > limit) {
			t.Errorf("point %d must follow its own state evolution, and no other", point)
		}
	}
}

func TestDynamicsTable(t *testing.T) {
	const header = "n,k,ebn0,beta,alpha0,alpha,sigma_ratio,informed," +
		"step,m,m_err,image_m,image_m_err,m_rs,image_m_rs,start,realizations,running"
	for name, wantEmpty := range map[string][]string{
		"plain":   nil,
		"lattice": {"m_rs", "image_m_rs"},
		"single":  {"m_err", "image_m_err"},
	} {
		study := dynamicStudies()[name]
		if name == "single" {
			study.Realizations = 1
		}
		lines := strings.Split(string(bytesIn(t, os.DirFS(plainFolder(t, study)), dynamicsFile)), "\n")
		var empty []string
		for i, cell := range strings.Split(lines[1], ",") {
			if cell == "" {
				empty = append(empty, strings.Split(header, ",")[i])
			}
		}
		if lines[0] != header || !slices.Equal(empty, wantEmpty) {
			t.Errorf("%s: the table begins\n%s\n%s", name, lines[0], lines[1])
		}
	}
}

// withoutHistory is a backend that was written before Shape.History.
type withoutHistory struct{ backend.Backend }

func (b withoutHistory) Info() backend.Info { return backend.Info{Name: "old"} }

func (b withoutHistory) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	shape.History = false
	return b.Backend.Open(ctx, shape, codes)
}

func TestDynamicsAreRefusedOnAnOlderBackend(t *testing.T) {
	study := dynamicStudies()["amp"]
	_, err := Run(t.Context(), study, Options{Backend: withoutHistory{oracle.New()}})
	if !errors.As(err, new(*model.ParamError)) || !strings.Contains(err.Error(), "--dynamics") {
		t.Errorf("got %v; want a refusal of --dynamics", err)
	}
}

// TestStoredSamplesOfDynamics reads the finished runs of each release, and continues the stopped one.
func TestStoredSamplesOfDynamics(t *testing.T) {
	const stopped, finished, ofAMP = "dynamics-stopped", "dynamics-finished", "dynamics-amp"
	if _, err := os.Stat(filepath.Join(currentSample(), stopped)); err != nil {
		if !*addSample {
			t.Fatalf("%s lacks %s; add it with go test ./sim -run StoredSamples -add-sample", currentSample(), stopped)
		}
		studies := dynamicStudies()
		writeDynamicsSample(t, studies["tempered"], stopped, 30)
		writeDynamicsSample(t, studies["tempered"], finished, math.MaxInt64)
		writeDynamicsSample(t, studies["amp"], ofAMP, math.MaxInt64)
	}
	samples, _ := filepath.Glob(filepath.Join("testdata", "format*", stopped))
	for _, sample := range samples {
		release := filepath.Dir(sample)
		for _, name := range []string{finished, ofAMP} {
			result, err := Load(t.Context(), copyOfStore(t, filepath.Join(release, name)))
			must(t, err)
			must(t, result.WriteTables(t.Context()))
			sameDynamics(t, result.Dir, filepath.Join(release, name))
		}
		status, err := Inspect(copyOfStore(t, sample))
		must(t, err)
		if status.SamplerVersion != backend.SamplerVersion {
			continue // another sampler cannot continue its chains
		}
		p := newProbe(t, 1)
		mustRun(t, status.Study, Options{Backend: p, Dir: status.Dir, Warn: func(line string) { t.Error(line) }})
		sameDynamics(t, status.Dir, filepath.Join(release, finished))
		if status.Finished != 0 || p.swept.Load() >= problemSweeps(status.Study) {
			t.Errorf("%s: its checkpoint went unused", sample)
		}
	}
}

// writeDynamicsSample runs one realization for at most so many sweeps, and keeps its store and its dynamics.
func writeDynamicsSample(t *testing.T, study Study, name string, sweeps int64) {
	study.Realizations = 1
	dir := filepath.Join(currentSample(), name)
	if _, err := runUntil(t, study, dir, newProbe(t, 1), sweeps); err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		if !slices.Contains([]string{"manifest.json", "state", dynamicsFile}, entry.Name()) {
			must(t, os.RemoveAll(filepath.Join(dir, entry.Name())))
		}
	}
}
