package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

// decoder runs a method at a low load, from 0 to 6 dB.
func decoder(t *testing.T, method sim.Method) Run {
	t.Helper()
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
		g.Load, g.EbN0, s.Method = []float64{0.125}, []float64{0, 3, 6}, method
	})
	run.Name = "runs/" + string(method)
	return run
}

// asRare makes a run look like one under --rare-errors that hit its theory.
func asRare(run Run) Run {
	run.Result.Study.RareErrors = true
	for i, row := range run.Result.Rows {
		rate, _ := row.RS(sim.MessageBER)
		row.Estimates = map[sim.Quantity]sim.Estimate{sim.MessageBER: {Count: 4, Mean: rate, Err: rate / 10}}
		row.MessageBERUpper, row.Verdict = 1.2*rate, sim.VerdictOK
		run.Result.Rows[i] = row
	}
	return run
}

func layersOf[L figure.Layer](panel figure.Panel, keep func(L) bool) (found []L) {
	for _, layer := range panel.Layers {
		if l, is := layer.(L); is && keep(l) {
			found = append(found, l)
		}
	}
	return found
}

func mustBuild(t *testing.T, runs ...Run) figure.Page {
	t.Helper()
	page, err := build(t.Context(), runs)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestEachMethodStandsBesideItsOwnTheory(t *testing.T) {
	runs := []Run{asRare(decoder(t, sim.MethodAMP)), decoder(t, sim.MethodLMMSE), decoder(t, sim.MethodMatchedFilter)}
	f := mustBuild(t, runs...).Sections[0].Figures[0]
	panels := map[string]figure.Panel{}
	for _, panel := range f.Panels {
		panels[panel.Name] = panel
	}
	for i, label := range []string{"AMP", "LMMSE", "matched filter"} {
		points := layersOf(panels["message-ber"], func(p figure.Points) bool { return p.Label == label })
		curves := layersOf(panels["message-ber"], func(c figure.Curve) bool { return c.Label == label })
		if len(points) != 1 || len(curves) != 1 || curves[0].Color != points[0].Color || len(curves[0].X) < 30 {
			t.Fatalf("%s has the points %v and the curves %v", label, points, curves)
		}
		want, _ := runs[i].Result.Rows[2].RS(sim.MessageBER)
		if got := curves[0].Y[slices.Index(curves[0].X, 6)]; math.Abs(got/want-1) > 1e-6 {
			t.Errorf("the curve of %s ends at %v, want %v", label, got, want)
		}
	}
	if svg := string(f.SVG()); !strings.Contains(svg, ">−14<") || strings.Contains(svg, figure.UnderLabel) {
		t.Error("the axis does not reach down to the rarest errors")
	}
	if _, drawn := panels["image-overlap"]; drawn {
		t.Error("there is a panel of R, which no run measured")
	}
	if stray := layersOf(panels["message-overlap"], func(c figure.Curve) bool { return c.Label == "AMP" }); stray != nil {
		t.Error("the panel of m has the theory of a run that did not measure m")
	}
}

func TestNoiseRatioOnTheAxis(t *testing.T) {
	run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) { g.EbN0, s.Method = []float64{3}, sim.MethodAMP })
	study := run.Result.Study
	for _, ratio := range []float64{0.6, 0.8} {
		p := study.Points[0]
		p.NoiseRatio = ratio
		study.Points = append(study.Points, p)
	}
	result, err := sim.Run(t.Context(), study, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	panel := mustBuild(t, Run{"run", result}).Sections[0].Figures[0].Panels[0]
	bands := layersOf(panel, func(figure.Band) bool { return true })
	if panel.X.Label != "$σ/σ_0$" || len(bands) != 1 {
		t.Fatalf("the axis is %s, with the bands %v", panel.X.Label, bands)
	}
	for _, row := range result.Rows {
		shaded := bands[0].From < row.NoiseRatio && row.NoiseRatio < bands[0].To
		if shaded != (row.Theory.ATIndex > 1) {
			t.Errorf("σ/σ₀ = %v has the AT index %v, and the band is %v", row.NoiseRatio, row.Theory.ATIndex, bands[0])
		}
	}
}

func TestOpening(t *testing.T) {
	scale := func(factor float64) func(*sim.Row) {
		return func(row *sim.Row) {
			e := row.Estimates[sim.MessageBER]
			e.Mean *= factor
			row.MessageBERUpper *= factor
			row.Estimates[sim.MessageBER] = e
		}
	}
	for _, c := range []struct {
		name       string
		change     func(middle *sim.Row)
		has, lacks string
	}{
		{"findings", scale(1), "goes from (1.59 ± 0.16)e-4 at Eb/N₀ = 0 dB to (1.77 ± 0.18)e-15 at", "lowest"},
		{"all is well", scale(1.25), "All 3 points passed", "over three"},
		{"what to quote", scale(1), "ber_message in summary.csv", "Other estimates"},
		{"a gap", scale(1.35), "at 1 of the 3 points. At Eb/N₀ = 3 dB it is", "agrees"},
		{"its test", scale(0.5), "--n 64,128,256", "unstable"},
		{"few errors", func(row *sim.Row) { row.Estimates[sim.MessageBER] = sim.Estimate{Count: 4} },
			"or within the upper bound", "over three"},
		{"a gap in m", func(row *sim.Row) { row.Estimates[sim.Overlap] = sim.Estimate{Count: 4, Mean: 0.9, Err: 0.01} },
			"it is 0.900 ± 0.010, against 1.000", "BER is over"},
		{"a failed check", func(row *sim.Row) { scale(2)(row); row.Verdict = sim.VerdictFew },
			"1 of 3 points did not pass the checks: Eb/N₀ = 3 dB is “few”", "over three"},
	} {
		run := asRare(decoder(t, sim.MethodAMP))
		c.change(&run.Result.Rows[1])
		text := strings.ReplaceAll(strings.Join(mustBuild(t, run).Summary, "\n"), "\u00a0", " ")
		if !strings.Contains(text, c.has) || strings.Contains(text, c.lacks) {
			t.Errorf("%s: want %q and not %q in:\n%s", c.name, c.has, c.lacks, text)
		}
	}
}
