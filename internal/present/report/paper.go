package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

// Exhibit is a figure for print, with the table of its values and warnings for the reader.
// It is always whole: there is no budget for 1RSB.
type Exhibit struct {
	Figure   figure.Figure
	Table    figure.Table
	Warnings []string
}

// PaperFigure draws a result as the paper does: m, R and both error rates over theory, with
// standard deviations as error bars. It keeps the rows that keep accepts, which must be some.
func PaperFigure(ctx context.Context, result *sim.Result, keep func(sim.Row) bool) Exhibit {
	points := slices.DeleteFunc(pointsOf([]Run{{Result: result}}), func(p point) bool { return !keep(p.Row) })
	b := newBreaker(math.MaxInt)
	s := newSweep(ctx, points, b)
	s.deviations = true
	return Exhibit{
		Figure:   s.figures("", "", paperPlots)[0],
		Table:    resultTable("Results beside theory", points, paperPlots),
		Warnings: append(s.notices(), b.notices()...),
	}
}

// SymmetryFigure draws the signs of symmetry breaking in some results: against Eb/N0 if they
// have several values of it, and otherwise against N.
func SymmetryFigure(ctx context.Context, results ...*sim.Result) Exhibit {
	var runs []Run
	for _, result := range results {
		runs = append(runs, Run{Result: result})
	}
	points, b := pointsOf(runs), newBreaker(math.MaxInt)
	plots := measured(points, []plot{stabilityPlot, pairedPlot, pastPlot})
	listed := slices.Concat(plots, pairedPlot.beside, pastPlot.beside)
	exhibit := Exhibit{Table: estimateTable("Means with standard errors", points, listed)}
	if len(groupBy(points, func(p point) float64 { return p.EbN0 })) > 1 {
		s := newSweep(ctx, points, b)
		exhibit.Figure.Title = title(points, s.x.symbol)
		for _, pl := range plots {
			panel := s.panel(s.series, pl)
			if largest := s.series[len(s.series)-1]; len(s.series) > 1 && pl.quantity == sim.PastOverlap {
				between := style{label: "overlap between replicas, largest $N$", color: figure.Orange}
				panel.Add(pl.beside[0].markers(largest, s.at, between)...)
			}
			exhibit.Figure.Panels = append(exhibit.Figure.Panels, panel)
		}
	} else {
		exhibit.Figure.Title = title(points, "")
		for _, group := range groupBy(points, func(p point) float64 { return p.Coupling }) {
			for _, pl := range plots {
				panel := scalingPanel(group, pl, b.at(ctx, group[:1])[0])
				panel.Name = when(pl.name != "", fmt.Sprintf("%s-alpha%v", pl.name, group[0].Coupling))
				panel.Title = describe(group[0], without(varying(points), "$N$"))
				exhibit.Figure.Panels = append(exhibit.Figure.Panels, panel)
			}
		}
	}
	exhibit.Warnings = b.notices()
	return exhibit
}
