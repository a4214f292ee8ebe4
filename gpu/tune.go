//go:build cuda

package gpu

import (
	"slices"
	"time"

	"github.com/spinmark/spinmark/backend"
)

// warpsAtOnce is how many warps of sweep_stored a multiprocessor has registers for.
const warpsAtOnce = 16

// A batch is tuned after its chains have settled a little, and only if it runs long enough to gain by it.
const (
	sweepsBeforeTuning = 64
	shortestTuned      = 1000
	tuningRounds       = 2
)

// usualWay chooses by the sizes alone. Only one warp of a block decides at a time, so blocks are as
// small as still fill the device. Where even the largest do not, a long chain gets several.
func (b *batch) usualWay() way {
	d := b.queue.device
	switch {
	case !b.stored():
		return way{Scheme: byProducts}
	case b.K >= 1<<15 && b.active < 2*d.Multiprocessors:
		return way{Scheme: byRows}
	}
	blocks := min(divideUp(b.active, d.Multiprocessors), warpsAtOnce) // on one multiprocessor
	resident := b.residentBytes() <= max(defaultShared, d.shared/2)
	if resident {
		blocks = min(blocks, max(1, d.shared/b.residentBytes()))
	}
	return way{whole, min(divideUp(warpsAtOnce, blocks)*warp, b.chainThreads()), resident}
}

// ways lists all that are worth timing.
func (b *batch) ways() []way {
	all := []way{{Scheme: byProducts}}
	if !b.stored() {
		return all
	}
	all = append(all, way{Scheme: byRows})
	for threads := warp; threads < 2*b.chainThreads(); threads *= 2 {
		for _, resident := range []bool{false, true} {
			if !resident || b.residentBytes() <= b.queue.device.shared {
				all = append(all, way{whole, min(threads, b.chainThreads()), resident})
			}
		}
	}
	return all
}

// tuner times each way on a launch of the batch's own sweeps, so that no work is thrown away.
type tuner struct {
	key      tuningKey
	ways     []way
	seconds  []float64 // the least that a chain-sweep took, by way
	launches int
	best     *way // nil until it is known
}

// nextWay returns the way of the next launch.
func (b *batch) nextWay() way {
	d := b.queue.device
	switch tuning := b.pool.options.Tuning; {
	case tuning == TuningOff || !b.stored():
		return b.usualWay()
	case tuning == TuningRotate:
		all := b.ways()
		all = []way{all[len(all)-1], all[1], all[2], all[0]} // the largest block, rows, the smallest block, products
		return all[d.rotation.Add(1)%int64(len(all))]
	case b.swept < sweepsBeforeTuning || b.Sweeps > 0 && b.Sweeps < shortestTuned:
		return b.usualWay()
	}
	if key := newTuningKey(d, b.Shape, b.active); b.tuner == nil || b.tuner.key != key {
		b.tuner = &tuner{key: key, ways: b.ways()}
		if known, found := b.pool.tunings.find(key); found && slices.Contains(b.tuner.ways, known) {
			b.tuner.best = &known
		}
	}
	if b.tuner.best != nil {
		return *b.tuner.best
	}
	return b.tuner.ways[b.tuner.launches%len(b.tuner.ways)]
}

// noteTime takes the time of the launch that nextWay chose for.
func (b *batch) noteTime(took time.Duration, sweeps int) {
	b.swept += sweeps
	t := b.tuner
	if t == nil || t.best != nil || b.queue.err != nil {
		return
	}
	i, seconds := t.launches%len(t.ways), took.Seconds()/float64(sweeps*b.active)
	if i == len(t.seconds) {
		t.seconds = append(t.seconds, seconds)
	}
	t.seconds[i] = min(t.seconds[i], seconds)
	t.launches++
	if t.launches == tuningRounds*len(t.ways) {
		t.best = &t.ways[slices.Index(t.seconds, slices.Min(t.seconds))]
		b.pool.tunings.remember(t.key, *t.best)
	}
}

// fasterWithoutGram tells whether products have won for this shape at every number of chains that was timed.
func (p *pool) fasterWithoutGram(shape backend.Shape) bool {
	if p.options.Tuning != TuningAuto {
		return false
	}
	known := p.tunings.atStart(newTuningKey(p.smallest(), shape, 0).Work)
	return len(known) > 0 && !slices.ContainsFunc(known, func(w way) bool { return w.Scheme != byProducts })
}
