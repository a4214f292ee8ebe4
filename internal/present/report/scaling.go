package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const scalingFigures = 12

func size(p point) float64 { return float64(p.N) }

// scalingSection draws every observable against N, for each set of parameters that has several N.
func scalingSection(ctx context.Context, points []point, b *breaker) figure.Section {
	all := groupBy(points, point.lineKey)
	all = slices.DeleteFunc(all, func(group []point) bool { return len(groupBy(group, size)) < 2 })
	groups := telling(all, scalingFigures, func(group []point) point { return group[0] })
	section := figure.Section{Title: "Finite-size scaling"}
	if len(groups) < len(all) {
		section.Text = []string{fmt.Sprintf("These are %d of %d sets of parameters, with those of the highest AT index among them.", len(groups), len(all))}
	}
	var firsts []point
	for _, group := range groups {
		firsts = append(firsts, group[0])
	}
	for i, o := range b.at(ctx, firsts) {
		f := figure.Figure{
			Name: fmt.Sprintf("scaling-%d", i+1), Title: title(groups[i], ""), Columns: 3,
			Caption: "Each observable against N, beside its value for infinite N. Error bars are standard errors over realizations.",
		}
		if index := firsts[i].atIndex(); index > 0 && index <= 1 {
			f.Caption += " RS is stable here, so 1RSB equals it."
		}
		for _, pl := range measured(groups[i], slices.Concat(paperPlots, replicaPlots, symmetryPlots)) {
			f.Panels = append(f.Panels, scalingPanel(groups[i], pl, o))
		}
		if len(f.Panels) > 0 {
			section.Figures = append(section.Figures, f)
		}
	}
	return section
}

func scalingPanel(points []point, pl plot, o *theory.OneRSB) figure.Panel {
	panel := figure.Panel{X: figure.Axis{Label: "$N$", Log: true}, Y: pl.axis(points)}
	panel.Y.Log = false // the gap to theory is the point, and it is seldom a factor of ten
	if pl.quantity == sim.Susceptibility && o != nil {
		panel.Title = "no RS value: AT-unstable"
	}
	for _, p := range points {
		panel.X.Ticks = append(panel.X.Ticks, size(p))
	}
	slices.Sort(panel.X.Ticks)
	if rs := points[0].Theory; rs != nil && pl.rs != nil && !math.IsNaN(pl.rs(*rs)) {
		panel.Add(figure.Rule{Label: "RS theory", At: pl.rs(*rs), Color: figure.Black})
	}
	for _, value := range pl.oneRSB {
		if o != nil {
			panel.Add(figure.Rule{Label: "1RSB theory", At: value(*o), Color: figure.Black, Dash: figure.Dashed})
		}
	}
	runs := groupBy(points, func(p point) string { return p.run.Name })
	for i, run := range runs {
		panel.Add(pl.markers(run, size, style{label: cmp.Or(runLabel(run[0], points), "simulation"), color: figure.Color(i)})...)
	}
	if len(runs) == 1 {
		pl.addBeside(&panel, points, size)
	}
	panel.Add(flagKey(points)...)
	return panel
}
