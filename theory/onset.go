package theory

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/theory/internal/onestep"
)

// Condensed reports whether the solution is AT-stable, and yet gives way to a 1RSB solution whose
// q₁ − q₀ is finite from the start. It takes some ten milliseconds.
func (s Solution) Condensed() bool {
	if s.Validate() != nil || !s.LocallyStable() || s.ATIndex >= 1+onset {
		return false
	}
	symmetric := s.system().At(s.unknowns)
	return onestep.Condensed(&symmetric)
}

// OneRSBWithOnsets is OneRSB, but it also breaks the symmetry of the solutions that are Condensed.
func (all Solutions) OneRSBWithOnsets() ([]OneRSB, error) {
	return all.breakEach(func(s Solution) (OneRSB, error) {
		if !s.Condensed() {
			return SolveOneRSB(s)
		}
		symmetric := s.system().At(s.unknowns)
		st, err := onestep.SolveCondensed(&symmetric)
		if err != nil {
			return OneRSB{}, fmt.Errorf("%w at %v, on the %s branch: %w", ErrNoConvergence, s.Params, s.Branch, err)
		}
		return newOneRSB(s, st), nil
	})
}

// onsetPrecision is that of an onset, in dB.
const onsetPrecision = 1e-6

// WithOnsets returns a line from Scan with the discontinuous onsets of 1RSB on its dominant
// solution: the events OnsetLower and OnsetUpper, and regions of the phase Condensed.
func (l Line) WithOnsets(ctx context.Context) (Line, error) {
	l.Events = slices.Clone(l.Events)
	for _, curve := range l.Curves {
		var last Solution // the zero value is not dominant
		var lastBroken bool
		for _, s := range curve {
			if err := ctx.Err(); err != nil {
				return Line{}, err
			}
			isBroken := s.Dominant && breaks(s)
			if s.Dominant && last.Dominant && (isBroken || lastBroken) {
				if err := l.markCondensed(last, s, lastBroken, isBroken); err != nil {
					return Line{}, err
				}
			}
			last, lastBroken = s, isBroken
		}
	}
	slices.SortStableFunc(l.Events, func(a, b Event) int { return cmp.Compare(a.EbN0, b.EbN0) })
	return l, nil
}

func breaks(s Solution) bool { return s.ATIndex >= 1 || s.Condensed() }

// markCondensed handles two neighbours on a curve, of which one at least breaks the symmetry.
func (l *Line) markCondensed(low, high Solution, lowBroken, highBroken bool) (err error) {
	edge := Event{}
	switch {
	case !lowBroken:
		low, err = findOnset(low, high)
		edge = Event{OnsetLower, low}
	case !highBroken:
		high, err = findOnset(high, low)
		edge = Event{OnsetUpper, high}
	}
	if err != nil || edge.ATIndex >= 1 { // the symmetry breaks continuously, on the AT line
		return err
	}
	if edge.Kind != "" {
		l.Events = append(l.Events, edge)
	}
	l.Regions = condense(l.Regions, Range{low.EbN0, high.EbN0})
	return nil
}

// findOnset bisects, and returns the solution just inside the range of broken symmetry.
func findOnset(outside, inside Solution) (Solution, error) {
	for max(inside.EbN0-outside.EbN0, outside.EbN0-inside.EbN0) > onsetPrecision {
		p := inside.Params
		p.EbN0 = (inside.EbN0 + outside.EbN0) / 2
		all, err := Solve(p)
		if err != nil {
			return Solution{}, err
		}
		if middle := all.Dominant(); breaks(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside, nil
}

// condense gives the phase Condensed to a range, but for its AT-unstable parts.
func condense(regions []Region, within Range) (result []Region) {
	add := func(from, to float64, phase Phase) {
		switch last := len(result) - 1; {
		case from >= to:
		case last >= 0 && result[last].Phase == phase:
			result[last].To = to
		default:
			result = append(result, Region{Range{from, to}, phase})
		}
	}
	for _, r := range regions {
		if r.Phase == Broken {
			add(r.From, r.To, r.Phase)
			continue
		}
		add(r.From, min(r.To, within.From), r.Phase)
		add(max(r.From, within.From), min(r.To, within.To), Condensed)
		add(max(r.From, within.To), r.To, r.Phase)
	}
	return result
}
