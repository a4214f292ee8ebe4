package rs

import (
	"math"
	"slices"
	"sort"

	"github.com/spinmark/spinmark/theory/internal/scalar"
)

// Arc is a stretch of a curve of solutions, in order along it.
type Arc struct {
	Family
	Nodes []Node
}

// measure is a smooth function of a solution, whose zeros are of interest.
type measure func(*Node) float64

// along returns the solution at a fractional index.
func (a Arc) along(index float64) (Node, bool) {
	i := min(int(index), len(a.Nodes)-2)
	return a.between(&a.Nodes[i], &a.Nodes[i+1], index-float64(i))
}

// sample returns g as a function of the fractional index.
func (a Arc) sample(g measure) func(float64) float64 {
	return func(index float64) float64 {
		if n, ok := a.along(index); ok {
			return g(&n)
		}
		return math.NaN()
	}
}

// zero returns the solution between nodes i and i + 1 at which g vanishes. If the search fails,
// it returns the nearest solution that it saw, and false.
func (a Arc) zero(i int, g measure) (best Node, ok bool) {
	a.Nodes = a.Nodes[i : i+2]
	keep := func(n *Node) float64 {
		if math.Abs(g(n)) < math.Abs(g(&best)) {
			best = *n
		}
		return g(n)
	}
	best = a.Nodes[0]
	index := scalar.Root(a.sample(keep), 0, keep(&a.Nodes[0]), 1, keep(&a.Nodes[1]), 1e-11)
	return best, !math.IsNaN(index)
}

// withDips adds a node wherever g changes sign and back again between nodes, so that no window
// is lost for being narrow.
func (a Arc) withDips(g measure) Arc {
	for i := 0; i < len(a.Nodes); i++ {
		low, high := max(i-1, 0), min(i+1, len(a.Nodes)-1)
		sign := math.Copysign(1, g(&a.Nodes[i]))
		before, here, after := sign*g(&a.Nodes[low]), sign*g(&a.Nodes[i]), sign*g(&a.Nodes[high])
		if before < here || after < here || high-low == 2 && here > 10*(max(before, after)-here) {
			continue
		}
		index, found := scalar.Dip(a.sample(func(n *Node) float64 { return sign * g(n) }), float64(low), float64(high))
		if found {
			n, _ := a.along(index) // Dip has just been there
			a.Nodes = slices.Insert(slices.Clone(a.Nodes), int(index)+1, n)
			i++
		}
	}
	return a
}

// split cuts the arc at every zero of g, which ends one piece and starts the next.
func (a Arc) split(g measure) (pieces []Arc, ok bool) {
	a = a.withDips(g)
	nodes := []Node{a.Nodes[0]}
	for i := range len(a.Nodes) - 1 {
		if (g(&a.Nodes[i]) > 0) != (g(&a.Nodes[i+1]) > 0) {
			cut, ok := a.zero(i, g)
			// Where two curves cross, the equations are singular and the zero cannot be reached.
			// That happens between the saddles of a matched decoder, and marks no boundary.
			if !ok && (a.Nodes[i].Stable() || a.Nodes[i+1].Stable()) {
				return nil, false
			}
			pieces = append(pieces, Arc{a.Family, append(nodes, cut)})
			nodes = []Node{cut}
		}
		nodes = append(nodes, a.Nodes[i+1])
	}
	return append(pieces, Arc{a.Family, nodes}), true
}

// The methods below need nodes that rise in Eb/N0, as those from Trace do.

// First returns the node of lowest Eb/N0.
func (a Arc) First() *Node { return &a.Nodes[0] }

// Last returns the node of highest Eb/N0.
func (a Arc) Last() *Node { return &a.Nodes[len(a.Nodes)-1] }

// Solution returns the solution at an Eb/N0, and false if the arc has none there.
func (a Arc) Solution(ebn0 float64) (Node, bool) {
	i := sort.Search(len(a.Nodes), func(i int) bool { return a.Nodes[i].EbN0 >= ebn0 })
	switch {
	case i < len(a.Nodes) && a.Nodes[i].EbN0 == ebn0:
		return a.Nodes[i], true
	case i == 0 || i == len(a.Nodes):
		return Node{}, false
	}
	n, ok := a.zero(i-1, func(n *Node) float64 { return n.EbN0 - ebn0 })
	n.EbN0 = ebn0
	return n, ok
}

// clip returns the part of the arc within a range, which may have no nodes.
func (a Arc) clip(from, to float64) (Arc, bool) {
	from, to = max(from, a.First().EbN0), min(to, a.Last().EbN0)
	if from >= to {
		return Arc{}, true
	}
	first, okFirst := a.Solution(from)
	last, okLast := a.Solution(to)
	nodes := []Node{first}
	for i := range a.Nodes {
		if e := a.Nodes[i].EbN0; e > from && e < to {
			nodes = append(nodes, a.Nodes[i])
		}
	}
	return Arc{a.Family, append(nodes, last)}, okFirst && okLast
}

// Crossing is a solution whose AT index is 1.
type Crossing struct {
	Node
	Rising bool // the index rises with Eb/N0
}

// ATCrossings returns the arc's AT boundaries.
func (a Arc) ATCrossings() (crossings []Crossing, ok bool) {
	pieces, ok := a.split(func(n *Node) float64 { return n.ATIndex() - 1 })
	rising := a.First().ATIndex() <= 1
	for i := 1; i < len(pieces); i++ {
		// For a matched decoder the index is exactly 1 at a spinodal, which is no AT boundary.
		if n := pieces[i].First(); n.X.Distance(a.First().X) > same && n.X.Distance(a.Last().X) > same {
			crossings = append(crossings, Crossing{*n, rising})
		}
		rising = !rising
	}
	return crossings, ok
}
