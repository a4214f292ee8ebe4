package report

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// simulate runs a small study, changed as the test needs.
func simulate(t testing.TB, shard sim.Shard, change func(*sim.Grid, *sim.Study)) Run {
	t.Helper()
	grid := sim.Grid{N: []int{64}, Load: []float64{1}, Coupling: []float64{1.5}, EbN0: []float64{0, 2}, TrueCoupling: 1.5, NoiseRatio: 1}
	study := sim.Study{Realizations: 4, Seed: 1, Replicas: 4, BurnIn: 100, Sweeps: 400}
	change(&grid, &study)
	study.Points = grid.Points()
	result, err := sim.Run(t.Context(), study, sim.Options{Shard: shard})
	if err != nil {
		t.Fatal(err)
	}
	return Run{"run", result}
}

func figureNames(page figure.Page) (names []string) {
	for _, section := range page.Sections {
		for _, f := range section.Figures {
			names = append(names, f.Name)
		}
	}
	return names
}

func TestEachKindOfStudy(t *testing.T) {
	const usual = "observables replicas overlaps-message overlaps-image mixing amp"
	for _, c := range []struct {
		name, figures string
		change        func(*sim.Grid, *sim.Study)
		has, lacks    []string
	}{
		{"plain", usual, func(*sim.Grid, *sim.Study) {},
			[]string{"RS theory", "single realizations", "susceptibility"}, []string{"1RSB", "AT-unstable", "shaded", "partial", "ymmetry breaking", "triangle", "dashed"}},
		{"unstable", strings.Replace(usual, "replicas", "symmetry replicas", 1),
			func(g *sim.Grid, _ *sim.Study) { g.Coupling, g.EbN0 = []float64{3}, []float64{5.2} },
			[]string{"1RSB theory", "AT-unstable", "In the shaded range", "Symmetry breaking", "lower dashed line"}, nil},
		{"no errors", usual, func(g *sim.Grid, _ *sim.Study) { g.Load, g.EbN0 = []float64{0.125}, []float64{20} },
			[]string{"no errors: 95% upper bound", "hollow triangle", "<td>&lt; 0.", "quote its 95% upper bound"}, nil},
		{"too short", strings.Replace(usual, " amp", "", 1),
			func(_ *sim.Grid, s *sim.Study) { s.Init, s.BurnIn, s.Sweeps = sim.InitRandom, 0, 12 },
			[]string{"did not pass the checks", "hollow: failed", "--sweeps"}, nil},
		{"tempering", strings.Replace(usual, "amp", "starts amp tempering", 1),
			func(_ *sim.Grid, s *sim.Study) { s.Init, s.Rungs = sim.InitBoth, 3 }, []string{"mean swap rate", "round trips", "blind start"}, nil},
		{"amp", "observables replicas amp", func(_ *sim.Grid, s *sim.Study) { s.Method = sim.MethodAMP },
			[]string{"share that converged", "RS theory"}, []string{"R-hat"}},
		{"lattice", usual, func(g *sim.Grid, _ *sim.Study) {
			g.Prior, g.TrueCoupling, g.Coupling = model.Lattice, 0.3, []float64{0.3}
		},
			[]string{"no replica theory"}, []string{">RS theory<"}},
		{"informed", strings.Replace(usual, "overlaps-image ", "", 1), func(g *sim.Grid, _ *sim.Study) { g.Informed = true },
			[]string{"informed"}, []string{"image BER", "image overlap"}},
		{"automatic", strings.Replace(usual, "mixing", "mixing lengths", 1), func(_ *sim.Grid, s *sim.Study) { s.Sweeps = sim.AutoSweeps },
			[]string{"automatic lengths", "share at the cap"}, nil},
		{"stability", "observables symmetry replicas amp", func(_ *sim.Grid, s *sim.Study) { s.Method, s.Stability = sim.MethodAMP, true },
			[]string{"growth of a squared perturbation"}, []string{"Symmetry breaking"}},
		{"rare errors", "observables", func(_ *sim.Grid, s *sim.Study) { s.Method, s.RareErrors = sim.MethodLMMSE, true },
			[]string{"importance sampling"}, []string{"overlap", "image BER", "frame error", "Other estimates"}},
		{"linear", "observables", func(_ *sim.Grid, s *sim.Study) { s.Method = sim.MethodLMMSE },
			[]string{"LMMSE", "theory of its decoder"}, []string{"RS theory", "image overlap", "AT index", "Checks", "burn-in"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			page, err := build(t.Context(), []Run{simulate(t, sim.Shard{}, c.change)})
			if err != nil {
				t.Fatal(err)
			}
			if got := strings.Join(figureNames(page), " "); got != c.figures {
				t.Errorf("figures %q, want %q", got, c.figures)
			}
			html, err := page.HTML()
			if err != nil {
				t.Fatal(err)
			}
			for _, text := range slices.Concat(c.has, c.lacks, []string{"NaN", "%!", ">no data<"}) {
				if want := slices.Contains(c.has, text); strings.Contains(string(html), text) != want {
					t.Errorf("%q on the page: want %v", text, want)
				}
			}
		})
	}
}

