package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

const (
	seriesInWords = 5 // more than these are summed up in one sentence
	pointsInWords = 3 // that failed a check
)

// opening says what was found, whether it can be trusted, and what to quote.
func opening(s *sweep) []string {
	finished := only(s.points, func(p point) bool { return p.Realizations > 0 })
	if len(finished) == 0 {
		return []string{"No realization has finished yet, so there is nothing to show."}
	}
	paragraphs := []string{
		paragraph(s.findings(sim.MessageBER, "message bit error rate (BER)"), limitInWords(finished)),
		s.findings(sim.FreeEnergyForward, "lower bound on the free energy ln Z/N"),
		paragraph(s.trust(finished), s.agreement()),
		whatToQuote(finished),
	}
	unbroken := strings.NewReplacer(" = ", "\u00a0=\u00a0", " ± ", "\u00a0±\u00a0", " dB", "\u00a0dB")
	for i, text := range paragraphs {
		paragraphs[i] = unbroken.Replace(text)
	}
	return slices.DeleteFunc(paragraphs, func(text string) bool { return text == "" })
}

// seriesName is the plain text that tells the series of a point from the others.
func (s *sweep) seriesName(p point) string {
	return join(when(namesRuns(s.points), p.run.Name), plain(describe(p, s.differing(s.points))))
}

// position is the plain text of a point's place in its series.
func (s *sweep) position(p point) string { return plain(describe(p, []trait{s.x.trait()})) }

// where names a point.
func (s *sweep) where(p point) string {
	name := s.seriesName(p)
	return s.position(p) + when(name != "", " ("+name+")")
}

func byMean(q sim.Quantity) func(a, b point) int {
	return func(a, b point) int { return cmp.Compare(a.Estimates[q].Mean, b.Estimates[q].Mean) }
}

// findings gives a quantity at both ends of each series.
func (s *sweep) findings(q sim.Quantity, name string) string {
	all := slices.DeleteFunc(slices.Clone(s.series), func(one series) bool { return len(having(one, q)) == 0 })
	if len(all) > seriesInWords {
		points := having(s.points, q)
		high, low := slices.MaxFunc(points, byMean(q)), slices.MinFunc(points, byMean(q))
		return fmt.Sprintf("Over %d points, the %s ranges from %s at %s to %s at %s.",
			len(points), name, high.inWords(q), s.where(high), low.inWords(q), s.where(low))
	}
	var sentences []string
	subject := "the " + name
	for _, one := range all {
		opener := "The " + name
		if label := s.seriesName(one[0]); label != "" {
			opener = "For " + label + ", " + subject
		}
		sentences = append(sentences, opener+" "+s.course(having(one, q), q)+".")
		subject = "it"
	}
	return paragraph(sentences...)
}

// course tells how a quantity changes along a series.
func (s *sweep) course(points []point, q sim.Quantity) string {
	varies := slices.ContainsFunc(s.points, func(p point) bool { return s.at(p) != s.at(points[0]) })
	at := func(p point) string { return p.inWords(q) + when(varies, " at "+s.position(p)) }
	order := func(a, b point) int { return cmp.Compare(s.at(a), s.at(b)) }
	first, last := slices.MinFunc(points, order), slices.MaxFunc(points, order)
	if len(points) == 1 {
		return "is " + at(first)
	}
	text := "goes from " + at(first) + " to " + at(last)
	lowest := slices.MinFunc(points, byMean(q))
	if q == sim.MessageBER && byMean(q)(lowest, first) < 0 && byMean(q)(lowest, last) < 0 {
		text += ", and its lowest value is " + at(lowest)
	}
	return text
}

// limitInWords gives the message BER for infinite N, or says how many such limits the report holds.
func limitInWords(points []point) string {
	var fits, sound []sim.Scaling
	for _, l := range limitsOf(points) {
		for _, fit := range l.fits {
			if fit.Quantity != sim.MessageBER {
				continue
			}
			if fits = append(fits, fit); fit.Verdict == sim.ScalingOK {
				sound = append(sound, fit)
			}
		}
	}
	switch {
	case len(fits) == 0:
		return ""
	case len(sound) == 0:
		return "These sizes do not allow an extrapolation to infinite N."
	case len(fits) > 1:
		return fmt.Sprintf("It is extrapolated to infinite N below, for %d of %d sets of parameters.", len(sound), len(fits))
	}
	limit := table.Reading{Value: fits[0].Infinite, Err: fits[0].InfiniteErr}
	expected, hasTheory := fits[0].RS()
	return "Extrapolated to infinite N, it is " + limit.String() + when(hasTheory, ", and its theory is "+limit.Beside(expected)) + "."
}

func (p point) inWords(q sim.Quantity) string {
	return strings.Replace(p.reading(q).String(), "< ", "under ", 1)
}

func (s *sweep) trust(finished []point) string {
	flagged := only(finished, point.flagged)
	switch {
	case len(finished) == 1 && len(flagged) == 0:
		return "The point passed its checks, which found no bias beyond its error bars."
	case len(finished) == 1:
		return fmt.Sprintf("The point did not pass its checks (%s), so do not rely on it yet. "+
			"The table of verdicts says what to do.", flagged[0].Verdict)
	case len(flagged) == len(finished):
		return "The points did not pass the checks, so do not rely on them yet. The table of verdicts says what to do."
	case len(flagged) == 0:
		return fmt.Sprintf("All %d points passed their checks, which found no bias beyond the error bars.", len(finished))
	}
	var names []string
	for _, p := range flagged[:min(len(flagged), pointsInWords)] {
		names = append(names, fmt.Sprintf("%s is “%s”", s.where(p), p.Verdict))
	}
	return fmt.Sprintf("%d of %d points did not pass the checks%s. Do not rely on such a point yet: "+
		"its marker is hollow, and the table of verdicts says what to do.",
		len(flagged), len(finished), when(len(flagged) <= pointsInWords, ": "+strings.Join(names, "; ")))
}

func whatToQuote(points []point) string {
	points = having(points, sim.MessageBER)
	if len(points) == 0 {
		return ""
	}
	others := len(measured(points, sharperPlots)) > 0
	bounded := count(points, func(p point) bool { return p.Estimates[sim.MessageBER].Mean == 0 }) > 0
	return paragraph(
		"The error rate to quote is the message BER with its standard error, which is ber_message in summary.csv.",
		when(bounded, "Where no error was seen, quote its 95% upper bound."),
		when(others, "The rates under “Other estimates” serve as cross-checks."))
}
