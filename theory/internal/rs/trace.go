package rs

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Piece is an arc that rises in Eb/N0 and has one local stability throughout.
type Piece struct {
	Arc
	Stable bool
}

// LostError reports where a curve could not be followed.
type LostError struct{ EbN0 float64 }

func (e LostError) Error() string { return fmt.Sprintf("a branch was lost near %.6g dB", e.EbN0) }

// seedSpacing is the distance in dB between searches for curves not yet seen. Only a closed
// curve that lies wholly between two of them can be missed.
const seedSpacing = 0.5

// Trace returns all curves of solutions in a range of Eb/N0, cut where their stability changes.
func (f Family) Trace(ctx context.Context, from, to float64) ([]Piece, error) {
	var pieces []Piece
	intervals := max(math.Ceil((to-from)/seedSpacing), 4)
	for i := 0.0; i <= intervals; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		ebn0 := max(to-(to-from)*(1-i/intervals), from)
		for _, st := range f.At(ebn0).Search(150).States {
			seed := Node{st, ebn0}
			if seed.Marginal() || holds(pieces, &seed) {
				continue
			}
			found, ok := f.curve(seed, from, to)
			if !ok {
				return nil, LostError{ebn0}
			}
			for _, piece := range found {
				// A curve that folds just outside the range can be entered from both its ends.
				if middle, ok := piece.along(float64(len(piece.Nodes)-1) / 2); !ok || !holds(pieces, &middle) || piece.tiny() {
					pieces = append(pieces, piece)
				}
			}
		}
	}
	return pieces, nil
}

// tiny reports whether the piece is too short to be told from the ends of its neighbours.
func (p Piece) tiny() bool { return p.First().place().distance(p.Last().place()) < 1e-5 }

func holds(pieces []Piece, n *Node) bool {
	for _, p := range pieces {
		for i := range len(p.Nodes) - 1 {
			a, b := &p.Nodes[i], &p.Nodes[i+1]
			if a.EbN0-1e-6 <= n.EbN0 && n.EbN0 <= b.EbN0+1e-6 && p.passes(a, b, n) {
				return true
			}
		}
	}
	return false
}

// curve follows the curve through seed both ways and cuts it up.
func (f Family) curve(seed Node, from, to float64) (pieces []Piece, ok bool) {
	ahead, closed, ok := f.follow(seed, 1, from, to)
	var behind []Node
	if ok && !closed {
		behind, _, ok = f.follow(seed, -1, from, to)
	}
	slices.Reverse(behind)
	whole := Arc{f, slices.Concat(behind, []Node{seed}, ahead)}
	if !ok || len(whole.Nodes) < 2 {
		return nil, false
	}
	monotone, ok := whole.split(func(n *Node) float64 { return n.stiffness.det() })
	if !ok {
		return nil, false
	}
	if last := len(monotone) - 1; closed && last > 0 { // the seed is no place for a cut
		monotone[last].Nodes = slices.Concat(monotone[last].Nodes, monotone[0].Nodes[1:])
		monotone = monotone[1:]
	}
	for _, arc := range monotone {
		if arc.First().EbN0 > arc.Last().EbN0 {
			slices.Reverse(arc.Nodes)
		}
		if arc, ok = arc.clip(from, to); !ok {
			return nil, false
		}
		if len(arc.Nodes) == 0 {
			continue
		}
		// Stability can also go by oscillation, with no fold.
		parts, ok := arc.split(func(n *Node) float64 { return n.stiffness.damping() })
		if !ok {
			return nil, false
		}
		for _, part := range parts {
			middle, ok := part.along(float64(len(part.Nodes)-1) / 2)
			if !ok {
				return nil, false
			}
			pieces = appendPart(pieces, Piece{part, middle.Stable()}, part.First() != parts[0].First())
		}
	}
	return pieces, true
}

// appendPart adds a piece, or extends the last one if it continues that with the same stability.
func appendPart(pieces []Piece, p Piece, continues bool) []Piece {
	if last := len(pieces) - 1; continues && pieces[last].Stable == p.Stable {
		pieces[last].Nodes = slices.Concat(pieces[last].Nodes, p.Nodes[1:])
		return pieces
	}
	return append(pieces, p)
}

// Joins reports whether n is where a magnetised curve ends on the unmagnetised solution at fork.
func (n *Node) Joins(fork *Node) bool {
	return n.Symmetric() && fork.X[2] == 0 && n.X[2] > 0 && n.X[2] < 2*faint && n.place().distance(fork.place()) < 20*faint
}
