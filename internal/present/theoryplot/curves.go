// Package theoryplot draws the replica theory: curves in Eb/N0, eigenvalues and phase diagrams.
package theoryplot

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/theory"
)

var ebn0Axis = figure.Axis{Label: "$E_b/N_0$ (dB)"}

// Series is one line of the theory.
type Series struct {
	Label string // may be empty if it is the only one
	Line  theory.Line
	// Broken is the dominant 1RSB solution across each unstable range, by rising Eb/N0.
	Broken [][]theory.OneRSB
}

// quantity is what one panel shows.
type quantity struct {
	name   string // of its file
	axis   figure.Axis
	rs     func(theory.Solution) float64
	broken func(theory.OneRSB) float64
}

var quantities = []quantity{
	{"message-overlap", figure.Axis{Label: "message overlap $m$"},
		func(s theory.Solution) float64 { return s.Overlap }, func(o theory.OneRSB) float64 { return o.Overlap }},
	{"image-overlap", figure.Axis{Label: "image overlap $R$"},
		func(s theory.Solution) float64 { return s.ImageOverlap }, func(o theory.OneRSB) float64 { return o.ImageOverlap }},
	{"message-ber", figure.Axis{Label: "message BER", Log: true, Floor: 1e-8, Grid: true},
		func(s theory.Solution) float64 { return s.MessageBER }, func(o theory.OneRSB) float64 { return o.MessageBER }},
	{"image-ber", figure.Axis{Label: "image BER", Log: true, Floor: 1e-8, Grid: true},
		func(s theory.Solution) float64 { return s.ImageBER }, func(o theory.OneRSB) float64 { return o.ImageBER }},
	{"free-energy", figure.Axis{Label: "free energy $F$"},
		func(s theory.Solution) float64 { return s.FreeEnergy }, func(o theory.OneRSB) float64 { return o.FreeEnergy }},
	{"at-index", figure.Axis{Label: "AT index"},
		func(s theory.Solution) float64 { return s.ATIndex }, func(o theory.OneRSB) float64 { return o.InnerIndex }},
}

// role is a way of drawing part of a curve.
type role struct {
	label, meaning string
	dash           figure.Dash
	faint          bool
	holds          func(theory.Solution) bool
}

func dominant(s theory.Solution) bool { return s.Dominant }

var roles = []role{
	{"dominant", "A solid line is the dominant one, of the largest free energy.", figure.Solid, false, dominant},
	{"metastable", "A dashed one is metastable.", figure.Dashed, false, func(s theory.Solution) bool {
		return !s.Dominant && s.LocallyStable() && s.Branch != theory.WrongSign && s.Branch != theory.Glassy
	}},
	{"wrong image sign", "A dash-dotted one has the wrong sign of the image.", figure.DashDotted, true,
		func(s theory.Solution) bool { return s.Branch == theory.WrongSign }},
	{"saddle", "A dotted one is a saddle.", figure.Dotted, true,
		func(s theory.Solution) bool { return !s.LocallyStable() }},
}

// trace returns the stretches of the curves that have a role, parted by NaN. A stretch that is not
// dominant runs on to meet the dominant one.
func trace(curves []theory.Curve, r role, value func(theory.Solution) float64) (x, y []float64) {
	for _, curve := range curves {
		for i, s := range curve {
			meets := s.Dominant && !r.holds(s) && slices.ContainsFunc(curve[max(i-1, 0):min(i+2, len(curve))], r.holds)
			if r.holds(s) || meets {
				x, y = append(x, s.EbN0), append(y, value(s))
			} else if len(x) > 0 {
				x, y = append(x, math.NaN()), append(y, math.NaN())
			}
		}
		if len(x) > 0 {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
	}
	return x, y
}

// relevant drops the saddles that lead to no solution worth drawing.
func relevant(curves []theory.Curve) []theory.Curve {
	ends := func(c theory.Curve) []theory.Solution { return []theory.Solution{c[0], c[len(c)-1]} }
	return slices.DeleteFunc(slices.Clone(curves), func(saddle theory.Curve) bool {
		for _, other := range curves {
			for _, end := range ends(other) {
				touches := slices.ContainsFunc(ends(saddle), func(s theory.Solution) bool { return s.EbN0 == end.EbN0 && s.Overlap == end.Overlap })
				if touches && end.LocallyStable() && end.Branch != theory.Glassy {
					return false
				}
			}
		}
		return !saddle[0].LocallyStable()
	})
}

func shadeUnstable(panel *figure.Panel, line theory.Line) {
	for _, window := range line.Unstable {
		panel.Add(figure.Band{Label: "RS is AT-unstable", From: window.From, To: window.To, Color: figure.Grey})
	}
}

// Curves draws the overlaps, error rates, free energy and AT index of every branch.
func Curves(name string, series []Series) figure.Figure {
	fig := figure.Figure{Name: name, Caption: curvesCaption(series)}
	for _, q := range quantities {
		panel := figure.Panel{Name: q.name, X: ebn0Axis, Y: q.axis}
		for i, one := range series {
			shadeUnstable(&panel, one.Line)
			one.draw(&panel, q, figure.Color(i))
		}
		fig.Panels = append(fig.Panels, panel)
	}
	fig.Panels[len(fig.Panels)-1].Add(figure.Rule{At: 1, Color: figure.Grey, Dash: figure.Dotted})
	return fig
}

// curvesCaption explains the kinds of line that the series have.
func curvesCaption(series []Series) string {
	text := "Solutions of the replica-symmetric (RS) theory."
	for _, r := range roles {
		drawn := func(one Series) bool {
			return slices.ContainsFunc(slices.Concat(relevant(one.Line.Curves)...), r.holds)
		}
		if slices.ContainsFunc(series, drawn) {
			text += " " + r.meaning
		}
	}
	text += " RS is unstable where the AT index exceeds 1."
	if slices.ContainsFunc(series, func(one Series) bool { return len(one.Broken) > 0 }) {
		text += " For 1RSB, that panel shows the index within a state."
	}
	return text
}

func (one Series) draw(panel *figure.Panel, q quantity, color figure.Color) {
	curves := relevant(one.Line.Curves)
	for i, r := range roles {
		x, y := trace(curves, r, q.rs)
		label := r.label
		if one.Label != "" { // colours take the legend, and the caption explains the dashes
			if label = ""; i == 0 {
				label = one.Label
			}
		}
		if len(x) > 0 {
			panel.Add(figure.Curve{Label: label, X: x, Y: y, Color: color, Dash: r.dash, Faint: r.faint})
		}
	}
	for _, window := range one.Broken {
		curve := figure.Curve{Label: "1RSB", Color: figure.Black, Dash: figure.Dashed}
		for _, o := range window {
			curve.X, curve.Y = append(curve.X, o.RS.EbN0), append(curve.Y, q.broken(o))
		}
		panel.Add(curve)
	}
}
