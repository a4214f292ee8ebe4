package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

func TestLimitsAreDrawnOnlyWhereTheFitHolds(t *testing.T) {
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
		g.N, g.EbN0, s.Method, s.Realizations = []int{64, 128, 256}, []float64{0, 5}, sim.MethodAMP, 32
	})
	section := scalingSection(t.Context(), pointsOf([]Run{run}), newBreaker(0))
	if len(section.Figures) != 2 || len(section.Figures[0].Panels) != 4 {
		t.Fatalf("got %d figures; want one of four panels for each point", len(section.Figures))
	}
	markers := func(panel figure.Panel, label string) figure.Points {
		for _, layer := range panel.Layers {
			if points, ok := layer.(figure.Points); ok && points.Label == label {
				return points
			}
		}
		return figure.Points{}
	}
	smooth, steep := section.Figures[0].Panels[0], section.Figures[1].Panels[0]
	sizes, adjusted := markers(smooth, "simulation"), run.Result.Rows[0].Estimates[sim.OverlapAdjusted]
	if !slices.Equal(sizes.X, []float64{1. / 64, 1. / 128, 1. / 256}) || sizes.Y[0] != adjusted.Mean {
		t.Errorf("the sizes are drawn as %+v; want the adjusted means against 1/N", sizes)
	}
	if limit := markers(smooth, "limit for infinite $N$"); !slices.Equal(limit.Y, []float64{run.Result.Scaling[0].Infinite}) {
		t.Errorf("the limit is drawn as %+v", limit)
	}
	if markers(steep, "limit for infinite $N$").Y != nil || steep.Title != "not extrapolated: curved" {
		t.Errorf("near the jump the panel is %+v; want no limit", steep)
	}
	if table := section.Tables[0]; table.Rows[4][2] != missing || !strings.Contains(table.Note, "near a jump") {
		t.Errorf("near the jump the table has %q, and the note %q", table.Rows[4], table.Note)
	}
}

func TestOpeningGivesTheLimit(t *testing.T) {
	for want, ebn0 := range map[string][]float64{
		"Extrapolated to infinite N, it is 0.1": {0},
		"do not allow an extrapolation":         {5},
		"for 1 of 2 sets of parameters":         {0, 5},
	} {
		run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
			g.N, g.EbN0, s.Method, s.Realizations = []int{64, 128, 256}, ebn0, sim.MethodAMP, 32
		})
		findings := mustBuild(t, run).Summary[0]
		if !strings.Contains(findings, want) || strings.Contains(findings, "dB") != (len(ebn0) > 1) {
			t.Errorf("want %q, and Eb/N0 only if it varies, in: %s", want, findings)
		}
	}
}

func TestLowRatesAreDrawnInAPowerOfTen(t *testing.T) {
	var sizes []sim.Size
	for _, n := range []int{100, 200, 400} {
		row := &sim.Row{Verdict: sim.VerdictOK}
		row.N = n
		sizes = append(sizes, sim.Size{Row: row, Estimate: sim.Estimate{Count: 99, Mean: 3e-12 / float64(n)}})
	}
	fit := sim.Scaling{Quantity: sim.MessageBER, Sizes: sizes, Fitted: sizes, Verdict: sim.ScalingOK, Slope: 3e-12}
	panel := limits{}.panel(fit, nil)
	points, line := panel.Layers[0].(figure.Points), panel.Layers[len(panel.Layers)-2].(figure.Curve)
	if panel.Y.Label != "message BER / 10$^{−14}$" || math.Abs(points.Y[0]-3)+math.Abs(line.Y[1]-3) > 1e-9 {
		t.Errorf("3e-14 is drawn at %v and fitted at %v, on the axis %q", points.Y[0], line.Y[1], panel.Y.Label)
	}
}

func TestLimitsLeadWhereOnlyTheSizeVaries(t *testing.T) {
	for want, ebn0 := range map[string][]float64{"scaling-1": {0}, "observables": {0, 1}} {
		run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
			g.N, g.EbN0, s.Method = []int{32, 64, 128}, ebn0, sim.MethodAMP
		})
		if names := figureNames(mustBuild(t, run)); names[0] != want {
			t.Errorf("at %v dB the figures are %v; want %s first", ebn0, names, want)
		}
	}
}
