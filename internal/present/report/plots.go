package report

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// plot says how to draw one quantity.
type plot struct {
	quantity sim.Quantity
	label    string
	log      bool
	zero     bool // draw the line y = 0, where the quantity should lie
	rs       func(theory.Solution) float64
	oneRSB   func(theory.OneRSB) float64
}

// broken averages the two overlaps of 1RSB over pairs of replicas.
func broken(outer, inner, parisi float64) float64 { return parisi*outer + (1-parisi)*inner }

var (
	paperPlots = []plot{
		{quantity: sim.Overlap, label: "message overlap $m$",
			rs: func(s theory.Solution) float64 { return s.Overlap }, oneRSB: func(o theory.OneRSB) float64 { return o.Overlap }},
		{quantity: sim.ImageOverlap, label: "image overlap $R$",
			rs: func(s theory.Solution) float64 { return s.ImageOverlap }, oneRSB: func(o theory.OneRSB) float64 { return o.ImageOverlap }},
		{quantity: sim.MessageBER, label: "message BER", log: true,
			rs: func(s theory.Solution) float64 { return s.MessageBER }, oneRSB: func(o theory.OneRSB) float64 { return o.MessageBER }},
		{quantity: sim.ImageBER, label: "image BER", log: true,
			rs: func(s theory.Solution) float64 { return s.ImageBER }, oneRSB: func(o theory.OneRSB) float64 { return o.ImageBER }},
	}
	replicaPlots = []plot{
		{quantity: sim.SelfOverlap, label: "replica overlap $q$",
			rs:     func(s theory.Solution) float64 { return s.SelfOverlap },
			oneRSB: func(o theory.OneRSB) float64 { return broken(o.OuterOverlap, o.InnerOverlap, o.Parisi) }},
		{quantity: sim.ImageSelfOverlap, label: "image replica overlap $Q$",
			rs:     func(s theory.Solution) float64 { return s.ImageSelfOverlap },
			oneRSB: func(o theory.OneRSB) float64 { return broken(o.ImageOuterOverlap, o.ImageInnerOverlap, o.Parisi) }},
		{quantity: sim.Magnetization, label: "magnetisation $r$",
			rs: func(s theory.Solution) float64 { return s.Magnetization }, oneRSB: func(o theory.OneRSB) float64 { return o.Magnetization }},
		{quantity: sim.Susceptibility, label: "susceptibility $χ$", log: true, rs: func(s theory.Solution) float64 { return known(s.Susceptibility()) }},
	}
	mixingPlots = []plot{
		{quantity: named(mcmc.FlipRate), label: "flip rate of message bits", log: true},
		{quantity: named(mcmc.Tau), label: "autocorrelation time (sweeps)", log: true},
		{quantity: named(mcmc.RHat), label: "R-hat"},
		{quantity: named(mcmc.ESS), label: "effective sample size", log: true},
	}
	startPlots = []plot{
		{quantity: named(mcmc.MGap), label: "gap in $m$", zero: true},
		{quantity: named(mcmc.BERGap), label: "gap in message BER", zero: true},
	}
	ampPlots = []plot{
		{quantity: named(mcmc.AMPConverged), label: "share that converged"},
		{quantity: named(mcmc.AMPIterations), label: "AMP iterations"},
	}
	temperingPlots = []plot{
		{quantity: named(mcmc.SwapRate), label: "mean swap rate"},
		{quantity: named(mcmc.MinSwapRate), label: "lowest swap rate"},
		{quantity: named(mcmc.RoundTrips), label: "round trips a replica"},
		{quantity: named(mcmc.LadderRatio), label: "top rung's $σ$ over the assumed"},
	}
	otherDiagnostics = []plot{
		{quantity: named(mcmc.BitTau), label: "autocorrelation time of a bit"},
		{quantity: named(mcmc.NishimoriGap), label: "m − q"},
		{quantity: named(mcmc.ImageNishimoriGap), label: "R − Q"},
		{quantity: named(mcmc.BERDrift), label: "message BER, half minus all sweeps"},
	}
)

func named(q mcmc.Quantity) sim.Quantity { return sim.Quantity(q.String()) }

// known turns a missing value into the NaN that figures leave out.
func known(value float64, ok bool) float64 {
	if !ok {
		return math.NaN()
	}
	return value
}

// axis keeps theory from stretching a log axis far past what the points could resolve.
func (pl plot) axis(points []point) figure.Axis {
	a := figure.Axis{Label: pl.label, Log: pl.log}
	switch pl.quantity {
	case sim.MessageBER, sim.ImageBER:
		a.Floor = 1
		for _, p := range points {
			sites := p.N
			if pl.quantity == sim.MessageBER {
				sites = p.K()
			}
			a.Floor = min(a.Floor, 0.2/float64(sites)/float64(max(1, p.Realizations))) // a tie is half an error
		}
	case sim.Susceptibility:
		a.Floor, a.Ceiling = 1e-4, 10
		for _, p := range points {
			a.Ceiling = max(a.Ceiling, 5*p.Estimates[pl.quantity].Mean)
		}
	}
	return a
}

// markers returns the points of one series, hollow where they were flagged.
func (pl plot) markers(points []point, x func(point) float64, label string, color figure.Color, deviations bool) []figure.Layer {
	sound, flagged := figure.Points{Label: label, Color: color}, figure.Points{Color: color, Open: true}
	for _, p := range points {
		e, into := p.Estimates[pl.quantity], &sound
		if p.flagged() {
			into = &flagged
		}
		if deviations {
			e.Err = e.SD
		}
		into.X, into.Y, into.Err = append(into.X, x(p)), append(into.Y, known(e.Mean, e.Count > 0)), append(into.Err, e.Err)
	}
	return []figure.Layer{sound, flagged}
}

// flagKey explains hollow markers in the legend, if there are any.
func flagKey(points []point) []figure.Layer {
	if count(points, point.flagged) == 0 {
		return nil
	}
	return []figure.Layer{figure.Points{Label: "hollow: failed an equilibrium check", Color: figure.Black, Open: true}}
}

// measured returns those of the plots that some point has a value for.
func measured(points []point, plots []plot) []plot {
	return slices.DeleteFunc(slices.Clone(plots), func(pl plot) bool {
		return !slices.ContainsFunc(points, func(p point) bool { return p.Estimates[pl.quantity].Count > 0 })
	})
}
