package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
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
	*progress
	gaps  []float64 // ln σ from each rung to the next
	noise []float64 // σ of each rung, which follows from the gaps

	chances  []float64 // for each gap, the sum of swap probabilities since it was last tuned
	swaps    []int64   // for each gap, after burn-in
	trips    int64     // completed after burn-in
	headings []heading // of the state in each chain but the companion's
}

func newLadder(at *progress) *ladder {
	rungs := at.Rungs
	l := &ladder{
		progress: at,
		gaps:     make([]float64, rungs-1),
		noise:    make([]float64, rungs),
		chances:  make([]float64, rungs-1),
		swaps:    make([]int64, rungs-1),
		headings: make([]heading, at.MeasuredReplicas()*rungs),
	}
	l.noise[0] = at.Assumed.NoiseStd
	for i := range l.gaps {
		// The log-likelihood varies by about √N, which sets the scale of a gap that can be crossed.
		l.gaps[i] = 1 / math.Sqrt(float64(at.Shape.N))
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
func (l *ladder) tune() {
	tries := float64(l.MeasuredReplicas() * tuneEvery / (2 * swapEvery))
	gain := 1.5 / math.Sqrt(float64(l.position/tuneEvery))
	for i, chance := range l.chances {
		l.gaps[i] *= detmath.Exp(float64(gain * (chance/tries - targetSwapRate)))
	}
	clear(l.chances)
	l.shrink()
	l.place()
}

// tuning tells whether the ladder may still move. The last quarter of a fixed burn-in runs on the final one.
func (l *ladder) tuning() bool {
	if l.Auto() {
		return !l.final
	}
	return l.position <= l.BurnIn-l.BurnIn/4
}

// swap proposes exchanges across even and odd gaps in turn, and returns those that are accepted.
// It gets the one record of each chain that still runs.
func (l *ladder) swap(records [][]backend.Record) (accepted []backend.Pair) {
	round := l.position / swapEvery
	for gap := round % 2; gap < len(l.gaps); gap += 2 {
		step := 0.5/(l.noise[gap]*l.noise[gap]) - 0.5/(l.noise[gap+1]*l.noise[gap+1])
		for replica := range len(records) / l.Rungs {
			low, high := l.plan.chain(replica, gap), l.plan.chain(replica, gap+1)
			chance := detmath.Exp(min(0, float64(step*(l.Residual(records[low][0])-l.Residual(records[high][0])))))
			swaps := l.stream(low).Uniform(rng.Exchange, uint32(round), 0) < chance
			if swaps {
				accepted = append(accepted, backend.Pair{low, high})
			}
			if replica == l.plan.companion() {
				continue // it must not steer the replicas
			}
			if l.tuning() {
				l.chances[gap] += chance
			}
			if swaps {
				l.headings[low], l.headings[high] = l.headings[high], l.headings[low]
			}
			if swaps && l.final {
				l.swaps[gap]++
			}
		}
	}
	l.turn()
	return accepted
}

// turn gives new headings to the states at both ends of the ladder, and counts their round trips.
func (l *ladder) turn() {
	for replica := range l.MeasuredReplicas() {
		bottom, top := &l.headings[l.plan.chain(replica, 0)], &l.headings[l.plan.chain(replica, len(l.gaps))]
		if *bottom == falling && l.final {
			l.trips++
		}
		*bottom = rising
		if *top == rising {
			*top = falling
		}
	}
}

func (l *ladder) estimate(out core.Result) {
	replicas := l.MeasuredReplicas()
	out.Values[core.LadderRatio] = l.noise[len(l.gaps)] / l.noise[0]
	out.Values[core.RoundTrips] = float64(l.trips) / float64(replicas)
	if l.Stretch.Sweeps() < 2*swapEvery { // some gap was never tried
		return
	}
	total, worst := 0.0, 1.0
	for gap, swaps := range l.swaps {
		triesUpTo := func(position int) int { return (position/swapEvery + gap%2) / 2 }
		rate := float64(swaps) / float64(max(1, replicas*(triesUpTo(l.Stretch.End)-triesUpTo(l.Stretch.First))))
		total, worst = total+rate, min(worst, rate)
	}
	out.Values[core.SwapRate], out.Values[core.MinSwapRate] = total/float64(len(l.gaps)), worst
}

func (l *ladder) code(c *codec.Codec) {
	codec.Count(c, &l.trips, math.MaxInt64)
	for i := range l.gaps {
		c.Float(&l.gaps[i])
		c.Float(&l.chances[i])
		codec.Count(c, &l.swaps[i], math.MaxInt64)
		c.Require(l.gaps[i] >= minGap && l.chances[i] >= 0 && l.chances[i] <= math.MaxUint16)
	}
	for i := range l.headings {
		codec.Count(c, &l.headings[i], falling)
	}
	l.place()
}
