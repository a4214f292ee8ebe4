//go:build cuda

package gpu

import (
	"math"
	"slices"
	"time"
)

// A batch is tuned after its chains have settled a little, and only if it runs long enough to gain by it.
const (
	sweepsBeforeTuning = 64
	shortestTuned      = 1000
)

// Each way is timed in so many launches, which is enough for its pace to reach timedSweeps.
// No timed launch is longer, or a way that was already in use would have an advantage.
const tuningRounds, timedSweeps = 3, 16

// trial times each way on launches of the batch's own sweeps, so that no work is thrown away.
type trial struct {
	key      tuningKey
	ways     []way
	seconds  []float64 // the least that a chain-sweep took, by way
	launches int
}

// nextWay returns the way of the next launch, and the trial that wants its time, if any.
func (b *batch) nextWay() (way, *trial) {
	d := b.queue.device
	switch tuning := b.pool.options.Tuning; {
	case tuning == TuningOff || !b.stored():
		return b.usualWay(), nil
	case tuning == TuningRotate:
		blocks := b.blockWays()
		turns := []way{blocks[len(blocks)-1], {Scheme: byRows}, blocks[0], {Scheme: byProducts}}
		return turns[d.rotation.Add(1)%int64(len(turns))], nil
	case b.swept < sweepsBeforeTuning:
		return b.usualWay(), nil
	}
	key := newTuningKey(d, b.Shape, b.active, b.flips)
	known, found := b.pool.tunings.find(key)
	// Anything can be in the file, so a way counts only if this batch could have chosen it.
	usable := found && slices.Contains(b.ways(), known.way)
	short := b.Sweeps > 0 && b.expectedSweeps() < shortestTuned
	switch {
	case usable && (short || known.fresh()):
		return known.way, nil
	case short:
		return b.usualWay(), nil
	case b.trials[key] == nil:
		b.trials[key] = b.newTrial(key)
	}
	t := b.trials[key]
	return t.ways[t.launches%len(t.ways)], t
}

func (b *batch) newTrial(key tuningKey) *trial {
	ways := b.ways()
	return &trial{key: key, ways: ways, seconds: slices.Repeat([]float64{math.Inf(1)}, len(ways))}
}

// noteTime takes the time of the launch that nextWay chose for a trial.
func (b *batch) noteTime(t *trial, sweeps int, took time.Duration) {
	i := t.launches % len(t.ways)
	t.seconds[i] = min(t.seconds[i], took.Seconds()/float64(sweeps*b.active))
	t.launches++
	if t.launches == tuningRounds*len(t.ways) {
		best := t.ways[slices.Index(t.seconds, slices.Min(t.seconds))]
		b.pool.tunings.remember(tuning{t.key, best, time.Now()})
		delete(b.trials, t.key)
	}
}
