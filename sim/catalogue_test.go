package sim

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/theory"
)

// bestAlignment is an observable as docs/development.md describes it, with a state of its own.
var bestAlignment = &core.Observable{
	Name: "best", Quantities: []core.Quantity{"m_best"}, Chains: true,
	Watch: func(s *core.Subject) core.Observer {
		best := -1.0
		return core.Observer{
			Record: func(replicas []backend.Record, _ []backend.Overlap) {
				for _, r := range replicas {
					best = max(best, float64(r.Message)/float64(s.Shape.K))
				}
			},
			Code:    func(c *codec.Codec, _ int) { c.Float(&best) },
			Measure: func(_ *core.Posterior, out core.Result) { out.Values["m_best"] = best },
		}
	},
}

func addToCatalogue(t *testing.T, entry infer.Entry) {
	before := infer.Catalogue
	infer.Catalogue = append(slices.Clone(before), entry)
	t.Cleanup(func() { infer.Catalogue = before })
}

func TestNewObservableComesLastAndMerges(t *testing.T) {
	study, root := smallStudy(), t.TempDir()
	without, with := filepath.Join(root, "without"), filepath.Join(root, "with")
	oldColumns, oldRows := mustRun(t, study, Options{Dir: without}).Table()

	addToCatalogue(t, bestAlignment)
	whole := mustRun(t, study, Options{Dir: with})
	columns, rows := whole.Table()
	if !slices.Equal(columns, append(oldColumns, "m_best", "m_best_err")) || slices.Index(sampleColumns(), "m_best") != len(sampleColumns())-1 {
		t.Fatalf("the columns are %v", columns)
	}
	for i, row := range whole.Rows {
		if best := row.Estimates["m_best"]; best.Count != study.Realizations || best.Mean < row.Estimates[Overlap].Mean {
			t.Errorf("row %d: m_best is %+v", i, best)
		}
		if !slices.Equal(rows[i][:len(oldColumns)], oldRows[i]) {
			t.Errorf("row %d has changed", i)
		}
	}

	for _, dirs := range [][]string{{without, with}, {with, without}} {
		merged, err := Merge(t.Context(), t.TempDir(), dirs, nil)
		must(t, err)
		if csvOf(t, merged) != csvOf(t, whole) {
			t.Errorf("merging %v loses values", dirs)
		}
	}

	// Where only some realizations have the value, they keep it, and the row has no mean of it.
	study.Realizations++
	extended := mustRun(t, study, Options{Dir: without})
	if values := column(t, extended, "m_best"); extended.Rows[0].Estimates["m_best"].Count != 0 || values[len(values)-1] == 0 {
		t.Errorf("the extended run has %+v from %v", extended.Rows[0].Estimates["m_best"], values)
	}
}

// A run of a release resumes under the new observable, and merges with a fresh run that has it.
func TestNewObservableAndReleasedRun(t *testing.T) {
	addToCatalogue(t, bestAlignment)
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "format2-sampler1"))))
	stopped, err := Inspect(filepath.Join(dir, "stopped"))
	must(t, err)
	mustRun(t, stopped.Study, Options{Dir: stopped.Dir})
	fresh := mustRun(t, stopped.Study, Options{Dir: filepath.Join(dir, "fresh")})
	merged, err := Merge(t.Context(), t.TempDir(), []string{filepath.Join(dir, "finished"), stopped.Dir, fresh.Dir}, nil)
	must(t, err)
	if csvOf(t, merged) != csvOf(t, fresh) {
		t.Error("the merged run differs from the fresh one")
	}
}

type alwaysUnchecked struct{}

func (alwaysUnchecked) Add(core.Result)     {}
func (alwaysUnchecked) Judge() core.Finding { return *core.Found(core.Unchecked, "it only guesses") }

// allOnes is an algorithm that takes every spin to be +1.
var allOnes = &core.Algorithm{
	Method: "ones", Quantities: []core.Quantity{"guesses"},
	Shape:     func(_ core.Settings, shape backend.Shape) backend.Shape { return shape },
	HostBytes: func(_ core.Settings, k, n int) uint64 { return 12 * uint64(k+n) },
	Judge:     func(*core.Totals) core.Judge { return alwaysUnchecked{} },
	Theory:    theory.Solutions.Dominant,
	Start: func(_ context.Context, job core.Job) (core.Runner, error) {
		return core.Finished(func(i int) (core.Result, *core.Posterior) {
			ones := backend.Sums{Message: slices.Repeat([]int32{1}, job.Shape.K), Image: slices.Repeat([]int32{1}, job.Shape.N)}
			out, p := core.NewResult(), core.NewPosterior(job.Problems[i].Problem, []backend.Sums{ones}, 1)
			out.Values["guesses"] = float64(job.Shape.K)
			job.Measure(i, p, out)
			return out, p
		}), nil
	},
}

func TestNewAlgorithmRunsInShardsAndMerges(t *testing.T) {
	addToCatalogue(t, allOnes)
	study := changed(smallStudy(), func(s *Study) { s.Method, s.Realizations = "ones", 40 })
	dirs := []string{t.TempDir(), t.TempDir()}
	for i, dir := range dirs {
		mustRun(t, study, Options{Dir: dir, Shard: Shard{i, 2}})
	}
	merged, err := Merge(t.Context(), t.TempDir(), dirs, nil)
	must(t, err)
	row := merged.Rows[0]
	ber := row.Estimates[MessageBER]
	if ber.Mean < 0.5-4*ber.Err || ber.Mean > 0.5+4*ber.Err || row.Estimates["guesses"].Mean != float64(row.K()) {
		t.Errorf("guessing gives %+v", row.Estimates)
	}
	if row.Advice != "it only guesses" || csvOf(t, merged) != csvOf(t, mustRun(t, study, Options{})) {
		t.Errorf("the merged run says %q, or differs from a whole one", row.Advice)
	}
}