func TestPartialRunsAndHostileNames(t *testing.T) {
	whole := simulate(t, sim.Shard{}, func(*sim.Grid, *sim.Study) {})
	half := simulate(t, sim.Shard{Index: 1, Count: 2}, func(*sim.Grid, *sim.Study) {})
	empty := simulate(t, sim.Shard{Index: 7, Count: 8}, func(*sim.Grid, *sim.Study) {})
	half.Name = `<script>$a_0$</script>`
	dir := t.TempDir()
	if err := Write(t.Context(), dir, empty); err != nil {
		t.Fatal(err)
	}
	if err := Write(t.Context(), dir, whole, half); err != nil {
		t.Fatal(err)
	}
	const escaped = "&lt;script&gt;$a_0$&lt;/script&gt;"
	for name, wanted := range map[string][]string{
		File:                      {escaped + " is partial: 2 of 4", "<td>" + escaped},
		"figures/observables.svg": {"(partial)", escaped},
		"figures/observables.pdf": {"%PDF"},
	} {
		data, _ := os.ReadFile(filepath.Join(dir, name))
		for _, text := range wanted {
			if !strings.Contains(string(data), text) || strings.Contains(string(data), "<script") {
				t.Errorf("%s lacks %q, or holds a script", name, text)
			}
		}
	}
}

func TestManySeriesAreSplit(t *testing.T) {
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
		g.N, s.Method = []int{16, 24, 32, 40, 48, 56, 64}, sim.MethodAMP
	})
	figures := newSweep(t.Context(), pointsOf([]Run{run}), newBreaker(brokenBudget)).figures("f", "", paperPlots)
	if len(figures) != 2 || figures[1].Name != "f-2" || !strings.Contains(figures[1].Title, "= 64") {
		t.Errorf("seven series gave %d figures, the last titled %q", len(figures), figures[len(figures)-1].Title)
	}
}

func TestReportDependsOnTheRunAlone(t *testing.T) {
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, _ *sim.Study) { g.Coupling, g.EbN0 = []float64{3}, []float64{4.8, 5.1} })
	var pages [2][]byte
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for i, threads := range []int{1, 4} {
		runtime.GOMAXPROCS(threads)
		dir := t.TempDir()
		if err := Write(t.Context(), dir, run); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{File, "figures/observables.pdf", "figures/symmetry.svg"} {
			data, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			pages[i] = append(pages[i], data...)
		}
	}
	if !bytes.Equal(pages[0], pages[1]) {
		t.Error("two reports of one run differ")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, t.TempDir(), run); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped report gave %v", err)
	}
}

func TestNarrowHistogramsStayWithinOne(t *testing.T) {
	bins := []sim.Bin{{Overlap: 0.95, Width: 0.01, Density: 10}, {Overlap: 0.99, Width: 0.01, Density: 20}, {Overlap: 1, Width: 0.01, Density: 70}}
	h, area := histogram(bins, "", false), 0.0
	for i := 1; i < len(h.Edges); i++ {
		area += h.Heights[i-1] * (h.Edges[i] - h.Edges[i-1])
	}
	if !slices.IsSorted(h.Edges) || slices.Max(h.Edges) > 1 || math.Abs(area-1) > 1e-9 {
		t.Errorf("edges %v, area %v", h.Edges, area)
	}
}
