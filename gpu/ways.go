//go:build cuda

package gpu

import "slices"

// usualWay chooses without timing anything. Where even the largest blocks do not fill the device, a long chain gets several.
func (b *batch) usualWay() way {
	switch {
	case !b.stored() || b.deferred && b.saving() < 0:
		return way{Scheme: byProducts}
	case b.K >= 1<<15 && b.active < largestBlocks*b.queue.device.Multiprocessors:
		return way{Scheme: byRows}
	case b.block == way{}:
		b.block = b.fillingBlock()
	}
	return b.block
}

// A multiprocessor has registers for so many of the largest blocks of sweep_stored.
const largestBlocks = 2

// fillingBlock sizes the blocks of the scheme whole. Only one warp of a block decides at a time, so a
// multiprocessor runs as many chains at once as it can. Their blocks are then as large as still fit together.
func (b *batch) fillingBlock() way {
	d := b.queue.device
	w := way{Scheme: whole, Threads: warp, Resident: b.residentBytes() <= d.shared}
	// A large state stays in global memory if it would keep a second chain off the multiprocessor.
	if w.Resident && b.residentBytes() > defaultShared && b.blocksAtOnce(w) < 2 {
		w.Resident = false
	}
	blocks := min(divideUp(b.active, d.Multiprocessors), b.blocksAtOnce(w))
	w.Threads = b.chainThreads()
	for w.Threads > warp && b.blocksAtOnce(w) < blocks {
		w.Threads -= warp
	}
	return w
}

// blocksAtOnce asks the driver how many blocks of the scheme whole fit on a multiprocessor.
func (b *batch) blocksAtOnce(w way) (blocks int) {
	b.queue.try("asking how many blocks fit", func() (err error) {
		kernel := b.queue.device.kernels["sweep_stored"]
		blocks, err = kernel.MaxActiveBlocksPerMultiProcessor(w.Threads, int64(b.sharedBytes(w)))
		return err
	})
	return blocks
}

// ways lists all that are worth timing, given W.
func (b *batch) ways() []way {
	all := append([]way{{Scheme: byProducts}, {Scheme: byRows}}, b.blockWays()...)
	if usual := b.usualWay(); !slices.Contains(all, usual) {
		all = append(all, usual)
	}
	return all
}

// blockWays lists ways of the scheme whole, with blocks that double from one warp to the largest that a chain can use.
func (b *batch) blockWays() (all []way) {
	for threads := warp; threads < 2*b.chainThreads(); threads *= 2 {
		for _, resident := range []bool{false, true} {
			if !resident || b.residentBytes() <= b.queue.device.shared {
				all = append(all, way{whole, min(threads, b.chainThreads()), resident})
			}
		}
	}
	return all
}
