package survey

import (
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/theory"
)

// List says which solutions a table holds.
type List int

// The lists.
const (
	Stable List = iota // the locally stable RS solutions
	All                // those with the saddles and glassy solutions
	Broken             // the 1RSB solutions
)

// Solutions returns the solutions at every point. Unless dir is "", it also writes them there, with figures.
func (s *Survey) Solutions(ctx context.Context, list List, dir string) (t *table.Table, err error) {
	var span theory.Range
	if dir != "" {
		if span, err = s.span("--out"); err != nil {
			return nil, err
		}
		if len(s.lines) > maxDrawn {
			return nil, refuseOutput("would draw %d lines; give at most %d, or use spinmark phase", len(s.lines), maxDrawn)
		}
		if err := figure.CheckFolder(dir); err != nil {
			return nil, err
		}
	}
	if list == Broken {
		t, err = s.brokenTable(ctx)
	} else {
		t, err = s.symmetricTable(ctx, list)
	}
	if err != nil || dir == "" {
		return t, err
	}
	page, err := s.curvePage(ctx, span, list == Broken)
	if err != nil {
		return nil, err
	}
	return t, s.save(ctx, dir, "theory", page, map[string]*table.Table{"theory": t})
}

func (s *Survey) symmetricTable(ctx context.Context, list List) (*table.Table, error) {
	solve := theory.Solve
	if list == All {
		solve = theory.SolveAll
	}
	solved, err := solveEach(ctx, s, "RS", s.points(), solve)
	t := table.New(list.Columns()...)
	for _, s := range slices.Concat(solved...) {
		row := append(pointCells(s.Params), s.Overlap, s.SelfOverlap, s.Magnetization, s.ImageOverlap, s.ImageSelfOverlap,
			s.MessageBER, s.ImageBER, s.ATIndex, s.FreeEnergy)
		for _, value := range slices.Concat(s.TypeI[:], s.TypeIII[:]) {
			row = append(row, value)
		}
		var susceptibility any
		if value, ok := s.Susceptibility(); ok {
			susceptibility = value
		}
		t.Add(append(row, s.Dominant, s.AMP, string(s.Branch), susceptibility)...)
	}
	return t, err
}

// brokenPoint is the 1RSB solutions at one point. The first is dominant if none is missing.
type brokenPoint struct {
	solutions []theory.OneRSB
	complete  bool
}

func (s *Survey) solveBroken(p theory.Params) (point brokenPoint, err error) {
	all, err := theory.Solve(p)
	switch {
	case err != nil:
	case s.Onsets:
		point.solutions, err = all.OneRSBWithOnsets()
	default:
		point.solutions, err = all.OneRSB()
	}
	point.complete = err == nil
	return point, err
}

func (s *Survey) brokenTable(ctx context.Context) (*table.Table, error) {
	solved, err := solveEach(ctx, s, "1RSB", s.points(), s.solveBroken)
	t := table.New(Broken.Columns()...)
	approximate := 0
	for _, point := range solved {
		for i, o := range point.solutions {
			var dominant any
			if point.complete {
				dominant = i == 0
			}
			if o.Approximate() {
				approximate++
			}
			t.Add(append(pointCells(o.RS.Params), o.Overlap, o.OuterOverlap, o.InnerOverlap, o.Parisi, o.Magnetization,
				o.ImageOverlap, o.ImageOuterOverlap, o.ImageInnerOverlap, o.MessageBER, o.ImageBER, o.FreeEnergy,
				o.RS.ATIndex, o.InnerIndex, o.OuterIndex, o.Approximate(), dominant, string(o.RS.Branch))...)
		}
	}
	if approximate > 0 {
		s.Note(fmt.Sprintf("note: in %d of %d rows 1RSB is itself unstable, so only an approximation to full RSB; see the column approximate",
			approximate, len(t.Rows)))
	}
	return t, err
}
