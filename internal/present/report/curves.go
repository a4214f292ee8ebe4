package report

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/theory"
)

func (l *line) bands(label string, color figure.Color) (layers []figure.Layer) {
	if color == figure.Black {
		color = figure.Grey
	}
	for _, r := range l.unstable {
		layers = append(layers, figure.Band{Label: label, From: r.From, To: r.To, Color: color})
	}
	return layers
}

// curveThrough joins the nodes of each run.
func curveThrough(runs [][]node, value func(node) float64) (c figure.Curve) {
	for _, run := range runs {
		for _, n := range run {
			c.X, c.Y = append(c.X, n.x), append(c.Y, value(n))
		}
		c.X, c.Y = append(c.X, math.NaN()), append(c.Y, math.NaN())
	}
	return c
}

// curves draws the theory in a series' colour.
func (l *line) curves(pl plot, color figure.Color) []figure.Layer {
	return l.curvesLike(pl, figure.Curve{Color: color}, rsLabel)
}

// curvesLike draws the theory that the points should follow like the pattern, and then its rivals and 1RSB.
// The legend lists that theory in black under the name, as all series share that entry.
func (l *line) curvesLike(pl plot, pattern figure.Curve, name string) (layers []figure.Layer) {
	add := func(c, like, key figure.Curve) {
		if slices.ContainsFunc(c.Y, func(y float64) bool { return !math.IsNaN(y) }) {
			like.X, like.Y = c.X, c.Y
			layers = append(layers, like, key)
		}
	}
	key := figure.Curve{Label: name, Color: figure.Black}
	add(l.predicted[pl.quantity], pattern, key)
	if pl.rs != nil {
		rs := func(n node) float64 { return pl.rs(n.Solution) }
		add(curveThrough(l.chosen, rs), pattern, key)
		add(curveThrough(l.others, rs), figure.Curve{Color: pattern.Color, Dash: figure.Dotted},
			figure.Curve{Label: rivalLabel, Color: figure.Black, Dash: figure.Dotted})
	}
	dashed := figure.Curve{Label: brokenLabel, Color: figure.Black, Dash: figure.Dashed}
	if pattern.Color == figure.Black { // 1RSB nearly covers RS
		dashed.Color = figure.Orange
	}
	for _, value := range pl.oneRSB {
		add(curveThrough(l.broken, ofOneRSB(value)), dashed, dashed)
	}
	return layers
}

func ofOneRSB(value func(theory.OneRSB) float64) func(node) float64 {
	return func(n node) float64 {
		if n.oneRSB == nil {
			return math.NaN()
		}
		return value(*n.oneRSB)
	}
}
