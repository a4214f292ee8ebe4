package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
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

var signalToNoise, noiseRatio = parameters[0], parameters[4]

func (x *parameter) of(p model.Params) float64 { return *x.field(&p) }

func (x *parameter) with(p model.Params, value float64) model.Params {
	*x.field(&p) = value
	return p
}

func (x *parameter) axis() figure.Axis { return figure.Axis{Label: x.trait().axisLabel()} }

// swept returns the parameter that takes the most values. A swept σ/σ₀ wins a tie.
func swept(points []point) *parameter {
	best, most := signalToNoise, 0
	for _, x := range parameters {
		values := len(groupBy(points, func(p point) float64 { return x.of(p.Params) }))
		if values > most || x == noiseRatio && values == most && values > 1 {
			best, most = x, values
		}
	}
	return best
}

// trait is anything that can tell points apart. Its symbol is a figure label, or empty for a word.
type trait struct {
	symbol, unit string
	value        func(point) string
	heading      string // of a word's column in a table
	usual        string // a word that goes without saying, where all points have it
}

func (x *parameter) trait() trait {
	return trait{symbol: x.symbol, unit: x.unit, value: func(p point) string {
		return strings.Replace(strconv.FormatFloat(x.of(p.Params), 'g', -1, 64), "-", "−", 1)
	}}
}

func (t trait) axisLabel() string { return t.symbol + when(t.unit != "", " ("+t.unit+")") }

// either is a trait with two words.
func either(heading, usual, other string, isOther func(point) bool) trait {
	return trait{heading: heading, usual: usual, value: func(p point) string {
		if isOther(p) {
			return other
		}
		return usual
	}}
}

var methodNames = map[sim.Method]string{
	sim.MethodMCMC: "MCMC", sim.MethodAMP: "AMP", sim.MethodLMMSE: "LMMSE",
	sim.MethodMatchedFilter: "matched filter", sim.MethodAnneal: "annealing",
}

func (p point) methodName() string { return cmp.Or(methodNames[p.method()], string(p.method())) }

var counting = either("errors", "counted", "importance-sampled", point.rare)

func traits() []trait {
	all := []trait{
		{heading: "method", usual: methodNames[sim.MethodMCMC], value: point.methodName},
		{symbol: "$N$", value: func(p point) string { return strconv.Itoa(p.N) }},
	}
	for _, x := range parameters {
		all = append(all, x.trait())
	}
	return append(all,
		either("image", "unknown image", "informed", func(p point) bool { return p.Informed }),
		either("prior", "Curie–Weiss prior", "lattice prior", func(p point) bool { return p.Prior == model.Lattice }),
		counting)
}

func (t trait) varies(points []point) bool {
	first := t.value(points[0])
	return slices.ContainsFunc(points, func(p point) bool { return t.value(p) != first })
}

// varying returns the traits that tell the points apart. How errors were measured is
// one of them only if the same method was run both ways.
func varying(points []point) []trait {
	bothWays := slices.ContainsFunc(groupBy(points, point.method), counting.varies)
	return slices.DeleteFunc(traits(), func(t trait) bool {
		return !t.varies(points) || t.heading == counting.heading && !bothWays
	})
}

// constant returns the traits that the points share, and that are worth saying.
func constant(points []point) []trait {
	return slices.DeleteFunc(traits(), func(t trait) bool { return t.varies(points) || t.value(points[0]) == t.usual })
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

// namesRuns reports whether it takes the names of runs to tell their series apart.
func namesRuns(points []point) bool {
	type kind struct {
		params model.Params
		method sim.Method
		rare   bool
	}
	x, names := swept(points), map[kind]string{}
	for _, p := range points {
		k := kind{x.with(p.Params, 0), p.method(), p.rare()}
		if name, seen := names[k]; seen && name != p.run.Name {
			return true
		}
		names[k] = p.run.Name
	}
	return false
}

// runLabel names the run of p, if nothing else tells it from the other runs of the points.
func runLabel(p point, points []point) string {
	return when(namesRuns(points), figure.Literal(p.run.Name))
}

// title says what all the points share, but for one symbol, and whether they are partial.
func title(points []point, except string) string {
	text := describe(points[0], without(constant(points), except))
	if slices.ContainsFunc(points, func(p point) bool { return p.run.Result.Partial() }) {
		text += " (partial)"
	}
	return text
}
