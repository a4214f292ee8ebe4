package report

import (
	"slices"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/infer/anneal"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const (
	freeEnergyText = "The free energy per pixel is ln Z/N, where Z sums exp(−|y − g − ξᵀx/√K|²/2σ² + α(Σg)²/2N) " +
		"over all messages x and images g."
	informedSumText = "An informed decoder sums over x alone, without the term in α."
	forwardText     = "Forward annealing starts from the prior and raises the precision 1/σ² step by step. " +
		"Its mean is a lower bound."
	reverseText = "Reverse annealing goes back from the truth. Where the decoder assumes the true model, " +
		"its mean is an upper bound, so ln Z/N lies in the gap between the two."
	mismatchText = "Where the decoder does not assume the true model, only the forward value is a bound. " +
		"The reverse one can lie on either side of ln Z/N."

	informationText = "If the decoder assumes the true model, the mutual information of the observation with the " +
		"message and the image is I/N = β ln 2 + ln Z_g/N − ½ − ln Z/N, in nats per pixel. " +
		"Z_g sums exp(α(Σg)²/2N) over all images. For large N, ln Z_g/N = ln 2cosh αr − αr²/2, " +
		"where r is the largest root of r = tanh αr."
	informedInformationText = "For an informed decoder, leave out ln Z_g/N: I is then the information on the message, " +
		"given the image."
)

func freeEnergyPlot(q sim.Quantity, label, name string) plot {
	return plot{
		quantity: q, label: label, name: name,
		rs:     func(s theory.Solution) float64 { return s.FreeEnergy },
		oneRSB: curves{func(o theory.OneRSB) float64 { return o.FreeEnergy }},
	}
}

var (
	forwardPlot = freeEnergyPlot(sim.FreeEnergyForward, "ln $Z$/$N$, forward", "forward")
	reversePlot = freeEnergyPlot(sim.FreeEnergyReverse, "ln $Z$/$N$, reverse", "reverse")

	annealingGapPlot = plot{
		quantity: sim.FreeEnergyGap, label: "reverse − forward", level: new(0.0),
		meaning: "Both directions run on the same instances, so their difference has a small error.",
	}
)

// matched tells whether the decoder assumes the true model.
func (p point) matched() bool { return core.Point{Model: &p.Params}.Matched() }

func freeEnergySection(s *sweep) figure.Section {
	points := having(s.points, sim.FreeEnergyForward)
	if len(points) == 0 {
		return figure.Section{}
	}
	informed := count(points, func(p point) bool { return p.Informed }) > 0
	mismatched := count(points, point.matched) < len(points)
	return figure.Section{
		Title: "Free energy",
		Text: []string{
			paragraph(freeEnergyText, when(informed, informedSumText), forwardText, reverseText,
				when(mismatched, mismatchText)),
			paragraph(informationText, when(informed, informedInformationText)),
		},
		Figures: freeEnergyFigures(*s),
		Tables:  []figure.Table{freeEnergyTable(points), adjustedBoundsTable(points)},
	}
}

// freeEnergyFigures gives each direction a panel. A lone series has room for both in one.
func freeEnergyFigures(s sweep) []figure.Figure {
	s.series = slices.DeleteFunc(slices.Clone(s.series), func(one series) bool {
		return len(having(one, sim.FreeEnergyForward)) == 0
	})
	if len(s.series) != 1 {
		return s.figures("free-energy", "", []plot{forwardPlot, reversePlot, annealingGapPlot})
	}
	figures := s.figures("free-energy", "", []plot{forwardPlot, annealingGapPlot})
	figures[0].Panels = s.boundPanels(s.series[0])
	return figures
}

// boundPanels draws both directions beside the theory, and then their gap.
func (s *sweep) boundPanels(one series) []figure.Panel {
	forward := style{label: "forward: lower bound", color: figure.Blue}
	reverse := style{label: "reverse", color: figure.Vermilion, star: true}
	if count(one, point.matched) == len(one) {
		reverse.label += ": upper bound"
	}
	line := s.lines[s.key(one[0])]
	unstable := line.bands(unstableLabel, figure.Black)

	bounds := figure.Panel{Name: "bounds", X: s.x.axis(), Y: figure.Axis{Label: "free energy ln $Z$/$N$"}}
	bounds.Add(unstable...)
	bounds.Add(line.curves(forwardPlot, figure.Black)...)
	bounds.Add(forwardPlot.markers(one, s.at, forward)...)
	bounds.Add(reversePlot.markers(one, s.at, reverse)...)
	bounds.Add(flagKey(one)...)

	gap := figure.Panel{X: s.x.axis(), Y: annealingGapPlot.axis(one)}
	gap.Add(unstable...)
	gap.Add(figure.Rule{At: 0, Color: figure.Grey})
	gap.Add(annealingGapPlot.markers(one, s.at, style{label: "their gap", color: figure.Green})...)
	gap.Add(flagKey(one)...)
	return []figure.Panel{bounds, gap}
}

func freeEnergyTable(points []point) figure.Table {
	t := tabulate("The bounds", points,
		forwardPlot.column(), reversePlot.column(), forwardPlot.theoryColumn(), annealingGapPlot.column(),
		informationColumn("I/N, at least", sim.FreeEnergyReverse),
		informationColumn("I/N, at most", sim.FreeEnergyForward),
		column{"verdict", func(p point) string { return string(p.Verdict) }})
	t.Note = "Values are means ± one standard error."
	return t
}

func adjustedBoundsTable(points []point) figure.Table {
	t := estimateTable("The same with smaller errors", points, []plot{
		{quantity: sim.FreeEnergyForwardAdjusted, label: "forward, adjusted"},
		{quantity: sim.FreeEnergyReverseAdjusted, label: "reverse, adjusted"},
	})
	t.Note = "An adjusted mean allows for how lucky the instances were, as in the power of their noise (control variates)."
	return t
}

// informationColumn turns a bound on the free energy into one on the mutual information.
func informationColumn(heading string, bound sim.Quantity) column {
	return column{heading, func(p point) string {
		if !p.matched() {
			return ""
		}
		e := p.Estimates[bound]
		return table.Reading{Value: anneal.Information(p.Params, e.Mean), Err: e.Err}.String()
	}}
}
