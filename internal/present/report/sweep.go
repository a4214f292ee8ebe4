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
		if key := s.key(one[0]); s.lines[key] == nil {
			l := &line{lineKey: key, x: s.x}
			s.lines[key] = l
			solvers.Go(func() error { l.trace(ctx, one[0], from, to); return nil })
		}
	}
	_ = solvers.Wait() // a line keeps its own error
	for _, one := range s.series {
		if l := s.lines[s.key(one[0])]; !l.amp() && l.broken == nil {
			l.breakSymmetry(ctx, b)
		}
	}
	return s
}

func (s *sweep) at(p point) float64 { return s.x.of(p.Params) }

func (s *sweep) notices() (notices []string) {
	if s.omitted > 0 {
		const text = "The figures show the first %d of %d series; summary.csv has them all."
		notices = append(notices, fmt.Sprintf(text, maxSeries, maxSeries+s.omitted))
	}
	for _, one := range s.series {
		if l := s.lines[s.key(one[0])]; l.err != nil {
			return append(notices, fmt.Sprintf("A theory curve has gaps: %v.", l.err))
		}
	}
	return notices
}

// differing returns the traits that tell the series of some points apart.
func (s *sweep) differing(points []point) []trait { return without(varying(points), s.x.symbol) }

// shows reports whether a series belongs in the panel of a plot. One that awaits
// its first results does, so that its theory is drawn.
func (one series) shows(pl plot) bool {
	waiting := !slices.ContainsFunc(one, func(p point) bool { return p.Realizations > 0 })
	return waiting || len(having(one, pl.quantity)) > 0
}

// figures draws the plots in as many figures as the series need. The caption is continued
// by the meaning of each plot, and of the lines and symbols that the figure has.
func (s *sweep) figures(name, caption string, plots []plot) (figures []figure.Figure) {
	bar := standardError
	if s.deviations {
		bar = standardDeviation
	}
	for some := range slices.Chunk(s.series, seriesPerFigure) {
		f, sentences := figure.Figure{Name: name}, []string{caption}
		if len(figures) > 0 {
			f.Name = fmt.Sprintf("%s-%d", name, len(figures)+1)
		}
		for _, pl := range plots {
			if slices.ContainsFunc(some, func(one series) bool { return one.shows(pl) }) {
				f.Panels = append(f.Panels, s.panel(some, pl))
				broken := pl.oneRSBMeaning != "" && f.Contents().Labels[brokenLabel]
				sentences = append(sentences, pl.meaning, when(broken, pl.oneRSBMeaning))
			}
		}
		if len(f.Panels) > 0 {
			f.Title = title(slices.Concat(some...), s.x.symbol)
			f.Caption = paragraph(append(sentences, explain(f, bar))...)
			figures = append(figures, f)
		}
	}
	return figures
}
