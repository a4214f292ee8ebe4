package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// More series than these would make figures unreadable and the report slow.
const (
	seriesPerFigure = 6
	maxSeries       = 6 * seriesPerFigure
)

// series is the points of one run that differ in the swept parameter alone.
type series []point

// sweep is all the points, arranged along one parameter.
type sweep struct {
	points     []point
	x          *parameter
	series     []series
	omitted    int // series
	lines      map[lineKey]*line
	deviations bool // error bars are standard deviations, not standard errors
}

// lineKey is what decides the theory of a series: not its N, nor its run.
type lineKey struct {
	params model.Params
	method sim.Method
}

func (p point) lineKey() lineKey {
	p.N = 0
	return lineKey{p.Params, p.method()}
}

func (k lineKey) amp() bool { return k.method == sim.MethodAMP }

func (s *sweep) key(p point) lineKey {
	p.Params = s.x.with(p.Params, 0)
	return p.lineKey()
}

func newSweep(ctx context.Context, points []point, b *breaker) *sweep {
	s := &sweep{points: points, x: swept(points), lines: map[lineKey]*line{}}
	for _, run := range groupBy(points, byRun) {
		for _, group := range groupBy(run, func(p point) model.Params { return s.x.with(p.Params, 0) }) {
			s.series = append(s.series, group)
		}
	}
	s.omitted = max(0, len(s.series)-maxSeries)
	s.series = s.series[:len(s.series)-s.omitted]

	order := func(a, b point) int { return cmp.Compare(s.at(a), s.at(b)) }
	from, to := s.at(slices.MinFunc(points, order)), s.at(slices.MaxFunc(points, order))
	if to-from < 1e-6 && s.x == signalToNoise { // show a single point in its surroundings
		from, to = max(from-1, -70), min(to+1, 70)
	}
	var solvers errgroup.Group
	solvers.SetLimit(machine.Threads())
	for _, one := range s.series {
		if key := s.key(one[0]); s.lines[key] == nil && key.params.Prior == model.CurieWeiss {
			l := &line{lineKey: key, x: s.x}
			s.lines[key] = l
			solvers.Go(func() error { l.solve(ctx, from, to); return nil })
		}
	}
	_ = solvers.Wait() // a line keeps its own error
	for _, one := range s.series {
		if l := s.lines[s.key(one[0])]; l != nil && !l.amp() {
			l.breakSymmetry(ctx, b)
		}
	}
	return s
}

func (s *sweep) at(p point) float64 { return s.x.of(p.Params) }

func (s *sweep) notices() (notices []string) {
	if s.omitted > 0 {
		notices = append(notices, fmt.Sprintf("The figures show the first %d of %d series; summary.csv has them all.", maxSeries, maxSeries+s.omitted))
	}
	for _, one := range s.series {
		if l := s.lines[s.key(one[0])]; l != nil && l.err != nil {
			return append(notices, fmt.Sprintf("A theory curve has gaps: %v.", l.err))
		}
	}
	return notices
}

// figures draws the plots in as many figures as the series need.
func (s *sweep) figures(name, caption string, plots []plot) (figures []figure.Figure) {
	if len(plots) == 0 {
		return nil
	}
	caption += " Error bars are standard errors over realizations."
	for some := range slices.Chunk(s.series, seriesPerFigure) {
		f := figure.Figure{Name: name, Title: title(slices.Concat(some...), s.x.symbol), Caption: caption}
		if len(figures) > 0 {
			f.Name = fmt.Sprintf("%s-%d", name, len(figures)+1)
		}
		for _, pl := range plots {
			f.Panels = append(f.Panels, s.panel(some, pl))
		}
		figures = append(figures, f)
	}
	return figures
}

func (s *sweep) panel(some []series, pl plot) figure.Panel {
	points := slices.Concat(some...)
	panel := figure.Panel{Name: pl.name, X: s.x.axis(), Y: pl.axis(points)}
	if pl.level != nil {
		panel.Add(figure.Rule{At: *pl.level, Color: figure.Grey})
	}
	differing := without(varying(points), s.x.symbol)
	sharing := groupBy(points, s.key)
	for i, group := range sharing {
		l := s.lines[s.key(group[0])]
		if l == nil {
			continue
		}
		color, unstable := figure.Black, "AT-unstable"
		if len(sharing) > 1 {
			unstable += " (" + describe(group[0], without(differing, "$N$")) + ")"
			if len(sharing) == len(some) { // each series has a curve of its own
				color = figure.Color(i)
			}
		}
		panel.Add(l.bands(unstable, color)...)
		panel.Add(l.curves(pl, color)...)
	}
	for i, one := range some {
		label := cmp.Or(join(runLabel(one[0], s.points), describe(one[0], differing)), "simulation")
		panel.Add(pl.markers(one, s.at, style{label: label, color: figure.Color(i), deviations: s.deviations})...)
	}
	if len(some) == 1 {
		pl.addBeside(&panel, points, s.at)
	}
	panel.Add(flagKey(points)...)
	return panel
}
