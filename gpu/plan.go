//go:build cuda

package gpu

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/spinmark/spinmark/backend"
)

// A batch aims at this many threads for each multiprocessor: a few times what one holds at once,
// so that little of a launch is spent waiting for its slowest chains.
const threadsPerMultiprocessor = 2048

// With two batches on a device, the host prepares one while the other runs.
const batchesPerDevice = 2

// plan is how work of one shape is cut into batches, and the devices that take them.
type plan struct {
	backend.Capacity
	devices []*device
	filled  float64 // how many multiprocessors the batches keep busy
}

func (p *pool) budget(d *device) uint64 {
	if p.options.Memory > 0 {
		return min(d.budget, p.options.Memory)
	}
	return d.budget
}

func (p *pool) Plan(shape backend.Shape) (backend.Capacity, error) {
	best, err := p.plan(shape)
	if err != nil {
		return backend.Capacity{}, err
	}
	for _, d := range p.devices {
		if !slices.Contains(best.devices, d) {
			d.leftOut.Do(func() {
				p.note(fmt.Sprintf("leaving out GPU %d (%s) at N = %d: its %s of free memory would hold back the others",
					d.Index, d.Name, shape.N, humanize.IBytes(p.budget(d))))
			})
		}
	}
	return best.Capacity, nil
}

// plan chooses the devices. Every batch must fit each of them, so one with little memory is left out
// if the others then do more.
func (p *pool) plan(shape backend.Shape) (best plan, err error) {
	roomiestFirst := func(a, b *device) int { return cmp.Compare(p.budget(b), p.budget(a)) }
	devices := slices.SortedStableFunc(slices.Values(p.devices), roomiestFirst)
	best, err = p.planOn(devices[:1], shape)
	for count := 2; count <= len(devices); count++ {
		if wider, err := p.planOn(devices[:count], shape); err == nil && wider.filled >= best.filled {
			best = wider
		}
	}
	return best, err
}

// planOn sizes batches to fill the largest of some devices, and to fit the last, which has the least memory.
func (p *pool) planOn(devices []*device, shape backend.Shape) (plan, error) {
	tightest := devices[len(devices)-1]
	largest := slices.MaxFunc(devices, func(a, b *device) int { return cmp.Compare(a.Multiprocessors, b.Multiprocessors) })
	budget, chains := p.budget(tightest), lastingChains(shape)

	// W can take so much memory that too few chains fit to fill the device. Products then get more done.
	l, tiled := p.layouts(shape, false)
	chainsWithGram := int(budget/l.codeBytes()) * chains
	if chainsWithGram < largestBlocks*largest.Multiprocessors && tiled.codeBytes() < l.codeBytes() {
		l = tiled
	}
	fit := int(budget / l.codeBytes())
	if fit == 0 {
		return plan{}, tightest.memoryError(l.codeBytes(), budget)
	}
	batches, codeThreads := min(fit, batchesPerDevice), l.chainThreads()*chains
	codes := min(fit/batches, divideUp(largest.Multiprocessors*threadsPerMultiprocessor, codeThreads))

	out := plan{devices: devices}
	out.Capacity = backend.Capacity{
		Codes:      codes,
		Batches:    batches * len(devices),
		CodeBytes:  l.codeBytes(),
		StoredGram: l.room != gramTiles,
	}
	fillable := float64(batches*codes*codeThreads) / (batchesPerDevice * threadsPerMultiprocessor)
	for _, d := range devices {
		out.filled += min(float64(d.Multiprocessors), fillable)
	}
	return out, nil
}

// lastingChains returns how many chains of a code run for most of the time. Where problems end early, the slowest
// takes nearly all of that time, so only its chains count. AMP alone counts as a chain for each problem.
func lastingChains(shape backend.Shape) int {
	const mostGrowth = 8 // a batch becomes at most this many times larger
	chains := max(shape.Chains, shape.Problems)
	if shape.EndsEarly {
		return divideUp(chains, min(shape.Problems, mostGrowth))
	}
	return chains
}

// layouts returns the layout to take if memory allows, and the one without W. They may be the same.
func (p *pool) layouts(shape backend.Shape, given bool) (preferred, tiled layout) {
	tiled = newLayout(shape, gramTiles)
	if shape.Chains == 0 || p.options.WithoutGram || !couldRepayGram(shape) {
		return tiled, tiled
	}
	preferred = newLayout(shape, narrowestGram(shape, given))
	if shape.K > smallGram && shape.Sweeps > 0 && p.options.Tuning == TuningAuto {
		preferred.gram, preferred.deferred = gramTiles, true
	}
	return preferred, tiled
}

// narrowestGram returns the smallest entries that hold W. For a drawn code, 16 bits are 46 standard deviations or more.
func narrowestGram(shape backend.Shape, given bool) gramKind {
	// Outliers come in pairs, so these limits lie 16 standard deviations apart.
	outliers := float64(shape.K) * float64(shape.K) * math.Erfc(127/(math.Sqrt(float64(shape.N))/4)/math.Sqrt2)
	switch {
	case !given && outliers < maxOutliers/2:
		return gramBytes
	case !given || shape.N <= math.MaxInt16:
		return gramShorts
	}
	return gramTiles
}

func (d *device) memoryError(need, have uint64) error {
	return &backend.MemoryError{Where: fmt.Sprintf("memory on GPU %d", d.Index), Need: need, Have: have}
}
