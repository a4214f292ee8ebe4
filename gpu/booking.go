//go:build cuda

package gpu

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// booking is a batch's place on a device.
type booking struct {
	device *device
	layout layout
	bytes  uint64
}

func (p *pool) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	planned, err := p.plan(shape)
	if err != nil {
		return nil, err
	}
	preferred, tiled := p.layouts(shape, slices.ContainsFunc(codes, isGiven))
	place, err := p.book(planned.devices, len(codes), preferred, tiled)
	if err != nil {
		return nil, err
	}
	b, err := p.openBatch(ctx, place, codes)
	if !errors.As(err, new(*backend.MemoryError)) || len(codes) > 1 || tiled.codeBytes() >= place.bytes {
		return b, err
	}
	// Something else has taken the memory, and the caller cannot ask for less.
	if place, err = p.book(planned.devices, 1, tiled, tiled); err != nil {
		return nil, err
	}
	return p.openBatch(ctx, place, codes)
}

func isGiven(c model.Code) bool {
	_, _, drawn := c.Address()
	return !drawn
}

// book finds a place for so many codes. Among the devices with room it takes the one with the fewest batches,
// and of several such the largest.
//
// The batch gets room for W if that leaves the device's other batch its half of the memory, and a single code
// whenever W fits. So a small batch can get W although the plan, which is for full ones, does without.
func (p *pool) book(devices []*device, codes int, preferred, tiled layout) (booking, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	room := func(d *device) uint64 { return p.budget(d) - d.used }
	bytes := func(l layout) uint64 { return uint64(codes) * l.codeBytes() }
	idlestFirst := func(a, b *device) int {
		return cmp.Or(cmp.Compare(a.batches, b.batches), cmp.Compare(b.Multiprocessors, a.Multiprocessors))
	}
	for _, d := range slices.SortedStableFunc(slices.Values(devices), idlestFirst) {
		l, share := preferred, room(d)
		if codes > 1 {
			share = min(share, p.budget(d)/batchesPerDevice)
		}
		if bytes(l) > share && bytes(tiled) < bytes(l) {
			l = tiled
		}
		if bytes(l) <= room(d) {
			d.used += bytes(l)
			d.batches++
			return booking{d, l, bytes(l)}, nil
		}
	}
	d := slices.MaxFunc(devices, func(a, b *device) int { return cmp.Compare(room(a), room(b)) })
	return booking{}, d.memoryError(min(bytes(preferred), bytes(tiled)), room(d))
}

func (p *pool) release(d *device, bytes uint64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	d.used -= bytes
	d.batches--
}
