package report

import (
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

func resultSection(s *sweep) figure.Section {
	plots := measured(s.points, paperPlots)
	if len(plots) == 0 {
		return figure.Section{}
	}
	if len(having(s.points, sim.Overlap)) < len(having(s.points, sim.MessageBER)) {
		// The panel that has every series goes first.
		plots = measured(s.points, []plot{messageBERPlot, overlapPlot, imageBERPlot, imageOverlapPlot})
	}
	return figure.Section{
		Title:   "Results",
		Text:    methodNotes(s.points),
		Figures: s.figures("observables", "", plots),
		Tables: []figure.Table{
			resultTable("The message", s.points, []plot{messageBERPlot, overlapPlot}),
			theoryTable("The image", s.points, []plot{imageBERPlot, imageOverlapPlot}),
			countTable(s.points), sharperTable(s.points),
		},
	}
}

var decoderNotes = map[sim.Method]string{
	sim.MethodMCMC:          "MCMC samples messages from the posterior with Markov chains.",
	sim.MethodAMP:           "AMP is approximate message passing. Its theory is the RS solution that it reaches from no knowledge.",
	sim.MethodMatchedFilter: "The matched filter takes the sign of each bit's correlation with the observation.",
	sim.MethodLMMSE:         "LMMSE is the linear decoder with the least mean squared error.",
}

// methodNotes says what the decoders are, and how their errors were measured.
func methodNotes(points []point) []string {
	var sentences []string
	for _, p := range points {
		sentences = append(sentences, decoderNotes[p.method()])
	}
	if rare := count(points, point.rare); rare > 0 {
		sentences = append(sentences, "Under --rare-errors"+when(rare < len(points), ", which some of the runs used,")+
			" the message BER comes from importance sampling: instances are made hard on purpose, "+
			"and each error is weighted by the chance of such an instance. Nothing else is estimated from those.")
	}
	seeds := groupBy(points, func(p point) uint64 { return p.run.Result.Study.Seed })
	if len(groupBy(points, byRun)) > 1 && len(seeds) == 1 {
		sentences = append(sentences, "The runs have one seed, so at equal N and β they draw the same instances.")
	}
	return []string{paragraph(sentences...)}
}

func verdictSection(s *sweep) figure.Section {
	return figure.Section{Title: "Verdicts and advice", Tables: []figure.Table{verdictTable(s.points)}}
}

func checkSection(s *sweep) figure.Section {
	var lengths []plot
	if count(s.points, func(p point) bool { return p.Length.MaxSweeps > 0 }) > 0 {
		lengths = measured(s.points, lengthPlots)
	}
	const starts = "Each start on its own: planted chains begin at the truth, and blind ones do not know it."
	return figure.Section{
		Title: "Checks",
		Figures: slices.Concat(
			s.figures("mixing", "How fast the chains mix.", measured(s.points, mixingPlots)),
			s.figures("lengths", "The lengths that the chains chose.", lengths),
			s.figures("starts", starts, measured(s.points, startPlots)),
			s.figures("amp", "How message passing (AMP) settled.", measured(s.points, ampPlots))),
		Tables: []figure.Table{diagnosticTable(s.points)},
	}
}

func replicaSection(s *sweep) figure.Section {
	plots := measured(s.points, replicaPlots)
	return figure.Section{Title: "Replica observables", Figures: s.figures("replicas", "", plots)}
}

// mayBreakSymmetry is false where the decoder assumes the true model and theory finds RS stable.
func (p point) mayBreakSymmetry() bool {
	wrongPrior := !p.Informed && p.Coupling != p.TrueCoupling
	return wrongPrior || p.NoiseRatio != 1 || p.atIndex() > 1
}

func symmetrySection(s *sweep) figure.Section {
	title, plots := "Symmetry breaking", symmetryPlots
	if count(s.points, point.mayBreakSymmetry) == 0 { // the AT index is measured only on request
		title, plots = "Stability", []plot{stabilityPlot}
	}
	return figure.Section{Title: title, Figures: s.figures("symmetry", "", measured(s.points, plots))}
}

func temperingSection(s *sweep) figure.Section {
	const caption = "Each replica is a ladder of chains at rising noise, whose neighbouring rungs swap their states."
	return figure.Section{
		Title:   "Parallel tempering",
		Figures: s.figures("tempering", caption, measured(s.points, temperingPlots)),
		Tables:  []figure.Table{estimateTable("Swap rates and round trips", s.points, temperingPlots)},
	}
}

// withContent leaves out the tables without rows, and then the sections without figures or tables.
func withContent(sections ...figure.Section) (kept []figure.Section) {
	for _, s := range sections {
		s.Tables = slices.DeleteFunc(s.Tables, func(t figure.Table) bool { return len(t.Rows) == 0 })
		if len(s.Figures)+len(s.Tables) > 0 {
			kept = append(kept, s)
		}
	}
	return kept
}
