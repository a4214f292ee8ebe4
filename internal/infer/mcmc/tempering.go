package mcmc

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

const (
	targetSwapRate = 0.4
	tuneEvery      = 8 * swapEvery // sweeps, in which each gap is tried four times a replica
	minGap         = 1e-6
)

// heading is the progress of a state along a round trip of the ladder.
type heading = uint8

const (
	unplaced heading = iota // it has not been on the lowest rung
	rising                  // it has been there since it was last on the highest
	falling
)

// ladder holds the noise levels of one problem. Each replica has a chain on every rung,
// and swaps states only among its own.
type ladder struct {
	gaps  []float64 // ln σ from each rung to the next
	noise []float64 // σ of each rung, which follows from the gaps

	chances  []float64 // for each gap, the sum of swap probabilities since it was last tuned
	swaps    []int64   // for each gap, after burn-in
	trips    int64     // completed after burn-in
	headings []heading // of the state in each chain but the companion's
}

func newLadder(plan *schedule, n int, noiseStd float64) ladder {
	l := ladder{
		gaps: make([]float64, plan.Rungs-1), noise: make([]float64, plan.Rungs),
		chances: make([]float64, plan.Rungs-1), swaps: make([]int64, plan.Rungs-1), headings: make([]heading, plan.replicas()*plan.Rungs),
	}
	l.noise[0] = noiseStd
	for i := range l.gaps {
		// The log-likelihood varies by about √N, which sets the scale of a gap that can be crossed.
		l.gaps[i] = 1 / math.Sqrt(float64(n))
	}
	l.shrink()
	l.place()
	return l
}

// shrink keeps the top rung from rising to noise that swamps the signal, where rungs are wasted.
func (l *ladder) shrink() {
	room, total := detmath.Log(max(2/l.noise[0], 2)), 0.0
	for _, gap := range l.gaps {
		total += gap
	}
	for i, gap := range l.gaps {
		l.gaps[i] = max(gap*min(1, room/total), minGap)
	}
}

func (l *ladder) place() {
	for i, gap := range l.gaps {
		l.noise[i+1] = min(l.noise[i]*detmath.Exp(gap), model.MaxNoiseStd)
	}
}

// tune widens the gaps that are crossed too easily and narrows the others, by ever smaller steps.
func (l *ladder) tune(round, replicas int) {
	tries, gain := float64(replicas*tuneEvery/(2*swapEvery)), 1.5/math.Sqrt(float64(round))
	for i, chance := range l.chances {
		l.gaps[i] *= detmath.Exp(float64(gain * (chance/tries - targetSwapRate)))
	}
	clear(l.chances)
	l.shrink()
	l.place()
}

// tuning tells whether the ladder may still move. The last quarter of a fixed burn-in runs on the final one.
func (t *task) tuning() bool {
	if t.plan.Auto() {
		return !t.final
	}
	return t.position <= t.plan.BurnIn-t.plan.BurnIn/4
}

// swapTries counts the measured attempts of one replica to cross a gap.
func (t *task) swapTries(gap int) int {
	rounds := func(position int) int { return (position/swapEvery + gap%2) / 2 }
	return rounds(t.stage.end) - rounds(t.stage.first)
}

// swap proposes exchanges across even and odd gaps in turn, and returns those that are accepted.
// The task's chains begin at offset in the batch.
func (t *task) swap(records [][]backend.Record, offset int) (accepted []backend.Pair) {
	l, replicas, round := &t.ladder, t.plan.replicas(), t.position/swapEvery
	residual := func(chain int) float64 { return t.Observed.Residual(records[offset+chain][0], t.shape.K) }
	for gap := round % 2; gap < len(l.gaps); gap += 2 {
		step := 0.5/(l.noise[gap]*l.noise[gap]) - 0.5/(l.noise[gap+1]*l.noise[gap+1])
		for replica := range t.busyChains() / t.plan.Rungs {
			low, high := t.plan.chain(replica, gap), t.plan.chain(replica, gap+1)
			chance := detmath.Exp(min(0, float64(step*(residual(low)-residual(high)))))
			swaps := t.stream(low).Uniform(rng.Exchange, uint32(round), 0) < chance
			if swaps {
				accepted = append(accepted, backend.Pair{offset + low, offset + high})
			}
			if replica == t.plan.companion() {
				continue // it must not steer the replicas
			}
			if t.tuning() {
				l.chances[gap] += chance
			}
			if swaps {
				l.headings[low], l.headings[high] = l.headings[high], l.headings[low]
			}
			if swaps && t.final {
				l.swaps[gap]++
			}
		}
	}
	for replica := range replicas {
		bottom, top := &l.headings[replica], &l.headings[len(l.gaps)*replicas+replica]
		if *bottom == falling && t.final {
			l.trips++
		}
		*bottom = rising
		if *top == rising {
			*top = falling
		}
	}
	return accepted
}

// temper does one round of swaps, and tunes the ladders when that is due.
func (r *Runner) temper(ctx context.Context, running []int, records [][]backend.Record) error {
	byTask := make([][]backend.Pair, len(r.tasks))
	r.each(running, func(i int, t *task) { byTask[i] = t.swap(records, i*r.plan.Chains()) })
	if accepted := slices.Concat(byTask...); len(accepted) > 0 {
		if err := r.batch.Exchange(ctx, accepted); err != nil {
			return err
		}
	}
	tuning := slices.DeleteFunc(slices.Clone(running), func(i int) bool { return !r.tasks[i].tuning() })
	if r.position%tuneEvery != 0 || len(tuning) == 0 {
		return nil
	}
	for _, i := range tuning {
		r.tasks[i].ladder.tune(r.position/tuneEvery, r.plan.replicas())
	}
	assumed := make([]backend.Hypothesis, 0, len(records))
	for _, t := range r.tasks {
		for chain := range r.plan.Chains() {
			assumed = append(assumed, t.hypothesis(chain))
		}
	}
	return r.batch.Assume(ctx, assumed)
}

// Rung describes one level of a tempering ladder after burn-in.
type Rung struct {
	NoiseStd float64 // σ
	SwapRate float64 // the share of swaps with the next rung that were accepted; 0 for the last
}

// Ladder returns the rungs of problem i, from the assumed noise upwards, or nil without tempering.
// The runner must be done.
func (r *Runner) Ladder(i int) []Rung { return r.tasks[i].rungs() }

func (t *task) rungs() []Rung {
	var rungs []Rung
	for i, noise := range t.ladder.noise {
		rungs = append(rungs, Rung{NoiseStd: noise})
		if i < len(t.ladder.swaps) {
			rungs[i].SwapRate = float64(t.ladder.swaps[i]) / float64(max(1, t.swapTries(i)*t.plan.replicas()))
		}
	}
	return rungs
}
