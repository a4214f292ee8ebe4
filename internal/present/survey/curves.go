package survey

import (
	"context"
	"fmt"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/theory"
)

func (s *Survey) curvePage(ctx context.Context, span theory.Range, withOneRSB bool) (figure.Page, error) {
	lines, err := s.scan(ctx, span, true)
	if err != nil {
		return figure.Page{}, err
	}
	series, err := s.series(ctx, lines, withOneRSB)
	if err != nil {
		return figure.Page{}, err
	}
	eigenvalues := figure.Section{Title: "Eigenvalues"}
	for i, one := range series {
		name := "theory-eigenvalues"
		if len(series) > 1 {
			name = fmt.Sprintf("%s-%d", name, i+1)
		}
		fig := theoryplot.Eigenvalues(name, one.Line)
		fig.Title = one.Label
		eigenvalues.Figures = append(eigenvalues.Figures, fig)
	}
	return figure.Page{Title: "Replica theory", Sections: []figure.Section{
		{Title: "Solutions", Figures: []figure.Figure{theoryplot.Curves("theory-curves", series)}},
		eigenvalues,
	}}, nil
}

// series labels the lines for drawing and, if asked, solves 1RSB across their unstable ranges.
func (s *Survey) series(ctx context.Context, lines []theory.Line, withOneRSB bool) ([]theoryplot.Series, error) {
	const intervals = 24
	series := make([]theoryplot.Series, len(lines))
	for i, line := range lines {
		series[i] = theoryplot.Series{Label: s.label(s.lines[i], ""), Line: line}
		if !withOneRSB {
			continue
		}
		for _, window := range brokenRanges(line) {
			var points []theory.Params
			for k, p := 0.0, s.lines[i]; k <= intervals; k++ {
				p.EbN0 = min(window.From+(window.To-window.From)*k/intervals, window.To)
				points = append(points, p)
			}
			solved, err := solveEach(ctx, s, "1RSB curve", points, s.solveBroken)
			if err != nil {
				return nil, err
			}
			var dominant []theory.OneRSB
			for _, point := range solved {
				if point.complete {
					dominant = append(dominant, point.solutions[0])
				}
			}
			series[i].Broken = append(series[i].Broken, dominant)
		}
	}
	return series, nil
}

// brokenRanges joins each AT-unstable range with the condensed ones next to it.
func brokenRanges(line theory.Line) (ranges []theory.Range) {
	for _, region := range line.Regions {
		switch last := len(ranges) - 1; {
		case region.Phase != theory.Broken && region.Phase != theory.Condensed:
		case last >= 0 && ranges[last].To == region.From:
			ranges[last].To = region.To
		default:
			ranges = append(ranges, region.Range)
		}
	}
	return ranges
}
