package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

func dynamicRun(t *testing.T, name string, change func(*sim.Grid, *sim.Study)) Run {
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
		s.Dynamics, s.BurnIn, s.Sweeps = true, 4, 16
		change(g, s)
	})
	run.Name = name
	return run
}

// legendOf lists the labels of a panel's markers and curves, each once.
func legendOf(panel figure.Panel) string {
	var labels []string
	for _, layer := range panel.Layers {
		var label string
		switch layer := layer.(type) {
		case figure.Points:
			label = layer.Label
		case figure.Curve:
			label = layer.Label
		}
		label = plain(label)
		if label != "" && !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	return strings.Join(labels, "; ")
}

func TestDynamicsFigures(t *testing.T) {
	amp := dynamicRun(t, "amp", func(_ *sim.Grid, s *sim.Study) { s.Method = sim.MethodAMP })
	both := dynamicRun(t, "both", func(_ *sim.Grid, s *sim.Study) { s.Init = sim.InitBoth })
	planted := dynamicRun(t, "again", func(_ *sim.Grid, s *sim.Study) { s.Init = sim.InitPlanted })
	lattice := dynamicRun(t, "lattice", func(g *sim.Grid, s *sim.Study) {
		g.Prior, g.TrueCoupling, g.Coupling, g.EbN0 = model.Lattice, 0.3, []float64{0.3}, []float64{1}
		g.Informed, s.Method = true, sim.MethodAMP
	})
	for name, c := range map[string]struct {
		runs            []Run
		figures, panels int
		legend          string
	}{
		"one method": {[]Run{amp}, 1, 2, "Eb/N₀ = 0 dB; state evolution; Eb/N₀ = 2 dB"},
		"two methods": {
			[]Run{amp, both}, 2, 2, "AMP; state evolution; MCMC, start from AMP; RS equilibrium; MCMC, planted start",
		},
		"same start": {[]Run{both, planted}, 2, 2, "start from AMP; RS equilibrium; both, planted start; again, planted start"},
		"no theory":  {[]Run{lattice}, 1, 1, "simulation"},
	} {
		section, err := dynamicsSection(t.Context(), c.runs)
		if err != nil || len(section.Figures) != c.figures {
			t.Fatalf("%s: %d figures, and the error %v", name, len(section.Figures), err)
		}
		if panels := section.Figures[0].Panels; len(panels) != c.panels || legendOf(panels[0]) != c.legend {
			t.Errorf("%s: %d panels, with the legend %q", name, len(panels), legendOf(panels[0]))
		}
	}
}

func TestDynamicsPanelsShowTheRows(t *testing.T) {
	run := dynamicRun(t, "amp", func(g *sim.Grid, s *sim.Study) { g.EbN0, s.Method = []float64{1}, sim.MethodAMP })
	rows, err := run.Result.Dynamics(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	section, err := dynamicsSection(t.Context(), []Run{run})
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range rows {
		want := [][4]float64{
			{float64(row.Step), row.Overlap.Mean, row.Overlap.Err, row.Theory.Overlap},
			{float64(row.Step), row.ImageOverlap.Mean, row.ImageOverlap.Err, row.Theory.ImageOverlap},
		}
		for side, panel := range section.Figures[0].Panels {
			markers, curve := panel.Layers[0].(figure.Points), panel.Layers[1].(figure.Curve)
			if got := [4]float64{markers.X[i], markers.Y[i], markers.Err[i], curve.Y[i]}; got != want[side] {
				t.Errorf("panel %d shows %v, want %v", side, got, want[side])
			}
		}
	}
	if caption := section.Figures[0].Caption; !strings.Contains(caption, "ended early") {
		t.Errorf("the caption does not mention the realizations that converged first: %s", caption)
	}
}
