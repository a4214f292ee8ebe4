package theory

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/theory/internal/rs"
)

// Scan follows every branch of RS solutions from one Eb/N0 to a higher one, through its folds,
// and locates the boundaries on the way by root finding. It ignores p.EbN0.
// The error is a *ParamError, the context's, or wraps ErrNoConvergence.
func Scan(ctx context.Context, p Params, from, to float64) (Line, error) {
	for _, p.EbN0 = range []float64{to, from} {
		if err := p.Validate(); err != nil {
			return Line{}, err
		}
	}
	if !(to-from >= 1e-6) {
		return Line{}, &ParamError{"ebn0", fmt.Sprintf("%v to %v is no range; give one that rises, such as 0:10:1", from, to)}
	}
	s := scanner{Params: p, Range: Range{from, to}}
	line, err := s.run(ctx)
	if err != nil && ctx.Err() == nil {
		return Line{}, fmt.Errorf("%w at %s: %w", ErrNoConvergence, p.describeLine(), err)
	}
	return line, err
}

// scanner turns the traced pieces of a line into a Line.
type scanner struct {
	Params
	Range
	pieces []rs.Piece
	lost   error // the first failure; later results are then discarded
}

func (s *scanner) run(ctx context.Context) (line Line, err error) {
	if s.pieces, err = s.family().Trace(ctx, s.From, s.To); err != nil {
		return Line{}, err
	}
	line.Events = slices.Concat(s.ends(), s.atBoundaries(), s.transitions())
	line.Events = append(line.Events, s.ampJumps(s.cuts(line.Events))...)
	slices.SortStableFunc(line.Events, func(a, b Event) int { return cmp.Compare(a.EbN0, b.EbN0) })
	line.Regions = s.regions(s.cuts(line.Events))
	for _, region := range line.Regions {
		if region.Phase == Broken {
			line.Unstable = append(line.Unstable, region.Range)
		}
	}
	for i := range s.pieces {
		line.Curves = append(line.Curves, s.curve(i, line.Events))
	}
	if s.lost != nil {
		return Line{}, s.lost
	}
	return line, nil
}

// require records a failure at an Eb/N0 unless ok, which it returns.
func (s *scanner) require(ok bool, ebn0 float64) bool {
	if !ok && s.lost == nil {
		s.lost = rs.LostError{EbN0: ebn0}
	}
	return ok
}

// contends reports whether a piece can be dominant. No curve changes the sign of its r.
func contends(piece rs.Piece) bool { return piece.Stable && piece.First().X[2] >= 0 }

// contendsAt counts the ends of a piece only where they are ends of the range.
func (s *scanner) contendsAt(piece rs.Piece, ebn0 float64) bool {
	low, high := piece.First().EbN0, piece.Last().EbN0
	return contends(piece) && (low < ebn0 || low == s.From) && (ebn0 < high || high == s.To)
}

// contenders returns the solutions at an Eb/N0 on the pieces that contend, but for one piece.
func (s *scanner) contenders(ebn0 float64, except int) (all Solutions) {
	p := s.Params
	p.EbN0 = ebn0
	for i, piece := range s.pieces {
		if i == except || !s.contendsAt(piece, ebn0) {
			continue
		}
		if n, ok := piece.Solution(ebn0); s.require(ok, ebn0) {
			all = append(all, newSolution(p, &n.State, true))
		}
	}
	return all
}

// mark does for contenders at one point what Solve does for its solutions.
func (s *scanner) mark(all Solutions) {
	reached := 0
	if len(all) > 1 {
		// At a spinodal state evolution stops a little short, so take the nearest solution.
		end, _ := all[0].system().Evolve()
		for i := range all {
			if all[i].unknowns.Distance(end.X) < all[reached].unknowns.Distance(end.X) {
				reached = i
			}
		}
	}
	all[reached].AMP = true
	all.rank()
}

// solution describes a node of a piece in the light of the other pieces.
func (s *scanner) solution(piece int, n *rs.Node) Solution { return s.describe(piece, n, false) }

// tied is solution at a transition, where rounding would otherwise decide which side is dominant.
func (s *scanner) tied(piece int, n *rs.Node) Solution { return s.describe(piece, n, true) }

func (s *scanner) describe(piece int, n *rs.Node, dominant bool) Solution {
	p := s.Params
	p.EbN0 = n.EbN0
	own := newSolution(p, &n.State, s.pieces[piece].Stable)
	own.Dominant = dominant
	if !contends(s.pieces[piece]) {
		return own
	}
	all := append(s.contenders(n.EbN0, piece), own)
	s.mark(all)
	return all.first(func(other Solution) bool { return other.unknowns == own.unknowns })
}

// curve describes a piece, with a point added at each transition so that the dominant part is whole.
func (s *scanner) curve(i int, events []Event) (curve Curve) {
	piece := s.pieces[i]
	for j := range piece.Nodes {
		curve = append(curve, s.solution(i, &piece.Nodes[j]))
	}
	for _, event := range events {
		if event.Kind != Transition || !s.contendsAt(piece, event.EbN0) {
			continue
		}
		if n, ok := piece.Solution(event.EbN0); ok && !s.outdone(&n) {
			curve = append(curve, s.tied(i, &n))
		}
	}
	slices.SortStableFunc(curve, func(a, b Solution) int { return cmp.Compare(a.EbN0, b.EbN0) })
	return curve
}

// cuts returns, in order, the points between which the contenders keep their roles.
func (s *scanner) cuts(events []Event) []float64 {
	cuts := []float64{s.From, s.To}
	for _, event := range events {
		if event.Branch != WrongSign {
			cuts = append(cuts, event.EbN0)
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

func (s *scanner) regions(cuts []float64) (regions []Region) {
	for i := range len(cuts) - 1 {
		middle := (cuts[i] + cuts[i+1]) / 2
		all := s.contenders(middle, -1)
		if !s.require(len(all) > 0, middle) {
			return nil
		}
		s.mark(all)
		if last := len(regions) - 1; last >= 0 && regions[last].Phase == all.Phase() {
			regions[last].To = cuts[i+1]
		} else {
			regions = append(regions, Region{Range{cuts[i], cuts[i+1]}, all.Phase()})
		}
	}
	return regions
}
