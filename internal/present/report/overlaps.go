package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const (
	overlapPanels       = 6
	overlapRealizations = 8
)

// telling picks at most n items, in their order: half are those with the highest AT index, where
// symmetry breaking would show, and the rest are evenly spaced.
func telling[T any](items []T, n int, of func(T) point) (some []T) {
	order := make([]int, len(items))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := of(items[i]), of(items[j])
		return cmp.Or(cmp.Compare(b.atIndex(), a.atIndex()), cmp.Compare(b.N, a.N))
	})
	nearest := min(n/2, len(items))
	slices.Sort(order[nearest:])
	picked := slices.Concat(order[:nearest], spread(order[nearest:], n-nearest))
	slices.Sort(picked)
	for _, i := range picked {
		some = append(some, items[i])
	}
	return some
}

// firstSamples returns the first few realizations of each point.
func firstSamples(ctx context.Context, points []point) ([][]sim.Sample, error) {
	samples := make([][]sim.Sample, len(points))
	for _, group := range groupBy(points, byRun) {
		run, missing := group[0].run, 0
		for _, p := range group {
			missing += min(p.Realizations, overlapRealizations)
		}
		for s, err := range run.Result.Samples() {
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			i := slices.IndexFunc(points, func(p point) bool { return p.run == run && p.index == s.Point })
			if i >= 0 && len(samples[i]) < overlapRealizations {
				samples[i], missing = append(samples[i], s), missing-1
			}
			if missing == 0 {
				break
			}
		}
	}
	return samples, nil
}

// histogram draws each bin around the mean of its values, within ±1 and with its area kept.
func histogram(bins []sim.Bin, label string, faint bool) figure.Histogram {
	h := figure.Histogram{Label: label, Faint: faint}
	from := -1.0
	for i, b := range bins {
		low, high := max(b.Overlap-b.Width/2, from), min(b.Overlap+b.Width/2, 1)
		if i+1 < len(bins) && bins[i+1].Overlap-b.Overlap < 1.5*b.Width { // neighbours share an edge
			high = (b.Overlap + bins[i+1].Overlap) / 2
		}
		if i > 0 && b.Overlap-bins[i-1].Overlap < 1.5*b.Width {
			low = from
		}
		h.Edges = append(h.Edges, low, high)
		h.Heights = append(h.Heights, b.Density*b.Width/(high-low), 0)
		from = high
	}
	// Where two bins touch, the outline must not dip between them.
	for i := 1; i+1 < len(h.Edges); i += 2 {
		if h.Edges[i] == h.Edges[i+1] {
			h.Heights[i] = h.Heights[i-1]
		}
	}
	return h
}

// part is the message or the image.
type part struct {
	name, symbol string
	pick         func(message, image []sim.Bin) []sim.Bin
	rs           sim.Quantity
	oneRSB       func(*theory.OneRSB) []float64
}

var parts = []part{
	{"message", "q", func(message, _ []sim.Bin) []sim.Bin { return message }, sim.SelfOverlap,
		func(o *theory.OneRSB) []float64 { return []float64{o.OuterOverlap, o.InnerOverlap} }},
	{"image", "Q", func(_, image []sim.Bin) []sim.Bin { return image }, sim.ImageSelfOverlap,
		func(o *theory.OneRSB) []float64 { return []float64{o.ImageOuterOverlap, o.ImageInnerOverlap} }},
}

func (pt part) panel(p point, samples []sim.Sample, o *theory.OneRSB) figure.Panel {
	panel := figure.Panel{X: figure.Axis{Label: "$" + pt.symbol + "$"}, Y: figure.Axis{Label: "$P(" + pt.symbol + ")$"}}
	for _, s := range samples {
		panel.Add(histogram(pt.pick(s.Overlaps, s.ImageOverlaps), "single realizations", true))
	}
	average := histogram(pt.pick(p.Overlaps, p.ImageOverlaps), "average", false)
	average.Color = figure.Vermilion
	panel.Add(average)
	if value, ok := p.RS(pt.rs); ok {
		panel.Add(figure.Rule{Label: rsLabel, At: value, Vertical: true, Color: figure.Black})
	}
	if o != nil {
		for _, value := range pt.oneRSB(o) {
			panel.Add(figure.Rule{Label: brokenLabel, At: value, Vertical: true, Color: figure.Black, Dash: figure.Dashed})
		}
	}
	return panel
}

func overlapSection(ctx context.Context, all []point, b *breaker) (figure.Section, error) {
	all = slices.DeleteFunc(slices.Clone(all), func(p point) bool { return len(p.Overlaps) == 0 })
	points := telling(all, overlapPanels, func(p point) point { return p })
	section := figure.Section{Title: "Overlap distributions"}
	samples, err := firstSamples(ctx, points)
	if err != nil || len(points) == 0 {
		return section, err
	}
	if len(points) < len(all) {
		section.Text = []string{fmt.Sprintf("These are %d of %d points, with those of the highest AT index among them. "+
			"overlaps.csv and overlaps.npz in the run's folder hold them all.", len(points), len(all))}
	}
	oneRSB := b.at(ctx, points)
	for _, pt := range parts {
		f := figure.Figure{
			Name: "overlaps-" + pt.name, Title: title(points, ""),
		}
		for i, p := range points {
			if pt.name == "message" || !p.Informed {
				panel := pt.panel(p, samples[i], oneRSB[i])
				panel.Title = join(runLabel(p, all), describe(p, varying(points)))
				f.Panels = append(f.Panels, panel)
			}
		}
		f.Caption = paragraph(
			fmt.Sprintf("P(%s) is the distribution of the overlap between the %ss of two replicas.", pt.symbol, pt.name),
			fmt.Sprintf("It is drawn for the first %d realizations, and as the average of all, which their scatter widens.",
				min(overlapRealizations, points[0].Realizations)),
			when(count(points, point.mayBreakSymmetry) > 0, "Broken symmetry widens the single ones too."),
			explain(f, standardError))
		if len(f.Panels) > 0 {
			section.Figures = append(section.Figures, f)
		}
	}
	return section, nil
}
