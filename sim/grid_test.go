package sim

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestNoiseRatiosReplaceTheSingleOne(t *testing.T) {
	grid := Grid{N: []int{8}, Load: []float64{1}, Coupling: []float64{1}, EbN0: []float64{0, 3}, NoiseRatio: 1.1}
	check := func(want ...float64) {
		t.Helper()
		var got []float64
		for _, p := range grid.Points() {
			got = append(got, p.NoiseRatio)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%+v has the ratios %v; want %v", grid, got, want)
		}
	}
	check(1.1, 1.1)
	grid.NoiseRatios = []float64{0.5, 2}
	check(0.5, 0.5, 2, 2)
}

func TestStoredFoldersTakeAnotherNoiseRatio(t *testing.T) {
	samples, err := filepath.Glob("testdata/format*/finished")
	if err != nil || len(samples) == 0 {
		t.Fatalf("no sample was found: %v", err)
	}
	for _, sample := range samples {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(sample)))
		old, err := Load(t.Context(), dir)
		must(t, err)
		added := old.Study
		added.Points = slices.Clone(added.Points)
		for i := range added.Points {
			added.Points[i].NoiseRatio *= 2
		}
		grown := mustRun(t, added, Options{Dir: dir}).Rows
		want := slices.Concat(old.Rows, mustRun(t, added, Options{}).Rows)
		if !slices.EqualFunc(grown, want, func(a, b Row) bool {
			return a.Params == b.Params && a.Estimates[Overlap] == b.Estimates[Overlap]
		}) {
			t.Errorf("%s does not have its old rows, and then those of the new ratio alone", sample)
		}
	}
}
