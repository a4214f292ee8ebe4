package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const (
	farFromTheory = 3     // standard errors
	fewestForGap  = 16    // realizations
	leastOverlap  = 0.005 // the least gap in m that counts, since near m = 1 its error is unreliable
)

// comparable reports whether a quantity passed its checks, and has both an error and a theory.
func (p point) comparable(q sim.Quantity) bool {
	_, hasTheory := p.RS(q)
	return hasTheory && !p.flagged() && p.Estimates[q].Count > 1
}

// gapToTheory is the distance of a quantity from its theory, in standard errors.
func (p point) gapToTheory(q sim.Quantity) float64 {
	expected, _ := p.RS(q)
	return math.Abs(p.Estimates[q].Mean-expected) / p.Estimates[q].Err
}

// disagrees reports whether that gap is worth a word. Few errors give a standard error that is
// too small, so a theory between a rate and its upper bound agrees with it.
func (p point) disagrees(q sim.Quantity) bool {
	mean := p.Estimates[q].Mean
	expected, _ := p.RS(q)
	withinBound := mean <= expected && expected <= p.upperBound(q)
	slight := q == sim.Overlap && math.Abs(mean-expected) < leastOverlap
	return p.gapToTheory(q) > farFromTheory && !withinBound && !slight
}

// agreement compares the message BER with theory. If that agrees, it looks for a gap in m.
func (s *sweep) agreement() string {
	points := only(s.points, func(p point) bool { return p.comparable(sim.MessageBER) })
	if len(points) == 0 {
		lattice := count(s.points, func(p point) bool { return p.Prior == model.Lattice })
		return when(lattice > 0, "The lattice prior has no replica theory to compare with.")
	}
	if text := s.disagreement(messageBERPlot); text != "" {
		return text
	}
	byBound := count(points, func(p point) bool { return p.gapToTheory(sim.MessageBER) > farFromTheory }) > 0
	agrees := fmt.Sprintf("The message BER agrees with the theory for large N%s, to within three standard errors%s.",
		s.scope(len(points), len(points)), when(byBound, ", or within the upper bound where errors are few"))
	return paragraph(agrees, s.disagreement(overlapPlot))
}

// scope says at how many of the compared points something holds.
func (s *sweep) scope(holds, compared int) string {
	if len(s.points) == 1 {
		return ""
	}
	text := " at every point"
	if holds < compared {
		text = fmt.Sprintf(" at %d of the %d points", holds, compared)
	}
	return text + when(compared < len(s.points), " that passed and can be compared")
}

// disagreement gives and explains the clearest gap between a plot's quantity and its theory, if there is one.
func (s *sweep) disagreement(pl plot) string {
	q := pl.quantity
	points := only(s.points, func(p point) bool { return p.comparable(q) })
	far := only(points, func(p point) bool { return p.disagrees(q) })
	if len(far) == 0 {
		return ""
	}
	p := slices.MaxFunc(far, func(a, b point) int { return cmp.Compare(a.gapToTheory(q), b.gapToTheory(q)) })
	expected, _ := p.RS(q)
	return paragraph(
		fmt.Sprintf("The %s is over three standard errors from the theory for large N%s.",
			plain(pl.label), s.scope(len(far), len(points))),
		fmt.Sprintf("At %s it is %s, against %s.", s.where(p), p.inWords(q), p.reading(q).Beside(expected)),
		when(p.Realizations < fewestForGap, "So few realizations give only a rough error, so this may be chance."),
		when(p.atIndex() > 1, "The RS theory is unstable there, so it is not exact even for large N."),
		"If the finite N causes the gap, it shrinks as N grows: "+s.testOfSize(p)+".")
}

// testOfSize says how to see whether a gap at a point shrinks with N.
func (s *sweep) testOfSize(p point) string {
	var alike []model.Params
	for _, other := range s.points {
		if other.run == p.run && other.lineKey() == p.lineKey() {
			alike = append(alike, other.Params)
		}
	}
	if len(alike) >= diagnose.FewestSizes {
		return "see “The limit of infinite N”"
	}
	var sizes []string
	for _, n := range MoreSizes(alike) {
		sizes = append(sizes, strconv.Itoa(n))
	}
	return "--n " + strings.Join(sizes, ",") + " tests that"
}
