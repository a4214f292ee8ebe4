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
	meaning  string // a sentence for the caption
	log      bool
	share    bool     // its axis runs from 0 to 1
	image    bool     // it says nothing when the decoder knows the image
	level    *float64 // a line to read the quantity against
	beside   []plot   // drawn in the same panel, where that has one series
	rs       func(theory.Solution) float64
	oneRSB   curves

	oneRSBMeaning string // for the caption, where 1RSB is drawn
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

func (pl plot) meant(meaning string) plot {
	pl.meaning = meaning
	return pl
}

const (
	overlapMeaning = "An overlap with the truth is 1 for a perfect estimate, and 0 for a guess."
	rateMeaning    = "The bit error rate (BER) is the share of wrong bits."
	pairedMeaning  = "MCMC − AMP compares sampling with message passing on the same instances. " +
		"For large N it is zero unless replica symmetry is broken."
	gapMeaning = "A gap is planted minus blind, and is zero in equilibrium."
)

func overlapShift(o theory.OneRSB) float64 { return o.Overlap - o.RS.Overlap }

func berShift(o theory.OneRSB) float64 { return o.MessageBER - o.RS.MessageBER }

var (
	blindPlot   = errorRate(sim.MessageBERBlind, "message BER, blind start")
	plantedPlot = errorRate(sim.MessageBERPlanted, "message BER, planted start")

	overlapPlot = plot{
		quantity: sim.Overlap, label: "message overlap $m$", name: "message-overlap", meaning: overlapMeaning,
		rs:     func(s theory.Solution) float64 { return s.Overlap },
		oneRSB: curves{func(o theory.OneRSB) float64 { return o.Overlap }},
	}
	imageOverlapPlot = plot{
		quantity: sim.ImageOverlap, label: "image overlap $R$", name: "image-overlap", meaning: overlapMeaning, image: true,
		rs:     func(s theory.Solution) float64 { return s.ImageOverlap },
		oneRSB: curves{func(o theory.OneRSB) float64 { return o.ImageOverlap }},
	}
	messageBERPlot = errorRate(sim.MessageBER, "message BER", blindPlot, plantedPlot).named("message-ber").meant(rateMeaning)
	imageBERPlot   = plot{
		quantity: sim.ImageBER, label: "image BER", name: "image-ber", meaning: rateMeaning, log: true, image: true,
		rs:     func(s theory.Solution) float64 { return s.ImageBER },
		oneRSB: curves{func(o theory.OneRSB) float64 { return o.ImageBER }},
	}
	paperPlots = []plot{overlapPlot, imageOverlapPlot, messageBERPlot, imageBERPlot}

	replicaPlots = []plot{
		{
			quantity: sim.SelfOverlap, label: "replica overlap $q$",
			meaning: "Replicas are independent samples from one posterior, and their overlap says how alike they are.",
			rs:      func(s theory.Solution) float64 { return s.SelfOverlap },
			oneRSB:  curves{func(o theory.OneRSB) float64 { return broken(o.OuterOverlap, o.InnerOverlap, o.Parisi) }},
		},
		{
			quantity: sim.ImageSelfOverlap, label: "image replica overlap $Q$", image: true,
			rs:     func(s theory.Solution) float64 { return s.ImageSelfOverlap },
			oneRSB: curves{func(o theory.OneRSB) float64 { return broken(o.ImageOuterOverlap, o.ImageInnerOverlap, o.Parisi) }},
		},
		{
			quantity: sim.Magnetization, label: "magnetisation $r$", image: true,
			meaning: "The magnetisation is the mean pixel of the estimated image.",
			rs:      func(s theory.Solution) float64 { return s.Magnetization },
			oneRSB:  curves{func(o theory.OneRSB) float64 { return o.Magnetization }},
		},
		{
			quantity: sim.Susceptibility, label: "susceptibility $χ$", log: true,
			meaning: "The spin-glass susceptibility χ = K(⟨q₁₂²⟩ − 2⟨q₁₂q₁₃⟩ + ⟨q₁₂⟩²) " +
				"says how strongly message bits are correlated.",
			rs: func(s theory.Solution) float64 { return known(s.Susceptibility()) },
		},
	}

	stabilityPlot = plot{
		quantity: sim.ATIndexMeasured, label: "AT index", level: new(1.0), name: "at-index",
		meaning: "The AT index is the growth of a squared perturbation in one iteration of message passing. " +
			"Above 1, replica symmetry is broken.",
		rs: func(s theory.Solution) float64 { return s.ATIndex },
	}
	pairedPlot = minusAMP(sim.MessageBERMinusAMP, "message BER, MCMC − AMP", berShift,
		plot{quantity: sim.MessageBERLimitMinusAMP, label: "for infinitely many replicas"}).
		named("paired-ber").meant(pairedMeaning)
	pastPlot = plot{
		quantity: sim.PastOverlap, label: "overlap with own past",
		meaning:       "A replica that stays in one of several states is closer to its own past than to other replicas.",
		oneRSBMeaning: "Under 1RSB those two overlaps are the upper and the lower dashed line.",
		beside:        []plot{{quantity: sim.SelfOverlap, label: "overlap between replicas"}},
		rs:            func(s theory.Solution) float64 { return s.SelfOverlap },
		oneRSB: curves{
			func(o theory.OneRSB) float64 { return o.InnerOverlap },
			func(o theory.OneRSB) float64 { return o.OuterOverlap },
		},
	}
	symmetryPlots = []plot{
		stabilityPlot,
		pairedPlot,
		minusAMP(sim.OverlapMinusAMP, "$m$, MCMC − AMP", overlapShift).meant(pairedMeaning),
		pastPlot,
	}

	mixingPlots = []plot{
		{
			quantity: sim.FlipRate, label: "flip rate of message bits", log: true,
			meaning: "A sweep offers each spin one flip, and the flip rate is the share that take it.",
		}, {
			quantity: sim.Tau, label: "autocorrelation time (sweeps)", log: true,
			meaning: "A chain takes about one autocorrelation time to forget its state.",
		},
		{quantity: sim.RHat, label: "R-hat", meaning: "R-hat is 1 when the chains agree with each other."},
		{
			quantity: sim.ESS, label: "effective sample size", log: true,
			meaning: "The effective sample size is how many independent draws they are worth.",
		},
	}
	lengthPlots = []plot{
		{
			quantity: sim.SweepsUsed, label: "measured sweeps", log: true,
			beside: []plot{{quantity: sim.BurnInUsed, label: "sweeps of burn-in, before those"}},
		},
		{quantity: sim.Capped, label: "share at the cap", share: true, meaning: "The cap is --max-sweeps."},
	}
	startPlots = []plot{
		blindPlot,
		plantedPlot,
		{quantity: sim.OverlapGap, label: "gap in $m$", level: new(0.0), meaning: gapMeaning},
		{quantity: sim.MessageBERGap, label: "gap in message BER", level: new(0.0), meaning: gapMeaning},
	}
	ampPlots = []plot{
		{quantity: sim.AMPConverged, label: "share that converged", share: true},
		{quantity: sim.AMPIterations, label: "AMP iterations"},
	}
	temperingPlots = []plot{
		{quantity: sim.SwapRate, label: "mean swap rate"},
		{quantity: sim.MinSwapRate, label: "lowest swap rate"},
		{
			quantity: sim.RoundTrips, label: "round trips a replica",
			meaning: "A round trip takes a state from the lowest rung to the highest and back.",
		},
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
