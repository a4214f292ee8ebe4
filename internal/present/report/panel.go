package report

import (
	"cmp"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

// look is how a series and its theory are drawn, in every panel of a figure.
type look struct {
	style
	curve figure.Curve
	band  string // the label of its unstable range
}

// looks gives each series a colour, and its theory the same. A theory that several colours share is black.
func (s *sweep) looks(some []series) []look {
	points := slices.Concat(some...)
	differing, theories := s.differing(points), groupBy(points, s.key)
	// With several theories, two series that share one also share its colour, and the second has stars.
	paired := len(theories) > 1 && len(some) <= 2*len(theories)
	sharing := map[lineKey][]int{}
	for i, one := range some {
		key := s.key(one[0])
		sharing[key] = append(sharing[key], i)
		paired = paired && len(sharing[key]) <= 2
	}
	looks := make([]look, len(some))
	for i, one := range some {
		p, key := one[0], s.key(one[0])
		l := look{curve: figure.Curve{Color: figure.Black}, band: unstableLabel}
		l.style = style{label: s.label(p, differing), color: figure.Color(i), deviations: s.deviations}
		if paired {
			l.color = figure.Color(slices.IndexFunc(theories, func(group []point) bool { return s.key(group[0]) == key }))
			l.star = sharing[key][0] != i
			l.curve = figure.Curve{Label: l.label, Color: l.color}
		}
		// AMP has the theory of MCMC wherever it finds the dominant solution. Gaps let that one show through.
		if p.amp() && sharing[lineKey{key.params, sim.MethodMCMC}] != nil {
			l.curve.Dash = figure.DashDotted
		}
		if name := describe(p, ofTheory(differing)); len(theories) > 1 && name != "" {
			l.band += " (" + name + ")"
		}
		looks[i] = l
	}
	return looks
}

// ofTheory keeps the traits that theory depends on.
func ofTheory(traits []trait) []trait {
	return slices.DeleteFunc(without(traits, "$N$"), func(t trait) bool { return t.heading == counting.heading })
}

// label names a series in a legend.
func (s *sweep) label(p point, differing []trait) string {
	alone := p.methodName()
	if p.method() == sim.MethodMCMC {
		alone = "simulation"
	}
	return cmp.Or(join(runLabel(p, s.points), describe(p, differing)), alone)
}

// theoryName is what the legend calls the theory of some series. It is the same for all the plots of a figure.
func (s *sweep) theoryName(some []series) string {
	if slices.ContainsFunc(some, func(one series) bool { return s.lines[s.key(one[0])].predicted != nil }) {
		return largeLabel
	}
	return rsLabel
}

// panel draws one plot for those of the series that measured it.
func (s *sweep) panel(some []series, pl plot) figure.Panel {
	panel := figure.Panel{Name: pl.name, X: s.x.axis()}
	if pl.level != nil {
		panel.Add(figure.Rule{At: *pl.level, Color: figure.Grey})
	}
	var points []point
	var solid, dashed []figure.Layer
	drawn, name := map[*line]bool{}, s.theoryName(some)
	for i, look := range s.looks(some) {
		one, l := some[i], s.lines[s.key(some[i][0])]
		if !one.shows(pl) {
			continue
		}
		points = append(points, one...)
		curves := l.curvesLike(pl, look.curve, name)
		switch {
		case drawn[l]:
		case look.curve.Dash == figure.Solid:
			solid = slices.Concat(solid, l.bands(look.band, look.curve.Color), curves)
		default:
			dashed = slices.Concat(dashed, l.bands(look.band, look.curve.Color), curves)
		}
		drawn[l] = true
		panel.Add(pl.markers(one, s.at, look.style)...)
	}
	panel.Layers = slices.Concat(solid, dashed, panel.Layers)
	panel.Y = pl.axis(points)
	if len(some) == 1 {
		pl.addBeside(&panel, points, s.at)
	}
	panel.Add(flagKey(having(points, pl.quantity))...)
	return panel
}
