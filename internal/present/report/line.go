package report

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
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
}

type node struct {
	x float64
	theory.Solution
	oneRSB *theory.OneRSB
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
	if l.unstable = scan.Unstable; l.amp() {
		l.unstable = crossings(l.chosen)
	}
}

// sample solves on a grid, and breaks the curve where it jumps or a solve fails.
func (l *line) sample(ctx context.Context, from, to float64) {
	const jump = 0.05 // in m, between neighbours of which one has a rival
	var last *node
	for i := 0; i <= gridSteps && ctx.Err() == nil; i++ {
		x := min(from+(to-from)*float64(i)/gridSteps, to)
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

func (l *line) breakSymmetry(ctx context.Context, b *breaker) {
	for _, curve := range l.chosen {
		for _, run := range stretches(curve, 1, unstable) {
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

func (l *line) bands(label string, color figure.Color) (layers []figure.Layer) {
	if color == figure.Black {
		color = figure.Grey
	}
	for _, r := range l.unstable {
		layers = append(layers, figure.Band{Label: label, From: r.From, To: r.To, Color: color})
	}
	return layers
}

// curves draws the theory in a series' colour. RS is black in the legend, as all series share that entry.
func (l *line) curves(pl plot, color figure.Color) (layers []figure.Layer) {
	add := func(label string, key figure.Color, runs [][]node, c figure.Curve, value func(node) float64) {
		for _, run := range runs {
			for _, n := range run {
				c.X, c.Y = append(c.X, n.x), append(c.Y, value(n))
			}
			c.X, c.Y = append(c.X, math.NaN()), append(c.Y, math.NaN())
		}
		if len(runs) > 0 {
			layers = append(layers, c, figure.Curve{Label: label, Color: key, Dash: c.Dash})
		}
	}
	if pl.rs != nil {
		rs := func(n node) float64 { return pl.rs(n.Solution) }
		add("RS theory", figure.Black, l.chosen, figure.Curve{Color: color}, rs)
		add("other RS branch", figure.Black, l.others, figure.Curve{Color: color, Dash: figure.Dotted}, rs)
	}
	contrast := figure.Black // with RS, which it nearly covers
	if color == figure.Black {
		contrast = figure.Orange
	}
	for _, value := range pl.oneRSB {
		add("1RSB theory", contrast, l.broken, figure.Curve{Color: contrast, Dash: figure.Dashed}, func(n node) float64 {
			if n.oneRSB == nil {
				return math.NaN()
			}
			return value(*n.oneRSB)
		})
	}
	return layers
}
