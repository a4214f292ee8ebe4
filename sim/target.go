package sim

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/infer/rare"
)

// A shard sees only its own share, and aims this much lower, so that together they seldom fall short.
const shardMargin = 0.8

// nextCount returns the number of realizations, after this one, at which a point's error is tested.
// The counts are fixed, so where a point stops does not depend on how the work was divided.
func nextCount(count int) int { return max(core.FewestToStop, count+max(4, count/8)) }

// goal follows one point towards Study.TargetError. Its counts are realizations of the shard.
type goal struct {
	rates   diagnose.Moments // the message BER of the realizations from the first on, without a gap
	tested  int              // the count of the next test
	reached bool
	bits    int                         // whose errors a realization counts; 0 where one error is weighted
	trusted func(diagnose.Moments) bool // tells whether the sample is large enough for its error to be believed
}

// newGoal returns the goal of a point whose realizations are split between so many shards.
func newGoal(p core.Point, shards int) goal {
	if p.RareErrors {
		return goal{tested: core.FewestToStop, trusted: func(rates diagnose.Moments) bool {
			return rare.Worth(rates)*float64(shards) >= rare.FewestErrors
		}}
	}
	return goal{tested: core.FewestToStop, bits: p.K, trusted: func(rates diagnose.Moments) bool {
		return infer.TailOf(p).Misses(rates, rates.Count()*shards) == 0
	}}
}

// add takes the next realization, and tests the point if that is due, or if there will be no more.
func (g *goal) add(rate float64, target float64, most int) {
	g.rates.Add(rate)
	if g.rates.Count() < max(core.FewestToStop, min(g.tested, most)) {
		return
	}
	g.reached = g.shortfall(target) <= 1 && g.trusted(g.rates)
	if !g.reached {
		g.tested = nextCount(g.tested)
	}
}

// shortfall returns the factor by which the realizations must grow to reach the target.
func (g *goal) shortfall(target float64) float64 {
	if g.rates.Mean() == 0 {
		return math.Inf(1)
	}
	err := g.rates.Err()
	if g.bits > 0 {
		// A few errors can have any standard error by chance, so it counts as no less than Poisson's.
		err = max(err, math.Sqrt(g.rates.Mean()/(float64(g.bits)*float64(g.rates.Count()))))
	}
	ratio := err / (target * g.rates.Mean())
	return ratio * ratio
}

// plan returns how many realizations to have next, and how many will probably be needed in the end.
func (g *goal) plan(target float64, most int) (next, forecast int) {
	next, have := g.tested, float64(g.rates.Count())
	if g.reached {
		return g.rates.Count(), g.rates.Count()
	}
	if have < core.FewestToStop {
		return min(next, most), most
	}
	// Work beyond the count at which the point stops is wasted, so a step stays short of the forecast.
	guess := min(have*g.shortfall(target), float64(most))
	for float64(nextCount(next)) <= min(0.8*guess, 8*have) {
		next = nextCount(next)
	}
	next = min(next, most)
	return next, max(next, int(guess))
}

// decide sets how many realizations each row wants, from the results that are stored.
func (l *ledger) decide(ctx context.Context) error {
	shard, rows := l.manifest.Shard, len(l.entries)
	most := shard.Size(l.study.Realizations)
	l.wants, l.forecast = slices.Repeat([]int{most}, rows), slices.Repeat([]int{most}, rows)
	target := l.study.TargetError
	if target == 0 {
		return nil
	}
	if !shard.Whole() {
		target *= shardMargin * math.Sqrt(float64(shard.Count))
	}
	goals := make([]goal, rows)
	for row, p := range l.study.Points {
		goals[row] = newGoal(core.PointOf(p, l.manifest.Settings), shard.stride())
	}
	err := l.each(ctx, func(realization, row int, result core.Result) error {
		if g := &goals[row]; !g.reached && realization/shard.stride() == g.rates.Count() {
			g.add(result.Values[core.BERMessage], target, most)
		}
		return nil
	})
	l.reached = make([]bool, rows)
	for row := range goals {
		l.wants[row], l.forecast[row] = goals[row].plan(target, most)
		l.reached[row] = goals[row].reached
	}
	return err
}
