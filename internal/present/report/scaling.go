package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const scalingFigures = 12

// limits are the fits of one run at one set of parameters.
type limits struct {
	point // the largest size, which stands for the parameters
	fits  []sim.Scaling
}

func limitsOf(points []point) (all []limits) {
	for _, inRun := range groupBy(points, byRun) {
		run, fits := inRun[0].run, map[model.Params][]sim.Scaling{}
		for _, fit := range run.Result.Scaling {
			fits[fit.Params] = append(fits[fit.Params], fit)
		}
		for _, fit := range run.Result.Scaling {
			if own := fits[fit.Params]; own[0].Quantity == fit.Quantity {
				all = append(all, limits{point{Row: *fit.Sizes[len(fit.Sizes)-1].Row, run: run}, own})
			}
		}
	}
	return all
}

func largestSizes(all []limits) (points []point) {
	for _, l := range all {
		points = append(points, l.point)
	}
	return points
}

// scalingSection draws the fits against 1/N, for each set of parameters that has them.
func scalingSection(ctx context.Context, points []point, b *breaker) figure.Section {
	section, all := figure.Section{Title: "The limit of infinite N"}, limitsOf(points)
	if len(all) == 0 {
		return section
	}
	section.Tables = []figure.Table{limitTable(all)}
	section.Text = []string{"Each quantity is fitted to a line in 1/N, whose value at 1/N = 0 is its limit. " +
		"The smallest sizes are left out for as long as they spoil the fit, down to the last three."}
	drawn := telling(all, scalingFigures, func(l limits) point { return l.point })
	if len(drawn) < len(all) {
		section.Text = append(section.Text, fmt.Sprintf(
			"The figures show %d of %d sets of parameters, with those of the highest AT index among them.", len(drawn), len(all)))
	}
	for i, broken := range b.at(ctx, largestSizes(drawn)) {
		l := drawn[i]
		f := figure.Figure{
			Name:  fmt.Sprintf("scaling-%d", i+1),
			Title: join(runLabel(l.point, points), title([]point{l.point}, "$N$")),
		}
		for _, fit := range l.fits {
			f.Panels = append(f.Panels, l.panel(fit, broken))
		}
		f.Caption = paragraph("The means against 1/N, adjusted by control variates where a run has those.", explain(f, standardError))
		section.Figures = append(section.Figures, f)
	}
	return section
}

func plotOfFit(fit sim.Scaling) plot {
	return paperPlots[slices.IndexFunc(paperPlots, func(pl plot) bool { return pl.quantity == fit.Quantity })]
}

func (l limits) panel(fit sim.Scaling, broken *theory.OneRSB) figure.Panel {
	pl, end := plotOfFit(fit), 1/float64(fit.Sizes[0].N)
	unit, inUnits := unitOf(fit)
	panel := figure.Panel{
		Name: pl.name,
		X:    figure.Axis{Label: "$1/N$", Min: -figure.Margin * end, Max: (1 + figure.Margin) * end},
		Y:    figure.Axis{Label: pl.label + inUnits},
	}
	if value, has := fit.RS(); has {
		name := rsLabel
		if l.Theory == nil {
			name = "theory for large $N$"
		}
		panel.Add(figure.Rule{Label: name, At: value / unit, Color: figure.Black})
	}
	if broken != nil {
		value := pl.oneRSB[0](*broken)
		panel.Add(figure.Rule{Label: brokenLabel, At: value / unit, Color: figure.Black, Dash: figure.Dashed})
	}
	panel.Add(sizeMarkers(fit.Fitted, unit, "simulation", figure.Color(0))...)
	panel.Add(sizeMarkers(fit.Sizes[:len(fit.Sizes)-len(fit.Fitted)], unit, "left out of the fit", figure.Grey)...)
	if fit.Verdict != sim.ScalingOK {
		panel.Title = fmt.Sprintf("not extrapolated: %s", fit.Verdict)
		return panel
	}
	from, limit := 1/float64(fit.Fitted[0].N), fit.Infinite/unit
	panel.Add(
		figure.Curve{
			Label: "fitted line", Color: figure.Vermilion,
			X: []float64{0, from}, Y: []float64{limit, limit + fit.Slope*from/unit},
		},
		figure.Points{
			Label: "limit for infinite $N$", Color: figure.Vermilion,
			X: []float64{0}, Y: []float64{limit}, Err: []float64{fit.InfiniteErr / unit},
		})
	return panel
}

