package theory

import (
	"math"

	"github.com/spinmark/spinmark/theory/internal/rs"
	"github.com/spinmark/spinmark/theory/internal/scalar"
)

// ends returns an event for each end of a stable piece inside the range. It also extends a
// magnetised piece to the exact point where it leaves r = 0.
func (s *scanner) ends() (events []Event) {
	type end struct {
		kind  EventKind
		piece int
		node  *rs.Node
	}
	var open []end
	for i, piece := range s.pieces {
		if piece.Stable && piece.First().EbN0 > s.From {
			open = append(open, end{SpinodalLower, i, piece.First()})
		}
		if piece.Stable && piece.Last().EbN0 < s.To {
			open = append(open, end{SpinodalUpper, i, piece.Last()})
		}
	}
	joined := map[*rs.Node]bool{}
	for i, fork := range open {
		for _, end := range open {
			if end.node.Joins(fork.node) {
				*end.node, joined[end.node], open[i].kind = *fork.node, true, Ordering
			}
		}
	}
	for _, end := range open {
		if !joined[end.node] {
			events = append(events, Event{end.kind, s.solution(end.piece, end.node)})
		}
	}
	return events
}

func (s *scanner) atBoundaries() (events []Event) {
	for i, piece := range s.pieces {
		if !piece.Stable {
			continue
		}
		crossings, ok := piece.ATCrossings()
		s.require(ok, piece.First().EbN0)
		for _, crossing := range crossings {
			kind := ATUpper
			if crossing.Rising {
				kind = ATLower
			}
			events = append(events, Event{kind, s.solution(i, &crossing.Node)})
		}
	}
	return events
}

// transitions returns the points where the dominant solution jumps from one piece to another.
func (s *scanner) transitions() (events []Event) {
	for i, a := range s.pieces {
		for j, b := range s.pieces[:i] {
			if contends(a) && contends(b) {
				events = append(events, s.transitionsBetween(i, j)...)
			}
		}
	}
	return events
}

func (s *scanner) transitionsBetween(i, j int) (events []Event) {
	const intervals = 32
	a, b := s.pieces[i], s.pieces[j]
	from, to := max(a.First().EbN0, b.First().EbN0), min(a.Last().EbN0, b.Last().EbN0)
	if from >= to {
		return nil
	}
	lead := func(ebn0 float64) float64 {
		x, okX := a.Solution(ebn0)
		y, okY := b.Solution(ebn0)
		if !s.require(okX && okY, ebn0) {
			return math.NaN()
		}
		return x.FreeEnergy() - y.FreeEnergy()
	}
	low, leadLow := from, lead(from)
	for k := 1.0; k <= intervals; k++ {
		high := min(from+(to-from)*k/intervals, to)
		leadHigh := lead(high)
		if leadLow*leadHigh < 0 || leadHigh == 0 {
			winner := j
			if leadLow < 0 {
				winner = i
			}
			n, ok := s.pieces[winner].Solution(scalar.Root(lead, low, leadLow, high, leadHigh, 1e-11))
			if s.require(ok, low) && !s.outdone(&n) {
				events = append(events, Event{Transition, s.tied(winner, &n)})
			}
		}
		low, leadLow = high, leadHigh
	}
	return events
}

// outdone reports whether some solution is clearly more probable than n.
func (s *scanner) outdone(n *rs.Node) bool {
	own := n.FreeEnergy()
	for _, other := range s.contenders(n.EbN0, -1) {
		if other.FreeEnergy > own+1e-8*(1+math.Abs(own)) {
			return true
		}
	}
	return false
}

// reached returns the piece on which state evolution ends, or −1.
func (s *scanner) reached(ebn0 float64) int {
	end, _ := s.family().At(ebn0).Evolve()
	nearest, distance := -1, math.Inf(1)
	for i, piece := range s.pieces {
		if !s.contendsAt(piece, ebn0) {
			continue
		}
		if n, ok := piece.Solution(ebn0); ok && n.X.Distance(end.X) < distance {
			nearest, distance = i, n.X.Distance(end.X)
		}
	}
	return nearest
}

// ampJumps returns the points between cuts where AMP's start passes from one basin into another.
func (s *scanner) ampJumps(cuts []float64) (events []Event) {
	const (
		intervals = 8
		margin    = 1e-5 // dB: state evolution cannot tell the sides of a spinodal much nearer
	)
	for i := range len(cuts) - 1 {
		from, to := cuts[i]+margin, cuts[i+1]-margin
		if from >= to || len(s.contenders((from+to)/2, -1)) < 2 {
			continue
		}
		for k := range intervals {
			low, high := from+(to-from)*float64(k)/intervals, from+(to-from)*float64(k+1)/intervals
			below, above := s.reached(low), s.reached(high)
			if below == above || !s.require(above >= 0, high) {
				continue
			}
			for high-low > 1e-8 {
				if middle := (low + high) / 2; s.reached(middle) == above {
					high = middle
				} else {
					low = middle
				}
			}
			if n, ok := s.pieces[above].Solution(high); s.require(ok, high) {
				events = append(events, Event{AMPJump, s.solution(above, &n)})
			}
		}
	}
	return events
}
