package mcmc

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// tally adds up the measured sweeps of one stage.
type tally struct {
	*progress
	sums  []backend.Sums // of each replica; nil before the first measured sweep
	half  backend.Sums   // those of a lone replica, after half of the sweeps
	flips backend.Flips
}

func (y *tally) addFlips(flips []backend.Flips) {
	for _, f := range flips {
		y.flips.Message += f.Message
		y.flips.Image += f.Image
	}
}

// add takes the sums of the task's chains.
func (y *tally) add(sums []backend.Sums) {
	if y.sums == nil {
		y.sums = make([]backend.Sums, y.MeasuredReplicas())
	}
	for replica := range y.sums {
		accumulate(&y.sums[replica], sums[replica])
	}
}

// accumulate keeps the slices of its first call.
func accumulate(total *backend.Sums, sums backend.Sums) {
	if total.Message == nil {
		*total = sums
		return
	}
	core.AddTo(total.Message, sums.Message)
	core.AddTo(total.Image, sums.Image)
}

// keepsHalf tells whether there is a lone replica. With no other to be compared with, it is split
// in time, and its two halves stand in for two replicas.
func (y *tally) keepsHalf() bool {
	return y.MeasuredReplicas() == 1 && y.stage.Measured && y.stage.Sweeps() > 1
}

func (y *tally) noteHalf() {
	if y.keepsHalf() && y.position == y.stage.Half() {
		y.half = backend.Sums{Message: slices.Clone(y.sums[0].Message), Image: slices.Clone(y.sums[0].Image)}
	}
}

func (y *tally) posterior() *core.Posterior {
	return core.NewPosterior(y.Problem.Problem, y.sums, y.stage.Summed(y.position))
}

func (y *tally) code(c *codec.Codec) {
	codec.Count(c, &y.flips.Message, math.MaxInt64)
	codec.Count(c, &y.flips.Image, math.MaxInt64)
	if sweeps := y.stage.Summed(y.position); sweeps > 0 {
		codec.Sized(c, &y.sums, y.MeasuredReplicas())
		for i := range y.sums {
			c.Sums(&y.sums[i], y.Shape, sweeps)
		}
	}
	if y.keepsHalf() && y.position >= y.stage.Half() {
		c.Sums(&y.half, y.Shape, y.stage.Sweeps()/2)
	}
}

// estimate sets what follows from the sums of a stage that has ended.
func (y *tally) estimate(p *core.Posterior, out core.Result) {
	for i, side := range p.Sides {
		flips := [2]int64{y.flips.Message, y.flips.Image}[i]
		out.Values[side.FlipRate] = float64(flips) / (float64(len(side.Pooled)) * p.Unit)
		var distinct, self float64
		switch {
		case len(side.Sums) > 1:
			distinct, self = replicaOverlaps(side, y.stage.Sweeps())
			out.Values[side.Q] = distinct
		case y.keepsHalf():
			side.Sums = halves(side.Sums[0], core.SideOf(y.half, i))
			distinct, self = halfOverlaps(side, y.stage.Sweeps())
		default:
			continue
		}
		variance, scatter := max(0, 1-distinct), max(0, self-distinct)/y.Parts()
		out.Values[side.Variance], out.Values[side.Scatter] = variance, scatter
		if i == 0 && variance > 0 {
			out.Values[core.BitTau] = p.Unit * scatter / variance
		}
		estimateLimit(side, p.Unit, out)
	}
}

// estimateStarts sets what the replicas of each start give alone, under InitBoth.
func (y *tally) estimateStarts(out core.Result) {
	var m, ber [2]float64 // blind, and planted
	for kind := range m {
		var sums []backend.Sums
		for replica := kind; replica < len(y.sums); replica += 2 {
			sums = append(sums, y.sums[replica])
		}
		m[kind], ber[kind] = core.NewPosterior(y.Problem.Problem, sums, y.stage.Sweeps()).Accuracy(0)
	}
	out.Values[core.MBlind], out.Values[core.MPlanted], out.Values[core.MGap] = m[0], m[1], m[1]-m[0]
	out.Values[core.BERBlind], out.Values[core.BERPlanted], out.Values[core.BERGap] = ber[0], ber[1], ber[1]-ber[0]
}