// unitOf returns the power of ten in which a low rate is drawn, so that its ticks stay short, and the
// end of the axis label that says so.
func unitOf(fit sim.Scaling) (unit float64, label string) {
	highest := slices.MaxFunc(fit.Sizes, func(a, b sim.Size) int { return cmp.Compare(a.Mean, b.Mean) }).Mean
	if highest < 1e-300 || highest >= 1e-3 {
		return 1, ""
	}
	power := int(math.Floor(math.Log10(highest)))
	return math.Pow10(power), fmt.Sprintf(" / 10$^{−%d}$", -power)
}

// sizeMarkers puts some sizes at their 1/N, hollow where they failed their checks.
func sizeMarkers(sizes []sim.Size, unit float64, label string, color figure.Color) []figure.Layer {
	if len(sizes) == 0 {
		return nil
	}
	sound, flagged := figure.Points{Label: label, Color: color}, figure.Points{Color: color, Open: true}
	var points []point
	for _, s := range sizes {
		into := &sound
		if s.Verdict != sim.VerdictOK {
			into = &flagged
		}
		into.X = append(into.X, 1/float64(s.N))
		into.Y, into.Err = append(into.Y, s.Mean/unit), append(into.Err, s.Err/unit)
		points = append(points, point{Row: *s.Row})
	}
	return append([]figure.Layer{sound, flagged}, flagKey(points)...)
}

func limitTable(all []limits) figure.Table {
	keys := slices.DeleteFunc(keyColumns(largestSizes(all)), func(c column) bool { return c.heading == "N" })
	t := figure.Table{Caption: "Limits beside theory"}
	for _, key := range keys {
		t.Header = append(t.Header, key.heading)
	}
	t.Header = append(t.Header, "quantity", "limit", "theory", "slope", "χ²", "sizes fitted", "from N", "verdict")
	notes := []string{"A good fit has a χ² near the number of sizes less two."}
	for _, l := range all {
		var names []string
		for _, key := range keys {
			names = append(names, key.cell(l.point))
		}
		for _, fit := range l.fits {
			tone := figure.Plain
			if fit.Verdict != sim.ScalingOK {
				tone = figure.Warning
				notes = append(notes, fmt.Sprintf("“%s”: %s.", fit.Verdict, fit.Verdict.Advice()))
			}
			t.Rows, t.Tones = append(t.Rows, slices.Concat(names, limitCells(fit))), append(t.Tones, tone)
		}
	}
	if len(t.Rows) > maxRows {
		t.Caption += fmt.Sprintf(" (the first %d of %d; scaling.csv has them all)", maxRows, len(t.Rows))
		t.Rows, t.Tones = t.Rows[:maxRows], t.Tones[:maxRows]
	}
	t.Note = paragraph(notes...)
	return t
}

func limitCells(fit sim.Scaling) []string {
	sound := fit.Verdict == sim.ScalingOK
	limit := table.Reading{Value: known(fit.Infinite, sound), Err: fit.InfiniteErr}
	slope := table.Reading{Value: fit.Slope, Err: fit.SlopeErr}
	expected, hasTheory := fit.RS()
	cells := []string{
		plain(plotOfFit(fit).label),
		when(sound, limit.String()),
		when(hasTheory, limit.Beside(expected)),
		when(sound, slope.String()),
		when(fit.Chi2 > 0, fmt.Sprintf("%.1f", fit.Chi2)),
		strconv.Itoa(len(fit.Fitted)),
		strconv.Itoa(fit.Fitted[0].N),
		string(fit.Verdict),
	}
	for i := range cells {
		cells[i] = cmp.Or(cells[i], missing)
	}
	return cells
}
