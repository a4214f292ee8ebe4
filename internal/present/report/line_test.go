package report

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

var mismatched = model.Params{N: 64, Load: 1, EbN0: 5.2, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1}

func TestBothWaysFindTheUnstableWindow(t *testing.T) {
	for name, solve := range map[string]func(*line, context.Context, float64, float64){"scan": (*line).solve, "grid": (*line).sample} {
		l := &line{lineKey: lineKey{params: mismatched}, x: signalToNoise}
		solve(l, t.Context(), 4.5, 6)
		const step = 1.5 / gridSteps
		if len(l.unstable) != 1 || math.Abs(l.unstable[0].From-4.9388) > step || math.Abs(l.unstable[0].To-5.4538) > step {
			t.Errorf("%s: unstable in %v", name, l.unstable)
		}
	}
}

func TestCurvePassesThroughTheRowsTheory(t *testing.T) {
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
		g.Load, g.EbN0, s.Method = []float64{0.25, 0.5, 0.75}, []float64{3}, sim.MethodAMP
	})
	s := newSweep(t.Context(), pointsOf([]Run{run}), newBreaker(brokenBudget))
	for _, pl := range measured(s.points, slices.Concat(paperPlots, replicaPlots)) {
		panel := s.panel(s.series, pl)
		want, _ := run.Result.Rows[1].RS(pl.quantity)
		if got := panel.Layers[0].(figure.Curve).Y[gridSteps/2]; panel.X.Label != "$β$" || math.Abs(got-want) > 1e-8 {
			t.Errorf("%s against %s is %v in the middle, want %v", pl.quantity, panel.X.Label, got, want)
		}
	}
}

func TestCurveBreaksAtAFirstOrderTransition(t *testing.T) {
	l := &line{lineKey: lineKey{params: model.Params{EbN0: 7, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}}, x: parameters[1]}
	if l.solve(t.Context(), 1, 1.8); len(l.chosen) != 2 {
		t.Errorf("the curve has %d pieces, want 2", len(l.chosen))
	}
}

func TestOneRSBOverBudgetIsLeftOutAndSaid(t *testing.T) {
	l := &line{lineKey: lineKey{params: mismatched}, x: signalToNoise}
	l.solve(t.Context(), 5.1, 5.3)
	b := newBreaker(1)
	l.breakSymmetry(t.Context(), b)
	if nodes := l.broken[0]; nodes[0].oneRSB == nil || nodes[1].oneRSB != nil || b.skipped != len(nodes)-1 || len(b.notices()) != 1 {
		t.Errorf("%d of %d were skipped, with the notices %q", b.skipped, len(nodes), b.notices())
	}
}

// At 3 dB, RS turns stable near σ = 0.73 σ₀, where q₁ − q₀ is still 0.25.
func TestOneRSBIsNotJoinedToRSAcrossAJump(t *testing.T) {
	params := model.Params{Load: 1, EbN0: 3, TrueCoupling: 1.5, Coupling: 1.5}
	ratio := slices.IndexFunc(parameters, func(x *parameter) bool { return x.with(params, 2).NoiseRatio == 2 })
	l := &line{lineKey: lineKey{params: params}, x: parameters[ratio]}
	l.solve(t.Context(), 0.72, 1.4)
	l.breakSymmetry(t.Context(), newBreaker(brokenBudget))
	if len(l.broken) != 1 {
		t.Fatalf("the 1RSB curve has %d pieces, want 1", len(l.broken))
	}
	for _, n := range l.broken[0] {
		if n.oneRSB == nil || n.oneRSB.InnerOverlap-n.oneRSB.OuterOverlap < 0.2 {
			t.Errorf("at a ratio of %v the curve passes through %+v", n.x, n.oneRSB)
		}
	}
}
