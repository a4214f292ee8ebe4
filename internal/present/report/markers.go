package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

// known turns a missing value into the NaN that figures leave out.
func known(value float64, ok bool) float64 {
	if !ok {
		return math.NaN()
	}
	return value
}

// axis keeps theory from stretching a log axis far past what the points could resolve.
func (pl plot) axis(points []point) figure.Axis {
	a := figure.Axis{Label: pl.label, Log: pl.log, Grid: pl.log}
	if pl.share {
		a.Min, a.Max = -0.05, 1.05
	}
	switch pl.quantity {
	case sim.MessageBER, sim.MessageBERBlind, sim.MessageBERPlanted, sim.ImageBER:
		a.Floor = 1
		for _, p := range points {
			a.Floor = min(a.Floor, p.lowestRate(pl))
		}
	case sim.Susceptibility:
		a.Floor, a.Ceiling = 1e-4, 10
		for _, p := range points {
			a.Ceiling = max(a.Ceiling, 5*p.Estimates[pl.quantity].Mean)
		}
	}
	return a
}

// lowestRate is well under any error rate that the point shows, or could have shown by counting.
func (p point) lowestRate(pl plot) float64 {
	sites := p.N
	if !pl.image {
		sites = p.K()
	}
	lowest := 0.1 / float64(sites) / float64(max(1, p.Realizations)) // a tie is half an error
	if shown := cmp.Or(p.Estimates[pl.quantity].Mean, p.upperBound(pl.quantity)); p.rare() && shown > 0 {
		return min(lowest, shown/100)
	}
	return lowest
}

// style is how one series is drawn.
type style struct {
	label      string
	color      figure.Color
	star       bool
	deviations bool // error bars are standard deviations, not standard errors
}

// markers returns the points of one series, hollow where they were flagged.
func (pl plot) markers(points []point, x func(point) float64, st style) []figure.Layer {
	sound := figure.Points{Label: st.label, Color: st.color, Star: st.star}
	flagged := figure.Points{Color: st.color, Star: st.star, Open: true}
	for _, p := range points {
		e, into := p.Estimates[pl.quantity], &sound
		if p.flagged() {
			into = &flagged
		}
		if st.deviations {
			e.Err = e.SD
		}
		into.X, into.Y = append(into.X, x(p)), append(into.Y, known(e.Mean, e.Count > 0))
		into.Err, into.Bound = append(into.Err, e.Err), append(into.Bound, p.upperBound(pl.quantity))
	}
	return []figure.Layer{sound, flagged}
}

// upperBound is 0 for a quantity that has none.
func (p point) upperBound(q sim.Quantity) float64 {
	switch q {
	case sim.MessageBER, sim.MessageBERBlind, sim.MessageBERPlanted:
		return p.MessageBERUpper
	case sim.ImageBER:
		return p.ImageBERUpper
	case sim.FrameErrorRate:
		return p.FrameErrorRateUpper
	}
	return 0
}

// addBeside draws the quantities that go with the plot's own, each in a colour that no other has.
func (pl plot) addBeside(panel *figure.Panel, points []point, x func(point) float64) {
	colors := map[sim.Quantity]figure.Color{
		sim.MessageBERBlind: figure.Vermilion, sim.MessageBERPlanted: figure.Green,
		sim.MessageBERLimitMinusAMP: figure.Purple, sim.SelfOverlap: figure.Green, sim.BurnInUsed: figure.Green,
	}
	for _, other := range measured(points, pl.beside) {
		panel.Add(other.markers(points, x, style{label: other.label, color: colors[other.quantity]})...)
	}
}

// flagKey explains hollow markers in the legend, if there are any.
func flagKey(points []point) []figure.Layer {
	if count(points, point.flagged) == 0 {
		return nil
	}
	return []figure.Layer{figure.Points{Label: flaggedLabel, Color: figure.Black, Open: true}}
}

// relevant leaves out the plots of the image, if the decoder knows it at every point.
func relevant(points []point, plots []plot) []plot {
	blind := slices.ContainsFunc(points, func(p point) bool { return !p.Informed })
	return slices.DeleteFunc(slices.Clone(plots), func(pl plot) bool { return pl.image && !blind })
}

// measured returns those of the relevant plots that some point has a value for.
func measured(points []point, plots []plot) []plot {
	return slices.DeleteFunc(relevant(points, plots), func(pl plot) bool {
		return !slices.ContainsFunc(points, func(p point) bool { return p.Estimates[pl.quantity].Count > 0 })
	})
}
