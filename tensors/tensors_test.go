package tensors

import (
	"context"
	"errors"
	"go/parser"
	"go/token"
	"io/fs"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func point(n int, load, ebn0 float64) model.Params {
	return model.Params{N: n, Load: load, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
}

func TestInstanceObeysTheModel(t *testing.T) {
	for _, p := range []model.Params{point(37, 0.3, 70), point(5, 0.2, 70), point(1, 1, 70)} {
		drawn, err := model.Draw(p, 1, 0)
		check(t, err)
		in, err := FromInstance(drawn)
		check(t, err)
		for mu := range p.N {
			want := in.Image.GetF64(mu)
			for k := range p.K() {
				chip, err := in.Code.At(k, mu)
				check(t, err)
				want += chip.(float64) * in.Message.GetF64(k) / math.Sqrt(float64(p.K()))
			}
			if got := in.Observed.GetF64(mu); math.Abs(got-want) > 6*p.NoiseStd() {
				t.Errorf("N = %d: y[%d] = %v, want %v", p.N, mu, got, want)
			}
		}
		drawn.Message, drawn.Image = nil, nil
		if in, err = FromInstance(drawn); err != nil || in.Message != nil || in.Image != nil {
			t.Errorf("without the truth: %v, %v", in, err)
		}
	}
}

func TestBadInstancesAreRefused(t *testing.T) {
	for _, in := range []model.Instance{{}, {Code: model.DrawCode(2, 3, 1, 0), Observed: make([]float64, 2)}} {
		if _, err := FromInstance(in); err == nil {
			t.Errorf("%+v was accepted", in)
		}
	}
	_, err := FromInstance(model.Instance{Code: model.DrawCode(model.MaxSize, model.MaxSize, 1, 0), Observed: make([]float64, model.MaxSize)})
	if want := new(backend.MemoryError); !errors.As(err, &want) {
		t.Errorf("two terabytes: got %v", err)
	}
}

func TestSamplesAverageToTheSummary(t *testing.T) {
	study := sim.Study{Points: []model.Params{point(32, 1, 0), point(32, 1, 2)}, Realizations: 6, Replicas: 1, Sweeps: 20}
	result, err := sim.Run(context.Background(), study, sim.Options{Dir: t.TempDir(), Shard: sim.Shard{Index: 1, Count: 2}})
	check(t, err)
	summary, err := FromResult(result, sim.SelfOverlap, sim.Overlap)
	check(t, err)
	samples, err := Samples(result, sim.SelfOverlap, sim.Overlap)
	check(t, err)
	for i, row := range result.Rows {
		mean := 0.0
		for realization := range study.Realizations {
			m, err := samples.At(realization, i, 1)
			check(t, err)
			if mine := realization%2 == 1; mine == math.IsNaN(m.(float64)) {
				t.Errorf("realization %d is %v", realization, m)
			} else if mine {
				mean += m.(float64) / 3
			}
		}
		want := row.Estimates[sim.Overlap]
		rs, _ := row.RS(sim.Overlap)
		if m := 2*i + 1; !(math.Abs(mean-want.Mean) < 1e-15) || summary.Mean.GetF64(m) != want.Mean ||
			summary.Err.GetF64(m) != want.Err || summary.SD.GetF64(m) != want.SD || summary.RS.GetF64(m) != rs {
			t.Errorf("point %d: the samples average to %v and the summary is %v, want %+v", i, mean, summary, want)
		}
		if q := summary.Mean.GetF64(2 * i); !math.IsNaN(q) {
			t.Errorf("one replica gives q = %v", q)
		}
	}
	if all, err := FromResult(result); err != nil || all.Mean.Shape()[1] != len(sim.Quantities()) {
		t.Errorf("all quantities: %v, %v", all.Quantities, err)
	}
	if _, err := Samples(result, "ber"); err == nil {
		t.Error("an unknown quantity was accepted")
	}
	if _, err := FromResult(nil); err == nil {
		t.Error("no result was accepted")
	}
}

// The library adds megabytes to every program that links it.
func TestNoOtherPackageImportsTensor(t *testing.T) {
	importers := map[string]bool{}
	check(t, filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "build" || entry.Name() == "testdata" || entry.Name() == ".git"):
			return fs.SkipDir
		case entry.IsDir() || filepath.Ext(path) != ".go":
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if strings.Contains(spec.Path.Value, "gorgonia.org/tensor") || strings.HasSuffix(spec.Path.Value, `spinmark/tensors"`) {
				importers[filepath.Base(filepath.Dir(path))] = true
			}
		}
		return nil
	}))
	if len(importers) != 1 || !importers["tensors"] {
		t.Errorf("imported by %v", importers)
	}
}
