package report

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const (
	gridSteps   = 120 // of a curve along a parameter that theory cannot follow
	brokenNodes = 10  // 1RSB solutions in one unstable range
)

// line is the theory along the x axis.
type line struct {
	lineKey
	x        *parameter
	chosen   [][]node // stretches of the solution that the points should follow
	others   [][]node // and of its locally stable rivals
	broken   [][]node // the unstable parts of chosen, thinned, with their 1RSB solutions
	unstable []theory.Range
	err      error // the first failure

	predicted map[sim.Quantity]figure.Curve // in place of all those, for a linear decoder
}

type node struct {
	x float64
	theory.Solution
	oneRSB *theory.OneRSB
}

// gridPoint returns the i-th of gridSteps + 1 evenly spaced values.
func gridPoint(from, to float64, i int) float64 { return min(from+(to-from)*float64(i)/gridSteps, to) }

// trace works out the theory of a series, of which p is a point.
func (l *line) trace(ctx context.Context, p point, from, to float64) {
	algorithm := infer.AlgorithmOf(core.Settings{Method: core.Method(l.method)})
	switch {
	case algorithm.Predict != nil:
		l.predict(algorithm, p.Params, from, to)
	case algorithm.Theory != nil && p.Prior == model.CurieWeiss:
		l.solve(ctx, from, to)
		l.shadeMargins(from, to)
	}
}

func (l *line) predict(algorithm *core.Algorithm, p model.Params, from, to float64) {
	l.predicted = map[sim.Quantity]figure.Curve{}
	for i := range gridSteps + 1 {
		x := gridPoint(from, to, i)
		for q, value := range algorithm.Predict(l.x.with(p, x)) {
			c := l.predicted[sim.Quantity(q)]
			c.X, c.Y = append(c.X, x), append(c.Y, value)
			l.predicted[sim.Quantity(q)] = c
		}
	}
}

// shadeMargins continues an unstable range from the first or last point to the edge of the panel,
// if it is unstable there too. A white margin would look like the end of the range.
func (l *line) shadeMargins(from, to float64) {
	unstableAt := func(x float64) bool {
		all, _ := theory.Solve(theory.ParamsOf(l.x.with(l.params, x))) // a value out of range has no solutions
		return slices.ContainsFunc(all, func(s theory.Solution) bool { return l.follows(s) && s.ATIndex > 1 })
	}
	margin := figure.Margin * (to - from)
	for i, r := range l.unstable {
		if r.From <= from && unstableAt(from-margin) {
			l.unstable[i].From = from - margin
		}
		if r.To >= to && unstableAt(to+margin) {
			l.unstable[i].To = to + margin
		}
	}
}

func (l *line) follows(s theory.Solution) bool { return l.amp() && s.AMP || !l.amp() && s.Dominant }

func (l *line) solve(ctx context.Context, from, to float64) {
	if l.x == signalToNoise {
		if scan, err := theory.Scan(ctx, theory.ParamsOf(l.params), from, to); err == nil {
			l.adopt(scan)
			return
		}
	}
	l.sample(ctx, from, to)
}

// adopt takes the branches that theory followed along Eb/N0.
func (l *line) adopt(scan theory.Line) {
	for _, curve := range scan.Curves {
		var nodes []node
		for _, s := range curve {
			nodes = append(nodes, node{x: s.EbN0, Solution: s})
		}
		l.chosen = append(l.chosen, stretches(nodes, 0, func(n node) bool { return l.follows(n.Solution) })...)
		l.others = append(l.others, stretches(nodes, 1, func(n node) bool {
			return !l.follows(n.Solution) && slices.Contains([]theory.Branch{theory.Good, theory.Middle, theory.Bad}, n.Branch)
		})...)
	}
	l.unstable = scan.Unstable
	if l.amp() {
		l.unstable = crossings(l.chosen)
	}
}

// sample solves on a grid, and breaks the curve where it jumps or a solve fails.
func (l *line) sample(ctx context.Context, from, to float64) {
	const jump = 0.05 // in m, between neighbours of which one has a rival
	var last *node
	for i := 0; i <= gridSteps && ctx.Err() == nil; i++ {
		x := gridPoint(from, to, i)
		all, err := theory.Solve(theory.ParamsOf(l.x.with(l.params, x)))
		at := slices.IndexFunc(all, l.follows)
		if at < 0 {
			l.err, last = cmp.Or(l.err, err), nil
			continue
		}
		n := node{x: x, Solution: all[at]}
		if last == nil || n.Branch != last.Branch && math.Abs(n.Overlap-last.Overlap) > jump {
			l.chosen = append(l.chosen, nil)
		}
		l.chosen[len(l.chosen)-1], last = append(l.chosen[len(l.chosen)-1], n), &n
	}
	l.unstable = crossings(l.chosen)
}

// stretches returns each longest run of nodes that match, with margin more nodes at both ends.
func stretches(nodes []node, margin int, match func(node) bool) (runs [][]node) {
	for from := 0; from < len(nodes); from++ {
		to := from
		for to < len(nodes) && match(nodes[to]) {
			to++
		}
		if to > from {
			runs, from = append(runs, nodes[max(0, from-margin):min(len(nodes), to+margin)]), to
		}
	}
	return runs
}

func unstable(n node) bool { return n.ATIndex > 1 }

// crossings finds the AT-unstable ranges by interpolating the index.
func crossings(curves [][]node) (ranges []theory.Range) {
	boundary := func(outer, inner node) float64 {
		if unstable(outer) {
			return outer.x
		}
		return outer.x + (inner.x-outer.x)*(1-outer.ATIndex)/(inner.ATIndex-outer.ATIndex)
	}
	for _, curve := range curves {
		for _, run := range stretches(curve, 1, unstable) {
			last := len(run) - 1
			ranges = append(ranges, theory.Range{From: boundary(run[0], run[min(1, last)]), To: boundary(run[last], run[max(0, last-1)])})
		}
	}
	return ranges
}

// breakSymmetry solves 1RSB where RS is unstable. The curve is not joined to RS at the ends of such a
// range, because the symmetry can break with a jump, before RS turns unstable.
func (l *line) breakSymmetry(ctx context.Context, b *breaker) {
	for _, curve := range l.chosen {
		for _, run := range stretches(curve, 0, unstable) {
			some := spread(run, brokenNodes)
			var symmetric []theory.Solution
			for _, n := range some {
				symmetric = append(symmetric, n.Solution)
			}
			for i, o := range b.solve(ctx, symmetric...) {
				some[i].oneRSB = o
			}
			l.broken = append(l.broken, some)
		}
	}
}

// spread copies at most n evenly spaced items, both ends among them.
func spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return slices.Clone(items)
	}
	some := make([]T, n)
	for i := range some {
		some[i] = items[i*(len(items)-1)/max(1, n-1)]
	}
	return some
}
