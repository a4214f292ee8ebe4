package survey

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// axis is a parameter that can differ between lines.
type axis struct {
	label  string
	values []float64
	field  func(*theory.Params) *float64
}

// Grid is lines in Eb/N0: one for each combination of β, α and σ/σ₀.
type Grid struct {
	ebn0  []float64
	axes  []axis
	lines []theory.Params
}

// NewGrid returns the large-N limit of a grid of the model, which lists σ/σ₀ in NoiseRatios.
// Its error is a *model.ParamError.
func NewGrid(m sim.Grid) (g Grid, err error) {
	g.ebn0, g.lines = m.EbN0, []theory.Params{{TrueCoupling: m.TrueCoupling, Informed: m.Informed}}
	g.axes = []axis{
		{"$β$", m.Load, func(p *theory.Params) *float64 { return &p.Load }},
		{"$α$", m.Coupling, func(p *theory.Params) *float64 { return &p.Coupling }},
		{"$σ/σ_0$", m.NoiseRatios, func(p *theory.Params) *float64 { return &p.NoiseRatio }},
	}
	for _, a := range g.axes {
		var lines []theory.Params
		for _, p := range g.lines {
			for _, value := range a.values {
				*a.field(&p) = value
				lines = append(lines, p)
			}
		}
		g.lines = lines
	}
	for _, p := range g.points() {
		if bad, ok := errors.AsType[*theory.ParamError](p.Validate()); ok {
			return g, &model.ParamError{Name: bad.Name, Reason: bad.Reason}
		}
	}
	return g, nil
}

func (g Grid) points() (points []theory.Params) {
	for _, p := range g.lines {
		for _, p.EbN0 = range g.ebn0 {
			points = append(points, p)
		}
	}
	return points
}

// span returns the range of Eb/N0, or an error that says what needs one.
func (g Grid) span(need string) (theory.Range, error) {
	r := theory.Range{From: slices.Min(g.ebn0), To: slices.Max(g.ebn0)}
	if r.To-r.From < 1e-6 {
		return r, &model.ParamError{Name: "ebn0", Reason: fmt.Sprintf("%v is one point, and %s needs a range such as 0:10:1", r.From, need)}
	}
	return r, nil
}

// label names a line by the parameters that vary, leaving out one axis.
func (g Grid) label(p theory.Params, except string) string {
	var parts []string
	for _, a := range g.axes {
		if len(a.values) > 1 && a.label != except {
			parts = append(parts, fmt.Sprintf("%s = %v", a.label, *a.field(&p)))
		}
	}
	return strings.Join(parts, ", ")
}

// fixed lists in plain text the parameters that all lines share.
func (g Grid) fixed() string {
	text := fmt.Sprintf("α₀ = %v", g.lines[0].TrueCoupling)
	for _, a := range g.axes {
		if len(a.values) == 1 {
			text += fmt.Sprintf(", %s = %v", strings.NewReplacer("$", "", "_0", "₀").Replace(a.label), a.values[0])
		}
	}
	if g.lines[0].Informed {
		text += ", informed"
	}
	return text
}
