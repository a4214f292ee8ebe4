//go:build cuda

package gpu

import (
	"cmp"
	"slices"

	"gorgonia.org/cu"
)

// lease is the stream and the allocations of a batch. Freeing memory can wait for all work on the
// device, so a finished batch leaves its lease to the next one of the same sizes.
type lease struct {
	stream    cu.Stream
	sizes     []int
	addresses []cu.DevicePtr // 0 for a size of 0
}

// lease returns a spare lease of these sizes. If there is none, it frees the other spares and allocates.
// So the device never holds more than its open batches have booked. Call it inside with.
func (d *device) lease(sizes []int) (*lease, error) {
	d.sparing.Lock()
	defer d.sparing.Unlock()
	if i := slices.IndexFunc(d.spares, func(l *lease) bool { return slices.Equal(l.sizes, sizes) }); i >= 0 {
		spare := d.spares[i]
		d.spares = slices.Delete(d.spares, i, i+1)
		return spare, nil
	}
	if err := d.freeSpares(); err != nil {
		return nil, err
	}
	stream, err := cu.MakeStream(cu.NonBlocking)
	if err != nil {
		return nil, d.explain("creating a stream", err)
	}
	l := &lease{stream: stream, sizes: sizes}
	if err := d.allocate(l); err != nil {
		_ = l.free() // the first error is the one that explains
		return nil, err
	}
	return l, nil
}

func (d *device) allocate(l *lease) error {
	var need, got uint64
	for _, size := range l.sizes {
		need += uint64(size)
	}
	for _, size := range l.sizes {
		var address cu.DevicePtr
		var err error
		if size > 0 {
			address, err = cu.MemAlloc(int64(size))
		}
		if outOfMemory(err) {
			// If the driver claims enough for the rest, that memory is not to be had in one piece.
			if free, _, err := cu.MemInfo(); err == nil && got+uint64(free) < need {
				got += uint64(free)
			}
			return d.memoryError(need, got)
		} else if err != nil {
			return d.explain("allocating memory", err)
		}
		l.addresses, got = append(l.addresses, address), got+uint64(size)
	}
	return nil
}

func (d *device) keep(l *lease) {
	d.sparing.Lock()
	defer d.sparing.Unlock()
	d.spares = append(d.spares, l)
}

func (d *device) freeSpares() (first error) {
	for _, spare := range d.spares {
		first = cmp.Or(first, spare.free())
	}
	d.spares = nil
	return d.explain("freeing a batch", first)
}

// free goes on past errors, so that it frees all it can.
func (l *lease) free() (first error) {
	for _, address := range l.addresses {
		if address != 0 {
			first = cmp.Or(first, cu.MemFree(address))
		}
	}
	return cmp.Or(first, l.stream.Destroy())
}
