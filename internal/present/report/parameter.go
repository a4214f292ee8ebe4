package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
)

// parameter is a number of the model that a study can sweep.
type parameter struct {
	symbol, unit string
	field        func(*model.Params) *float64
}

// parameters are in the order of preference for the x axis.
var parameters = []*parameter{
	{"$E_b/N_0$", "dB", func(p *model.Params) *float64 { return &p.EbN0 }},
	{"$β$", "", func(p *model.Params) *float64 { return &p.Load }},
	{"$α$", "", func(p *model.Params) *float64 { return &p.Coupling }},
	{"$α_0$", "", func(p *model.Params) *float64 { return &p.TrueCoupling }},
	{"$σ/σ_0$", "", func(p *model.Params) *float64 { return &p.NoiseRatio }},
}

var signalToNoise = parameters[0]

func (x *parameter) of(p model.Params) float64 { return *x.field(&p) }

func (x *parameter) with(p model.Params, value float64) model.Params {
	*x.field(&p) = value
	return p
}

func (x *parameter) axis() figure.Axis {
	if x.unit == "" {
		return figure.Axis{Label: x.symbol}
	}
	return figure.Axis{Label: x.symbol + " (" + x.unit + ")"}
}

// swept returns the parameter that takes the most values.
func swept(points []point) *parameter {
	best, most := signalToNoise, 0
	for _, x := range parameters {
		if values := len(groupBy(points, func(p point) float64 { return x.of(p.Params) })); values > most {
			best, most = x, values
		}
	}
	return best
}

// trait is anything that can tell points apart. Its symbol is a figure label, or empty for a word.
type trait struct {
	symbol, unit string
	value        func(point) string
}

func word(text string, applies func(point) bool) trait {
	return trait{value: func(p point) string {
		if applies(p) {
			return text
		}
		return ""
	}}
}

func traits() []trait {
	all := []trait{{symbol: "$N$", value: func(p point) string { return strconv.Itoa(p.N) }}}
	for _, x := range parameters {
		all = append(all, trait{x.symbol, x.unit, func(p point) string {
			return strings.Replace(strconv.FormatFloat(x.of(p.Params), 'g', -1, 64), "-", "−", 1)
		}})
	}
	return append(all,
		word("informed", func(p point) bool { return p.Informed }),
		word("lattice prior", func(p point) bool { return p.Prior == model.Lattice }),
		word("AMP", point.amp))
}

func (t trait) varies(points []point) bool {
	first := t.value(points[0])
	return slices.ContainsFunc(points, func(p point) bool { return t.value(p) != first })
}

func varying(points []point) []trait {
	return slices.DeleteFunc(traits(), func(t trait) bool { return !t.varies(points) })
}

func constant(points []point) []trait {
	return slices.DeleteFunc(traits(), func(t trait) bool { return t.varies(points) })
}

func without(traits []trait, symbol string) []trait {
	return slices.DeleteFunc(slices.Clone(traits), func(t trait) bool { return t.symbol == symbol })
}

// describe returns a figure label such as "N = 1024, β = 1, informed".
func describe(p point, traits []trait) string {
	var parts []string
	for _, t := range traits {
		if value := t.value(p); t.symbol != "" {
			parts = append(parts, strings.TrimSpace(t.symbol+" = "+value+" "+t.unit))
		} else {
			parts = append(parts, value)
		}
	}
	return join(parts...)
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

// plain turns one of this package's own labels into text for the page.
func plain(label string) string {
	return strings.NewReplacer("$", "", "_0", "₀", "_b", "b", "_{", " ", "}", "").Replace(label)
}

// groupBy gathers the points of equal key, in the order of first appearance.
func groupBy[K comparable](points []point, key func(point) K) (groups [][]point) {
	index := map[K]int{}
	for _, p := range points {
		k := key(p)
		if _, seen := index[k]; !seen {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], p)
	}
	return groups
}

func byRun(p point) *Run { return p.run }

// runLabel names the run of p where the points come from several.
func runLabel(p point, points []point) string {
	if !slices.ContainsFunc(points, func(other point) bool { return other.run.Name != p.run.Name }) {
		return ""
	}
	return figure.Literal(p.run.Name)
}

// title says what all the points share, but for one symbol, and whether they are partial.
func title(points []point, except string) string {
	text := describe(points[0], without(constant(points), except))
	if slices.ContainsFunc(points, func(p point) bool { return p.run.Result.Partial() }) {
		text += " (partial)"
	}
	return text
}
