package report

import (
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// plot says how to draw one quantity.
type plot struct {
	quantity sim.Quantity
	label    string
	name     string // of a main plot, whose panel is also written alone; see figure.Panel
	log      bool
	share    bool     // its axis runs from 0 to 1
	image    bool     // it says nothing when the decoder knows the image
	level    *float64 // a line to read the quantity against
	beside   []plot   // drawn in the same panel, where that has one series
	rs       func(theory.Solution) float64
	oneRSB   curves
}

// curves are the values of 1RSB to compare a quantity with.
type curves []func(theory.OneRSB) float64

// broken averages the two overlaps of 1RSB over pairs of replicas.
func broken(outer, inner, parisi float64) float64 { return parisi*outer + (1-parisi)*inner }

func errorRate(q sim.Quantity, label string, beside ...plot) plot {
	return plot{
		quantity: q, label: label, log: true, beside: beside,
		rs:     func(s theory.Solution) float64 { return s.MessageBER },
		oneRSB: curves{func(o theory.OneRSB) float64 { return o.MessageBER }},
	}
}

// minusAMP draws a paired difference beside 1RSB − RS. Under RS it is zero.
func minusAMP(q sim.Quantity, label string, shift func(theory.OneRSB) float64, beside ...plot) plot {
	return plot{quantity: q, label: label, beside: beside, rs: func(theory.Solution) float64 { return 0 }, oneRSB: curves{shift}}
}

func (pl plot) named(name string) plot {
	pl.name = name
	return pl
}

func berShift(o theory.OneRSB) float64 { return o.MessageBER - o.RS.MessageBER }

var (
	blindPlot   = errorRate(sim.MessageBERBlind, "message BER, blind start")
	plantedPlot = errorRate(sim.MessageBERPlanted, "message BER, planted start")

	paperPlots = []plot{
		{
			quantity: sim.Overlap, label: "message overlap $m$", name: "message-overlap",
			rs:     func(s theory.Solution) float64 { return s.Overlap },
			oneRSB: curves{func(o theory.OneRSB) float64 { return o.Overlap }},
		},
		{
			quantity: sim.ImageOverlap, label: "image overlap $R$", name: "image-overlap", image: true,
			rs:     func(s theory.Solution) float64 { return s.ImageOverlap },
			oneRSB: curves{func(o theory.OneRSB) float64 { return o.ImageOverlap }},
		},
		errorRate(sim.MessageBER, "message BER", blindPlot, plantedPlot).named("message-ber"),
		{
			quantity: sim.ImageBER, label: "image BER", name: "image-ber", log: true, image: true,
			rs:     func(s theory.Solution) float64 { return s.ImageBER },
			oneRSB: curves{func(o theory.OneRSB) float64 { return o.ImageBER }},
		},
	}
	replicaPlots = []plot{
		{
			quantity: sim.SelfOverlap, label: "replica overlap $q$",
			rs:     func(s theory.Solution) float64 { return s.SelfOverlap },
			oneRSB: curves{func(o theory.OneRSB) float64 { return broken(o.OuterOverlap, o.InnerOverlap, o.Parisi) }},
		},
		{
			quantity: sim.ImageSelfOverlap, label: "image replica overlap $Q$", image: true,
			rs:     func(s theory.Solution) float64 { return s.ImageSelfOverlap },
			oneRSB: curves{func(o theory.OneRSB) float64 { return broken(o.ImageOuterOverlap, o.ImageInnerOverlap, o.Parisi) }},
		},
		{
			quantity: sim.Magnetization, label: "magnetisation $r$", image: true,
			rs:     func(s theory.Solution) float64 { return s.Magnetization },
			oneRSB: curves{func(o theory.OneRSB) float64 { return o.Magnetization }},
		},
		{
			quantity: sim.Susceptibility, label: "susceptibility $χ$", log: true,
			rs: func(s theory.Solution) float64 { return known(s.Susceptibility()) },
		},
	}

	stabilityPlot = plot{
		quantity: sim.ATIndexMeasured, label: "AT index", level: new(1.0),
		rs: func(s theory.Solution) float64 { return s.ATIndex },
	}
	pairedPlot = minusAMP(sim.MessageBERMinusAMP, "message BER, MCMC − AMP", berShift,
		plot{quantity: sim.MessageBERLimitMinusAMP, label: "for infinitely many replicas"})
	pastPlot = plot{
		quantity: sim.PastOverlap, label: "overlap with own past",
		beside: []plot{{quantity: sim.SelfOverlap, label: "overlap between replicas"}},
		rs:     func(s theory.Solution) float64 { return s.SelfOverlap },
		oneRSB: curves{
			func(o theory.OneRSB) float64 { return o.InnerOverlap },
			func(o theory.OneRSB) float64 { return o.OuterOverlap },
		},
	}
	symmetryPlots = []plot{
		stabilityPlot,
		pairedPlot,
		minusAMP(sim.OverlapMinusAMP, "$m$, MCMC − AMP", func(o theory.OneRSB) float64 { return o.Overlap - o.RS.Overlap }),
		pastPlot,
	}

	mixingPlots = []plot{
		{quantity: sim.FlipRate, label: "flip rate of message bits", log: true},
		{quantity: sim.Tau, label: "autocorrelation time (sweeps)", log: true},
		{quantity: sim.RHat, label: "R-hat"},
		{quantity: sim.ESS, label: "effective sample size", log: true},
	}
	lengthPlots = []plot{
		{quantity: sim.SweepsUsed, label: "measured sweeps", log: true, beside: []plot{{quantity: sim.BurnInUsed, label: "burn-in"}}},
		{quantity: sim.Capped, label: "share at the cap", share: true},
	}
	startPlots = []plot{
		blindPlot,
		plantedPlot,
		{quantity: sim.OverlapGap, label: "gap in $m$", level: new(0.0)},
		{quantity: sim.MessageBERGap, label: "gap in message BER", level: new(0.0)},
	}
	ampPlots = []plot{
		{quantity: sim.AMPConverged, label: "share that converged", share: true},
		{quantity: sim.AMPIterations, label: "AMP iterations"},
	}
	temperingPlots = []plot{
		{quantity: sim.SwapRate, label: "mean swap rate"},
		{quantity: sim.MinSwapRate, label: "lowest swap rate"},
		{quantity: sim.RoundTrips, label: "round trips a replica"},
		{quantity: sim.LadderRatio, label: "top rung's $σ$ over the assumed"},
	}
	otherDiagnostics = []plot{
		{quantity: sim.BitTau, label: "autocorrelation time of a bit"},
		{quantity: sim.NishimoriGap, label: "m − q"},
		{quantity: sim.ImageNishimoriGap, label: "R − Q", image: true},
		{quantity: sim.StartGap, label: "m, planted minus blind"},
		{quantity: sim.MessageBERExcess, label: "message BER that sampling adds"},
		{quantity: sim.MessageBERCorrection, label: "of that, taken off the result"},
	}
	sharperPlots = []plot{
		{quantity: sim.OverlapAdjusted, label: "m, adjusted"},
		{quantity: sim.ImageOverlapAdjusted, label: "R, adjusted", image: true},
		{quantity: sim.MessageBERAdjusted, label: "message BER, adjusted"},
		{quantity: sim.ImageBERAdjusted, label: "image BER, adjusted", image: true},
		{quantity: sim.MessageBERLimit, label: "message BER, limit"},
		{quantity: sim.ImageBERLimit, label: "image BER, limit", image: true},
	}
)
