//go:build cuda

package gpu

import (
	"unsafe"

	"gorgonia.org/cu"

	"github.com/spinmark/spinmark/backend"
)

// Sizes that the kernels share.
const (
	warp         = 32
	octet        = 8            // sites of one thread
	segment      = warp * octet // every array is padded to these
	blockThreads = 256
	foldBytes    = 64 // of shared memory, for sums over a block
	gramSquare   = 64
	gramShared   = 2 * 8 * gramSquare * 4

	// Bytes of an integer that enters multiply.
	observedPlanes, spreadPlanes, ampPlanes = 4, 3, 2
)

// Sizes that are the host's choice.
const (
	maxShared        = 48 << 10 // what every GPU grants a block unasked
	maxLaunchSweeps  = 256
	maxLaunchRecords = 32 // snapshots of one chain
)

// maxTile is the number of message bits between two products, when W is not stored. Tests lower it.
var maxTile = 1024

// descriptor mirrors Batch in kernels/batch.h, and the types after it mirror their namesakes.
type descriptor struct {
	k, n, kPadded, nPadded        int32
	width, informed               int32
	problems, chains              int32
	gramColumns, stateWords       int32
	snapshotSlots, auxiliarySlots int32
	chip, gramScale               float32
	span                          span

	rows, columns, gram                                                  cu.DevicePtr
	observed, step, matched, truth                                       cu.DevicePtr
	chain, state, flips, flipTotals, sums, auxiliary, records, snapshots cu.DevicePtr
	planes, products, wide                                               cu.DevicePtr
}

type span struct {
	first, every, records       int32
	measured, measuring, paired int32
}

type chain struct {
	stream     backend.Stream
	variance   float64
	gain, bond float32
	problem    int64
}

// memory holds all the allocations of a batch.
type memory struct {
	descriptor
	self                                      cu.DevicePtr // the descriptor's copy
	pairs, overlaps                           cu.DevicePtr
	amp, ampMessages, ampImages, ampResiduals cu.DevicePtr
}

// layout decides how a shape lies in device memory.
type layout struct {
	backend.Shape
	stored           bool // whether all of W is kept
	kPadded, nPadded int
}

func newLayout(shape backend.Shape, stored bool) layout {
	return layout{shape, stored, divideUp(shape.K, segment) * segment, divideUp(shape.N, segment) * segment}
}

func divideUp(a, b int) int { return (a + b - 1) / b }

func (l layout) sites() int { return l.kPadded + l.nPadded }

// gramColumns returns how many entries of each row of W are kept.
func (l layout) gramColumns() int {
	if l.stored {
		return l.kPadded
	}
	return min(l.kPadded, maxTile)
}

func (l layout) gramBytes() int {
	switch {
	case l.Chains == 0:
		return 0
	case l.stored:
		return 2 * l.kPadded * l.gramColumns()
	}
	return 4 * l.kPadded * l.gramColumns()
}

// stateWords returns the size of a State, rounded up to 16 bytes.
func (l layout) stateWords() int {
	return divideUp(2*l.kPadded+l.nPadded+l.sites()/4+1+l.kPadded/segment, 4) * 4
}

// chainThreads returns the size of the block that runs one chain.
func (l layout) chainThreads() int { return min(max(l.kPadded, l.nPadded)/octet, blockThreads) }

func (l layout) snapshotSlots() int {
	if l.Pairs == 0 {
		return 0
	}
	return min(l.Records, maxLaunchRecords)
}

// buffer is one allocation, with its size for each code of the batch.
type buffer struct {
	address *cu.DevicePtr
	bytes   int
}

func size[T any]() int { return int(unsafe.Sizeof(*new(T))) }

func (l layout) buffers(m *memory) []buffer {
	k, n, sites, problems, chains := l.kPadded, l.nPadded, l.sites(), l.Problems, l.Chains
	return []buffer{
		{&m.gram, l.gramBytes()},
		{&m.rows, k * n / 8},
		{&m.columns, k * n / 8},

		{&m.observed, problems * n * 4},
		{&m.step, problems * 4},
		{&m.matched, problems * k * 4},
		{&m.truth, problems * sites},
		{&m.amp, problems * size[ampScalars]()},
		{&m.ampMessages, problems * k * 2},
		{&m.ampImages, problems * 2 * n * 2},
		{&m.ampResiduals, problems * n * 4},

		{&m.chain, chains * size[chain]()},
		{&m.state, chains * l.stateWords() * 4},
		{&m.flips, chains * sites * 4},
		{&m.flipTotals, chains * size[backend.Flips]()},
		{&m.sums, chains * sites * 4},
		{&m.auxiliary, chains * maxLaunchSweeps * 8},
		{&m.records, chains * l.Records * size[backend.Record]()},
		{&m.snapshots, chains * l.snapshotSlots() * sites / 8},
		{&m.pairs, max(l.Pairs, chains/2) * 8},
		{&m.overlaps, l.Pairs * l.Records * size[backend.Overlap]()},

		{&m.planes, max(problems*observedPlanes*n, problems*ampPlanes*k, chains*spreadPlanes*n, chains*sites)},
		{&m.products, max(problems, chains) * max(k, n) * 8},
		{&m.wide, 4},
		{&m.self, size[descriptor]()},
	}
}

func (l layout) codeBytes() uint64 {
	var total uint64
	for _, b := range l.buffers(&memory{}) {
		total += uint64(b.bytes)
	}
	return total
}
