package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/theory"
)

func size(p point) float64 { return float64(p.N) }

// scalingPanel draws a quantity against N, beside its values for infinite N.
func scalingPanel(points []point, pl plot, o *theory.OneRSB) figure.Panel {
	panel := figure.Panel{X: figure.Axis{Label: "$N$", Log: true}, Y: pl.axis(points)}
	panel.Y.Log = false // the gap to theory is the point, and it is seldom a factor of ten
	for _, p := range points {
		panel.X.Ticks = append(panel.X.Ticks, size(p))
	}
	slices.Sort(panel.X.Ticks)
	if rs := points[0].Theory; rs != nil && pl.rs != nil && !math.IsNaN(pl.rs(*rs)) {
		panel.Add(figure.Rule{Label: rsLabel, At: pl.rs(*rs), Color: figure.Black})
	}
	for _, value := range pl.oneRSB {
		if o != nil {
			panel.Add(figure.Rule{Label: brokenLabel, At: value(*o), Color: figure.Black, Dash: figure.Dashed})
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
