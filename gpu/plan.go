//go:build cuda

package gpu

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// A batch aims at this many threads for each multiprocessor: a few times what one holds at once,
// so that little of a launch is spent waiting for its slowest chains.
const threadsPerMultiprocessor = 2048

func (p *pool) budget(d *device) uint64 {
	if p.options.Memory > 0 {
		return min(d.budget, p.options.Memory)
	}
	return d.budget
}

// smallest returns the device whose budget every batch must fit.
func (p *pool) smallest() *device {
	return slices.MinFunc(p.devices, func(a, b *device) int { return cmp.Compare(p.budget(a), p.budget(b)) })
}

// layout stores W whenever one code then fits, unless it would hardly be used.
func (p *pool) layout(shape backend.Shape, given bool) layout {
	// By counted operations, building W costs as much as K/2 chain-sweeps without it. A small one is free.
	brief := shape.K > 4096 && shape.Sweeps > 0 && float64(shape.Chains)*float64(shape.Sweeps) < float64(shape.K)/2
	tiled, stored := newLayout(shape, gramTiles), newLayout(shape, narrowestGram(shape, given))
	if shape.Chains == 0 || brief || p.options.WithoutGram || p.fasterWithoutGram(shape) {
		return tiled
	}
	if stored.codeBytes() > p.budget(p.smallest()) && tiled.codeBytes() < stored.codeBytes() {
		return tiled
	}
	return stored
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

func (p *pool) Plan(shape backend.Shape) (backend.Capacity, error) {
	l, d := p.layout(shape, false), p.smallest()
	fit := p.budget(d) / l.codeBytes()
	if fit == 0 {
		return backend.Capacity{}, d.memoryError(l.codeBytes(), p.budget(d))
	}
	// With two batches on a device, the host prepares one while the other runs.
	batches := min(fit, 2)
	busy := divideUp(d.Multiprocessors*threadsPerMultiprocessor, l.chainThreads()*max(shape.Chains, shape.Problems))
	return backend.Capacity{
		Codes:      int(min(fit/batches, uint64(busy))),
		Batches:    int(batches) * len(p.devices),
		CodeBytes:  l.codeBytes(),
		StoredGram: l.stored(),
	}, nil
}

func (p *pool) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	l, tiled := p.layout(shape, slices.ContainsFunc(codes, isGiven)), newLayout(shape, gramTiles)
	b, err := p.openBatch(ctx, l, codes)
	var full *backend.MemoryError
	if errors.As(err, &full) && len(codes) == 1 && tiled.codeBytes() < l.codeBytes() {
		// Something else has taken the memory, and the caller cannot ask for less.
		return p.openBatch(ctx, tiled, codes)
	}
	return b, err
}

func isGiven(c model.Code) bool {
	_, _, drawn := c.Address()
	return !drawn
}

// reserve books bytes on the device with the fewest batches among those that have room.
func (p *pool) reserve(bytes uint64) (*device, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	room := func(d *device) uint64 { return p.budget(d) - d.used }
	var best *device
	for _, d := range p.devices {
		if room(d) >= bytes && (best == nil || d.batches < best.batches) {
			best = d
		}
	}
	if best == nil {
		d := slices.MaxFunc(p.devices, func(a, b *device) int { return cmp.Compare(room(a), room(b)) })
		return nil, d.memoryError(bytes, room(d))
	}
	best.used += bytes
	best.batches++
	return best, nil
}

func (p *pool) release(d *device, bytes uint64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	d.used -= bytes
	d.batches--
}
